// Puts strictness to work on Core, where the simplifier can make more of it.
import type { Expr, Program } from "../core/syntax.ts";
import { visit } from "../core/walk.ts";
import { evaluateEarly } from "../strictness/index.ts";
import { contains, isSelector, isTooDeep, tailsOf } from "./terms.ts";

/**
 * Lambda lifting evaluates early in any case. So a definition takes the new form only where evaluating a binding
 * takes data apart or builds it, which the simplifier may then not have to do.
 */
export function exposeStrictness(program: Program): Program {
  const mayGain = ({ value }: { value: Expr }): boolean =>
    contains(value, "let") && !isTooDeep(value) && has(value, (node) => node.kind === "let" && isData(node.value));
  const hopeful = new Set(program.definitions.filter(mayGain).map(({ name }) => name));
  if (hopeful.size === 0) return program;
  const gainers = evaluateEarly(program, hopeful).filter(
    ({ value }) => !isTooDeep(value) && has(value, (node) => node.kind === "case" && isData(node.scrutinee)),
  );
  if (gainers.length === 0) return program;
  const early = new Map(gainers.map((definition) => [definition.name, definition]));
  return { ...program, definitions: program.definitions.map((each) => early.get(each.name) ?? each) };
}

function isData(expr: Expr): boolean {
  if (expr.kind !== "case" && expr.kind !== "let" && expr.kind !== "join") return false;
  return isSelector(expr) || tailsOf(expr).some((tail) => tail.kind === "con" && tail.args.length > 0);
}

function has(root: Expr, test: (node: Expr) => boolean): boolean {
  let found = false;
  visit(root, (node) => !(found ||= test(node)));
  return found;
}
