import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compareNumbers, div, exitStatus, mod, toFloat } from "../../primitives/numbers.ts";
import { readNumber, showHex, showNumber, showScaled } from "../../primitives/numerals.ts";
import { applyPure } from "../../primitives/pure.ts";
import type { Primitive } from "../../primitives/table.ts";
import { ScriptError, type HostValue } from "../../primitives/values.ts";

const SEEDED = { seed: 7, numRuns: 1000 };
const floats = fc.double({ noNaN: true, noDefaultInfinity: true });

describe("arithmetic", () => {
  test.each([
    ["add", [2n ** 64n, 1n], 2n ** 64n + 1n],
    ["add", [1n, 0.5], 1.5],
    ["divide", [6n, 3n], 2],
    ["div", [-7n, 2n], -4n],
    ["mod", [7n, -2n], -1n],
    ["power", [2n, -1n], 0.5],
    ["power", [0n, 0n], 1n],
    ["power", [-1n, 10n ** 30n + 1n], -1n],
    ["power", [-2, 3n], -8],
    ["multiply", [1e-200, 1e-200], 0],
    ["entier", [-0.5], -1n],
    ["entier", [1e20], 10n ** 20n],
    ["integer", [2], false],
    ["log10", [10n ** 400n], 400],
  ] as [Primitive, HostValue[], HostValue][])("%s %s", (op, args, expected) => {
    expect(applyPure(op, args)).toBe(expected);
  });

  test.each([
    ["divide", [1n, 0n], "divide by zero"],
    ["mod", [1n, 0n], "divide by zero"],
    ["div", [4, 2n], "div needs an integer, but was given the fraction 4.0"],
    ["multiply", [1e200, 1e200], "overflow"],
    ["divide", [10n ** 400n, 10n ** 399n], "overflow"],
    ["power", [-2n, 2], "negative number"],
    ["power", [2n, 2n ** 40n], "integer too large"],
    ["exp", [-1000n], "underflow"],
    ["log", [0n], "log of zero"],
    ["sqrt", [-1n], "negative"],
    ["decode", [0x110000n], "out of range"],
    ["numval", ["12 "], 'cannot read "12 "'],
    ["numval", ["+"], "cannot read"],
    ["numval", ["+-3"], "cannot read"],
    ["numval", ["+0o7"], "cannot read"],
    ["numval", ["."], "cannot read"],
    ["showfloat", [10n ** 9n, 1], "at most"],
    ["error", ["oops"], "program error: oops"],
  ] as [Primitive, HostValue[], string][])("%s %s is an error", (op, args, message) => {
    expect(() => applyPure(op, args)).toThrow(ScriptError);
    expect(() => applyPure(op, args)).toThrow(message);
  });

  test("div and mod make up the dividend, and the remainder has the sign of the divisor", () => {
    const law = (a: bigint, b: bigint): boolean => {
      const remainder = mod(a, b);
      return (
        div(a, b) * b + remainder === a &&
        (b > 0n ? 0n <= remainder && remainder < b : b < remainder && remainder <= 0n)
      );
    };
    fc.assert(fc.property(fc.bigInt(), fc.bigInt().filter(Boolean), law), SEEDED);
  });

  test("an integer is converted before it is compared with a float", () => {
    expect(compareNumbers(2n ** 53n + 1n, 2 ** 53)).toBe(0);
    expect(compareNumbers(2n ** 53n + 1n, 2n ** 53n)).toBe(1);
    expect(toFloat(-(2n ** 200n))).toBe(-(2 ** 200));
  });

  test("an exit status is taken modulo 256", () => {
    expect([259n, -1n].map(exitStatus)).toEqual([3, 255]);
  });
});

describe("numerals", () => {
  test.each([
    ["shownum", [1e15], "1000000000000000.0"],
    ["shownum", [1e16], "1e+16"],
    ["shownum", [0.0001], "0.0001"],
    ["shownum", [0.00001], "1e-05"],
    ["shownum", [0.1 + 0.2], "0.3"],
    ["shownum", [-1], "-1.0"],
    ["shownum", [5e-324], "4.940656458412465e-324"],
    ["showfloat", [0n, 2.5], "2"],
    ["showfloat", [2n, 0.375], "0.38"],
    ["showfloat", [2n, 3n], "3.00"],
    ["showfloat", [0n, 1e23], "99999999999999991611392"],
    ["showscaled", [1n, 125n], "1.2e+02"],
    ["showscaled", [2n, 9.999], "1.00e+01"],
    ["showhex", [-255n], "-0xff"],
    ["showhex", [0.75], "0x1.8p-1"],
    ["showoct", [8n], "0o10"],
  ] as [Primitive, HostValue[], string][])("%s %s", (op, args, expected) => {
    expect(applyPure(op, args)).toBe(expected);
  });

  test("what is written in full is read back", () => {
    fc.assert(
      fc.property(fc.bigInt(), (n) => readNumber(showNumber(n)) === n && readNumber(showHex(n)) === n),
      SEEDED,
    );
    fc.assert(
      fc.property(floats, (x) => readNumber(showScaled(17n, x)) === x && readNumber(showHex(x)) === x),
      SEEDED,
    );
  });
});
