// What the default policy makes of some kinds of program. The cores are simulated, so every figure repeats.
import { expect, test } from "vitest";
import { run } from "../support/library.ts";

const WORK = `%include <parallel>
work k = go 8000 k
         where
         go 0 a = a
         go i a = seq b (go (i-1) b) where b = (a*31 + i) mod 1000003
n = 2000 * #$*
`;

async function onOneAndTwo(text: string) {
  const [one, two] = await Promise.all([1, 2].map((simulate) => run({ source: WORK + text, simulate })));
  const outcome = ({ stdout, stderr, exitCode }: typeof one & {}) => ({ stdout, stderr, exitCode });
  expect(outcome(two!)).toEqual(outcome(one!));
  return { ...two!, speedup: one!.stats.runMs / two!.stats.runMs };
}

test.each([
  ["a deep recursion", "total 0 = 0\ntotal i = total (i-1) * 31 mod 1009 + work i\nmain = total n"],
  ["parmap", "main = foldl mix 0 (parmap work [1..n]) where mix a x = (a * x + 1) mod 1009"],
])("the small offers of %s go in bundles", async (_, text) => {
  const { speedup, stats, exitCode } = await onOneAndTwo(text);
  expect(exitCode).toBe(0);
  expect(speedup).toBeGreaterThan(1.6);
  expect(stats.sparks.created).toBeLessThan(200);
});

test("of the errors in a bundle, only the one that is needed first is reported", async () => {
  const { stderr, stats } = await onOneAndTwo(`
risky i = error ("at " ++ show i), if i = 1900 \\/ i = 1901
        = work i,                  otherwise
total 0 = 0
total i = total (i-1) * 31 mod 1009 + risky i
main = total n`);
  expect(stderr).toContain("at 1900");
  expect(stats.perWorker[1]!.runningMs).toBeGreaterThan(stats.runMs / 2);
  expect(stats.sparks.created).toBeLessThan(200);
});

test("steps that each wait for a shared summary of the one before are shared, the last too", async () => {
  const { speedup, stats } = await onOneAndTwo(`
step xs = [work (x + peak) | x <- xs] where peak = max xs
main = sum (iterate step [1 .. n div 4] ! 12)`);
  expect(stats.revocations!.blocked).toBeGreaterThan(10);
  expect(speedup).toBeGreaterThan(1.9);
});

test("a spark far down a list of steps does not keep the steps that were dropped", async () => {
  const source = `
step xs = force [x * 3 mod 1009 | x <- xs]
every k xs = hd xs : every k (drop k xs)
line k xs = shownum k ++ ": " ++ show (sum xs)
main = lay (take 5 (map2 line [0 ..] (every 60 (iterate step [#$* .. 20000]))))`;
  const { stdout } = await run({ source, workers: 1 });
  const results = await Promise.all([1, 2, 3].map((seed) => run({ source, simulate: 2, seed })));
  expect(results.map((result) => result.stdout)).toEqual([stdout, stdout, stdout]);
  expect(Math.max(...results.map(({ stats }) => stats.perWorker[1]!.allocatedBytes))).toBeGreaterThan(20e6);
  expect(Math.max(...results.map(({ stats }) => stats.maxLiveBytes))).toBeLessThan(8e6);
});
