// Desugars list comprehensions (book ch. 7), in the form that fusion looks for:
//
//   [e | qs]            = build (\c n -> Q qs n)
//   Q []            r   = c e r
//   Q (b ; qs)      r   = if b then Q qs r else r
//   Q (p <- l ; qs) r   = foldr (\x s -> if x matches p then Q qs s else s) r l
//
// In `[e // qs]` each generator but the last gives a list of rows to `diagonalise`. A filter leaves a gap in the
// table without closing it up, so it is applied to the cell, each of which is then a list of one element or none.
import type { Expr } from "../../core/syntax.ts";
import { isIrrefutable, type Pattern, type Qualifier, type Term } from "../names/terms.ts";
import type { Span } from "../../../base/source.ts";
import type { Context } from "./context.ts";
import { apply, lambda, list, local } from "./forms.ts";
import { columnName, match, type Failure } from "./match.ts";

type Desugar = (part: Term) => Expr;
type Generator = Exclude<Qualifier, { kind: "filter" }>;

export function desugarComprehension(context: Context, term: Term & { kind: "comprehension" }, desugar: Desugar): Expr {
  const { qualifiers, span } = term;
  const element = (): Expr => desugar(term.element);
  const generators = qualifiers.filter((qualifier) => qualifier.kind !== "filter");
  if (!term.diagonal || generators.length < 2) return ordinary(context, desugar, qualifiers, element, span);

  const leading = qualifiers.slice(0, qualifiers.indexOf(generators[0] as Generator));
  const filters = qualifiers.slice(leading.length).filter((qualifier) => qualifier.kind === "filter");
  const cell = filters.length === 0 ? element : (): Expr => ordinary(context, desugar, filters, element, span);
  const table = (index: number): Expr => {
    const generator = generators.slice(index, index + 1);
    if (index === generators.length - 1) return ordinary(context, desugar, generator, cell, span);
    return context.prelude("diagonalise", [ordinary(context, desugar, generator, () => table(index + 1), span)], span);
  };
  const flatten = (lists: Expr): Expr => context.prelude("flatten", [lists], span);
  const whole = (): Expr => (filters.length === 0 ? table(0) : flatten(table(0)));
  return leading.length === 0 ? whole() : flatten(ordinary(context, desugar, leading, whole, span));
}

function ordinary(
  context: Context,
  desugar: Desugar,
  qualifiers: readonly Qualifier[],
  element: () => Expr,
  span: Span,
): Expr {
  const origin = context.origin(span);
  const cons = context.fresh("cons");
  const nil = context.fresh("nil");
  const from = (index: number, rest: string): Expr => {
    const qualifier = qualifiers[index];
    if (qualifier === undefined) return apply(local(cons), [element(), local(rest)], origin);
    if (qualifier.kind === "filter") {
      return context.conditional(desugar(qualifier.condition), from(index + 1, rest), local(rest));
    }
    const items = source(context, desugar, qualifier, span);
    const later = context.fresh("rest");
    const step = matching(
      context,
      qualifier.pattern,
      [later],
      span,
      () => from(index + 1, later),
      () => local(later),
    );
    return context.prelude("foldr", [step, local(rest), items], span);
  };
  return context.prelude("build", [lambda([cons, nil], from(0, nil), origin)], span);
}

/** A function whose first parameter is matched against the pattern. */
function matching(
  context: Context,
  pattern: Pattern,
  others: string[],
  span: Span,
  body: () => Expr,
  fail: Failure,
): Expr {
  const param = columnName(context, [pattern]);
  const matched = match(context, [local(param)], [{ patterns: [pattern], body }], fail);
  return lambda([param, ...others], matched, context.origin(span));
}

/** A recurrence ends at the first value that does not match its pattern. */
function source(context: Context, desugar: Desugar, generator: Generator, span: Span): Expr {
  if (generator.kind === "generator") return desugar(generator.source);
  const { pattern, first, next } = generator;
  const endless = isIrrefutable(pattern);
  const successor = (): Expr => (endless ? desugar(next) : list([desugar(next)]));
  const step = matching(context, pattern, [], span, successor, () => list([]));
  return context.prelude(endless ? "iterate" : "iteratewhile", [step, desugar(first)], span);
}
