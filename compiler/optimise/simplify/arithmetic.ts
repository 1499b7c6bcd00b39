// Constant folding. It uses the arithmetic of the run itself, and leaves in place whatever would be an error.
import { compareNumbers } from "../../../primitives/numbers.ts";
import { applyPure } from "../../../primitives/pure.ts";
import { PRIMITIVES, type Primitive } from "../../../primitives/table.ts";
import { ScriptError, type Num } from "../../../primitives/values.ts";
import type { Expr, Literal } from "../../core/syntax.ts";
import { truth } from "../terms.ts";

/** Larger operands and exponents are left to the run, which may never need them. */
const MAX_OPERAND = 1n << 128n;
const MAX_EXPONENT = 128n;

/** The outcome of each comparison when its left operand is less, equal or greater. */
const OUTCOMES: Partial<Record<Primitive, readonly [boolean, boolean, boolean]>> = {
  eq: [false, true, false],
  ne: [true, false, true],
  lt: [true, false, false],
  le: [true, true, false],
  gt: [false, false, true],
  ge: [false, true, true],
};

export function isComparison(op: Primitive): boolean {
  return op in OUTCOMES;
}

/** Characters and nullary constructors compare as their codes and tags do. */
function numberOf(expr: Expr): Num | undefined {
  if (expr.kind === "con") return expr.args.length === 0 ? BigInt(expr.con.tag) : undefined;
  if (expr.kind !== "literal" || expr.literal.kind === "string") return undefined;
  const { kind, value } = expr.literal;
  if (kind === "integer" && (value > MAX_OPERAND || value < -MAX_OPERAND)) return undefined;
  return kind === "char" ? BigInt(value) : value;
}

function compute(op: Primitive, operands: readonly Num[]): Expr | undefined {
  const { result } = PRIMITIVES[op];
  const value = applyPure(op, operands);
  if (typeof value === "boolean") return truth(value);
  let literal: Literal | undefined;
  if (typeof value === "number") literal = { kind: "float", value };
  if (typeof value === "string") literal = { kind: "string", value };
  if (typeof value === "bigint") {
    literal = result === "char" ? { kind: "char", value: Number(value) } : { kind: "integer", value };
  }
  return literal && { kind: "literal", literal };
}

export function foldPrimitive(op: Primitive, args: readonly Expr[]): Expr | undefined {
  const operands: Num[] = [];
  for (const arg of args) {
    const operand = numberOf(arg);
    if (operand === undefined) return undefined;
    operands.push(operand);
  }
  const [left, right] = operands;
  if (left === undefined) return undefined;
  const outcomes = OUTCOMES[op];
  if (outcomes) return truth(outcomes[Math.sign(compareNumbers(left, right!)) + 1]!);
  if (!PRIMITIVES[op].operands.every((operand) => operand === "num" || operand === "char")) return undefined;
  if (op === "showfloat" || op === "showscaled") return undefined;
  if (op === "power" && typeof right === "bigint" && (right > MAX_EXPONENT || right < -MAX_EXPONENT)) return undefined;
  try {
    return compute(op, operands);
  } catch (error) {
    if (error instanceof ScriptError) return undefined;
    throw error;
  }
}
