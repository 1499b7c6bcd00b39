// Turner's combinators and their reduction rules (book figure 16.6). A rule works on any kind of term that can be applied.
import { apply, Node, type Combinator } from "../shared/graph.ts";
import type { Supercombinator } from "../shared/lifting.ts";
import { applied, variable } from "../shared/terms.ts";
import { writeEquation } from "../shared/notation.ts";

export interface Rule {
  readonly arity: number;
  contract<T>(ap: (fn: T, arg: T) => T, ...args: T[]): T;
}

export const RULES = {
  I: { arity: 1, contract: (_, x) => x },
  K: { arity: 2, contract: (_, c) => c },
  S: { arity: 3, contract: (ap, f, g, x) => ap(ap(f, x), ap(g, x)) },
  B: { arity: 3, contract: (ap, f, g, x) => ap(f, ap(g, x)) },
  C: { arity: 3, contract: (ap, f, g, x) => ap(ap(f, x), g) },
  "S'": { arity: 4, contract: (ap, c, f, g, x) => ap(ap(c, ap(f, x)), ap(g, x)) },
  "B*": { arity: 4, contract: (ap, c, f, g, x) => ap(c, ap(f, ap(g, x))) },
  "C'": { arity: 4, contract: (ap, c, f, g, x) => ap(ap(c, ap(f, x)), g) },
} as const satisfies Record<string, Rule>;

export type CombinatorName = keyof typeof RULES;

export const isCombinator = (name: string): name is CombinatorName => Object.hasOwn(RULES, name);

export function combinator(name: CombinatorName): Combinator {
  const { arity, contract }: Rule = RULES[name];
  const rewrite: Combinator["rewrite"] = (args) => {
    const result = contract<Node>(apply, ...args);
    return args.includes(result) ? result : result.cell;
  };
  return { kind: "combinator", name, arity, rewrite };
}

/** The parameters of a rule, by its arity. */
const PARAMETERS = [[], ["x"], ["c", "x"], ["f", "g", "x"], ["c", "f", "g", "x"]];

export function asSupercombinator(name: CombinatorName): Supercombinator {
  const { arity, contract }: Rule = RULES[name];
  const params = PARAMETERS[arity]!;
  return { name, params, body: contract((fn, arg) => applied(fn, [arg]), ...params.map(variable)) };
}

export function explainCombinator(rule: string): string | undefined {
  if (rule === Y.name) return "Y f = y where y = f y";
  return isCombinator(rule) ? writeEquation(asSupercombinator(rule)) : undefined;
}

/** `Y f` becomes `f` applied to the redex itself, so recursion is a cycle in the graph (book 12.5). */
export const Y: Combinator = {
  kind: "combinator",
  name: "Y",
  arity: 1,
  rewrite: ([f], root) => ({ kind: "apply", fn: f!, arg: root }),
};
