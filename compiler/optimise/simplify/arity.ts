// Raising the arity of functions that give functions, so that a call builds no closure only to apply it.
//
// | f = \x -> let r = f x in \y -> e  | f = \x y -> ..., if all the lets are then partial applications         |
// | f a b, where f takes one          | f.2 a b, a copy of `f` that takes two; other callers keep their sharing |
import type { Expr } from "../../core/syntax.ts";
import { apply, freshName, lambda, tailsOf, variable, type Of } from "../terms.ts";

/** A function may give functions without end, if it is polymorphic in its recursion. */
const MAX_EXTRA_PARAMETERS = 3;

/** How many parameters a copy of `fn` should have for a call with `given` arguments, if it is worth a copy. */
export function widerArity(fn: Expr, given: number): number | undefined {
  if (fn.kind !== "lambda" || given <= fn.params.length) return undefined;
  const tails = tailsOf(fn.body);
  const makesClosure = tails.some((tail) => tail.kind === "lambda" || tail.kind === "apply" || tail.kind === "global");
  return makesClosure ? Math.min(given, fn.params.length + MAX_EXTRA_PARAMETERS) : undefined;
}

export function widen(fn: Of<"lambda">, arity: number): Expr {
  const params = Array.from({ length: arity }, (_, place) => freshName(fn.params[place] ?? "x"));
  return lambda(params, apply(fn, params.map(variable)), fn.origin);
}

/** The arity that `fn` would have if the lets between its lambda and the next one turned out to cost nothing. */
export function hopefulArity(fn: Expr): number | undefined {
  if (fn.kind !== "lambda") return undefined;
  let { body } = fn;
  while (body.kind === "let") body = body.body;
  return body.kind === "lambda" ? fn.params.length + body.params.length : undefined;
}

/** `\params -> body`, merged with a lambda in `body` that has only functions bound in front of it. */
export function mergedLambda({ params, body, origin }: Of<"lambda">): Of<"lambda"> {
  const inner: string[] = [];
  const open = (expr: Expr): Expr | undefined => {
    if (expr.kind === "lambda") {
      inner.push(...expr.params);
      return expr.body;
    }
    if (expr.kind !== "let" && expr.kind !== "letrec") return undefined;
    const bindings = expr.kind === "let" ? [expr] : expr.bindings;
    const rest = bindings.every(({ value }) => value.kind === "lambda") ? open(expr.body) : undefined;
    return rest && { ...expr, body: rest };
  };
  const merged = open(body) ?? body;
  return lambda([...params, ...inner], merged, origin);
}
