// Puts strictness to work on Core, where the simplifier can make more of it.
import type { Expr, Program } from "../core/syntax.ts";
import { visit } from "../core/walk.ts";
import { evaluateEarly } from "../strictness/index.ts";
import { contains, isTooDeep } from "./terms.ts";

/**
 * Lambda lifting evaluates early in any case. So a definition takes the new form only if that has put a case or a
 * binding where a value is awaited, which the simplifier can move the continuation into.
 */
export function exposeStrictness(program: Program): Program {
  const maySuspend = (value: Expr): boolean =>
    contains(value, "case") && (contains(value, "let") || contains(value, "apply") || contains(value, "jump"));
  if (!program.definitions.some(({ value }) => maySuspend(value))) return program;
  const early = new Map(evaluateEarly(program).definitions.map((each) => [each.name, each]));
  const definitions = program.definitions.map((definition) => {
    const changed = early.get(definition.name);
    const gains = changed && maySuspend(definition.value) && hasNestedCase(changed.value) && !isTooDeep(changed.value);
    return gains ? changed : definition;
  });
  return definitions.every((each, at) => each === program.definitions[at]) ? program : { ...program, definitions };
}

function hasNestedCase(value: Expr): boolean {
  let found = false;
  visit(value, (node) => {
    if (node.kind === "case") found ||= ["case", "let", "join"].includes(node.scrutinee.kind);
    return !found;
  });
  return found;
}
