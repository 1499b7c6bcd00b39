// The slips of somebody who knows Haskell. Each gets the right hint or none, and a fix only where it is certain.
import { describe, expect, test } from "vitest";
import { analyse } from "../../compiler/front/analyse.ts";
import { request } from "./support.ts";

const diagnose = (text: string) => analyse(request(`${text}\n`)).diagnostics;

/** Applies the first diagnostic's fix until none is left. The scripts have no tabs. */
function repair(text: string): string {
  const fix = diagnose(text)[0]?.fix;
  if (fix === undefined) return text;
  const lines = text.split("\n");
  const line = lines[fix.span.line - 1]!;
  lines[fix.span.line - 1] = line.slice(0, fix.span.column - 1) + fix.text + line.slice(fix.span.endColumn - 1);
  return repair(lines.join("\n"));
}

test.for([
  ["f x = 1 if x > 0\n    = 2 otherwise", "f x = 1, if x > 0\n    = 2, otherwise", "comma"],
  [
    "f x = 1, if x > 0\n    = (2) if x < 0\n    = 3",
    "f x = 1, if x > 0\n    = (2), if x < 0\n    = 3, otherwise",
    "comma",
  ],
  ["f x = 1, if x > 0\n    = 2, if otherwise", "f x = 1, if x > 0\n    = 2, otherwise", "without if"],
  ["f x = y\n  where y = x", "f x = y\n      where y = x", "column 7"],
  ["f a (_:_) = a", "f a (b:c) = a", "wildcard"],
  ["f :: Int -> String -> Bool\nf n s = n = #s", "f :: num -> [char] -> bool\nf n s = n = #s", "num"],
  ["-- a comment\nf x = x", "|| a comment\nf x = x", "||"],
  ["f a b = a /= b && a != 0", "f a b = a ~= b & a ~= 0", "~="],
  ["f a b = (a `div` b) `max2` (a % b)", "f a b = (a div b) $max2 (a mod b)", "dollar"],
  ["f xs = (xs !! 2) ** 2", "f xs = (xs ! 2) ^ 2", "subscript"],
  ["f xs = xs \\\\ [1]", "f xs = xs -- [1]", "difference"],
  ["f xs = length xs + head xs", "f xs = #xs + hd xs", "#xs"],
  ["f = map length . filter (not . id . (= []))", "f = map (#) . filter ((~) . id . (= []))", "#xs"],
  ["f = takeWhile id [true]", "f = takewhile id [True]", "takewhile"],
  ["f xs = [(x, y) | x <- xs, y <- xs, x > y]", "f xs = [(x, y) | x <- xs; y <- xs; x > y]", "semicolons"],
  ["f = ‘a’ : “bc”", "f = 'a' : \"bc\"", "straight"],
])("%j is repaired", ([slip, mended, hint]) => {
  expect(diagnose(slip!)[0]!.notes.join("\n")).toContain(hint);
  expect(repair(slip!)).toBe(mended);
  expect(diagnose(mended!).filter(({ severity }) => severity === "error")).toEqual([]);
});

test.for([
  ["f x = if x > 0 then 1 else 2", "no if-then-else"],
  ["f x = id if x then 1 else 2", "no if-then-else"],
  ["f x = 1  x > 0\n    = 2, otherwise", "follows a comma"],
  ["f x = 1, if x > 0\n    = 2  x < 0\n    = 3, otherwise", "follows a comma"],
  ["f x = 1, if x > 0\n    = 2, else", ", otherwise"],
  ["f x = 1, when x > 0\n    = 2, otherwise", ", if x > 0"],
  ["f x | x > 0 = 1\n    | otherwise = 2", "follows its expression"],
  ["f x = let y = 2 in x + y", "no let"],
  ["f x = case x of\n        [] -> 0", "no case"],
  ["f = map (\\x -> x + 1)", "no lambda"],
  ["f :: a -> a\nf x = x", "*, **"],
  ["f :: Ord a => [a] -> [a]\nf x = x", "no type classes"],
  ["f :: Maybe num\nf = f", "maybe * ::="],
  ["main :: IO ()\nmain = []", "no IO type"],
  ['main = do\n  putStrLn "a"', "no do"],
  ["main = id $ 3", "no $ operator"],
  ["data Tree a = Leaf | Node a deriving Show", "::="],
  ["data Box = Box num", "::="],
  ["colour = Red | Green", "::="],
  ["point ::= Point { x :: num }", "no records"],
  ["import Data.List (sort)\nf x = x", "%include"],
  ["f a b = mod a b", "between their operands"],
  ["f xs ys = zip xs ys", "zip2"],
  ["f = max 1 2", "max2"],
  ["f s = read s + 1", "numval"],
  ["f = map (-1) [1]", "subtract 1"],
  ["f = ['a'..'z']", "map decode"],
  ["f !x = x", "no bang patterns"],
  ["f x = rem x 2", "a mod b"],
  ["f a b = a > 0 || b > 0", "\\/"],
  ["f a b = 1, if a || digit b\n      = 2, otherwise", "\\/"],
])("%j gets one hint and no fix", ([slip, hint]) => {
  const [{ notes, fix }] = diagnose(slip!) as [ReturnType<typeof diagnose>[number]];
  const hints = notes.filter(
    (note) => !/^(expected:| +found:|its type|in the definition|`\w+` has the type)/.test(note),
  );
  expect(hints).toEqual([expect.stringContaining(hint!)]);
  expect(fix).toBeUndefined();
});

test.for(["f data = data +", "f x = x { 1", "f case = (case]", "f x = x | x", "f x = 1, if x otherwise"])(
  "%j gets no hint about something else",
  (slip) => expect(diagnose(slip)[0]!.notes.filter((note) => !note.endsWith("still open"))).toEqual([]),
);

test("a guess between two names is no fix", () => {
  const [found] = diagnose("cart = 1\ncard = 2\nmain = carx");
  expect(found).toMatchObject({ notes: ["did you mean `cart` or `card`?"] });
  expect(found!.fix).toBeUndefined();
});

test.for([
  "f a = a > 0 || true of the positive",
  "f a = a > 0    || a >= 1",
  "f a = 1, if a > 0\n    = 2, otherwise || a <= 0",
])("the comment in %j is taken for one", (text) => expect(diagnose(text)).toEqual([]));

describe("after a syntax error", () => {
  const lines = (sources: Parameters<typeof request>[0]) =>
    analyse(request(sources)).diagnostics.map(({ span, phase }) => `${span?.path}:${span?.line} ${phase}`);

  test("the other definitions are still checked", () => {
    expect(lines('f x = (x +\ng = f 1 + "one"\nh = nothing\n')).toEqual([
      "main.m:1 syntax",
      "main.m:2 type",
      "main.m:3 name",
    ]);
  });

  test("so is a script that includes the faulty one", () => {
    const sources = { "main.m": '%include "lib"\ng = f 1\nh = k + "one"\n', "lib.m": "f x = (x +\nk = 1\n" };
    expect(lines(sources)).toEqual(["main.m:3 type", "lib.m:1 syntax"]);
  });

  test.for([
    "f :: num -> num\nf x = (x +\nmain = show (f 1)\n",
    "f x = (x +\nmain = show (f 1)\n",
    "t ::= A | B (\nf A = 1\n",
    "abstype t with zero :: t\nt == (num\nzero = 0\n",
    "f x = max2 x\n  1\nmain = f 1 + 1\n",
    '%include "absent" a/b\nmain = a c\n',
  ])("nothing that follows from it is reported in %j", (text) => expect(lines(text)).toHaveLength(1));
});
