import { describe, expect, test } from "vitest";
import { ariel, folderWith } from "../support/cli.ts";
import { run } from "../support/library.ts";
import { coreOf, elaborated, runCore } from "../support/machines.ts";

const ALL = "%include <map>\n%include <set>\n%include <array>\n%include <parallel>\n";

test("containers are lazy in their values, and are shown by their contents", async () => {
  const rows = [
    ['mapof [(2, "two"), (1, "one")]', '{1->"one",2->"two"}'],
    ["(setof [3, 1, 3], setof (tl [1]))", "({1,3},{})"],
    ["arrayof [arrayof [1.5], arrayof []]", "[|[|1.5|],[||]|]"],
    ["mapkeys (mapmap (1 div) (mapunion (mapinsert 1 undef emptymap) (mapof [(1, undef), (2, undef)])))", "[1,2]"],
    ["arraymap neg (arrayupdate [(0, undef), (1, undef), (1, 5)] (arrayof [undef, undef, undef])) $at 1", "-5"],
    ["arrayaccum (+) [(0, 1)] (arrayof [1, undef]) $at 0", "2"],
    ["tabulate (2 ^ 30) (* 2) $at (2 ^ 30 - 1)", "2147483646"],
    ["fibs $at 90", "2880067194370816120"],
    ["mapget 90 memo", "2880067194370816120"],
  ];
  const source = `${ALL}main = lay [${rows.map(([expression]) => `show (${expression})`).join(", ")}]
fibs = tabulate 2000 (fib (at fibs))
memo = mapof [(i, fib (converse mapget memo) i) | i <- [0..90]]
fib earlier i = i, if i < 2
              = earlier (i - 1) + earlier (i - 2), otherwise`;
  const expected = rows.map(([, value]) => `${value}\n`).join("");
  expect((await run({ source, workers: 2 })).stdout).toBe(expected);
  expect((await runCore("gmachine:code=basic", coreOf(source))).stdout).toBe(expected);
});

test.each([
  ["arrayof [1, 2] $at 2", "index 2 is out of range for an array of size 2"],
  ["arrayof [1, 2] $at 1.0", "must be an integer, not 1.0"],
  ["arrayupdate [(-1, 0)] (arrayof [1])", "index -1 is out of range"],
  ["tabulate (-1) id", "size must be an integer from 0 to 2^30, not -1"],
  ["mapget 1 (mapof [(2, 3)])", "a key that the map does not have"],
  ["arraysize (arrayseq (arrayof [1, 2, 1 div 0]))", "divide by zero"],
  ["mapsize (mapseq (mapof [(1, 1), (2, 1 div 0)]))", "divide by zero"],
])("%s is an error at the script's own line", async (expression, message) => {
  const { exitCode, diagnostics } = await run({ source: `${ALL}main = ${expression}`, workers: 1 });
  const error = diagnostics.at(-1);
  expect([exitCode, error?.message, error?.span?.line]).toEqual([1, expect.stringContaining(message), 5]);
});

describe("at a large size", () => {
  test("an array of three levels, and a map of many stretches", async () => {
    const source = `${ALL}n = 2 ^ 20 + 1500
a = arrayaccum (+) [(i * 7919 mod n, 1) | i <- [1..20000]] (arrayupdate [(n - 1, 0)] (arrayof [0..n - 1]))
m = mapofwith (++) [(i * i mod 5003, [i]) | i <- [1..30000]]
main = [arrayreduce (+) 0 a = n * (n - 1) div 2 - (n - 1) + 20000, a $at 7919 = 7920, arrayof [0..n - 1] = tabulate n id,
        [(k, i) | (k, is) <- mappairs m; i <- is] = sort [(i * i mod 5003, i) | i <- [1..30000]]]`;
    expect((await run({ source, workers: 3 })).stdout).toBe("[True,True,True,True]");
  });

  test("a simulation keeps only its latest step", async () => {
    const source = `${ALL}step a = tabulate 20000 (next a)
next a i = (a $at i + a $at ((i + 1) mod 20000)) mod 2
main = arraysize (iterate (arrayseq . step) (tabulate 20000 id) ! 300)`;
    expect((await run({ source, workers: 1, maxHeap: 32 * 2 ** 20 })).stdout).toBe("20000");
  });

  test("counting takes the space of the counts", async () => {
    const source = `${ALL}main = (arrayaccum (+) [(i mod 2, 1) | i <- [1..3000000]] (arrayof [0, 0]),
        mapofwith (+) [(i mod 2, 1) | i <- [0..2999999]])`;
    const { stdout } = await run({ source, workers: 1, maxHeap: 32 * 2 ** 20 });
    expect(stdout).toBe("([|1500000,1500000|],{0->1500000,1->1500000})");
  });
});

test("the bulk operations offer sparks", () => {
  const cwd = folderWith({
    "bulk.m": `${ALL}m = mapof [(i, i) | i <- [1..numval ($*!1)]]
main = (mapminus (mapunion m (mapmap neg m)) (mapintersect m (mapfilter (<) m)), arrayaccum (+) (mappairs m) (arrayof [1]))`,
  });
  const latent = ariel(["explain", "bulk.m", "--stage", "sparks"], { cwd })
    .stdout.match(/latent .*/g)!
    .join();
  for (const name of ["union", "intersection", "minus", "select", "relabel", "revise"]) expect(latent).toContain(name);
});

describe("the modules", () => {
  test("export only names that say which container they are for", () => {
    const standard = new Set(
      elaborated("main = 1")
        .names()
        .map(({ name }) => name),
    );
    const added = elaborated("%include <map>\n%include <set>\n%include <array>\nmain = 1").names();
    const others = added.filter(({ name }) => !standard.has(name) && !/map|set|array/.test(name));
    expect(others.map(({ name }) => name).sort()).toEqual(["at", "tabulate"]);
  });

  const cwd = folderWith({
    "set.m": "setof xs = 0",
    "own.m": '%include "set" mine/setof\n%include "lib"\n%include <set>\nmain = (mine [1], setinsert 3 small)',
    "installed.m": "%include <set>\nmain = setof [1]",
    "lib.m": "%include <set>\nsmall = setof [1, 2]",
  });

  test.each([
    ["own.m", undefined, "(0,{1,2,3})"],
    ["installed.m", cwd, "0"],
  ])("live beside a user's files: %s", (script, MIRALIB, stdout) => {
    expect(ariel([script], { cwd, env: { MIRALIB } })).toEqual({ stdout, stderr: "", status: 0 });
  });
});
