// The benchmark programs at their small sizes, which give the policies real sparks to place.
import { expect, test } from "vitest";
import { type Benchmark, BENCHMARKS, sourceOf } from "../../bench/programs.ts";
import { ALONE, buildFile, runUnder, SCHEDULES, SIMULATED } from "../support/schedules.ts";

const EVERY_POLICY = process.env.MODE === "every-policy";

/** Making every spark real takes seconds, so the short programs share out the schedules, and the rest have the default. */
function schedulesFor({ suite }: Benchmark, index: number) {
  if (EVERY_POLICY) return [...SCHEDULES, ...SIMULATED];
  return ["kernels", "shapes"].includes(suite) ? [SCHEDULES[index % SCHEDULES.length]!] : [{ ...ALONE, workers: 2 }];
}

/** The held-out programs are kept from everyday runs, so that nothing is fitted to them. */
const chosen = BENCHMARKS.filter(({ kind }) => EVERY_POLICY || kind !== "held-out");
const named = chosen.map((each, index) => [`${each.suite}/${each.name}`, each, index] as const);

test.each(named)("%s", async (_, benchmark, index) => {
  const { arg, out } = benchmark.small;
  const expected = { stdout: out, stderr: "", status: 0 };
  if (EVERY_POLICY) {
    expect(await runUnder(ALONE, buildFile(sourceOf(benchmark), { sparks: false }), [arg])).toEqual(expected);
  }
  const built = buildFile(sourceOf(benchmark));
  for (const schedule of schedulesFor(benchmark, index)) {
    expect(await runUnder(schedule, built, [arg]), JSON.stringify(schedule)).toEqual(expected);
  }
});
