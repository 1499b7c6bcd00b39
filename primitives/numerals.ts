// Numbers to text and back. Floats are written as C's printf writes them: exactly, with ties rounded to even.
import { finite, requireInteger, toFloat } from "./numbers.ts";
import { ScriptError, type Num } from "./values.ts";

const SHOWN_DIGITS = 16;
const DEFAULT_PRECISION = 6;
const MAX_PRECISION = 100_000;
const FRACTION_BITS = 52;
const MIN_EXPONENT = -1074;

const signOf = (value: Num): string => (value < 0 || Object.is(value, -0) ? "-" : "");

/** |value| = mantissa * 2^exponent. */
function decompose(value: number): { mantissa: bigint; exponent: number } {
  const bits = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer)[0]!;
  const biased = Number(bits >> BigInt(FRACTION_BITS));
  const fraction = BigInt.asUintN(FRACTION_BITS, bits);
  if (biased === 0) return { mantissa: fraction, exponent: MIN_EXPONENT };
  return { mantissa: fraction | (1n << BigInt(FRACTION_BITS)), exponent: MIN_EXPONENT + biased - 1 };
}

/** The digits of the integer nearest to |value| * 10^places. */
function roundedDigits(value: number, places: number): string {
  const { mantissa, exponent } = decompose(value);
  const numerator = (mantissa << BigInt(Math.max(exponent, 0))) * 10n ** BigInt(Math.max(places, 0));
  const denominator = (1n << BigInt(Math.max(-exponent, 0))) * 10n ** BigInt(Math.max(-places, 0));
  const quotient = numerator / denominator;
  const excess = 2n * (numerator % denominator) - denominator;
  return String(excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient);
}

/** The first `count` significant digits, and the power of ten of the first. */
function significant(value: number, count: number): { digits: string; exponent: number } {
  if (value === 0) return { digits: "0".repeat(count), exponent: 0 };
  // `toExponential` is exact but rounds a tie upwards. A tie shows as a last 5 when one more digit is asked for.
  if (count < 100 && !Math.abs(value).toExponential(count).includes("5e")) {
    const [digits, exponent] = Math.abs(value)
      .toExponential(count - 1)
      .split("e");
    return { digits: digits!.replace(".", ""), exponent: Number(exponent) };
  }
  const exponent = Number(value.toExponential(100).split("e")[1]);
  const digits = roundedDigits(value, count - 1 - exponent);
  return { digits: digits.slice(0, count), exponent: exponent + digits.length - count };
}

function withPoint(digits: string, places: number): string {
  if (places === 0) return digits;
  const padded = digits.padStart(places + 1, "0");
  return `${padded.slice(0, -places)}.${padded.slice(-places)}`;
}

function scientific(digits: string, exponent: number): string {
  const power = String(Math.abs(exponent)).padStart(2, "0");
  return `${withPoint(digits, digits.length - 1)}e${exponent < 0 ? "-" : "+"}${power}`;
}

/** A float is `%.16g`, with `.0` after a bare string of digits. */
export function showNumber(value: Num): string {
  if (typeof value === "bigint") return String(value);
  const { digits, exponent } = significant(value, SHOWN_DIGITS);
  const kept = digits.replace(/(?<=.)0+$/, "");
  if (exponent < -4 || exponent >= SHOWN_DIGITS) return signOf(value) + scientific(kept, exponent);
  const places = Math.max(kept.length - 1 - exponent, 1);
  return signOf(value) + withPoint(kept.padEnd(exponent + 1 + places, "0"), places);
}

function precisionOf(precision: Num, operation: string): number {
  const places = requireInteger(precision, operation);
  if (places > MAX_PRECISION) throw new ScriptError(`${operation} gives at most ${MAX_PRECISION} decimal places`);
  return places < 0n ? DEFAULT_PRECISION : Number(places);
}

/** `%.*f`. */
export function showFloat(precision: Num, value: Num): string {
  const places = precisionOf(precision, "showfloat");
  return signOf(value) + withPoint(roundedDigits(finite(toFloat(value), "showfloat"), places), places);
}

/** `%.*e`. */
export function showScaled(precision: Num, value: Num): string {
  const places = precisionOf(precision, "showscaled");
  const { digits, exponent } = significant(finite(toFloat(value), "showscaled"), places + 1);
  return signOf(value) + scientific(digits, exponent);
}

/** A float is `%a`. */
export function showHex(value: Num): string {
  if (typeof value === "bigint") return `${signOf(value)}0x${(value < 0n ? -value : value).toString(16)}`;
  const { mantissa, exponent } = decompose(value);
  const digits = withPoint(mantissa.toString(16), FRACTION_BITS / 4).replace(/\.?0*$/, "");
  const power = value === 0 ? 0 : exponent + FRACTION_BITS;
  return `${signOf(value)}0x${digits}p${power < 0 ? "" : "+"}${power}`;
}

export function showOctal(value: Num): string {
  const integer = requireInteger(value, "showoct");
  return `${signOf(integer)}0o${(integer < 0n ? -integer : integer).toString(8)}`;
}

/** An integer may have no digits, and is then 0. */
function readInteger(text: string): bigint | undefined {
  if (!/^(\d*|0x[\da-f]*|0o[0-7]*)$/i.test(text)) return undefined;
  return /^(0[xo])?$/i.test(text) ? 0n : BigInt(text);
}

/** As C's `scanf` reads it, so an exponent may have no digits. */
function readFloat(text: string): number | undefined {
  const decimal = /^(\d+(?:\.\d*)?|\.\d+)(?:e([+-]?\d+)|e[+-]?)?$/i.exec(text);
  if (decimal !== null) return finite(Number(`${decimal[1]}e${decimal[2] ?? 0}`), "numval");
  const hex = /^0x(?=\.?[\da-f]|\.$)([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+)|p[+-]?)?$/i.exec(text);
  if (hex === null) return undefined;
  const [, whole = "", fraction = "", power = "0"] = hex;
  const mantissa = Number(`0x0${whole}${fraction}`);
  if (mantissa === 0) return 0;
  const exponent = Number(power) - 4 * fraction.length;
  // In two steps, since 2^exponent alone may be out of range.
  const half = Math.trunc(exponent / 2);
  return finite(mantissa * 2 ** half * 2 ** (exponent - half), "numval");
}

/** `numval`: white space, an optional sign, and a numeral. After a plus sign it is always a float. */
export function readNumber(text: string): Num {
  const [prefix, sign] = /^[ \t-\r]*([+-]?)/.exec(text)!;
  const numeral = text.slice(prefix.length);
  const value = (sign === "+" ? undefined : readInteger(numeral)) ?? readFloat(numeral);
  if (value !== undefined) return sign === "-" ? -value : value;
  const excerpt = text.length > 60 ? `${text.slice(0, 60)}...` : text;
  throw new ScriptError(`numval cannot read ${JSON.stringify(excerpt)} as a number`);
}
