// What each optimisation saves, counted by the interpreter, and what it must leave alone.
import { describe, expect, test } from "vitest";
import { printSuper } from "../../compiler/super/print.ts";
import { coreOf } from "../support/machines.ts";
import { type Costs, runSuper } from "./interpreter.ts";
import { ALL, finished, lifted, NONE, optimised } from "./support.ts";

const WITH_SIZE = "\nsize = entier (numval ($*!1))\n";
const TURNS = 100;

/** The costs of one more turn of a script's loop. */
function perTurn(text: string, disabled = NONE) {
  const program = finished(coreOf(text + WITH_SIZE), disabled);
  const [few, many] = [2 * TURNS, 3 * TURNS].map((size) => runSuper(program, { args: [String(size)] }));
  expect(many!.error).toBeUndefined();
  return {
    stdout: many!.stdout,
    cost: (kind: keyof Costs) => Math.round((many!.costs[kind] - few!.costs[kind]) / TURNS),
  };
}

type Saving = [title: string, by: string, kind: keyof Costs, left: number, text: string];

const SAVINGS: Saving[] = [
  ["an accumulator", "strict-arguments", "thunks", 0, `
go 0 a = a
go n a = go (n - 1) (a + go 0 n)
main = show (go size 0)`],
  ["a second evaluation", "reuse-values", "evals", 0, `
go 0 x = 0
go n x = x + go (n - 1) x
start 0 x = 0
start n x = x + go n x
main = show (start size (#$*))`],
  ["a definition that one guard of three needs", "sink-allocations", "thunks", 0, `
go n = 0, if n = 0
     = w, if n = -1
     = go (n - 1), if n > 0
     = w + 1, otherwise
       where w = go (n + 7)
main = show (go size)`],
  ["a float in a loop", "representations", "evals", 0, `
go 0 x = x
go n x = go (n - 1) (x * 0.5 + 1.0)
main = show (go size 0.0)`],
  ["a field that is never a thunk", "representations", "evals", 0, `
chain ::= End | Link num chain
make 0 c = c
make n c = make (n - 1) (Link n c)
total End = 0
total (Link n c) = n + total c
main = show (total (make size End))`],
  ["a tuple that is returned", "split-products", "constructors", 0, `
pair n = (n, n), if n > 0
       = pair (n + 1), otherwise
go 0 = 0
go n = a + b + go (n - 1) where (a, b) = pair n
main = show (go size)`],
  ["a tuple that is passed", "split-products", "constructors", 0, `
go 0 (a, b) = a + b
go n (a, b) = go (n - 1) (b, n)
main = show (go size (0, 1))`],
  ["a cheap argument that may not be needed", "speculate", "thunks", 0, `
go 0 a = 0
go n a = a, if n = -1
       = go (n - 1) (a * 3 mod 7 + n), otherwise
main = show (go size 1)`],
  ["a sum of pairs, of which some field is needed", "strict-fields", "thunks", 0, `
plus (a, b) (c, d) = (a + c, b + d)
total 0 = (0, 0)
total n = plus (n, 1) (total (n - 1))
main = show (x, y) where (x, y) = total size`],
  ["cheap thunks inside a cheap thunk", "speculate", "thunks", 0, `
go 0 a = 0
go n a = #a, if n = -1
       = go (n - 1) (few n), otherwise
few n = [], if n < 0
      = n * n : more, otherwise
        where more = [n div 2], if n mod 2 = 0
                   = [], otherwise
main = show (go size [])`],
  ["a comparison of constructors without fields", "representations", "thunks", 0, `
go 0 a b = 0
go n a b = 1, if n = -1 & a
         = go (n - 1) (a ~= b) a, otherwise
main = show (go size True False)`],
  ["the tails of a list that is made by cheap steps", "look-ahead", "thunks", 0, `
main = show (#([1..size] ++ [0]))`],
  ["a parameter that is only passed on", "dead-variables", "thunks", 0, `
go 0 junk = 0
go n junk = go (n - 1) (reverse junk)
main = show (go size "abc")`],
]; // prettier-ignore

