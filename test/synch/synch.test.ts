import { expect, test } from "vitest";
import { MACHINES } from "../../machines/index.ts";
import { run, SPIN } from "../support/library.ts";

const HEAD = `%include <parallel>
%include <synch>
${SPIN}
average xs = par n (s / n)
             where (ys, zs) = synchlist xs
                   s = sum ys
                   n = #zs
`;
const N = 300_000;
/** The list of `N` numbers takes more than this. */
const SMALL = { maxHeap: "4M" };

const script = (source: string, options: Parameters<typeof run>[0] = {}) => run({ source: HEAD + source, ...options });

test("without synch, two consumers of one list fill the heap", async () => {
  const source = `plain xs = par n (sum xs / n) where n = #xs\nmain = plain (map (* 2) [1..${N}])`;
  expect((await script(source, { ...SMALL, workers: 1 })).stderr).toContain("the heap is full");
});

const BOUNDED = {
  "a spark that reads the source of main's copy": [
    `main = par s (par n (show (max c, s, n)))
       where (a, b) = synchlist (map (* 2) [1..${N}])
             (c, d) = synchlist b
             s = sum a
             n = #d`,
    `(${2 * N},${N * (N + 1)},${N})`,
  ],
  "sparks that read a list made from a copy": [
    `main = par s (par n (show (max a, s, n)))
       where (a, b) = synchlist (map (* 2) [1..${N}])
             (c, d) = synchlist (map (subtract 1) b)
             s = sum c
             n = #d`,
    `(${2 * N},${N * N},${N})`,
  ],
  "two sparks that go on after main has stopped reading": [
    `main = par s (par n (show (take 2 a, s, n)))
       where (a, b) = synchlist (map (* 2) [1..${N}])
             (c, d) = synchlist b
             s = sum c
             n = #d`,
    `([2,4],${N * (N + 1)},${N})`,
  ],
} as const;

/** Each spark runs beside `main`, which reads a list that is long enough for it to get turns. */
const beside = (spark: string, result: string) => `
main = par n (seq s (show (s, ${result})))
       where (ys, zs) = synchlist [1..2000]
             s = sum ys
             n = seq (#(show (hd zs))) m
             m = ${spark}
deep 0 = 0
deep k = 1 + deep (k - 1)`;
const UNWANTED = "[n | s < 0]";

const SAME_ANSWER = {
  "never ends": [beside("spin (hd zs)", UNWANTED), "(2001000,[])"],
  fails: [beside('sum zs + error "unwanted"', UNWANTED), "(2001000,[])"],
  "recurses without end": [beside("deep (- hd zs)", UNWANTED), "(2001000,[])"],
  "fills the heap": [beside("hd (reverse [hd zs ..])", UNWANTED), "(2001000,[])"],
  "would run a command": [beside('hd zs + status where (out, err, status) = system "echo"', UNWANTED), "(2001000,[])"],
  "is deep, and needed": [beside("deep (200 * (zs ! 999))", "n"), "(2001000,200000)"],
  "reads input, and is needed": [beside("hd zs + numval $-", "n"), "(2001000,42)"],
  "needs what main is evaluating": [beside("#zs + s", "n"), "(2001000,2003000)"],
} as const;

test.each([1, 2])("the average runs in bounded space on %i workers", async (workers) => {
  const result = await script(`main = average (map (* 2) [1..${N}])`, { ...SMALL, workers });
  expect(result).toMatchObject({ stdout: `${N + 1}.0`, stderr: "" });
});

test.each(Object.entries(BOUNDED))("space is bounded with %s", async (_, [source, stdout]) => {
  expect(await script(source, { ...SMALL, workers: 1 })).toMatchObject({ stdout, stderr: "" });
});

test.each(Object.entries(SAME_ANSWER))("a spark that %s changes no answer", async (_, [source, stdout]) => {
  const result = await script(source, { workers: 1, maxHeap: "8M", maxStack: "64M", stdin: "41" });
  expect(result).toMatchObject({ stdout, stderr: "" });
  // What the one worker did not allocate, a partner did.
  expect(result.stats.allocatedBytes).toBeGreaterThan(result.stats.perWorker[0]!.allocatedBytes);
});

test("lines of input are averaged as they come", async () => {
  const stdin = "1\n3\n".repeat(N / 4);
  const result = await script("main = average (map numval (lines $-))", { ...SMALL, workers: 1, stdin });
  expect(result).toMatchObject({ stdout: "2.0", stderr: "" });
});

test.each([
  ["an error", beside('#zs + error "wanted"', "n"), "program error: wanted"],
  ["a failed effect", beside('hd zs + #(read "missing")', "n"), "missing"],
  ["a cycle", beside("#zs + hd [k | k <- [n]]", "n"), "black hole"],
])("%s in a spark that is needed ends the run", async (_, source, message) => {
  const { stderr, exitCode } = await script(source, { workers: 1 });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test("the heap stays sound under stress", async () => {
  const result = await script("main = map average [[1..k] | k <- [1, 63, 64, 65, 500]]", { workers: 2, stress: true });
  expect(result).toMatchObject({ stdout: "[1.0,32.0,32.5,33.0,250.5]", stderr: "" });
});

test.each([undefined, ...MACHINES.map(({ name }) => name)])(
  "both are lazy pairs of copies on machine %s",
  async (machine) => {
    const source = `main = (average [1..70], fst (synch 3), take 2 (snd (synchlist (1 : 2 : undef))), const 0 (synch undef))`;
    expect(await script(source, { machine })).toMatchObject({ stdout: "(35.5,3,[1,2],0)", stderr: "" });
  },
);
