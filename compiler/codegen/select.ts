// A choice without a branch, where `represent/select.ts` has marked one.
import * as L from "../../abi/layout.ts";
import { type Code, i32, select } from "../../abi/wasm/code.ts";
import { hasTag } from "../../abi/words.ts";
import { TRUE } from "../core/builtin.ts";
import { keyOf } from "../represent/facts.ts";
import { briefSteps } from "../represent/select.ts";
import type { Atom, Branch, Term, Variable } from "../super/syntax.ts";
import { mapTermAtoms, termAtoms, use } from "../super/walk.ts";
import type { Frame } from "./frame.ts";
import { type Path, union } from "./path.ts";

/** Beyond the id of any variable of the program. */
const FIRST_ID = 2 ** 29;

/**
 * Does the arithmetic of both branches, and gives their common end with the values selected. That takes words, not
 * floats; and arithmetic can be done in advance only where its failure would retreat, instead of being reported.
 */
export function selectBranch(
  frame: Frame,
  path: Path,
  { scrutinee, branches }: Term & { kind: "switch" },
  perform: (step: Term & { kind: "bind" }) => Code,
): { code: Code; end: Term } | undefined {
  const arms = branches.map(({ body }) => briefSteps(body));
  const steps = arms.flatMap((arm) => arm.steps);
  const results = new Set<unknown>(steps.map(({ results }) => results[0]!.id));
  const isWord = (atom: Atom): boolean => results.has(keyOf(atom)) || frame.rep(atom) !== "float";
  const [first, second] = arms.map(({ end }) => termAtoms(end)) as [Atom[], Atom[]];
  const isShared = first.map((atom, at) => keyOf(atom) !== undefined && keyOf(atom) === keyOf(second[at]!));
  const chosen = first.flatMap((atom, at) => (isShared[at] ? [] : [atom, second[at]!]));
  if ((steps.length > 0 && !path.retreat) || results.size < steps.length) return undefined;
  if (!chosen.every(isWord) || !steps.flatMap(termAtoms).every(isWord)) return undefined;

  const code: Code[] = [frame.load([scrutinee]), steps.map(perform)];
  const { tag } = (branches[0] as Branch & { kind: "con" }).con;
  const { form, code: held } = frame.value(scrutinee);
  const isFirst = form !== "flag" ? hasTag(held, L.constructorTag(tag, 0)) : tag === TRUE.tag ? held : i32.eqz(held);
  let at = -1;
  const end = mapTermAtoms(arms[0]!.end, (atom) => {
    const other = second[++at]!;
    if (isShared[at]) return atom;
    const variable: Variable = { id: FIRST_ID + at, name: "selected", rep: "lazy" };
    const ranges = [path.range(atom), path.range(other)];
    if (ranges.every((range) => range !== undefined)) path.learn(use(variable), union(ranges));
    code.push(frame.load([atom, other]));
    code.push(frame.define(variable, { form: "word", code: select(isFirst, frame.word(atom), frame.word(other)) }));
    return use(variable);
  });
  return { code, end };
}
