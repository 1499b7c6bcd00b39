// The names by which each optimisation of Core can be switched off.

export const OPTIMISATIONS = [
  "simplify",
  "inline",
  "specialise",
  "case-of-known",
  "case-of-case",
  "constant-folding",
  "comparisons",
  "reuse-constructors",
  "eta-expand",
  "global-constants",
  "raise-arity",
  "common-calls",
  "full-laziness",
  "fusion",
  "append-in-place",
  "evaluate-early",
  "specialise-constructors",
] as const;

export type Optimisation = (typeof OPTIMISATIONS)[number];

export type Enabled = (optimisation: Optimisation) => boolean;
