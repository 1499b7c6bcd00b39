import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyseStrictness } from "../../compiler/strictness/index.ts";
import { coreOf, runCore } from "../support/machines.ts";

/** One letter a parameter: S where the function is strict, L where it may not be. */
function strictness(definitions: string) {
  const found = analyseStrictness(coreOf(`${definitions}\nmain = ""`));
  return (name: string) =>
    found
      .get(`script.${name}`)!
      .map((strict) => (strict ? "S" : "L"))
      .join("");
}

describe("the book's examples", () => {
  test.each([
    ["22.2.3", "f p q r = q + r, if p = 0\n        = q + p, otherwise", "SSL"],
    ["22.3", "f x y = y, if x = 0\n      = f (x - 1) y, otherwise", "SS"],
    ["22.3.1, which defeats one approximation", "f x y z = f 0 1 x, if y = 0\n        = x, otherwise", "LSL"],
    [
      "22.3.2, which has a plateau",
      "f x y z p = x + z, if p = 0\n          = f y 0 0 (p - 1) + f z z 0 (p - 1), otherwise",
      "LLLS",
    ],
  ])("%s", (_, text, expected) => expect(strictness(text)("f")).toBe(expected));
});

test.each([
  ["a constructor", "f x xs = x : xs", "LL"],
  ["a pattern", "f [] y = 0\nf (x:xs) y = y", "SL"],
  ["a tuple pattern, which is irrefutable", "f (a, b) = 1", "L"],
  ["a used part of a tuple", "f (a, b) = a + 1", "S"],
  ["an unknown function", "f g x = g x", "SL"],
  ["a conjunction", "f a b = a & b", "SL"],
  ["seq", "f a b = seq a b", "SS"],
  ["an error", 'f x y = error "no", if x\n      = y, otherwise', "SS"],
  ["a function that never returns", "f x y = f y x", "SS"],
  ["one of two arguments", "f x = pick True x x\npick c a b = a, if c\n           = b, otherwise", "S"],
  ["a local function's free variable", "f x n = go n where go 0 = x\n                   go k = go (k - 1)", "SS"],
  ["a local value", "f x y = z where z = x + 1\n                w = y", "SL"],
  ["a partial application", "f x = plus x\nplus a b = a + b", "L"],
  ["mutual recursion", "f 0 a b = a\nf n a b = g (n - 1) a b\ng 0 a b = a + b\ng n a b = f (n - 1) (a + 1) b", "SSL"],
])("%s", (_, text, expected) => expect(strictness(text)("f")).toBe(expected));

describe("a long chain of approximations", () => {
  const names = (count: number) => Array.from({ length: count }, (_, index) => `a${index}`);

  /** Each round loses one more parameter, and only `n` and `kept` remain. */
  function shifting(count: number) {
    const all = names(count);
    const next = [...all.slice(1), "0"];
    return strictness(`
f n kept ${all.join(" ")} = kept + (${all.slice(0, 40).join(" + ")}) + (${["0", ...all.slice(40)].join(" + ")}), if n = 0
  ${" ".repeat(all.join(" ").length + 8)}= f (n - 1) kept ${next.join(" ")}, otherwise`)("f");
  }

  test("is followed to its end", () => expect(shifting(30)).toBe(`SS${"L".repeat(30)}`));
  test("is given up for a safe answer", () => expect(shifting(80)).toBe("L".repeat(82)));
});

test("a function that is called strict gives no value for undef", async () => {
  const PARAMETERS = ["a", "b", "c"];
  const { term } = fc.letrec<{ term: string }>((tie) => {
    const inner = tie("term");
    const form = (count: number, write: (...parts: string[]) => string) =>
      fc.array(inner, { minLength: count, maxLength: count }).map((parts) => `(${write(...parts)})`);
    return {
      term: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...PARAMETERS, ...PARAMETERS, "0", "1"),
        form(2, (x, y) => `${x} + ${y}`),
        form(3, (x, y, z) => `pick ${x} ${y} ${z}`),
        form(3, (x, y, z) => `f (n - 1) ${x} ${y} ${z}`),
        form(3, (x, y, z) => `g (n - 1) ${x} ${y} ${z}`),
        form(2, (x, y) => `seq ${x} ${y}`),
        form(2, (x, y) => `fst (${x}, ${y})`),
        form(2, (x, y) => `local ${x} ${y}`),
      ),
    };
  });
  const define = (name: string, base: string, step: string) => `
${name} n a b c = ${base.replace(/[fg] \(n - 1\)/g, "pick")}, if n <= 0
          = ${step}, otherwise
            where local x y = x + c, if y > 0
                            = local b (y + 1), otherwise`;
  const claims = { S: 0, L: 0 };

  await fc.assert(
    fc.asyncProperty(term, term, term, term, async (...[one, two, three, four]) => {
      const text = `pick 0 x y = x\npick k x y = y${define("f", one, two)}${define("g", three, four)}`;
      const flags = [...strictness(text)("f").slice(1)] as ("S" | "L")[];
      for (const flag of flags) claims[flag]++;
      const core = coreOf(`${text}
main = show (f n (given 0) (given 1) (given 2))
       where [n, missing, bits] = map numval (tl $*)
             given k = undef, if k = missing
                     = bits div 2 ^ k mod 2, otherwise`);
      for (const [missing, flag] of flags.entries()) {
        for (let input = 0; flag === "S" && input < 24; input++) {
          if ((input >> missing) & 1) continue;
          const { error } = await runCore("denotational", core, { args: [input >> 3, missing, input & 7].map(String) });
          expect(error?.message).toContain("undefined");
        }
      }
    }),
    { seed: 22, numRuns: 200 },
  );
  expect(claims.S).toBeGreaterThan(50);
  expect(claims.L).toBeGreaterThan(50);
});
