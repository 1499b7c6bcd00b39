// The warnings of `ariel check` that a run does not look for.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyse } from "../../compiler/front/analyse.ts";
import { compile, request } from "./support.ts";

function warnings(text: string) {
  const { diagnostics } = analyse(request(`${text}\n`));
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return diagnostics;
}

const missing = (text: string) =>
  warnings(text).flatMap(({ notes }) => /^no equation matches {2}(.*)/.exec(notes[0] ?? "")?.[1] ?? []);
const unreached = (text: string) =>
  warnings(text).flatMap(({ message, span }) => (message.includes("never be reached") ? [span!.line] : []));
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, i) => line(i)).join("\n");

describe("a missing case", () => {
  test.for([
    ["f (x:xs) = x", "f []"],
    ["f [] = 0\nf [x] = 1", "f (a:b:c)"],
    ["f [] y = 0\nf (x:y:z) w = 1", "f [a] b"],
    ["t ::= A | B num t\nf A = 0\nf (B n A) = n", "f (B a (B b c))"],
    ["f (True, x) = 0\nf (y, True) = 1", "f (False,False)"],
    ["f 0 = 1\nf 1 = 1", "f 2"],
    ["f 0 = 1\nf (n+2) = 1", "f 1"],
    ["f 'a' = 1", "f 'b'"],
    ['f "" = 0\nf "a" = 1\nf (x:y:z) = 2', 'f "b"'],
    ["f x = g x where g [] = 0", "g (a:b)"],
    ["f (x:xs) = 1, if x > 0", "f []"],
  ])("of %j is %s", ([text, example]) => expect(missing(text!)).toEqual([example]));

  test.for([
    "f [] = 0\nf (x:xs) = 1",
    "f 0 = 1\nf (n+1) = n",
    "f x = 1, if x > 0\n    = 2, if x <= 0",
    "f x x = True",
    "f [] = id\nf (x:xs) y = y",
    "f () = 1",
    "(x:xs) = [1]",
  ])("is not claimed of %j", (text) => expect(warnings(text)).toEqual([]));

  test("is not looked for before a run", () => {
    expect(compile(request("f (x:xs) = x\nmain = f [1]")).diagnostics).toEqual([]);
  });
});

test.for<[string, number[]]>([
  ["f [] = 0\nf (x:xs) = 1\nf ys = 2", [3]],
  ["f 0 = 0\nf 0 = 1\nf n = 2", [2]],
  ["f (n+1) = 0\nf 3 = 1\nf (n+2) = 2\nf 0 = 3\nf n = 4", [2, 3]],
  ["f \"ab\" = 0\nf ['a', 'b'] = 1\nf s = 2", [2]],
  ["f [] = 0, if True\nf [] = 1\nf x = 2", [2]],
  ["f [x] = 0, if x\nf [x] = 1\nf x = 2", []],
  ["f [x, x] = 0\nf [x, y] = 1\nf x = 2", []],
])("in %j the equations that are never reached are %j", ([text, expected]) =>
  expect(unreached(text)).toEqual(expected),
);

