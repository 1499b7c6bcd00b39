// The primitives that have no effect, and whose operands are numbers, characters or text.
import { PROGRAM_ERROR } from "../base/diagnostics.ts";
import * as elementary from "./elementary.ts";
import * as numbers from "./numbers.ts";
import { readNumber, showFloat, showHex, showNumber, showOctal, showScaled } from "./numerals.ts";
import type { Primitive } from "./table.ts";
import { ScriptError, type HostValue, type Num } from "./values.ts";

const MAX_CODE_POINT = 0x10ffffn;

function decode(value: Num): bigint {
  const code = numbers.requireInteger(value, "decode");
  if (code >= 0n && code <= MAX_CODE_POINT) return code;
  throw new ScriptError(`decode ${code} is out of range: character codes run from 0 to ${MAX_CODE_POINT}`);
}

function applyToNumbers(op: Primitive, a: Num, b: Num): HostValue {
  switch (op) {
    case "add":
      return numbers.add(a, b);
    case "subtract":
      return numbers.subtract(a, b);
    case "multiply":
      return numbers.multiply(a, b);
    case "power":
      return numbers.power(a, b);
    case "divide":
      return numbers.divide(a, b);
    case "div":
      return numbers.div(a, b);
    case "mod":
      return numbers.mod(a, b);
    case "negate":
      return -a;
    case "entier":
      return numbers.entier(a);
    case "integer":
      return typeof a === "bigint";
    case "sqrt":
      return numbers.sqrt(a);
    case "sin":
      return numbers.finite(elementary.sin(numbers.toFloat(a)), op);
    case "cos":
      return numbers.finite(elementary.cos(numbers.toFloat(a)), op);
    case "arctan":
      return elementary.atan(numbers.toFloat(a));
    case "exp":
      return numbers.exp(a);
    case "log":
      return numbers.logarithm(a, elementary.log, op);
    case "log10":
      return numbers.logarithm(a, elementary.log10, op);
    case "code":
      return a;
    case "decode":
      return decode(a);
    case "shownum":
      return showNumber(a);
    case "showhex":
      return showHex(a);
    case "showoct":
      return showOctal(a);
    case "showfloat":
      return showFloat(a, b);
    case "showscaled":
      return showScaled(a, b);
    default:
      throw new Error(`${op} is not a pure primitive on host values`);
  }
}

/** Throws `ScriptError` where Miranda stops with an error. */
export function applyPure(op: Primitive, args: readonly HostValue[]): HostValue {
  if (op === "error") throw new ScriptError(PROGRAM_ERROR + (args[0] as string));
  try {
    return op === "numval" ? readNumber(args[0] as string) : applyToNumbers(op, args[0] as Num, args[1] as Num);
  } catch (error) {
    throw error instanceof RangeError && error.message.includes("BigInt") ? numbers.integerTooLarge() : error;
  }
}
