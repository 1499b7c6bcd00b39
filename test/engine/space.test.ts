// Each script here would need gigabytes if anything held on to what it has finished with.
import { describe, expect, test } from "vitest";
import { run } from "../support/library.ts";

const N = 20_000_000;
const SUM = String((N * (N + 1)) / 2);

// The scripts define their own producers and consumers, so that fusion cannot remove the lists under test.
const LISTS = `
from n = seq n (n : from (n + 1))
upto a b = [], if a > b
         = a : upto (a + 1) b, otherwise
total a [] = a
total a (x:xs) = total (a + x) xs
`;

const SCRIPTS = {
  "a streamed list": [`main = total 0 (map (+ 0) (filter (> 0) (upto 1 ${N})))`, SUM],
  "an infinite CAF consumed once": [`nats = from 1\nmain = total 0 (take ${N} nats)`, SUM],
  "an accumulating parameter": [`go a 0 = a\ngo a n = go (a + n) (n - 1)\nmain = go 0 ${N}`, SUM],
  "both halves of a lazily returned pair": [
    `split n (x:xs) = ([], x:xs), if x > n
               = (x : ys, zs), otherwise
                 where (ys, zs) = split n xs
main = show (total 0 front) ++ " " ++ show (# back)
       where (front, back) = split ${N} (upto 1 ${2 * N})`,
    `${SUM} ${N}`,
  ],
  "a partial application of drop": [
    `skip n xs = xs, if n = 0
          = skip (n - 1) (tl xs), otherwise
f = skip ${N}
main = hd (f (from 0)) + hd (f (from 1))`,
    String(2 * N + 1),
  ],
} as const;

describe.each([1, 2])("in 64 MB on %i workers", (workers) => {
  test.each(Object.entries(SCRIPTS))("%s", async (_, [source, stdout]) => {
    expect(await run({ source: source + LISTS, workers, maxHeap: "64M" })).toMatchObject({ stdout, stderr: "" });
  });

  test("streamed output", async () => {
    let length = 0;
    const stdout = (chunk: Uint8Array) => (length += chunk.length);
    const { stderr } = await run({
      source: `main = concat (rep ${N / 10} "123456789\\n")`,
      workers,
      maxHeap: "64M",
      stdout,
    });
    expect({ length, stderr }).toEqual({ length: N, stderr: "" });
  });
});

test("a hundred million cheap elements, on 2 workers in 64 MB", async () => {
  const source = "f x = x mod 7\nmain = sum (map f [1..10^8])";
  expect(await run({ source, workers: 2, maxHeap: "64M" })).toMatchObject({ stdout: "299999997", stderr: "" });
});

test.each([1, 2])("recursion a million deep needs no option, on %i workers", async (workers) => {
  const source = `main = (foldr (+) 0 [1..1000000], depth (upto 1 1000000))\ndepth [] = 0\ndepth (x:xs) = 1 + depth xs${LISTS}`;
  expect(await run({ source, workers })).toMatchObject({ stdout: "(500000500000,1000000)", stderr: "" });
});

test("a live heap above 1 GB, whose copy lies past 2 GiB", async () => {
  const source = `
chain ::= End | Link num num num num num num num chain
build 0 c = c
build n c = seq c (build (n - 1) (Link n n n n n n n c))
count a End = a
count a (Link n b c d e f g rest) = count (a + g) rest
main = count 0 c + count 0 c + count 0 (build ${N / 10} End) - count 0 c
       where c = build ${N} End`;
  const { stdout, stderr, stats } = await run({ source, workers: 2, maxHeap: "4G" });
  expect({ stdout, stderr }).toEqual({ stdout: String(Number(SUM) + 2_000_001_000_000), stderr: "" });
  expect(stats.maxLiveBytes).toBeGreaterThan(2 ** 30);
});

test("where most of every nursery survives, the minor collections are left out", async () => {
  const source = "main = sum (map2 (*) [1..] (sort [i * 7919 mod 300007 | i <- [#$* .. 300000]]))";
  const { stdout, stats } = await run({ source, workers: 1 });
  expect(stdout).toBe("9000092030923197");
  expect(stats.collections.major).toBeGreaterThan(5);
  expect(stats.collections.minor).toBeLessThan(2 * stats.collections.major);
});

test("where a minor collection copies all that is live, major ones take its place", async () => {
  const source = `step xs = force [x * 3 mod 1009 | x <- xs]
main = sum (iterate step [#$* .. 60000] ! 600)`;
  const { stdout, stats } = await run({ source, workers: 1 });
  const powers = Array.from({ length: 60000 }, (_, i) => (BigInt(i + 1) * 3n ** 600n) % 1009n);
  expect(stdout).toBe(String(powers.reduce((a, b) => a + b)));
  expect(stats.collections.minor).toBeLessThan(0.75 * stats.collections.major);
});
