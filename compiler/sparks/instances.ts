// What the demand analysis keeps: each supercombinator under each demand, and what that needs.
import type { Supercombinator, Term, Variable } from "../super/syntax.ts";
import { type Need, VACUOUS } from "./lattice.ts";

export type Of<Kind> = Extract<Term, { kind: Kind }>;

/** A function value whose code is known, with what is known of the functions that it has captured. */
export interface Known {
  readonly code: string;
  readonly captured: readonly (Known | undefined)[];
  readonly key: string;
}

/** What is certain to be needed from some point on. If the code `diverges`, so is everything else. */
export interface Needs {
  readonly variables: Map<number, Need>;
  diverges: boolean;
  /** For an observer: the variables that the code names, as opposed to fields that it needs through their whole. */
  readonly named: Set<number> | undefined;
}

/** A supercombinator under one demand. */
export interface Instance {
  readonly code: Supercombinator;
  readonly subject: Subject;
  readonly given: Need;
  /** By input. Empty if none is known. */
  readonly functions: readonly (Known | undefined)[];
  /** The demand on each captured variable, and then on each parameter. */
  inputs: readonly (Need | null)[];
  diverges: boolean;
  /** The instances that its latest analysis consulted, and those that rest on its present `inputs`. */
  callees: Instance[];
  callers: Instance[];
  /** `outdated`: active, and due for another round. */
  state: "settled" | "stale" | "active" | "outdated";
  rounds: number;
}

/** Told of each `bind`: the demand on its result, and what is needed after it. */
export type Observer = (term: Of<"bind">, result: Need, after: Needs) => void;

/** A supercombinator, with what all its instances share. */
export interface Subject {
  readonly code: Supercombinator;
  /** Its captured variables, and then its parameters. */
  readonly inputs: readonly Variable[];
  /** The terms that can name a function value, in order. */
  readonly closureTerms: readonly Term[];
  readonly instances: Map<number | string, Instance>;
  /** The terms that its analysis may still visit. After that it needs nothing, and nor do the calls that it makes. */
  fuel: number;
}

export const NO_FUNCTIONS: Known["captured"] = [];

export function needOf(needs: Needs, id: number): Need | null {
  return needs.diverges ? VACUOUS : (needs.variables.get(id) ?? null);
}
