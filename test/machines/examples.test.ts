// The literature's worked examples.
import { describe, expect, test } from "vitest";
import { listGcode } from "../../machines/index.ts";
import { writePicture } from "../../machines/shared/notation.ts";
import { coreOf, runCore } from "../support/machines.ts";
import { stepsOfScript, stepsOfTerm } from "./support.ts";

describe("Rose's quicksort", () => {
  const script = `
main = qsort [2, 4, 6, 8, 7, 5, 3, 1]
qsort [] = []
qsort (x : xs) = qsort [u | u <- xs; u < x] $cat [x] $cat qsort [u | u <- xs; u >= x]
                 where
                 cat [] ys = ys
                 cat (x : xs) ys = x : cat xs ys
`;

  test("sorts", async () => {
    expect((await runCore("gos", coreOf(script))).stdout).toBe("[1,2,3,4,5,6,7,8]");
  });

  test("is rewritten by its own equations, once for each pivot and each empty list", async () => {
    const { rules, value } = await stepsOfScript("gos", script);
    const uses = (rule: string) => rules.filter((each) => each === rule).length;
    expect([uses("qsort (x : xs)"), uses("qsort []"), uses("cat [] ys"), value]).toEqual([
      8,
      9,
      16,
      "[1,2,3,4,5,6,7,8]",
    ]);
  });
});

describe("section 7.3 of Zerny's thesis", () => {
  const term = "(\\z. z z) ((\\y. y) (\\x. x))";

  test("the storeless semantics gives his reduction sequence", async () => {
    const { rules, states, value } = await stepsOfTerm("need", term);
    expect(rules).toEqual(["I", "I", "V", "A", "V", "I", "V", "V"]);
    expect([...states(), value]).toEqual([
      "{(λz.z z) ((λy.y) (λx.x))}",
      "let z₁ = {(λy.y) (λx.x)} in z₁ z₁",
      "let z₁ = {let y₂ = λx.x in y₂} in z₁ z₁",
      "{let z₁ = (let y₂ = λx.x in λx.x) in z₁ z₁}",
      "let y₂ = λx.x in {let z₁ = λx.x in z₁ z₁}",
      "let y₂ = λx.x in let z₁ = λx.x in {(λx.x) z₁}",
      "let y₂ = λx.x in {let z₁ = λx.x in let x₃ = z₁ in x₃}",
      "let y₂ = λx.x in let z₁ = λx.x in {let x₃ = λx.x in x₃}",
      "let y₂ = λx.x in let z₁ = λx.x in let x₃ = λx.x in λx.x",
    ]);
  });

  test("the Krivine machine keeps the same variables in its store", async () => {
    const { rules, states, value } = await stepsOfTerm("need:semantics=krivine", term);
    expect(rules).toEqual(["I", "L", "I", "V'", "V", "I", "L", "V'", "V"]);
    expect(states()[3]).toBe("z₁ z₁ where z₁ := y₂; y₂ = {λx.x}");
    expect(value).toBe("λx.x");
  });
});

describe("the G-machine run in section 18.2 of the book", () => {
  const script = "main = from (succ 0)\nfrom n = n : from (succ n)\nsucc n = n + 1";
  const FROM = "PUSH 0, PUSHGLOBAL succ, MKAP, PUSHGLOBAL from, MKAP, PUSH 1, CONS, UPDATE 2, POP 1, UNWIND".split(
    ", ",
  );

  test("compiles to the book's code", async () => {
    expect(await listGcode(coreOf(script))).toContain(`${["GLOBSTART from 1", ...FROM].join("\n  ")}\n\n`);
  });

  test("builds the body on the stack, and shares its argument", async () => {
    const { rules, steps } = await stepsOfScript("gmachine", script, 19);
    expect(rules.slice(9)).toEqual(FROM);
    const texts = steps.slice(9).map(({ picture }) => writePicture(picture));
    expect(texts.map(({ stack }) => stack!.join(" | "))).toEqual([
      "@1 | main",
      "@1 | @1 | main",
      "succ | @1 | @1 | main",
      "succ @1 | @1 | main",
      "from | succ @1 | @1 | main",
      "from (succ @1) | @1 | main",
      "@1 | from (succ @1) | @1 | main",
      "@1 : from (succ @1) | @1 | main",
      "@1 | main",
      "main",
    ]);
    expect(texts.at(-1)!.shared).toEqual(["main = @1 : from (succ @1)", "@1 = succ 0"]);
  });
});

test.each([
  ["template:lifting=plain", 2],
  ["template:lifting=fully-lazy", 1],
  // Bracket abstraction is fully lazy by nature.
  ["ski", 1],
  ["director", 1],
])("section 15.1 of the book: %s takes the square root %i times", async (spec, times) => {
  const { rules, value } = await stepsOfScript(spec, "main = f 1 + f 2\nf = g 4\ng x y = y + sqrt x");
  expect([rules.filter((rule) => rule === "sqrt").length, value]).toEqual([times, "7.0"]);
});

describe("section 16.3 of the book", () => {
  test("an application is annotated with the arguments that pass through it", async () => {
    const { states, rules, value } = await stepsOfScript("director", "main = f 3 4\nf x y = (x + y) + x");
    expect(states()[2]).toBe("{(((+) ⟨bb⟩ (((+) ⟨b⟩ I) ⟨cb⟩ I)) ⟨sc⟩ I) 3} 4");
    expect([rules.join(" "), value]).toEqual(["main f s c b b c b b + +", "10"]);
  });

  test.each([
    ["\\x y. f y a", "(f ⟨b⟩ I) ⟨jc⟩ a"],
    ["\\x y. a", "K ⟨j⟩ a"],
    ["\\x y. x", "K ⟨b⟩ I"],
  ])("%s has an unused argument", async (term, expected) => {
    expect((await stepsOfTerm("director", term)).value).toBe(expected);
  });
});
