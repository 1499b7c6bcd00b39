import { expect, test } from "vitest";
import { predict } from "../../api/measure/prediction.ts";
import { csvCell } from "../../api/measure/csv.ts";
import { benchTable, compare, meansOver, noiseWarning } from "../../api/measure/speedup.ts";
import { splitPolicies, sweepsOf } from "../../api/measure/sweep.ts";
import { joinWords, readScriptList } from "../../api/measure/words.ts";
import { chartFile } from "../../api/report/chart.ts";
import { sequentialHint } from "../../api/measure/statistics.ts";
import { timeInTurns } from "../../api/measure/timing.ts";
import { readSize } from "../../api/options.ts";
import type { Statistics } from "../../abi/statistics.ts";

test("contenders take turns, and the warm-up is not counted", async () => {
  const order: string[] = [];
  const contender = (name: string, times: number[]) => ({ name, run: async () => (order.push(name), times.shift()!) });
  const timings = await timeInTurns([contender("a", [900, 30, 10]), contender("b", [900, 5, 5])], {
    rounds: 2,
    warmup: 1,
  });
  expect(order.join("")).toBe("ababab");
  expect(timings).toMatchObject([
    { meanMs: 20, bestMs: 10, samplesMs: [30, 10] },
    { meanMs: 5, marginMs: 0 },
  ]);
  // Student's t for one degree of freedom is 12.7, and the standard error is 10.
  expect(timings[0]!.marginMs).toBeCloseTo(127, 0);
});

test("speed-up and efficiency carry the uncertainty of both times", () => {
  const row = (workers: number, meanMs: number, marginMs: number) =>
    ({ policy: "steal", workers, meanMs, marginMs }) as never;
  expect(compare(row(4, 50, 2), row(1, 100, 3))).toMatchObject({ speedup: 2, speedupMargin: 0.1, efficiency: 0.5 });
});

function scriptWith(...rows: [policy: string, workers: number, meanMs: number, marginMs: number][]) {
  const sparks = { created: 0, stolen: 0 };
  const measured = rows.map(([policy, workers, meanMs, marginMs]) => ({ policy, workers, meanMs, marginMs, sparks }));
  return { script: "s.m", arguments: [], results: measured.map((row) => compare(row as never, measured[0] as never)) };
}

test("a difference within its margin is marked, and warned of", () => {
  const noisy = scriptWith(["a", 1, 100, 4], ["a", 2, 50, 4], ["b", 1, 104, 3], ["b", 2, 54, 3], ["c", 2, 56, 3]);
  expect(benchTable(noisy, 5).rows.map((cells) => cells.at(-1))).toEqual(["", "", "baseline", "a", ""]);
  expect(noiseWarning(noisy as never)).toContain("in 2 of 5 rows");
  const clear = scriptWith(["a", 1, 100, 4], ["a", 2, 94, 3]);
  expect(noiseWarning(clear as never)).toBeUndefined();
  expect(benchTable(clear, 5).heading.at(-1)).toBe("stolen");
});

test("speed-ups over scripts have a geometric mean", () => {
  const [, mean] = meansOver([
    scriptWith(["a", 1, 80, 0], ["a", 2, 10, 0.3]),
    scriptWith(["a", 1, 50, 0], ["a", 2, 100, 4]),
  ]);
  expect(mean).toMatchObject({ workers: 2, speedup: expect.closeTo(2), speedupMargin: expect.closeTo(0.05, 5) });
});

test("several values of a parameter make a sweep", () => {
  const policies = splitPolicies("steal,./p.mjs:a=2,1e-1,b=-1,.5,./2.mjs,t:x=1,y=2,t:x=1,y=2");
  expect(policies.join(" ")).toBe(
    "steal ./p.mjs:a=2,b=-1 ./p.mjs:a=2,b=.5 ./p.mjs:a=1e-1,b=-1 ./p.mjs:a=1e-1,b=.5 ./2.mjs t:x=1,y=2",
  );
  expect(sweepsOf(policies)).toMatchObject([
    { parameter: "a", values: [0.1, 2], families: [{ others: "b=-1", policies: [policies[3], policies[1]] }, {}] },
    { parameter: "b", values: [-1, 0.5] },
  ]);
});

test("a list of scripts keeps quoted words whole", () => {
  const words = ["my script.m", "a,b", `it's "so"`, "", "-1"];
  expect(readScriptList(`${joinWords(words)} , b.m  10,c.m`, "--also")).toEqual([words, ["b.m", "10"], ["c.m"]]);
  expect(() => readScriptList("a.m 'x", "--also")).toThrow("quote is not closed");
  expect(() => readScriptList("a.m,,b.m", "--also")).toThrow("--also needs a script");
});

test.each([undefined, 2, 10] as const)("a chart of any figures has finite coordinates, on scale %s", (logarithmic) => {
  for (const values of [[1], [0], [NaN, Infinity], [1e-7, undefined, 1e9], [8, 8]]) {
    const x = { label: "x", numbers: values.map((_, index) => index) };
    const series = [{ name: "s", values, margins: values }];
    expect(chartFile("t", [{ title: "t", x, y: { label: "y", logarithmic }, series }])).not.toMatch(/NaN|Infinity/);
  }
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
