import { expect, test } from "vitest";
import { predict } from "../../api/measure/prediction.ts";
import { compare, csvCell } from "../../api/measure/speedup.ts";
import { sequentialHint } from "../../api/measure/statistics.ts";
import { timeInTurns } from "../../api/measure/timing.ts";
import { readSize } from "../../api/options.ts";
import type { Statistics } from "../../abi/statistics.ts";

test("contenders take turns, and the warm-up is not counted", async () => {
  const order: string[] = [];
  const contender = (name: string, times: number[]) => ({ name, run: async () => (order.push(name), times.shift()!) });
  const timings = await timeInTurns([contender("a", [900, 10, 30]), contender("b", [900, 5, 5])], {
    rounds: 2,
    warmup: 1,
  });
  expect(order.join("")).toBe("ababab");
  expect(timings).toMatchObject([
    { meanMs: 20, bestMs: 10 },
    { meanMs: 5, marginMs: 0 },
  ]);
  // Student's t for one degree of freedom is 12.7, and the standard error is 10.
  expect(timings[0]!.marginMs).toBeCloseTo(127, 0);
});

test("speed-up and efficiency carry the uncertainty of both times", () => {
  const row = (workers: number, meanMs: number, marginMs: number) => ({ workers, meanMs, marginMs }) as never;
  expect(compare(row(4, 50, 2), row(1, 100, 3))).toMatchObject({ speedup: 2, speedupMargin: 0.1, efficiency: 0.5 });
});

test("the prediction is Brent's bound", () => {
  const { parallelism, predictions } = predict({ workMs: 100, spanMs: 20, latentSparks: 0, criticalPath: [] });
  expect(parallelism).toBe(5);
  expect(predictions[1]).toEqual({ workers: 4, speedup: 2.5, upperBound: 4 });
  expect(predictions.at(-1)!.upperBound).toBe(5);
});

test("the hint is for a long run that left its workers idle", () => {
  const hint = (runMs: number, ...running: number[]) => {
    const perWorker = running.map((runningMs) => ({ runningMs, collectingMs: 0 }));
    return sequentialHint(
      { workers: running.length, policy: "steal", runMs, perWorker } as unknown as Statistics,
      "s.m",
    );
  };
  expect(hint(1000, 990, 10)).toContain("ariel explain s.m");
  expect([hint(1000, 990, 800), hint(1000, 1000), hint(50, 50, 0)]).toEqual([undefined, undefined, undefined]);
});

test("a CSV cell stays text", () => {
  expect(["=1+1", "@x", 'a"b', "a\nb", -1.5].map(csvCell)).toEqual(["'=1+1", "'@x", '"a""b"', '"a\nb"', "-1.5"]);
});

test("sizes are read in binary units", () => {
  expect(["64M", "1.5g", "2048K", "2GiB", 2 ** 20].map((given) => readSize(given, "") / 2 ** 20)).toEqual([
    64, 1536, 2, 2048, 1,
  ]);
});