test.each(SAVINGS)("%s: %s saves %s", (_, by, kind, left, text) => {
  const [on, off] = [perTurn(text), perTurn(text, [by])];
  expect(on.stdout).toBe(off.stdout);
  expect(on.cost(kind)).toBe(left);
  expect(off.cost(kind)).toBeGreaterThan(left);
});

describe("floats", () => {
  const headings = (text: string, disabled = NONE) =>
    printSuper(lifted(coreOf(text + WITH_SIZE), disabled))
      .replace(/#\d+/g, "")
      .match(/^function script\..*/gm);

  test("stay unboxed as arguments and results", () => {
    expect(headings("go 0 x = x\ngo n x = go (n - 1) (x * 0.5)\nmain = show (go size 1.0)")).toEqual([
      expect.stringMatching(/go\(\w+#, x%\) -> float/),
    ]);
  });

  test("are unboxed after a first turn with an integer", () => {
    const text = "go 0 x = x\ngo n x = go (n - 1) (x + 0.5)\nmain = show (go size 0, go 0 0)";
    expect(perTurn(text).stdout).toBe("(150.0,0)");
    expect([perTurn(text).cost("boxes"), perTurn(text, ["specialise-floats"]).cost("boxes")]).toEqual([0, 1]);
  });

  test("are guessed where a sum may be the integer 0", () => {
    const text = `
go 0 a x = a
go n a x = go (n - 1) (a + x * x) x
main = show (go size 0 (sum (rep (#$* - 1) 0.5)), go 2 0 (sum (rep (#$* - 2) 0.5)))`;
    const unboxed = /go\.float\S*\(\w+#, a%/;
    expect(perTurn(text).stdout).toBe("(75.0,0)");
    expect(headings(text)!.join()).toMatch(unboxed);
    expect(headings(text, ["guess-floats"])!.join()).not.toMatch(unboxed);
  });

  test("are known in a list that passes through the same function as a string", () => {
    const text = `
squares [] a = a
squares (x:xs) a = squares xs (a + x * x)
main = "is " ++ show (squares ([0.5] ++ [1.5]) 0.0) ++ "!"`;
    expect(printSuper(lifted(coreOf(text)))).toMatch(/% = multiply/);
  });
});

test("constant data is static, and a lazy pattern gives selectors", () => {
  const text = printSuper(lifted(coreOf("main = show (take a [1, 2], b) where (a, b) = hd [(1, 2) | x <- $*]")));
  expect(text).toContain(":(1, :(2, []))");
  expect(text).toMatch(/selector \(,\)\.0[^]*selector \(,\)\.1/);
});

test("a selector is built before anything runs that its source would outlast", () => {
  const text = printSuper(
    lifted(coreOf("f (ys, zs) = seq (#ys) (#zs)\nmain = show (f (hd [(x, x) | x <- $*]), map f [])")),
  );
  const body = /^function script\.f\([^]*?\n\n/m.exec(text)![0];
  expect(body.slice(body.indexOf("call"))).not.toMatch(/selector|\(,\)/);
});

test.each(["#a + #b", "both a b"])("in %s, a tuple's second part waits until the first is consumed", (use) => {
  const text = `
cut 0 = ([], [1])
cut n = (n : a, b) where (a, b) = cut (n - 1)
both xs ys = #xs + #ys
main = show (${use}) where (a, b) = cut size`;
  // An early `b` would go down the whole chain of selectors at once. Later, the chain is evaluated and costs no depth.
  expect(perTurn(text).cost("depth")).toBe(0);
});

test("a loop through an unknown function that gives a float takes no stack", () => {
  const text = "go k 0 = 0.5\ngo k n = k (n - 1)\nloop = go loop\nmain = show (loop size)";
  expect(perTurn(text).cost("depth")).toBe(0);
});

describe("what is not needed is not computed", () => {
  test.each([
    ["a division by zero", "1 div (n - n)"],
    ["a remainder by zero", "n mod (n - n)"],
    ["a quotient of floats by zero", "1.5 / (n - n)"],
    ["a whole quotient of a fraction", "half div 2"],
    ["a root of a negative number", "sqrt (half - n - 9)"],
    ["an overflow", "vast * vast"],
    ["an overflow that a division hides", "1.5 / (vast * vast)"],
    ["an overflow inside a tuple", "fst (hd [(vast * vast - vast, half)])"],
    ["an integer too long for a float", "long + 0.5"],
    ["an integer too long to divide", "long / 3"],
    ["a character out of range", "code (decode (-n))"],
    ["a remainder of a fraction", "half mod 7"],
    ["a missing case", "hd []"],
    ["a loop", "spin n"],
  ])("%s", (_, expression) => {
    const core = coreOf(`${WITH_SIZE}
spin n = spin (n + 1)
go 0 half vast long = []
go n half vast long = seq half (seq vast (seq long ((${expression}) : go (n - 1) half vast long)))
count [] = 0
count (x:xs) = x, if size < 0
             = 1 + count xs, otherwise
main = show (count (go size (size / 2) (size * 1.0e300) (size ^ 900)))`);
    for (const program of [core, optimised(core)]) {
      expect(runSuper(finished(program), { args: ["3"], fuel: 1e5 })).toMatchObject({ stdout: "3", exitCode: 0 });
    }
  });

  test.each([
    ["the rest of a list", 'take 2 (map (+1) (1 : 2 : error "too far"))', "[2,3]"],
    ["an element that a filter would test", "take 1 [x | x <- [1, 2, undef]; x < size]", "[1]"],
    ["a filter that never finds another", "take 2 [x | x <- [1..]; x < size]", "[1,2]"],
    ["a filter round a cycle", "take 1 [x | x <- 1 : ring; x < size] where ring = 9 : ring", "[1]"],
    ["a list that is defined by itself", "take 4 xs where xs = 1 : map (*2) xs", "[1,2,4,8]"],
  ])("%s, by looking ahead", (_, expression, stdout) => {
    const core = coreOf(`${WITH_SIZE}list = ${expression}\nmain = seq size (show list)`);
    for (const program of [core, optimised(core)]) {
      expect(runSuper(finished(program), { args: ["3"], fuel: 1e5 })).toMatchObject({ stdout, exitCode: 0 });
    }
  });

  test.each([
    ["only one field needs", "(a + 1, n), otherwise"],
    ["an error comes before", 'error "stop", if n > 0\n    = (a, b), otherwise'],
  ])("a tuple that %s", (_, result) => {
    const core = coreOf(`${WITH_SIZE}
spin :: num -> (num, num)
spin n = spin (n + 1)
f n = f (n - 1), if n > 9
    = ${result}
      where (a, b) = spin n
main = show (take 1 [y, x]) where (x, y) = f size`);
    const { stdout, error } = runSuper(finished(core), { args: ["3"], fuel: 1e5 });
    expect(error?.message ?? stdout).toMatch(/^\[3\]$|stop/);
  });

  test("a number that would grow without bound", () => {
    const text = "go 0 a = 0\ngo n a = a, if n < 0\n       = go (n - 1) (a * a), otherwise\nmain = show (go size 3)";
    expect(perTurn(text).stdout).toBe("0");
  });
});

describe("the error that is reported", () => {
  test.each([
    ["the script's own, before a needed argument", 'f x y = error "first", if x\n      = y + 1, otherwise', 'f True (error "second")'],
    ["the argument that is reached first", "f x y = y + x", 'f (error "second") (error "first")'],
    ["the definition that is reached first", 'f x = b + a where a = error "second" + x\n                  b = error "first" + x', "f 1"],
    ["the left side of seq", 'f x = seq (error "first") (x + 1)', 'f (error "second")'],
  ])("is %s", (_, definitions, call) => {
    const core = coreOf(`${definitions}\nmain = show (${call} + 1)`);
    for (const disabled of [NONE, ALL]) expect(runSuper(lifted(core, disabled)).error?.message).toContain("first");
  }); // prettier-ignore
});
