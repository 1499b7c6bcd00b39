// The elementary functions, rounded correctly for all but about one argument in a thousand.
//
// Miranda takes them from the C library, which is as accurate, and shows 16 digits. Those of `Math` are a unit out in
// the last place for up to one argument in ten, so they would often print differently. Each function here looks up a
// nearby point in a table and adds a short series, carrying the rounding errors that matter. `Math` serves the extremes.
// Generated code has the same steps in Wasm: `compiler/codegen/support/elementary.ts` must change with this file.
import { arctangents, logarithms, powersOfTwo, sines, STEPS } from "./elementary-tables.ts";

/** What `Math.LN2` and `Math.PI` leave out. */
export const LN2_REST = 2.3190468138462996e-17;
export const PI_REST = 1.2246467991473532e-16;
/** The logarithm of 2 to base 10, in two parts, of which the first can be multiplied by an exponent exactly. */
const LOG10_2_HEAD = 0.30102999566361177;
const LOG10_2_REST = 3.694239077158931e-13;

export const SPLITTER = 2 ** 27 + 1;
export const EXPONENT_BIAS = 1023;
const EXPONENT_SHIFT = 20;
export const LEAST_NORMAL = 2 ** -1022;
/** Within these, no intermediate result overflows or loses precision. */
export const LARGEST_EXPONENT = 700;
export const LARGEST_ANGLE = 2 ** 34;
const LARGEST_FACTOR = 2 ** 500;

const bits = new DataView(new ArrayBuffer(8));
let powerTable: Float64Array | undefined;
let logTable: Float64Array | undefined;
let sineTable: Float64Array | undefined;
let arctanTable: Float64Array | undefined;

/** What was lost in rounding `sum = a + b` (Knuth). */
function sumError(a: number, b: number, sum: number): number {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

/** What was lost in rounding `product = a * b` (Dekker). */
function productError(a: number, b: number, product: number): number {
  const aHead = a * SPLITTER - (a * SPLITTER - a);
  const bHead = b * SPLITTER - (b * SPLITTER - b);
  return aHead * bHead - product + aHead * (b - bHead) + (a - aHead) * bHead + (a - aHead) * (b - bHead);
}

/** What was lost in `quotient = top / bottom`, where each operand has a small part besides. */
function quotientError(top: number, topRest: number, bottom: number, bottomRest: number, quotient: number): number {
  const product = quotient * bottom;
  return (top - product - productError(quotient, bottom, product) + topRest - quotient * bottomRest) / bottom;
}

function twoTo(exponent: number): number {
  bits.setUint32(0, (exponent + EXPONENT_BIAS) << EXPONENT_SHIFT);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

function exponentOf(x: number): number {
  bits.setFloat64(0, x);
  return (bits.getUint32(0) >>> EXPONENT_SHIFT) - EXPONENT_BIAS;
}

function exponential(x: number, rest: number): number {
  const table = (powerTable ??= powersOfTwo());
  const steps = Math.round(x * (STEPS / Math.LN2));
  const near = steps * (Math.LN2 / STEPS);
  const r = x - near + (rest - productError(steps, Math.LN2 / STEPS, near) - steps * (LN2_REST / STEPS));
  const growth = r + r * r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r / 720))));
  const index = steps & (STEPS - 1);
  const power = table[2 * index]!;
  return (power + (table[2 * index + 1]! + power * growth)) * twoTo((steps - index) / STEPS);
}

export function exp(x: number): number {
  return Math.abs(x) < LARGEST_EXPONENT ? exponential(x, 0) : Math.exp(x);
}

/** What the latest call of `logarithm` lost in rounding. */
const logRest = new Float64Array(1);

const isOrdinary = (x: number): boolean => x >= LEAST_NORMAL && x < 1 / LEAST_NORMAL;

