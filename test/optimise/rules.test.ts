// Each optimisation changes the code that it is meant to, and holds back where it must.
import { describe, expect, test } from "vitest";
import { printProgram } from "../../compiler/core/print.ts";
import { passesOf } from "../../compiler/pipeline.ts";
import { coreOf } from "../support/machines.ts";
import { observe, optimised } from "./support.ts";

/** `n` is 3, and `list` is [1,2,3], but the optimiser cannot tell. */
const UNKNOWNS = "n = 2 + #$*\nlist = count 1 where count i = [], if i > n\n                             = i : count (i+1), otherwise\n"; // prettier-ignore

async function compiled(script: string, disabled: readonly string[] = []) {
  const program = coreOf(`${UNKNOWNS}${script}\n`);
  const result = optimised(program, disabled);
  const outcome = await observe(result);
  expect(outcome).toEqual(await observe(program));
  return { ...outcome, core: printProgram(result).replace(/#\d+/g, "").replace(/\s+/g, " ") };
}

/** A script, its output, and what its Core has only when the optimisation is off, or only when it is on. */
type Example = { script: string; output: string } & ({ removes: RegExp } | { adds: RegExp });

const EXAMPLES: Record<string, readonly Example[]> = {
  "keep-outer-lists": [
    {
      script: "line k = show (sum [1..k])\nmain = lay (map line list)",
      output: "1\n3\n6\n",
      adds: /layline/,
    },
    {
      script: "part k = [1..k]\nmain = sum (concat (map part list))",
      output: "10",
      adds: /concatlist/,
    },
  ],
  simplify: [{ script: "main = n where unused = n ^ n", output: "3", removes: /unused/ }],
  inline: [{ script: "double x = x + x\nmain = double n + double 1", output: "8", removes: /double/ }],
  specialise: [
    {
      script: "times 0 f x = x\ntimes k f x = f (times (k-1) f x)\nmain = (times n (*2) 1, times n (+n) 0)",
      output: "(8,9)",
      removes: /script\.times/,
    },
    {
      script: "t * ::= E | T * (t *)\nmain = T n E : [T x E | x <- list]",
      output: "[T 3 E,T 1 E,T 2 E,T 3 E]",
      removes: /script\.t-show/,
    },
  ],
  "case-of-known": [{ script: "t ::= A num | B\nf (A x) = x\nf B = 0\nmain = f (A n)", output: "3", removes: /B ->/ }],
  "case-of-case": [
    { script: "main = n, if n > 1 & n < 5\n     = 0, otherwise", output: "3", removes: /False -> False/ },
  ],
  "constant-folding": [{ script: "main = 6 * 7 + n", output: "45", removes: /%multiply/ }],
  comparisons: [
    { script: "main = decode n = 'a'", output: "False", adds: /'a' ->/ },
    { script: "main = [(n, x) < (3, 2) | x <- list]", output: "[True,False,False]", removes: /\(,\)/ },
  ],
  "reuse-constructors": [
    {
      script: "skip (0:xs) = skip xs\nskip (x:xs) = x:xs\nmain = # skip list",
      output: "3",
      removes: /_ -> \(:\) \w+ xs/,
    },
  ],
  "eta-expand": [
    {
      script: "from k x = x, if k = 0\n         = from (k-1) (x+1), otherwise\nf = from 2\nmain = f n + f 1",
      output: "8",
      removes: /script\.f =/,
    },
  ],
  "global-constants": [{ script: "xs = map (*2) [1..n]\nmain = sum xs", output: "12", removes: /script\.xs/ }],
  "raise-arity": [
    {
      script: 'text [] = id\ntext (x:xs) = text xs . (shownum x ++)\nmain = text list "."',
      output: "321.",
      removes: /\[\] -> stdenv\.id/,
    },
    {
      script: "main = foldr step id list 0 where step x k a = k (10*a + x)",
      output: "123",
      removes: /\[\] -> stdenv\.id/,
    },
  ],
  "common-calls": [
    {
      script: "f k = 1, if k = 0\n    = 0, if f (k-1) < 0\n    = f (k-1) + f (k-1), otherwise\nmain = f n",
      output: "8",
      adds: /common/,
    },
  ],
  "full-laziness": [
    {
      script: "square m = [[sum (map2 (*) r c) | c <- transpose m] | r <- m]\nmain = square [[1, n], [n, 2]]",
      output: "[[10,9],[9,13]]",
      adds: /shared/,
    },
    { script: "main = [x * sum list | x <- list]", output: "[6,12,18]", adds: /shared/ },
    { script: "f xs = [x * #xs | x <- xs]\nmain = (f list, f [n])", output: "([3,6,9],[3])", adds: /shared/ },
  ],
  fusion: [
    { script: "main = sum [x*y | x <- [1..n]; y <- [1..x]; x ~= y]", output: "11", removes: /fromto/ },
    { script: "main = # filter (> 1) (take n (iterate (*2) 1))", output: "2", removes: /takeupto/ },
    { script: "squares k = [x*x | x <- [1..k]]\nmain = sum (squares n) + max (squares n)", output: "23", removes: /sumfrom/ }, // prettier-ignore
    { script: "main = and (map2 (<) list [2..])", output: "True", removes: /stdenv\.and/ },
  ],
  "append-in-place": [
    {
      script: 'nest 0 = "x"\nnest k = "(" ++ nest (k-1) ++ ") " ++ show k\nmain = nest n',
      output: "(((x) 1) 2) 3",
      adds: /nest\.onto/,
    },
  ],
  "evaluate-early": [
    {
      script: "f k = a * b where (a, b) = (k, 2), if k > 1\n                         = (1, k), otherwise\nmain = f n",
      output: "6",
      removes: /\(,\)/,
    },
  ],
  "specialise-constructors": [
    { script: "main = max [x mod 3 | x <- [1..n]]", output: "2", removes: /Just/ },
    {
      script: "f 0 (a, b) = a\nf k (a, b) = f (k-1) (b, a+b)\nmain = f n (1, 1)",
      output: "3",
      removes: /\(,\)/,
    },
  ],
};

describe.each(passesOf("optimised"))("%s", (name) => {
  test.each(EXAMPLES[name]!)("$script", async (example) => {
    const [on, off] = [await compiled(example.script), await compiled(example.script, [name])];
    expect(on.stdout).toBe(example.output);
    const [having, lacking, sign] = "adds" in example ? [on, off, example.adds] : [off, on, example.removes];
    expect(having.core).toMatch(sign);
    expect(lacking.core).not.toMatch(sign);
  });
});

describe("what must stay", () => {
  test("lines that the script does no work for are fused", async () => {
    expect((await compiled("main = lay (map show [1..n])")).core).not.toMatch(/layline/);
  });

  test("a list is not shared between the turns of a loop", async () => {
    const { core } = await compiled("main = [x + y | x <- list; y <- mkset [1..n]]");
    expect(core).not.toMatch(/shared/);
  });

  test("a list that is made twice is not kept from the first use to the second", async () => {
    const { core } = await compiled("main = sum (mkset list) + # mkset list");
    expect(core).not.toMatch(/common/);
  });

  test("a list that is used twice is built once", async () => {
    const { core } = await compiled("main = sum xs + product xs where xs = map (^ n) list");
    expect(core.match(/%power/g)).toHaveLength(1);
  });

  test("work outside a function does not move into it", async () => {
    const { core } = await compiled("f k = (+ k ^ k)\nmain = map (f n) list");
    expect(core).toMatch(/%power.*letrec go/);
  });

  test("a selector stays a thunk of its own", async () => {
    const script = "cut (x:xs) = (x:a, b) where (a, b) = cut xs\ncut [] = ([], [])\nmain = a ++ (1 : b ++ b) where (a, b) = cut list"; // prettier-ignore
    const { core } = await compiled(script);
    expect(core).toMatch(/let b = case whole of whole \(,\) field field -> field \(,\)/);
  });

  test("seq keeps its order", async () => {
    const { error } = await compiled('f a b = seq a (b + 1)\nmain = f (error "first" + n) (error "second")');
    expect(error).toMatch(/first/);
  });

  test("seq still evaluates a partial application as far as it goes", async () => {
    const { error } = await compiled('f [] = id\nf (x:xs) = f xs . (+ x)\nmain = seq (f (error "early")) (f list 0)');
    expect(error).toMatch(/early/);
  });

  test("a spark is not dead code", async () => {
    const { core } = await compiled("%include <parallel>\nmain = par x (n + x) where x = sum list");
    expect(core).toMatch(/%spark/);
  });

  test("a command in a loop is run each time", () => {
    const script = 'main = [x + #out "date" | x <- [1..3]] where out c = o where (o, e, s) = system c';
    expect(printProgram(optimised(coreOf(script)))).not.toMatch(/shared/);
  });

  test("arithmetic that fails is left to the run", async () => {
    expect((await compiled("main = hd [n, 1 div 0]")).stdout).toBe("3");
    expect((await compiled("main = 1 div 0")).exitCode).toBe(1);
  });
});
