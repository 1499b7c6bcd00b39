import fc from "fast-check";
import { expect, test } from "vitest";
import * as elementary from "../../primitives/elementary.ts";

// An independent reference: Taylor series in 400-bit fixed point, which `Number` then rounds correctly.
const BITS = 400n;
const ONE = 1n << BITS;
const fixed = (x: number): bigint => BigInt(x * 2 ** 100) << (BITS - 100n);
const rounded = (x: bigint): number => Number(x) / 2 ** 400;

/** The terms of the series for e^x, summed by their place modulo 4. */
function quarters(x: bigint): bigint[] {
  const sums = [0n, 0n, 0n, 0n];
  for (let term = ONE, n = 0n; term !== 0n; term = (term * x) / ONE / ++n) sums[Number(n % 4n)]! += term;
  return sums;
}
const exp = (x: bigint): bigint => quarters(x).reduce((a, b) => a + b);
const sin = (x: bigint): bigint => quarters(x)[1]! - quarters(x)[3]!;
const cos = (x: bigint): bigint => quarters(x)[0]! - quarters(x)[2]!;
// One step of Newton's method doubles the digits of a float's estimate.
const log = (x: number, y = fixed(Math.log(x))): bigint => y + (fixed(x) * ONE) / exp(y) - ONE;
const atan = (x: number, y = fixed(Math.atan(x))): bigint => y + (((fixed(x) * cos(y)) / ONE - sin(y)) * cos(y)) / ONE;

const points = fc
  .sample(fc.noBias(fc.integer({ min: 1, max: 2 ** 30 })), { seed: 1, numRuns: 1000 })
  .map((n) => n / 3.3e7);

test.each([
  ["exp", (x) => elementary.exp(x - 16), (x) => exp(fixed(x - 16))],
  ["sin", (x) => elementary.sin(x - 16), (x) => sin(fixed(x - 16))],
  ["cos", elementary.cos, (x) => cos(fixed(x))],
  ["log", elementary.log, log],
  ["atan", (x) => elementary.atan(x / 8 - 2), (x) => atan(x / 8 - 2)],
  ["pow", (x) => elementary.pow(x, 7.3), (x) => exp((log(x) * fixed(7.3)) / ONE)],
] as [string, (x: number) => number, (x: number) => bigint][])(
  "%s is almost always rounded correctly",
  (_, ours, exact) => {
    const wrong = points.filter((x) => ours(x) !== rounded(exact(x)));
    expect(wrong.length).toBeLessThanOrEqual(2);
    for (const x of wrong) expect(Math.abs(ours(x) / rounded(exact(x)) - 1)).toBeLessThanOrEqual(Number.EPSILON);
  },
);

test.each(["exp", "sin", "cos", "log", "log10", "atan", "pow"] as const)(
  "%s is close to Math's over all floats",
  (name) => {
    const float = fc.oneof(
      fc.double(),
      fc.integer({ min: -800, max: 800 }),
      fc.integer().map((n) => n / 1e6),
    );
    const close = (x: number, y: number): boolean => {
      const [ours, theirs] = [elementary[name](x, y), Math[name](x, y)];
      return Object.is(ours, theirs) || Math.abs(ours / theirs - 1) <= 4 * Number.EPSILON;
    };
    fc.assert(fc.property(float, float, close), { seed: 2, numRuns: 5000 });
  },
);

test("results that a float can hold are exact", () => {
  const { pow, log10 } = elementary;
  expect([pow(10, 22), pow(2, -3), pow(4, 0.5), pow(-2, 3), pow(0, 0), pow(3, 33)]).toEqual([
    1e22,
    0.125,
    2,
    -8,
    1,
    Number(3n ** 33n),
  ]);
  expect([elementary.exp(0), elementary.log(1), log10(1000), log10(0.001), elementary.cos(0)]).toEqual([
    1, 0, 3, -3, 1,
  ]);
});
