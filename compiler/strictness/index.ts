// Strictness analysis, and its use on Core.
import type { Definition, Program } from "../core/syntax.ts";
import { analyse } from "./analyse.ts";
import { makeEarly } from "./early.ts";

/** For each definition, whether it is strict in each of its parameters, in the book's sense: f ⊥ = ⊥. */
export function analyseStrictness(program: Program): ReadonlyMap<string, readonly boolean[]> {
  const analyses = analyse(program.definitions, "book");
  const flags = program.definitions.map(({ name, value }): [string, boolean[]] => {
    const signature = value.kind === "lambda" ? analyses.get(name)!.globals.get(name) : undefined;
    const isStrict = (param: string): boolean => signature!.need.diverges || signature!.need.always.includes(param);
    return [name, signature?.params.map(isStrict) ?? []];
  });
  return new Map(flags);
}

/** The `wanted` definitions, with their strict `let`s and strict arguments turned into `case`s. */
export function evaluateEarly(program: Program, wanted: ReadonlySet<string>): Definition[] {
  return makeEarly(program, false, wanted).program.definitions.filter(({ name }) => wanted.has(name));
}