test("the warnings agree with trying every argument", () => {
  type Shape = "_" | "A" | "B" | readonly [Shape, Shape];
  const leaf = fc.constantFrom<Shape>("_", "A", "B");
  const pattern = fc.oneof(leaf, leaf, fc.tuple(leaf, leaf));
  const leaves: Shape[] = ["A", "B", ["A", "A"]];
  const values: Shape[] = ["A", "B", ...leaves.flatMap((a) => leaves.map((b) => [a, b] as const))];
  const matches = (p: Shape, v: Shape): boolean =>
    p === "_" ||
    (typeof p === "string" || typeof v === "string" ? p === v : matches(p[0], v[0]) && matches(p[1], v[1]));
  const seen = { missing: 0, complete: 0, unreached: 0 };
  fc.assert(
    fc.property(fc.array(fc.tuple(pattern, pattern), { minLength: 1, maxLength: 14, size: "max" }), (all) => {
      // The compiler refuses an equation after one that has only variables.
      const rows = all.slice(0, all.findIndex((row) => row.join() === "_,_") + 1 || undefined);
      let fresh = 0;
      const show = (p: Shape): string =>
        p === "_" ? `x${fresh++}` : typeof p === "string" ? p : `(N ${p.map(show).join(" ")})`;
      const text = `${rows.map((row) => `f ${row.map(show).join(" ")} = 0\n`).join("")}t ::= A | B | N t t`;
      const chosen = values.flatMap((a) =>
        values.map((b) => rows.findIndex(([p, q]) => matches(p, a) && matches(q, b))),
      );
      const never = rows.flatMap((_, index) => (chosen.includes(index) ? [] : [index + 1]));
      expect(unreached(text)).toEqual(never);
      const [example] = missing(text);
      expect(example !== undefined).toBe(chosen.includes(-1));
      // The example overlaps no equation: put first, it leaves every one as reachable as it was.
      if (example) expect(unreached(`${example} = 0\n${text}`)).toEqual(never.map((line) => line + 1));
      seen[example ? "missing" : "complete"]++;
      seen.unreached += never.length;
    }),
    { seed: 1987, numRuns: 200 },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(20);
});

describe("a large definition", () => {
  test("is searched to its end if it is a table", () => {
    expect(unreached(`${lines(3000, (i) => `f ${i} = 0`)}\nf 7 = 1\nf n = 2`)).toEqual([3001]);
    expect(unreached(`${lines(500, (i) => `f "key ${i}" = 0`)}\nf "key 7" = 1\nf s = 2`)).toEqual([501]);
  });

  test("draws no false warning when its tree is too large to search", () => {
    const row = (i: number) => Array.from({ length: 80 }, (_, at) => (at >> 1 === i ? "True" : `x${at}`)).join(" ");
    expect(unreached(`${lines(40, (i) => `f ${row(i)} = 0`)}\nf ${row(-1)} = 1`)).toEqual([]);
    expect(unreached(`f "${"a".repeat(20_000)}" = 0\nf s = 1`)).toEqual([]);
  });
});

describe("par", () => {
  const about = (text: string) =>
    warnings(`%include <parallel>\nwork n = sum [1..n]\n${text}`).map(
      ({ message }) => /already|never be used/.exec(message)?.[0] ?? message,
    );

  test.for([
    "f n = par 3 n",
    "f n = par (work n, work n) n",
    "f n = (work n : []) $par n",
    "f n = par work n",
    "f n = par p (fst p) where p = (work n, n)",
    "f n = seq a (par a (a + 1)) where a = work n",
    "f n = 0, if n < 2\n    = par n (work n), otherwise",
  ])("has nothing to do in %j", (text) => expect(about(text)).toEqual(["already"]));

  test.for([
    "f n = par (work (n-1)) (work (n-1) + work n)",
    "f n = par (work n) n",
    "f xs = par (sum xs) (sum xs + 1)",
    "f n = par a b where a = work n; b = work (n+1)",
  ])("is wasted in %j", (text) => expect(about(text)).toEqual(["never be used"]));

  test.for([
    "f n = par a (seq b (a + b)) where a = work n; b = work (n+1)",
    "f x y = par x y",
    "f x y = par (x + y) y",
    "f xs = par (force xs) (sum (force xs))",
    "f n = par (#xs) (sum xs) where xs = [1..n]",
    "f n = par s (sum xs) where xs = [1..n]; s = force xs",
    "f a b = par b a, if a & b\n      = a, otherwise",
    "f a = par a (seq a 1)",
    "table = [1..9]\nf n = par (sum table) n",
    "f n = foldr par n [work n]",
  ])("is left alone in %j", (text) => expect(about(text)).toEqual([]));
});
