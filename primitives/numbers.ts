// Miranda's arithmetic on `num`: integers are unbounded, and a float is never infinite or NaN.
import * as elementary from "./elementary.ts";
import { ScriptError, type Num } from "./values.ts";

const DIGIT_BITS = 15;
const DIGIT_BASE = 2 ** DIGIT_BITS;
const WORD_LIMIT = 1n << 63n;
/** Digits below the top few cannot change a double. */
const SIGNIFICANT_DIGITS = 10;
/** The most bits that V8 gives a BigInt. */
const MAX_INTEGER_BITS = 2 ** 30;

/** The leading base-2^15 digits of a positive integer, least significant first, and how many lie below them. */
function leadingDigits(magnitude: bigint): { digits: number[]; skipped: number } {
  const length = Math.ceil((magnitude.toString(16).length * 4) / DIGIT_BITS);
  const skipped = Math.max(length - SIGNIFICANT_DIGITS, 0);
  const digits: number[] = [];
  for (let rest = magnitude >> BigInt(skipped * DIGIT_BITS); rest > 0n; rest >>= BigInt(DIGIT_BITS)) {
    digits.push(Number(BigInt.asUintN(DIGIT_BITS, rest)));
  }
  return { digits, skipped };
}

/** Infinite for an integer out of range. Miranda rounds a long integer digit by digit, which shows in the last place. */
export function toFloat(value: Num): number {
  if (typeof value === "number") return value;
  if (-WORD_LIMIT <= value && value < WORD_LIMIT) return Number(value);
  const { digits, skipped } = leadingDigits(value < 0n ? -value : value);
  const scaled = digits.reduce((sum, digit, place) => sum + digit * DIGIT_BASE ** place, 0);
  return (value < 0n ? -scaled : scaled) * DIGIT_BASE ** skipped;
}

/** Negative, zero or positive. An integer that meets a float is converted first. */
export function compareNumbers(a: Num, b: Num): number {
  if (typeof a !== typeof b) return compareNumbers(toFloat(a), toFloat(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

export function finite(value: number, operation: string): number {
  if (Number.isFinite(value)) return value;
  throw new ScriptError(`floating point overflow in ${operation}`);
}

export function requireInteger(value: Num, operation: string): bigint {
  if (typeof value === "bigint") return value;
  const written = Number.isInteger(value) && Math.abs(value) < 1e21 ? value.toFixed(1) : value;
  throw new ScriptError(`${operation} needs an integer, but was given the fraction ${written}`);
}

export function integerTooLarge(): ScriptError {
  return new ScriptError("integer too large: the limit is 2^30 bits, about 323 million digits");
}

export function add(a: Num, b: Num): Num {
  return typeof a === "bigint" && typeof b === "bigint" ? a + b : finite(toFloat(a) + toFloat(b), "+");
}

export function subtract(a: Num, b: Num): Num {
  return typeof a === "bigint" && typeof b === "bigint" ? a - b : finite(toFloat(a) - toFloat(b), "-");
}

export function multiply(a: Num, b: Num): Num {
  return typeof a === "bigint" && typeof b === "bigint" ? a * b : finite(toFloat(a) * toFloat(b), "*");
}

export function divide(a: Num, b: Num): number {
  const divisor = toFloat(b);
  if (divisor === 0) throw new ScriptError("attempt to divide by zero");
  return finite(toFloat(a) / divisor, "/");
}

function integerOperands(a: Num, b: Num, operation: string): [bigint, bigint] {
  const operands: [bigint, bigint] = [requireInteger(a, operation), requireInteger(b, operation)];
  if (operands[1] === 0n) throw new ScriptError(`attempt to divide by zero in ${operation}`);
  return operands;
}

/** Rounds down. */
export function div(a: Num, b: Num): bigint {
  const [dividend, divisor] = integerOperands(a, b, "div");
  const quotient = dividend / divisor;
  return dividend < 0n !== divisor < 0n && quotient * divisor !== dividend ? quotient - 1n : quotient;
}

/** Takes the sign of the divisor. */
export function mod(a: Num, b: Num): bigint {
  const [dividend, divisor] = integerOperands(a, b, "mod");
  const remainder = dividend % divisor;
  return remainder !== 0n && remainder < 0n !== divisor < 0n ? remainder + divisor : remainder;
}

function integerPower(base: bigint, exponent: bigint): bigint {
  if (exponent === 0n) return 1n;
  if (base === 0n || base === 1n) return base;
  if (base === -1n) return exponent % 2n === 0n ? 1n : -1n;
  // V8 would square for minutes before it found this out.
  const bits = logarithm(base < 0n ? -base : base, Math.log2, "^") * Number(exponent);
  if (bits >= MAX_INTEGER_BITS) throw integerTooLarge();
  return base ** exponent;
}

export function power(a: Num, b: Num): Num {
  if (typeof a === "bigint" && typeof b === "bigint" && b >= 0n) return integerPower(a, b);
  const base = toFloat(a);
  if (base < 0 && typeof b === "number")
    throw new ScriptError("^ cannot raise a negative number to a fractional power");
  if (base === 0 && b < 0) throw new ScriptError("attempt to divide by zero: 0 raised to a negative power");
  const result = base === 1 ? 1 : finite(elementary.pow(base, toFloat(b)), "^");
  if (result === 0 && base !== 0 && Number.isFinite(base)) throw new ScriptError("floating point underflow in ^");
  return result;
}

export function entier(value: Num): bigint {
  return typeof value === "bigint" ? value : BigInt(Math.floor(value));
}

export function sqrt(value: Num): number {
  if (value < 0) throw new ScriptError("sqrt of a negative number");
  return finite(Math.sqrt(toFloat(value)), "sqrt");
}

export function exp(value: Num): number {
  const result = finite(elementary.exp(toFloat(value)), "exp");
  if (result === 0) throw new ScriptError("floating point underflow in exp");
  return result;
}

/** An integer is scaled to its leading digit first, so it may be far beyond the range of a float. */
export function logarithm(value: Num, log: (x: number) => number, operation: string): number {
  if (value <= 0) throw new ScriptError(`${operation} of ${value < 0 ? "a negative number" : "zero"}`);
  if (typeof value === "number" || value < DIGIT_BASE) return log(Number(value));
  const { digits, skipped } = leadingDigits(value);
  const scaled = digits.reduce((lower, digit) => digit + lower / DIGIT_BASE);
  return log(scaled) + (skipped + digits.length - 1) * log(DIGIT_BASE);
}

/** The status that `Exit` gives. */
export function exitStatus(value: Num): number {
  return Number(BigInt.asUintN(8, requireInteger(value, "Exit")));
}
