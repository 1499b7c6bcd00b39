// Programs that share much graph between workers, with a tiny nursery, every spark made real, and the heap verified.
import { expect, test } from "vitest";
import { shippedFile } from "../../primitives/shipped.ts";
import { compile, expectSparksToAddUp, revocations } from "../support/library.ts";

test.each([
  ["bodies", 30],
  ["fourier", 7],
  ["life", 16],
  ["quicksort", 1500],
  ["rose", 5],
  ["salesman", 6],
])("%s gives under stress what it gives on one worker", async (name, size) => {
  const program = await compile({ file: shippedFile(`test/sparks/programs/${name}.m`) });
  const args = [String(size)];
  const { stdout } = await program.run({ args, workers: 1 });
  const stressed = await program.run({ args, workers: 3, stress: true });
  expect(stressed).toMatchObject({ stdout, stderr: "", exitCode: 0 });
  expect(stressed.stats.collections.major).toBeGreaterThan(0);
  expectSparksToAddUp(stressed.stats);
});

test("guesses that are revoked at random leave shared streams and tables as they were", async () => {
  const program = await compile({
    source: `
n = numval ($*!1)
steps 1 = []
steps k = k : steps (cond (k mod 2 = 0) (k div 2) (3 * k + 1))
cond c a b = a, if c
           = b, otherwise
paths = map steps [1 ..]
weight k = sum (paths ! (k - 1)) + # reverse (paths ! (k div 2)), if k <= n
         = error "planted", if k mod 2 = 0
         = # reverse [k ..], otherwise
main = (hd [k | k <- [1 ..]; weight k < 0 \\/ k = n], sum (take n (map weight [1 ..])))`,
  });
  const args = ["60"];
  const { stdout } = await program.run({ args, workers: 1 });
  const revoked = [];
  for (let seed = 1; seed <= 12; seed++) {
    const stressed = await program.run({ args, simulate: 3, seed, stress: true, trace: true, maxHeap: "16M" });
    expect(stressed).toMatchObject({ stdout, stderr: "", exitCode: 0 });
    revoked.push(...revocations(stressed));
  }
  expect(revoked).toContainEqual(expect.objectContaining({ cause: "stress", grade: "likely" }));
});
