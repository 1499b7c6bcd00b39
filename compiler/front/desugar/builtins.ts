// What each built-in becomes in Core:
//
//   a & b, a \/ b, ~a, seq a b, par a b   a case
//   x = [], x = Leaf                      a case on the constructor
//   show, readvals, $+                    functions chosen by the type
//   $-, $:-, $*                           one constant for the whole program
//   a primitive                           itself
//   any other                             the function of that name in the prelude
import { PRIMITIVES, type Primitive } from "../../../primitives/table.ts";
import { NIL } from "../../core/builtin.ts";
import type { Expr } from "../../core/syntax.ts";
import type { BuiltinTerm } from "../names/terms.ts";
import type { Origin, Span } from "../../../base/source.ts";
import { isComparison } from "../types/builtins.ts";
import { CHAR, NUM } from "../types/primitive.ts";
import { printType } from "../types/print.ts";
import { expand, type Type } from "../types/type.ts";
import type { Context } from "./context.ts";
import { apply, construct, text, truth } from "./forms.ts";
import { readerFor } from "./read.ts";
import { showerFor } from "./show.ts";

export function applyBuiltin(context: Context, term: BuiltinTerm, args: readonly Expr[], span: Span): Expr {
  const { name } = term;
  const subject = term.subject as Type;
  const origin = context.origin(span);
  const unary = (build: (a: Expr) => Expr): Expr => context.saturate(1, args, origin, ([a]) => build(a as Expr));
  const binary = (build: (a: Expr, b: Expr) => Expr): Expr =>
    context.saturate(2, args, origin, ([a, b]) => build(a as Expr, b as Expr));
  const primitive = (op: Primitive, ...operands: Expr[]): Expr => ({ kind: "prim", op, args: operands, origin });
  const constant = (op: Primitive): Expr => context.linker.generate(`prelude.${op}`, () => primitive(op));
  const values = (source: Expr): Expr => {
    const type = printType(subject);
    const evaluate = context.saturate(2, [text(type)], origin, (operands) => primitive("evaluate", ...operands));
    const unreadable: Expr = { kind: "fail", message: `a value of type ${type} cannot be read`, origin };
    return context.prelude("readvalues", [evaluate, unreadable, readerFor(context, subject), source], span);
  };

  if (isComparison(name)) return binary((a, b) => compare(context, term, a, b, origin));
  switch (name) {
    case "and":
      return binary((a, b) => context.conditional(a, b, truth(false)));
    case "or":
      return binary((a, b) => context.conditional(a, truth(true), b));
    case "not":
      return unary((a) => context.conditional(a, truth(false), truth(true)));
    case "negate":
      return unary((a) => negatedLiteral(a) ?? primitive("negate", a));
    case "seq":
      return binary((a, b) => ({ ...context.evaluate(a, () => b), ordered: true }));
    case "par":
      return binary((a, b) => context.evaluate(primitive("spark", a), () => b));
    case "undef":
      return apply(primitive("error", text("undefined")), args, origin);
    case "show":
      return unary((a) => show(context, subject, a, origin));
    case "readvals":
      return unary((path) => values(primitive("read", path)));
    case "stdinvals":
      return values(constant("stdin"));
    case "stdin":
    case "stdinb":
    case "arguments":
      return constant(name);
  }
  if (!Object.hasOwn(PRIMITIVES, name)) return context.prelude(name, args, span);
  const op = name as Primitive;
  return context.saturate(PRIMITIVES[op].operands.length, args, origin, (operands) => primitive(op, ...operands));
}

function hasHead(type: Type | undefined, { head }: typeof NUM): boolean {
  const found = type && expand(type);
  return found?.kind === "application" && found.head === head;
}

export function show(context: Context, type: Type, value: Expr, origin: Origin): Expr {
  if (hasHead(type, NUM)) return { kind: "prim", op: "shownum", args: [value], origin };
  return apply(showerFor(context, type), [value, construct(NIL)], origin);
}

function negatedLiteral(operand: Expr): Expr | undefined {
  const literal = operand.kind === "literal" ? operand.literal : undefined;
  if (literal?.kind === "integer") return { kind: "literal", literal: { kind: "integer", value: -literal.value } };
  if (literal?.kind !== "float" || literal.value === 0) return undefined;
  return { kind: "literal", literal: { kind: "float", value: -literal.value } };
}

function compare(context: Context, { name, subject }: BuiltinTerm, a: Expr, b: Expr, origin: Origin): Expr {
  const found = subject && expand(subject);
  const several = found?.kind === "application" && found.head.constructors.length > 1;
  if ((name === "eq" || name === "ne") && several && b.kind === "con" && b.args.length === 0) {
    const alternatives = [{ kind: "con", con: b.con, fields: [], body: truth(name === "eq") }] as const;
    return {
      kind: "case",
      scrutinee: a,
      binder: context.fresh("value"),
      alternatives,
      otherwise: truth(name === "ne"),
    };
  }
  const scalar = hasHead(subject, NUM) || hasHead(subject, CHAR);
  return { kind: "prim", op: name as Primitive, args: [a, b], origin, ...(scalar && { scalar }) };
}
