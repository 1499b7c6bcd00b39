import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explain, formatExplanation } from "../../compiler/explain/index.ts";
import { coreOf, elaborated, runCore } from "../support/machines.ts";

const explained = (text: string, without: string[] = []) => explain(elaborated(text), { disabled: new Set(without) });

const FUNCTIONS = `
tree ::= Leaf num | Fork tree tree
total, count, second :: [num] -> num
total [] = 0
total (x:xs) = x + total xs
count = foldl step 0 where step n x = n + 1
second xs = hd (tl xs)
squares, positives, backwards, front, sorted :: [num] -> [num]
squares xs = map square xs where square x = x * x
positives xs = [x | x <- xs; x > 0]
backwards xs = reverse xs
front xs = take 2 xs
sorted xs = sort xs
glue, combine, products :: [num] -> [num] -> [num]
glue xs ys = xs ++ ys
combine [] ys = ys
combine xs [] = xs
combine (x:xs) (y:ys) = x : combine xs (y:ys), if x <= y
                      = y : combine (x:xs) ys, otherwise
products xs ys = map2 (*) xs ys
grand :: [[num]] -> num
grand rows = sum (map sum rows)
widths, flat, heads :: [[num]] -> [num]
widths rows = map (#) rows
flat rows = concat rows
heads rows = [x | x:xs <- rows]
keys :: [(num, num)] -> num
keys pairs = sum (map fst pairs)
choose :: num -> [num] -> [num] -> num
choose n xs ys = sum xs + #ys, if n > 1
               = sum xs + sum ys, otherwise
leaves, depth, leftmost :: tree -> num
leaves (Leaf v) = v
leaves (Fork l r) = leaves l + leaves r
depth (Leaf v) = 0
depth (Fork l r) = 1 + max2 (depth l) (depth r)
leftmost (Leaf v) = v
leftmost (Fork l r) = leftmost l
fringe :: tree -> [num]
fringe (Leaf v) = [v]
fringe (Fork l r) = fringe l ++ fringe r
`;

const { functions } = explained(`${FUNCTIONS}main = 0`);

test.each([
  "total [!] => !",
  "second ! => !",
  "squares ! => !",
  "squares [!] => [!]",
  "positives [!] => [!]",
  "backwards [_] => !",
  "front _ => [!]",
  "glue ! _ => !",
  "glue [!] [!] => [!]",
  "combine [!] [!] => [!]",
  "products ! _ => [!]",
  "grand [[!]] => !",
  "widths [[_]] => [!]",
  "flat [[!]] => [!]",
  "keys [(!,_)] => !",
  "choose ! [!] [_] => !",
  "leaves tree{Leaf ! | Fork tree tree} => !",
  "depth tree{Fork tree tree} => !",
  "leftmost tree{Leaf ! | Fork tree _} => !",
  "fringe tree{Leaf ! | Fork tree tree} => [!]",
])("finds %s", (rule) => {
  const { name, demands } = functions.find((each) => rule.startsWith(`${each.name} `))!;
  expect(demands.map(({ parameters, result }) => `${name} ${parameters.join(" ")} => ${result}`)).toContain(rule);
});

/** A value of `type`, as text, with `undef` somewhere that `demand` reaches. With `_` it is all defined. */
function value(type: string, demand: string): fc.Arbitrary<string> {
  const whole = (of: string) => value(of, "_");
  const inner = type.slice(1, -1);
  if (demand === "!") return fc.constant("undef");
  if (type === "num") return fc.nat(3).map(String);
  if (type === "tree") return tree(demand, 2);
  if (type === "(num,num)") {
    const parts = demand === "_" ? ["_", "_"] : demand.slice(1, -1).split(",");
    return fc.tuple(...parts.map((part) => value("num", part))).map((fields) => `(${fields.join()})`);
  }
  const some = fc.array(whole(inner), { maxLength: 3 }).map((elements) => `[${elements.join()}]`);
  if (demand === "_") return some;
  const isSpine = demand.startsWith("[");
  const element = isSpine ? demand.slice(1, -1) : demand.slice(1, -3);
  const broken = fc.tuple(value(inner, element), some).map(([head, tail]) => `(${head}:${tail})`);
  const rest = element === "_" ? fc.constant("undef") : fc.oneof(fc.constant("undef"), broken);
  return isSpine ? fc.tuple(some, rest).map(([before, after]) => `(${before} ++ ${after})`) : rest;
}

