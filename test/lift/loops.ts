// Scripts whose loops pass around integers, floats, tuples and lists, so that each `Rep` meets every other.
import fc from "fast-check";

const FORMS = {
  num: [
    ["a", "b", "a", "b", "n", "0", "1", "0.5", "2.5", "size", "(fst p)", "(snd p)"],
    ["N + N", "N + N", "N * N", "N - N", "N / N", "N ^ 2", "N div 2", "neg N", "entier N", "sqrt N", "max2 N N"],
    ["sum L", "first N L", "pick N N N", "seq N N", "plus P", "number R", "apply (+ N) N"],
  ],
  pair: [
    ["p", "p", "(a, b)", "(0, 0.5)"],
    ["(N, N)", "(N, N)", "pick N P P", "swap P", "pair R"],
    ["both P P", "times N P"],
  ],
  list: [
    ["xs", "xs", "[]", "[a, b]", "[1..size]"],
    ["N : L", "N : L", "L ++ L", "map (* N) L", "take 2 L", "filter (> N) L", "map2 (+) L L", "list R"],
    [],
  ],
} as const;

const SORTS = { N: "num", P: "pair", L: "list" } as const;

function phrase(sort: keyof typeof FORMS, depth: number, recursive: boolean): fc.Arbitrary<string> {
  const [leaves, ...others] = FORMS[sort];
  if (depth === 0) return fc.constantFrom(...leaves);
  const forms = others.flat().filter((form) => recursive || !form.includes("R"));
  const compound = fc.constantFrom(...forms).chain((form) => fill(form, depth - 1, recursive));
  return fc.oneof(fc.constantFrom(...leaves), compound, compound);
}

function fill(form: string, depth: number, recursive: boolean): fc.Arbitrary<string> {
  const parts = form
    .replaceAll("R", "(n - 1) N N P L")
    .split(/([NPL])/)
    .map((part) => (part in SORTS ? phrase(SORTS[part as "N"], depth, recursive) : fc.constant(part)));
  return fc.tuple(...parts).map((texts) => `(${texts.join("")})`);
}

const definition = (name: string, base: string, steps: string[]) =>
  fc
    .tuple(
      fill(base, 1, false),
      fc.constantFrom(...steps).chain((step) => fill(step, 2, true)),
    )
    .map(([last, next]) => `${name} n a b p xs\n  = ${last}, if n <= 0\n  = ${next}, otherwise\n`);

const START = fc.constantFrom(
  "0 0 (0, 0) []",
  "0 1.5 (1, 2.5) [0.5, 1.5]",
  "0.5 2.0 (0.5, 0.25) [1..4]",
  "1 2 (3, 4) [5]",
);

export const loops: fc.Arbitrary<string> = fc
  .tuple(
    definition("number", "N", ["number R", "number R", "N + number R", "number R + number R", "N"]),
    definition("pair", "P", ["pair R", "both P (pair R)", "both (pair R) (pair R)", "P"]),
    definition("list", "L", ["N : list R", "L"]),
    START,
    START,
  )
  .map(
    ([number, pair, list, one, two]) => `${number}${pair}${list}
both (x, y) (v, w) = (x + v, y + w)
times k (x, y) = (k * x, k * y)
number :: num -> num -> num -> (num, num) -> [num] -> num
pair :: num -> num -> num -> (num, num) -> [num] -> (num, num)
list :: num -> num -> num -> (num, num) -> [num] -> [num]
size = numval ($*!1)
pick c x y = x, if c > 1
           = y, otherwise
first x [] = x
first x (y:ys) = y
plus (x, y) = x + y
swap (x, y) = (y, x)
apply f x = f x
main = show (number 3 ${one}) ++ show (plus (pair 2 ${two})) ++ show (take 3 (list 3 ${one}), number 2 ${two})
`,
  );
