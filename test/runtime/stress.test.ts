// Programs that share much graph between workers, with a tiny nursery, every spark made real, and the heap verified.
import { expect, test } from "vitest";
import { shippedFile } from "../../primitives/shipped.ts";
import { compile, expectSparksToAddUp } from "../support/library.ts";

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
