// Appending in place, after Wadler, "The concatenate vanishes". A recursive function that builds text gets a copy
// that takes the text to follow, so that no character is copied once for each level of the recursion:
//
//     f (Add a b) = f a ++ "+" ++ f b    ==>    f.onto (Add a b) rest = f.onto a ('+' : f.onto b rest)
//
// Other lists are left to `++`, whose second operand is what an idle worker takes.
import type { Expr } from "../../core/syntax.ts";
import { apply, freshName, global, lambda, tailsOf, variable, type Of } from "../terms.ts";
import { APPEND, CONS_FUNCTION, FOLDR } from "./functions.ts";

const isAppend = (expr: Expr): expr is Of<"apply"> =>
  expr.kind === "apply" && expr.fn.kind === "global" && expr.fn.name === APPEND && expr.args.length === 2;

function isText(expr: Expr): boolean {
  if (expr.kind === "literal") return expr.literal.kind === "string" || expr.literal.kind === "char";
  if (expr.kind === "prim") return expr.op === "shownum";
  return (isAppend(expr) || expr.kind === "con") && expr.args.some(isText);
}

export function buildsText({ body }: Of<"lambda">): boolean {
  const tails = tailsOf(body);
  const appends = (expr: Expr): boolean => isAppend(expr) || (expr.kind === "con" && expr.args.some(appends));
  return tails.some(appends) && tails.some(isText);
}

export function ontoRest(fn: Of<"lambda">): Expr {
  const [params, rest] = [fn.params.map(freshName), freshName("rest")];
  const args = [global(CONS_FUNCTION), variable(rest), apply(fn, params.map(variable))];
  return lambda([...params, rest], apply(global(FOLDR), args), fn.origin);
}
