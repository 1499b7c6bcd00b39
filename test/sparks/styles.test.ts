// Programs of many styles: each has the parallelism that it should, prints the same, and claims nothing false.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { BASIC_DEMANDS, WHNF } from "../../abi/demand.ts";
import { audited, compile, plainly, sometimes, style, STYLES, visible } from "./support.ts";

/** A size, and offers that a run must make, each a kind of site and its line. */
const EXPECTED: Record<string, [number, ...string[]]> = {
  bodies: [4, "elements"],
  byhand: [12, "elements", "loop 10", "loop 12"],
  collatz: [20, "loop 5"],
  determinant: [4, "loop 3"],
  folds: [12, "loop 5"],
  fourier: [3, "elements"],
  lattice: [3, "loop 2"],
  life: [4, "loop 7"],
  multiples: [8200, "loop 2"],
  pairs: [8, "loop 4"],
  picture: [3],
  primes: [200, "loop 3"],
  quadrature: [50],
  quicksort: [30, "elements 3"],
  report: [6, "elements"],
  rose: [2, "elements"],
  salesman: [4, "loop 6"],
  search: [3, "loop 3"],
  series: [10, "loop 3"],
  subsets: [6, "argument 7"],
  table: [12, "loop 2"],
  triples: [13, "loop 2"],
};

const BENCHMARKS: typeof EXPECTED = {
  nfib: [8, "argument 6"],
  tak: [2, "argument 9", "argument 10"],
  coins: [12, "argument 12"],
  treesum: [8, "argument 19"],
  queens: [5, "loop 9", "elements 9"],
  sumeuler: [20, "loop 12"],
  mandel: [3, "loop"],
  matmult: [5, "loop"],
  minimax: [2, "loop 18"],
  msort: [30, "argument 15"],
};

function check(text: string, [size, ...offers]: [number, ...string[]]) {
  const { plain, parallel } = compile(text);
  const expected = visible(plainly(plain, size));
  expect(expected.exitCode).toBe(0);
  for (const share of [0.1, 1]) {
    const run = audited(parallel, size, sometimes(share));
    expect(visible(run)).toEqual(expected);
    expect(run.falsehoods).toEqual([]);
    if (share === 1) for (const offer of offers) expect(run.offered.join()).toContain(offer);
  }
}

test.each(STYLES)("%s", (name) => check(style(name), EXPECTED[name]!));

test.each(Object.entries(BENCHMARKS))("the benchmark %s", (name, expected) => {
  check(readFileSync(new URL(`../../bench/kernels/programs/${name}.m`, import.meta.url), "utf8"), expected);
});

const WORK = `
n = numval ($*!1)
work k = # [d | d <- [1..k mod 5]; k mod d = 0]
risky k = error ("turn " ++ show k), if k = 150 \\/ k = 151
        = work k, otherwise
`;

describe("a shared loop", () => {
  test.each([
    ["reports the first of two errors", "sum (map risky [1..n])", "turn 150"],
    ["reports an error in the accumulator before a later one in the work", "foldl step 1 (map risky [1..n])", "step"],
    ["gives what comes before an error in a filter", "[k | k <- [1..n]; risky k > 1]", "turn 150"],
    ["reports an error in its list only where it lies", "sum (map risky (upto 1))", "turn 150"],
    ["reports an error that its first turn chooses", "sum (map (fussy 1) [1..n])", "odd"],
    ["reports an error that a later turn chooses", "foldl step 1 (map (fussy 9) [1..n])", "odd"],
    ["does not run the turns that nothing needs", "take 20 [k | k <- [1..n]; risky k > 1]", undefined],
    ["adds floats in order", "sum [(-1)^k * 10.0^(k mod 17) / (1 + work k) | k <- [1..n]]", undefined],
    ["reports an overflow before the error of the next turn", "sum [huge k + risky k | k <- [1..n]]", "overflow"],
    ["reports an overflow in a difference", "foldl (-) 0.5 [huge k + risky k | k <- [1..n]]", "overflow"],
    ["reports an overflow in a sum of mixed numbers", "sum [mixed k + risky k | k <- [1..n]]", "overflow"],
    ["reports an integer too large for a float", "foldl (+) (10^400) [half k + risky k | k <- [1..n]]", "overflow"],
    ["reports an overflow before later work in its turn", "both 1 0.5 0", "overflow"],
    ["keeps the first of equal maxima", "max [work k * (1.0, 1) $pick k | k <- [1..n]]", undefined],
    ["ends on a turn that does work", "final 1 0", undefined],
    ["updates its accumulator on some turns only", "some 1 0", undefined],
  ])("%s", (_, expression, error) => {
    const { plain, parallel } = compile(`${WORK}
step a x = error "step", if a = 150
         = seq x (a + 1), otherwise
upto k = error "list", if k = 152
       = [], if k > n
       = k : upto (k+1), otherwise
fussy at k = work k + k, if k ~= at
           = error "even", if work (k + 5) = 7
           = error "odd", otherwise
pick (a, b) k = a, if k mod 2 = 0
              = b, otherwise
final k a = b, if k >= n
          = final (k+1) b, otherwise
            where b = a + work k
some k a = a, if k > n
         = some (k+1) b, otherwise
           where b = a + work k, if k mod 3 = 0
                   = a, otherwise
huge k = 1e308, if k >= 148
       = 0.5, otherwise
mixed k = 1e308, if k >= 148
        = 1, otherwise
half k = 0.5, if k = 149
       = 1, otherwise
both k a b = a + b, if k > n
           = seq c (seq d (both (k+1) c d)), otherwise
             where c = a + (huge k + work k)
                   d = b + risky (k+1)
main = show (${expression})`);
    const expected = visible(plainly(plain, 200));
    expect(expected.error ?? "").toMatch(error ?? /^$/);
    if (!expression.startsWith("take")) expect(parallel.sites.map(({ kind }) => kind)).toContain("loop");
    for (const share of [0, 0.05, 1]) {
      const run = audited(parallel, 200, sometimes(share));
      expect(visible(run)).toEqual(expected);
      expect(run.falsehoods).toEqual([]);
    }
  });

  test("is on offer already during the first element of `max`", () => {
    expect(audited(compile(`${WORK}main = show (max (map work [n..n]))`).parallel, 3, () => true).offered).toEqual([
      "loop 6",
    ]);
  });

  test("allocates nothing more while nobody steals", () => {
    const { plain, parallel } = compile(`${WORK}main = show (sum (map work [1..n]))`);
    const run = audited(parallel, 100, () => false);
    expect(parallel.sites.map(({ kind }) => kind)).toContain("loop");
    expect(run.costs.thunks).toBe(plainly(plain, 100).costs.thunks);
  });

  test.each([0, 4095, 4096, 4097, 8192])("cut into strips has every one of %i turns", (size) => {
    const { parallel } = compile("main = show (sum [1..numval ($*!1)])");
    expect(audited(parallel, size, () => true).stdout).toBe(String((size * (size + 1)) / 2));
  });
});

test("the audit finds a claim that is false", () => {
  const { parallel } = compile(
    `${WORK}
rows 0 = []
rows k = map work [1..k] ++ rows (k-1)
main = show (# rows n)`,
    ["fusion"],
  );
  expect(audited(parallel, 5, () => true).falsehoods).toEqual([]);
  const greedy = parallel.demands.map((demand, id) =>
    id >= BASIC_DEMANDS.length && demand.fields[1]?.[1] === id ? { fields: [null, [WHNF, id]] } : demand,
  );
  expect(audited({ ...parallel, demands: greedy }, 5, () => true).falsehoods).not.toEqual([]);
});