function tree(demand: string, depth: number): fc.Arbitrary<string> {
  const leaf = value("num", "_").map((number) => `(Leaf ${number})`);
  const fork = (left: string, right: string) =>
    fc.tuple(tree(left, depth - 1), tree(right, depth - 1)).map((sides) => `(Fork ${sides.join(" ")})`);
  if (demand === "_") return depth === 0 ? leaf : fc.oneof(leaf, fork("_", "_"));
  return fc.oneof(
    fc.constant("undef"),
    ...(demand.includes("Leaf !") ? [fc.constant("(Leaf undef)")] : []),
    ...(depth > 0 && /Fork tree/.test(demand) ? [fork(demand, "_")] : []),
    ...(depth > 0 && /Fork \S+ tree/.test(demand) ? [fork("_", demand)] : []),
  );
}

test("no demand is contradicted by `undef` in its place", async () => {
  const calls = functions.flatMap(({ name, type, demands }) =>
    demands.flatMap(({ result, parameters }) =>
      parameters.flatMap((demand, position) => {
        const types = type.split("->");
        const args = parameters.map((_, at) => value(types[at]!, at === position ? demand : "_"));
        const needed = result === "!" ? "seq" : "(seq . force)";
        return demand === "_" ? [] : [fc.tuple(...args).map((texts) => `${needed} (${name} ${texts.join(" ")}) 0`)];
      }),
    ),
  );
  const fails = async (call: string) => {
    const { error } = await runCore("denotational", coreOf(`${FUNCTIONS}main = ${call}`));
    expect(error?.phase).toBe("run");
  };
  await fc.assert(fc.asyncProperty(fc.oneof(...calls), fails), { seed: 22, numRuns: 250 });
});

describe("the verdict on a loop", () => {
  const PRELUDE = "n = numval ($*!1)\nfib k = k, if k < 2\n      = fib (k-1) + fib (k-2), otherwise\n";
  test.each([
    ["main = sum (map fib [1..n])", "turns"],
    ["main = [k | k <- [1..n]; fib k mod 2 = 0]", "turns"],
    ["main = sum [x*y | x <- [1..n]; y <- [1..n]]", "turns"],
    ["main = (sum xs, #xs) where xs = map fib [1..n]", "elements"],
    ["main = (xs ! n, hd xs) where xs = map fib [1..n]", "undemanded"],
    ["main = and [fib k > 0 | k <- [1..n]]", "turns"],
    ["main = iterate fib n ! n", "chained"],
    ["main = go n where go a = a : go (fib a)", "chained"],
    ["main = foldl step 0 [1..n] where step a k = (a * 31 + k) mod 1009", "chained"],
    ["main = foldl step 0 [1..n] where step a k = fib (a mod k)", "chained"],
    ["main = sum [1 / k | k <- [1..n]]", "cheap"],
  ])("%s: %s", (main, reason) => {
    const { loops } = explained(PRELUDE + main);
    expect(loops.filter(({ span }) => span.line === 4).map((loop) => loop.reason)).toContain(reason);
    for (const { parallel, remedy } of loops) expect(remedy === "").toBe(parallel);
  });

  test.each([
    ["main = sum (map fib [1..n])", "certain"],
    ["main = sum [1 / fib k | k <- [1..n]]", "certain"],
    ["main = and [fib k > 0 | k <- [1..n]]", "likely"],
    ["main = hd [k | k <- [1..]; fib k > n]", "likely"],
  ])("%s is %s", (main, grade) => {
    const { loops, sites } = explained(PRELUDE + main);
    expect(loops.filter(({ span }) => span.line === 4)).toMatchObject([{ reason: "turns", grade }]);
    expect(sites.filter(({ kind }) => kind === "loop")).toMatchObject([{ grade }]);
  });

  test("blames an early exit only without guesses", () => {
    const { loops } = explained(`${PRELUDE}main = and [fib k > 0 | k <- [1..n]]`, ["likely-sparks"]);
    expect(loops.map(({ reason }) => reason)).toContain("early-exit");
  });

  test("names the accumulator, and shows the line", () => {
    const text = `${PRELUDE}hop 0 seed = seed\nhop k seed = hop (k-1) (fib (seed mod 9))\nmain = hop n n`;
    const shown = formatExplanation(explained(text), [{ path: "script.m", text, shipped: false }]);
    const [, sequential] = shown.split("Loops that stay sequential");
    expect(sequential).toContain("script.m:4:1: in hop\n 4 | hop 0 seed = seed\n");
    expect(sequential).toContain("uses `seed` from the turn before");
  });

  test("follows the optimisations that are switched off", () => {
    const text = `${PRELUDE}main = sum (map fib [1..n])`;
    expect(explained(text).sites.map(({ kind }) => kind)).toEqual(["argument", "loop"]);
    expect(explained(text, ["slice-loops", "argument-sparks", "demand-analysis"]).sites).toEqual([]);
  });
});
