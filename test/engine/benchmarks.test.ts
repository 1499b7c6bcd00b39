// The benchmark programs at their small sizes, which give the policies real sparks to place.
import { expect, test } from "vitest";
import { BENCHMARKS, sourceOf } from "../../bench/programs.ts";
import { ALONE, buildFile, runUnder, SCHEDULES } from "../support/schedules.ts";

/** Making every spark real takes seconds, so each program has only a share of the schedules, unless all are asked for. */
const SHARE = process.env.ARIEL_EVERY_POLICY ? SCHEDULES.length : 3;

test.each(BENCHMARKS.map((each, index) => [each.name, each, index] as const))("%s", async (_, benchmark, index) => {
  const { arg, out } = benchmark.small;
  const expected = { stdout: out, stderr: "", status: 0 };
  expect(await runUnder(ALONE, buildFile(sourceOf(benchmark), { sparks: false }), [arg])).toEqual(expected);
  const built = buildFile(sourceOf(benchmark));
  for (let turn = 0; turn < SHARE; turn++) {
    const schedule = SCHEDULES[(index * SHARE + turn) % SCHEDULES.length]!;
    expect(await runUnder(schedule, built, [arg]), JSON.stringify(schedule)).toEqual(expected);
  }
});