function logarithm(x: number): number {
  const table = (logTable ??= logarithms());
  const exponent = exponentOf(x * (4 / 3));
  const mantissa = x * twoTo(-exponent);
  const index = Math.round(mantissa * STEPS);
  const near = index / STEPS;
  const bottom = mantissa + near;
  const u = (mantissa - near) / bottom;
  const uRest = quotientError(mantissa - near, 0, bottom, sumError(mantissa, near, bottom), u);
  const scale = exponent * Math.LN2;
  const base = scale + table[2 * index]!;
  const head = base + 2 * u;
  const scaleRest = productError(exponent, Math.LN2, scale) + exponent * LN2_REST;
  const sumRest = sumError(scale, table[2 * index]!, base) + sumError(base, 2 * u, head);
  const rest =
    scaleRest + sumRest + table[2 * index + 1]! + 2 * (uRest + u * u * u * (1 / 3 + u * u * (1 / 5 + (u * u) / 7)));
  const result = head + rest;
  logRest[0] = head - result + rest;
  return result;
}

export function log(x: number): number {
  return isOrdinary(x) ? logarithm(x) : Math.log(x);
}

/** The C library does not round this one correctly, so it is computed in the same steps. */
export function log10(x: number): number {
  if (!isOrdinary(x)) return Math.log10(x);
  const exponent = exponentOf(x) + (x < 1 ? 1 : 0);
  return exponent * LOG10_2_REST + Math.LOG10E * logarithm(x * twoTo(-exponent)) + exponent * LOG10_2_HEAD;
}

export function pow(x: number, y: number): number {
  if (x < 0 && Number.isInteger(y)) return y % 2 === 0 ? pow(-x, y) : -pow(-x, y);
  if (!isOrdinary(x) || !(Math.abs(y) < LARGEST_FACTOR)) return Math.pow(x, y);
  if (y === 2) return x * x;
  const head = logarithm(x);
  const product = y * head;
  if (Math.abs(product) >= LARGEST_EXPONENT) return Math.pow(x, y);
  return exponential(product, productError(y, head, product) + y * logRest[0]!);
}

/** sin (x + phase * pi / STEPS). Gives NaN for a huge angle, and near a zero, where `Math` is the more accurate. */
function sine(x: number, phase: number): number {
  const table = (sineTable ??= sines());
  const steps = Math.floor(x * (STEPS / Math.PI) + 0.5);
  const index = (steps + phase) & (2 * STEPS - 1);
  if (!(Math.abs(x) < LARGEST_ANGLE) || (index & (STEPS - 1)) === 0) return NaN;
  const near = steps * (Math.PI / STEPS);
  const excess = -productError(steps, Math.PI / STEPS, near) - steps * (PI_REST / STEPS);
  const r = x - near + excess;
  const rRest = sumError(x - near, excess, r);
  const quarterOn = (index + STEPS / 2) & (2 * STEPS - 1);
  const s = table[2 * index]!;
  const c = table[2 * quarterOn]!;
  const rise = c * r;
  const head = s + rise;
  const z = r * r;
  const bend = z * (s * (-1 / 2 + z * (1 / 24 - z * (1 / 720))) + rise * (-1 / 6 + z * (1 / 120 - z * (1 / 5040))));
  const rest = table[2 * index + 1]! + table[2 * quarterOn + 1]! * r + c * rRest;
  return head + (s - head + rise + productError(c, r, rise) + rest + bend);
}

export const sin = (x: number): number => sine(x, 0) || Math.sin(x);
export const cos = (x: number): number => sine(x, STEPS / 2) || Math.cos(x);

export function atan(x: number): number {
  if (x < 0) return -atan(-x);
  if (!(x > 1 / LARGEST_FACTOR && x < LARGEST_FACTOR)) return Math.atan(x);
  const table = (arctanTable ??= arctangents());
  // arctan (low / high) = arctan near + arctan ((low - near * high) / (high + near * low))
  const low = Math.min(x, 1);
  const high = Math.max(x, 1);
  const index = Math.round((low / high) * STEPS);
  const near = index / STEPS;
  const topRest = -productError(near, high, near * high);
  const top = low - near * high;
  const bottom = high + near * low;
  const bottomRest = sumError(high, near * low, bottom) + productError(near, low, near * low);
  const t = top / bottom;
  const head = table[2 * index]! + t;
  const tail = quotientError(top, topRest, bottom, bottomRest, t) - t * t * t * (1 / 3 - t * t * (1 / 5 - (t * t) / 7));
  const rest = sumError(table[2 * index]!, t, head) + table[2 * index + 1]! + tail;
  if (x <= 1) return head + rest;
  const complement = Math.PI / 2 - head;
  return complement + (sumError(Math.PI / 2, -head, complement) + PI_REST / 2 - rest);
}
