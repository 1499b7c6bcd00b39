import type { Constructor, Expr } from "../core/syntax.ts";

/** Recognises `case p of (a, b) -> a`, which is how a lazy pattern gives one of its variables. */
export function selection(expr: Expr): { from: string; con: Constructor; index: number } | undefined {
  if (expr.kind !== "case" || expr.scrutinee.kind !== "var" || expr.alternatives.length !== 1) return undefined;
  const only = expr.alternatives[0]!;
  if (only.kind !== "con" || only.body.kind !== "var" || expr.otherwise) return undefined;
  const index = only.fields.indexOf(only.body.name);
  return index < 0 ? undefined : { from: expr.scrutinee.name, con: only.con, index };
}
