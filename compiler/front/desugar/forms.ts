// Shorthand for building Core.
import { CONS, FALSE, NIL, TRUE } from "../../core/builtin.ts";
import type { Binding, Constructor, Expr } from "../../core/syntax.ts";
import { PIECE_SIZE } from "../names/terms.ts";
import type { Origin } from "../../../base/source.ts";

export function local(name: string): Expr {
  return { kind: "var", name };
}

export function construct(con: Constructor, ...args: Expr[]): Expr {
  return { kind: "con", con, args };
}

export function text(value: string): Expr {
  return value === "" ? construct(NIL) : { kind: "literal", literal: { kind: "string", value } };
}

export function character(value: string): Expr {
  return { kind: "literal", literal: { kind: "char", value: value.charCodeAt(0) } };
}

export function integer(value: bigint): Expr {
  return { kind: "literal", literal: { kind: "integer", value } };
}

export function truth(value: boolean): Expr {
  return construct(value ? TRUE : FALSE);
}

export function list(items: readonly Expr[], tail: Expr = construct(NIL)): Expr {
  return items.reduceRight((rest, item) => construct(CONS, item, rest), tail);
}

export function apply(fn: Expr, args: readonly Expr[], origin?: Origin): Expr {
  if (args.length === 0) return fn;
  if (fn.kind === "apply") return apply(fn.fn, [...fn.args, ...args], origin);
  return origin ? { kind: "apply", fn, args, origin } : { kind: "apply", fn, args };
}

export function lambda(params: readonly string[], body: Expr, origin?: Origin): Expr {
  if (params.length === 0) return body;
  return origin ? { kind: "lambda", params, body, origin } : { kind: "lambda", params, body };
}

/** Each binding may use those before it. Many make one flat `letrec`. */
export function lets(bindings: readonly Binding[], body: Expr): Expr {
  if (bindings.length > PIECE_SIZE) return { kind: "letrec", bindings, body };
  return bindings.reduceRight((inner: Expr, { name, value }) => ({ kind: "let", name, value, body: inner }), body);
}
