// Generated code has its own copies of the elementary functions. They must give the very bits of the machines' ones.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compileCore } from "../../compiler/pipeline.ts";
import * as elementary from "../../primitives/elementary.ts";
import { run } from "../support/library.ts";
import { coreOf } from "../support/machines.ts";

const COUNT = 20_000;
const MODULUS = 2147483647;

/** A checksum of the last bits of `f x`, for arguments spread over a span. Scaling by powers of two loses nothing. */
const script = (name: string) => `
bits x = bits (x / 2.0), if abs x >= 9007199254740992.0
       = bits (x * 2.0), if 0.0 < abs x < 4503599627370496.0
       = entier x, otherwise
go 0 seed sum = sum
go n seed sum = go (n - 1) (seed * 48271 mod ${MODULUS}) ((31 * sum + bits y) mod ${MODULUS})
                where y = ${name} (numval ($*!1) + numval ($*!2) * (seed / ${MODULUS}.0))
main = show (go ${COUNT} 1 0)`;

function checksum(f: (x: number) => number, least: number, span: number) {
  let sum = 0n;
  for (let n = 0, seed = 1; n < COUNT; n++, seed = (seed * 48271) % MODULUS) {
    let y = f(least + span * (seed / MODULUS));
    while (Math.abs(y) >= 2 ** 53) y /= 2;
    while (y !== 0 && Math.abs(y) < 2 ** 52) y *= 2;
    sum = (((31n * sum + BigInt(y)) % BigInt(MODULUS)) + BigInt(MODULUS)) % BigInt(MODULUS);
  }
  return String(sum);
}

test.each([
  ["sin", -10.5, 21.5],
  ["sin", 0.5, 3.5e10],
  ["cos", -1000.5, 2000.5],
  ["exp", -1.5, 3.5],
  ["exp", -704.5, 1409.5],
  ["log", 0.5, 1.5],
  ["log", 1.5e-30, 1.5e-20],
  ["log", 0.5, 1.5e30],
] as const)("%s from %d over %d", async (name, least, span) => {
  const args = [least, span].map((x) => x.toExponential(12).replace("e+", "e"));
  for (const disable of [[], ["inline-elementary", "inline-boxing"]]) {
    const { stdout, stderr } = await run({ source: script(name), args, workers: 1, disable });
    expect([stdout, stderr]).toEqual([checksum(elementary[name], least, span), ""]);
  }
});

test.each([
  ["inline-elementary", script("sin")],
  ["inline-boxing", readFileSync(new URL("../../bench/styles/programs/raytrace.m", import.meta.url), "utf8")],
])("%s can be switched off", (pass, text) => {
  const size = (...disabled: string[]) => compileCore(coreOf(text), { disabled: new Set(disabled) }).wasm.length;
  expect(size(pass)).toBeLessThan(size());
});
