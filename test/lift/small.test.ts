// The versions of functions for small integers, at the edges where they must give way to those for any number.
import { expect, test } from "vitest";
import { visitTerms } from "../../compiler/super/walk.ts";
import { run } from "../support/library.ts";
import { coreOf } from "../support/machines.ts";
import { finished, optimised } from "./support.ts";

const mod = (a: bigint, b: bigint) => ((a % b) + b) % b;
const div = (a: bigint, b: bigint) => (a - mod(a, b)) / b;

const EDGES = [0n, 2n ** 31n, 2n ** 32n, 2n ** 61n / 3n, 2n ** 61n, 2n ** 62n, 2n ** 64n]
  .flatMap((edge) => [edge - 1n, edge, edge + 1n])
  .flatMap((value) => [value, -value]);

const FORMULAS: [string, (x: bigint, y: bigint) => bigint][] = [
  ["x + y - 1", (x, y) => x + y - 1n],
  ["x - y + 1", (x, y) => x - y + 1n],
  ["3*x + 1 - y*(-3)", (x, y) => 3n * x + 1n + y * 3n],
  ["x*y - (-x)", (x, y) => x * y + x],
  ["x div 4 + y div 2 + x div 1", (x, y) => div(x, 4n) + div(y, 2n) + x],
  ["x div 7 * 7 + y mod 7 * (x mod 1024)", (x, y) => div(x, 7n) * 7n + mod(y, 7n) * mod(x, 1024n)],
  ["x mod (2*y + 1) + x div (2*y + 1)", (x, y) => mod(x, 2n * y + 1n) + div(x, 2n * y + 1n)],
  [
    "choose (x < y) (x + 1) (y + 1) - choose (x >= 0) (x - 2) (x + 2)",
    (x, y) => (x < y ? x : y) + 1n - (x >= 0n ? x - 2n : x + 2n),
  ],
  [
    "choose (x > y) (x + 1) (x - 1) + choose (y <= 0) (y - 1) (y - 2)",
    (x, y) => (x > y ? x + 1n : x - 1n) + (y <= 0n ? y - 1n : y - 2n),
  ],
];

const script = (formula: string) => `
choose c a b = a, if c
             = b, otherwise
f k x y = ${formula}, if k = 0
        = f (k - 1) y x, otherwise
edges = map (entier . numval) (tl $*)
main = lay [show (f (2 * (# edges mod 5 + 1)) x y) | x <- edges; y <- edges]`;

const hasSmallVersion = (text: string) =>
  finished(optimised(coreOf(text))).supercombinators.some(({ name, small }) => name.endsWith(".f") && small);

test.each(FORMULAS)("%s is exact at every edge", async (formula, exact) => {
  expect(hasSmallVersion(script(formula))).toBe(true);
  const { stdout } = await run({ source: script(formula), args: EDGES.map(String), workers: 1 });
  expect(stdout).toBe(EDGES.flatMap((x) => EDGES.map((y) => `${exact(x, y)}\n`)).join(""));
});

test("a loop goes on in either version as its numbers grow, shrink and become floats", async () => {
  const source = `
f n x = x, if n = 0
      = f (n - 1) (x * 3), if n > 50
      = f (n - 1) (x div 3), if integer x
      = f (n - 1) (x - x), otherwise
main = show [f 100 (numval a) | a <- tl $*]`;
  expect(hasSmallVersion(source)).toBe(true);
  expect((await run({ source, args: ["7", "-7", "0.5"], workers: 1 })).stdout).toBe("[7,-7,0.0]");
});

test("a branch that is computed in advance may overflow unnoticed", async () => {
  const source = `
f n k = k, if n <= 1
      = f (n div 2) (k + 1), if n mod 2 = 0
      = f (3*n + 1) (k + 1), otherwise
main = show [f (entier (numval a)) 0 | a <- tl $*]`;
  const steps = (n: bigint): number => (n <= 1n ? 0 : 1 + steps(n % 2n === 0n ? n / 2n : 3n * n + 1n));
  let selects = false;
  for (const { body } of finished(optimised(coreOf(source))).supercombinators) {
    visitTerms(body, (term) => void (selects ||= term.kind === "switch" && !!term.select));
  }
  expect(selects).toBe(true);
  expect((await run({ source, args: EDGES.map(String), workers: 1 })).stdout).toBe(`[${EDGES.map(steps).join()}]`);
});

test("a failure in a version for small integers is reported at its place", async () => {
  const source = "f n x = x, if n < -5\n      = f (n - 1) (x + 100 div n), otherwise\nmain = show (f (#$* + 3) 0)";
  expect(hasSmallVersion(source)).toBe(true);
  const { stderr } = await run({ source, workers: 1 });
  expect(stderr).toMatch(/:2:\d+: .*zero/);
});

test("a tree of calls makes no call for a leaf", () => {
  const core = optimised(coreOf("f n = 1, if n < 2\n    = f (n-1) + f (n-2), otherwise\nmain = show (f (#$*))"));
  const tests = (disabled: string[]) =>
    JSON.stringify(finished(core, disabled), (_, value) => (typeof value === "bigint" ? 0 : value)).split('"op":"lt"')
      .length;
  const plain = tests(["peel-base-cases"]);
  expect([tests(["unroll-recursion"]) - plain, tests([]) - plain]).toEqual([2, 6]);
});
