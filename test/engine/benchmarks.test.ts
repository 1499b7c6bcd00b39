// The benchmark programs at their small sizes, which give the policies real sparks to place.
import { expect, test } from "vitest";
import { BENCHMARKS, sourceOf } from "../../bench/programs.ts";
import { compile, expectSparksToAddUp } from "../support/library.ts";
import { schedulesFor } from "../support/schedules.ts";

test.each(BENCHMARKS.map((each, index) => [each.name, each, index] as const))("%s", async (_, benchmark, index) => {
  const program = await compile({ file: sourceOf(benchmark) });
  for (const schedule of [{ workers: 1 }, ...schedulesFor(index, 3)]) {
    const { stdout, stderr, stats } = await program.run({ args: [benchmark.small.arg], ...schedule });
    expect({ stdout, stderr }, JSON.stringify(schedule)).toEqual({ stdout: benchmark.small.out, stderr: "" });
    expectSparksToAddUp(stats);
  }
});
