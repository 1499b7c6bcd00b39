// Loops long enough to reach full-sized chunks and a second list of them, on real workers.
import { expect, test } from "vitest";
import { run } from "../support/library.ts";

test("a chunk does not keep alive the subtrees that other workers search", async () => {
  const source = `
tree ::= Node num [tree]
grow d s = Node s [grow (d-1) ((s*s + i) mod 1009) | d > 0; i <- [1..6]]
best (Node v []) = v
best (Node v ts) = max (map (neg . best) ts)
main = show (best (grow (numval ($*!1)) 1))`;
  const options = { source, args: ["8"], maxHeap: "16M" };
  const { stdout } = await run({ ...options, workers: 1 });
  expect(await run({ ...options, workers: 2 })).toMatchObject({ stdout, exitCode: 0 });
});

const WORK = "n = numval ($*!1)\nsteps 0 = 0\nsteps k = 1 + steps (k div 7)\nmain = show ";

test.each([
  "(sum [(-1)^k / (1 + steps k) | k <- [1..n]])",
  "(# [k | k <- [1..n]; steps k mod 2 = 0])",
  "(max [(steps (k * k mod 99991), k) | k <- [1..n]])",
  "[k | k <- [1..n]; steps k * 5000 = k mod 50000]",
  "(foldr (+) 0 (map steps [1..n]))",
])("%s is the same on two workers", async (expression) => {
  const options = { source: WORK + expression, args: ["300000"], maxHeap: "64M" };
  const alone = await run({ ...options, workers: 1 });
  expect(alone).toMatchObject({ exitCode: 0 });
  const { stdout, stats } = await run({ ...options, workers: 2, policy: "eager" });
  expect(stdout).toBe(alone.stdout);
  expect(stats.sites.map(({ kind }) => kind)).toContain("loop");
});
