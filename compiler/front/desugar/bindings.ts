// Desugars definitions: equations, guards, `where` clauses and conformal definitions (book ch. 4 and 6).
import { UNIT, tuple } from "../../core/builtin.ts";
import type * as Core from "../../core/syntax.ts";
import type { Value } from "../names/entities.ts";
import { PIECE_SIZE, isIrrefutable, type Binding, type Body, type Equation, type Group } from "../names/terms.ts";
import type { Span } from "../../../base/source.ts";
import type { Context } from "./context.ts";
import { desugar } from "./expressions.ts";
import { apply, construct, lambda, lets, local } from "./forms.ts";
import { keyOf, spell } from "./keys.ts";
import { caseKey, columnName, match, selectors, type Attempt, type Failure, type Row } from "./match.ts";

type FunctionBinding = Binding & { kind: "function" };
type PatternBinding = Binding & { kind: "pattern" };

function failure(context: Context, message: string, span: Span): Failure {
  return () => ({ kind: "fail", message, origin: context.origin(span) });
}

/** An equation with fewer parameters than the others has its value applied to the arguments that are left. */
export function desugarFunction(context: Context, { values: [value], equations, span }: FunctionBinding): Core.Expr {
  const params = Array.from({ length: value.arity }, (_, index) =>
    columnName(
      context,
      equations.map(({ patterns }) => patterns[index]),
    ),
  );
  const subjects = params.map(local);
  const row = ({ patterns, body }: Equation): Row => ({
    patterns,
    body: (fail) => desugarBody(context, body, fail, subjects.slice(patterns.length)),
  });
  const attempts = batches(equations).map((batch): Attempt => {
    return (fail) => match(context, subjects.slice(0, batch[0]?.patterns.length), batch.map(row), fail);
  });
  const onlyGuards = equations.every(({ patterns }) => patterns.every(isIrrefutable));
  const message = onlyGuards
    ? `no guard of ${value.name} is true`
    : `no equation of ${value.name} matches its arguments`;
  return lambda(params, cascade(context, attempts, failure(context, message, span)), context.origin(span));
}

/**
 * Divides equations into batches that each make shallow Core. One that adds an alternative to the first `case`, or a key
 * to its table, adds no depth. One with many guards stands alone, because it falls through from inside a function, where no jump can.
 */
function batches(equations: readonly Equation[]): Equation[][] {
  const all: Equation[][] = [];
  const keys = new Set<ReturnType<typeof caseKey> | string>();
  let depth = Infinity;
  for (const equation of equations) {
    const alone = equation.body.alternatives.length > PIECE_SIZE;
    if (alone || depth >= PIECE_SIZE || equation.patterns.length !== all.at(-1)?.[0]?.patterns.length) {
      all.push([]);
      keys.clear();
      depth = 0;
    }
    all.at(-1)?.push(equation);
    const list = keyOf(equation.patterns[0]);
    const key = list ? spell(list) : caseKey(equation.patterns[0]);
    if (alone) depth = Infinity;
    else if (key === undefined || keys.has(key)) depth++;
    keys.add(key);
  }
  return all;
}

/** Tries each in turn. All but the first become local functions, side by side. */
function cascade(context: Context, attempts: readonly Attempt[], fail: Failure): Core.Expr {
  const names = attempts.slice(1).map(() => context.fresh("next"));
  const [first, ...others] = attempts.map((attempt, index) => {
    const next = names[index];
    return attempt(next === undefined ? fail : () => apply(local(next), [construct(UNIT)]));
  });
  const bindings = others.map((body, index) => ({
    name: names[index] as string,
    value: lambda([context.fresh("unit")], body),
  }));
  return lets(bindings.reverse(), first as Core.Expr);
}

function desugarBody(context: Context, body: Body, fail: Failure, args: readonly Core.Expr[] = []): Core.Expr {
  return withLocals(context, body.groups, () => {
    const attempts: Attempt[] = [];
    for (let start = 0; start < body.alternatives.length; start += PIECE_SIZE) {
      const alternatives = body.alternatives.slice(start, start + PIECE_SIZE);
      attempts.push((next) => {
        let result: Core.Expr | undefined;
        for (const { guard, value } of alternatives.reverse()) {
          const chosen = apply(desugar(context, value), args);
          result = guard ? context.conditional(desugar(context, guard), chosen, result ?? next()) : chosen;
        }
        return result as Core.Expr;
      });
    }
    return cascade(context, attempts, fail);
  });
}

function withLocals(context: Context, groups: readonly Group[], body: () => Core.Expr): Core.Expr {
  const layers = groups.map(({ bindings, recursive }) => {
    const names = new Map(bindings.flatMap(({ values }) => values.map((value) => [value, context.bind(value)])));
    const nameOf = (value: Value): string => names.get(value) as string;
    return { recursive, bindings: bindings.flatMap((binding) => desugarLocal(context, binding, nameOf)) };
  });
  const all = layers.flatMap(({ bindings }) => bindings);
  if (all.length > PIECE_SIZE) return { kind: "letrec", bindings: all, body: body() };
  return layers.reduceRight(
    (inner: Core.Expr, { recursive, bindings }) =>
      recursive ? { kind: "letrec", bindings, body: inner } : lets(bindings, inner),
    body(),
  );
}

function desugarLocal(context: Context, binding: Binding, nameOf: (value: Value) => string): Core.Binding[] {
  if (binding.kind === "function")
    return [{ name: nameOf(binding.values[0]), value: desugarFunction(context, binding) }];
  const name = context.fresh("whole");
  const { pattern, values } = binding;
  if (isIrrefutable(pattern)) {
    return [{ name, value: conformalValue(context, binding) }, ...selectors(context, local(name), pattern, nameOf)];
  }
  const holder = { name, value: conformalTuple(context, binding) };
  const parts = values.map((value, index) => ({
    name: nameOf(value),
    value: conformalPart(context, local(name), binding, index),
  }));
  return [holder, ...parts];
}

function describe({ values }: PatternBinding): string {
  return values.map(({ name }) => name).join(", ");
}

function conformalValue(context: Context, binding: PatternBinding): Core.Expr {
  return desugarBody(context, binding.body, failure(context, `no guard of ${describe(binding)} is true`, binding.span));
}

/** Matches the whole pattern, and gives its variables as a tuple, or the only one as it is. */
export function conformalTuple(context: Context, binding: PatternBinding): Core.Expr {
  const { pattern, values, span } = binding;
  const whole = { name: context.fresh("whole"), value: conformalValue(context, binding) };
  const outside = values.map((value) => context.meanings.get(value));
  const body = (): Core.Expr => {
    const parts = values.map((value) => context.meaning(value));
    return parts.length === 1 ? (parts[0] as Core.Expr) : construct(tuple(parts.length), ...parts);
  };
  for (const value of values) value.used = true;
  const fail = failure(context, `the value does not match the pattern that defines ${describe(binding)}`, span);
  const matched = match(context, [local(whole.name)], [{ patterns: [pattern], body }], fail);
  outside.forEach((meaning, index) => meaning && context.meanings.set(values[index] as Value, meaning));
  return lets([whole], matched);
}

export function conformalPart(
  context: Context,
  holder: Core.Expr,
  { values }: PatternBinding,
  index: number,
): Core.Expr {
  return values.length === 1
    ? holder
    : context.unpack(holder, tuple(values.length), (parts) => parts[index] as Core.Expr);
}
