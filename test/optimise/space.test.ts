// Scripts that run in constant space as written still do once optimised. Each walks far more than its heap holds.
import { expect, test } from "vitest";
import { run } from "../support/library.ts";

/** `upto` is a producer that does not fuse. */
const PRELUDE = `
n = 1000000 * #$*
upto a b = [],                 if a > b
         = a : upto (a + 1) b, otherwise
cut k []     = ([], [])
cut k (x:xs) = ([], xs),     if x = k
             = (x : ys, zs), otherwise
               where (ys, zs) = cut k xs
`;

const SCRIPTS: Record<string, readonly [script: string, output: string]> = {
  "an inner generator is not shared": ["main = # [y | x <- [1, 2, 3, 4, 5] ++ upto 6 6; y <- upto 1 n]", "6000000"],
  "a closed list in a function is not shared": ["f k = k + # upto 1 1000000\ng k = k ++ upto 1 1000000\nmain = sum (map (f . (#) . g) [[], [1], [2]])", "6000002"], // prettier-ignore
  "a constant with one use is not kept": ["xs = upto 1 n\nmain = last xs", "1000000"],
  "the second of a pair does not hold the first": ["main = #a + #b where (a, b) = cut (n - 2) (upto 1 n)", "999999"],
  "the second of a pair does not hold the first during a seq": [
    "main = seq (#a) b where (a, b) = cut (n - 2) (upto 1 n)",
    "[999999,1000000]",
  ],
  "nor during a fused loop": ["main = sum (map (* 2) a ++ b) where (a, b) = cut n (upto 1 (n + 1))", "1000000000001"],
  "a fold's state is evaluated": ["main = foldl (+) 0 (filter (> 5) (tl (upto 1 n)))", "500000499985"],
  "a count beside a list is evaluated": ["main = snd (last (zip2 (upto 1 n) [1..]))", "1000000"],
  "a best so far is evaluated": ["main = max [(x mod 1000, x) | x <- upto 1 n]", "(999,999999)"],
  "text is produced as it is read": [
    'text 0 = "."\ntext k = "(" ++ text (k - 1) ++ text (k - 1) ++ ")"\nmain = # text (18 + #$*)',
    "1572862",
  ],
};

test.each(Object.keys(SCRIPTS))("%s", async (name) => {
  const [script, output] = SCRIPTS[name]!;
  const { stdout, stderr, stats } = await run({ source: PRELUDE + script, workers: 1, maxHeap: "16M" });
  expect({ stdout, stderr }).toEqual({ stdout: output, stderr: "" });
  expect(stats!.maxLiveBytes).toBeLessThan(1_000_000);
});
