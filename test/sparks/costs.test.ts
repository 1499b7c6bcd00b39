// What sharing may cost, on simulated cores, where the counts are the same every time.
import { expect, test } from "vitest";
import { compileCore } from "../../compiler/pipeline.ts";
import { BUSY, NFIB, run } from "../support/library.ts";
import { coreOf } from "../support/machines.ts";

const MB = 2 ** 20;
const TREE = `
tree ::= Leaf num | Node tree tree
build 0 i = Leaf i
build d i = Node (build (d-1) (2*i)) (build (d-1) (2*i+1))
`;

async function onTwo(source: string, policy = "steal") {
  const { stdout, stats } = await run({ source, simulate: 2, policy });
  expect(stats!.sparks.stolen).toBeGreaterThan(0);
  return { stdout, ...stats! };
}

test("an undo log does not keep the tree that its task has passed over", async () => {
  const sum = "total (Leaf i) = i\ntotal (Node l r) = total l + total r\nmain = total (build (21 + #$*) 0)";
  const { stdout, collections, maxLiveBytes, perWorker } = await onTwo(TREE + sum);
  expect(stdout.trim()).toBe(String(2 ** 21 * (2 ** 22 - 1)));
  expect(perWorker[1]!.allocatedBytes).toBeGreaterThan(64 * MB);
  expect(collections.major).toBeGreaterThan(0);
  expect(maxLiveBytes).toBeLessThan(4 * MB);
});

test("thunks are saved for evaluating again only where that could repeat no effect", () => {
  const hasEffects = (main: string) => compileCore(coreOf(`main = ${main}`)).hasEffects;
  expect(['read "notes"', 'out where (out,err,status) = system "date"'].map(hasEffects)).toEqual([true, true]);
  expect(["$-", "show (#$*)"].map(hasEffects)).toEqual([false, false]);
});

test("a site whose sparks only build data soon rests, and leaves little behind", async () => {
  const walk = `
walk a (Leaf i)   = (3*a + i) mod 1000003
walk a (Node l r) = seq b (walk b r) where b = walk a l
main = walk 0 (build (21 + #$*) 0)`;
  const { perWorker, maxLiveBytes } = await onTwo(TREE + walk);
  expect(perWorker[1]!.allocatedBytes).toBeLessThan(perWorker[0]!.allocatedBytes / 20);
  expect(maxLiveBytes).toBeLessThan(6 * MB);
});

test("elements of an endless list that nobody reads count as waste", async () => {
  const search = "main = hd [i | i <- [#$*..]; nfib (20 + i mod 2) + i > 35421 + 200]";
  const { guesses } = await onTwo(NFIB + search);
  expect(guesses.started).toBeGreaterThan(0);
  expect(guesses.wastedMs).toBeGreaterThan(0);
});

test("a fold that chooses, over the start of an endless list, is shared without guessing", async () => {
  const best = `
seeds x = (x mod 7, x) : seeds (x * 48271 mod 2147483647), if x mod 5 ~= 0
        = seeds (x + 1),                                   otherwise
better (least,chosen) (n,x) = (c,x),          if c < least
                            = (least,chosen), otherwise
                              where c = nfib (20 + n) + x mod 100
main = fst (foldl better (10^9, 0) (take 60 (seeds (#$*))))`;
  const { sites, guesses } = await onTwo(NFIB + best, "steal:guess=0");
  expect(guesses.started).toBe(0);
  expect(sites.filter(({ kind, stolen }) => kind === "loop" && stolen > 0)).not.toEqual([]);
});

test.each([
  ["digits (nfib (21 + i mod 2) + i)", "169"],
  ["[0, 0] ++ digits (nfib (21 + i mod 2) + i)", "281"],
])("a loop is shared out around an inner fold over %s", async (row, expected) => {
  const digest = `
digits n = [], if n = 0
         = n mod 10 : digits (n div 10), otherwise
mix a d = (31 * a + d) mod 1009
main = foldl mix 0 [d | i <- [#$*..60]; d <- ${row}]`;
  const { stdout, sites } = await onTwo(NFIB + digest);
  expect(stdout).toBe(expected);
  expect(sites.filter(({ kind, stolen }) => kind === "loop" && stolen > 0)).not.toEqual([]);
});

test("guesses in a deep recursion turn to the frames that will be read soon", async () => {
  const sorting = `
put x [] = [x]
put x (y:ys) = x : y : ys,   if x <= y
             = y : put x ys, otherwise
main = last (foldr put [] [busy (200000 + i) | i <- [#$*..100]])`;
  const { stdout, perWorker } = await onTwo(BUSY + sorting);
  expect(stdout).toBe("1008");
  expect(perWorker[1]!.runningMs).toBeGreaterThan(perWorker[0]!.runningMs / 2);
});

test("a right fold through lazy pairs is shared, although no task ends before the last", async () => {
  const fold = `
both []     = (0, [])
both (i:is) = (w + total, w : ws) where (total, ws) = both is
                                        w = busy (100000 + i)
main = fst (both [#$*..200]) + #snd (both [#$*])`;
  const { stdout, perWorker } = await onTwo(BUSY + fold);
  expect(stdout).toBe("99214");
  expect(perWorker[1]!.runningMs).toBeGreaterThan(perWorker[0]!.runningMs / 2);
});

test("a fold is shared where its work decides how a lazy pair of totals changes", async () => {
  const tally = `
outcome ::= Even num | Odd num [num]
try i = Even w,    if w mod 2 = 0
      = Odd w [i], otherwise
        where w = busy (100000 + i)
step (odds, total) i = judge (try i)
                       where judge (Even w)  = (odds, total + w)
                             judge (Odd w l) = (odds + 1, total + w), if and [k > 0 | k <- l]
                                             = error "negative",      otherwise
main = show odds ++ " " ++ show total where (odds, total) = foldl step (0, 0) [#$*..100]`;
  const { stdout, sites } = await onTwo(BUSY + tally);
  expect(stdout).toBe("46 50562");
  expect(sites.filter(({ kind, stolen }) => kind === "loop" && stolen > 0)).not.toEqual([]);
});

test("the work in a chain of thunks, which a lazy accumulator has left, is shared without guessing", async () => {
  const trials = `
step (seed, total) i = (next, total + busy (100000 + next mod 1000)) where next = seed * 48271 mod 2147483647
main = snd (foldl step (1, 0) [#$*..100])`;
  const { stdout, perWorker } = await onTwo(BUSY + trials, "steal:guess=0");
  expect(stdout).toBe("45883");
  expect(perWorker[1]!.runningMs).toBeGreaterThan(perWorker[0]!.runningMs / 2);
});
