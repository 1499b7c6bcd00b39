// What every machine must do beyond giving the right value, and what each option is for.
import { describe, expect, test } from "vitest";
import { listGcode, machineProblem } from "../../machines/index.ts";
import { coreOf, runCore, VARIANTS } from "../support/machines.ts";
import { stepsOfScript } from "./support.ts";

const NFIB = "nfib n = 1, if n < 2\n       = nfib (n - 1) + nfib (n - 2) + 1, otherwise\n";
const SMALL_STACK = { maxStack: 2 ** 18 };
/** Copying must wait for the result, and without aliases each call leaves an update marker. */
const NOT_TAIL_RECURSIVE = /update=copy|aliases=thunk/;

describe.each(VARIANTS)("%s", (spec) => {
  const run = (script: string, options = {}) => runCore(spec, coreOf(script), options);

  test("evaluates an argument at most once", async () => {
    const { stdout, counts } = await run("main = hd (drop 60 (iterate double 1))\ndouble x = x + x", { fuel: 1e5 });
    expect(stdout).toBe(String(2n ** 60n));
    expect(Math.min(counts.reductions, counts.nodes)).toBeGreaterThan(60);
  });

  test.each(["x = x", "x = x + 1", "x = y\ny = x", "x = id x", "x = a where (a, b) = (b, a)", "x = hd [x]"])(
    "finds the black hole in %j",
    async (definition) => {
      const { stdout, error } = await run(`main = "so far " ++ shownum x\n${definition}`, { fuel: 1e5 });
      expect([stdout, error?.message]).toEqual(["so far ", "black hole: a value depends on itself"]);
    },
  );

  test("gives the position of an error", async () => {
    const { exitCode, error } = await run("main = f 0\nf n = 1 div n");
    expect([exitCode, error?.span?.line, error?.notes]).toEqual([1, 2, ["in f"]]);
  });

  test("stops a runaway recursion", async () => {
    const { error } = await run("main = f 0\nf n = 1 + f (n + 1)", SMALL_STACK);
    expect(error).toMatchObject({ phase: "limit", message: expect.stringContaining("--max-stack") });
  });

  test.skipIf(NOT_TAIL_RECURSIVE.test(spec))("runs a loop in constant stack", async () => {
    const { stdout } = await run('main = f 3000\nf 0 = "done"\nf n = f (n - 1)', SMALL_STACK);
    expect(stdout).toBe("done");
  });
});

test.each([
  ['tl "a"', "\n"],
  ['"a\\n"', "a\n"],
  ['[Stdout "a\\n", Stdoutb "b", Stderr "\\n"]', "a\nb\n"],
])("the output of %s is ended with one newline", async (value, stdout) => {
  expect(await runCore("denotational", coreOf(`main = ${value}`), { finalNewline: true })).toMatchObject({ stdout });
});

test("each level of G-code runs fewer instructions or makes fewer nodes than the last", async () => {
  const program = coreOf(`main = nfib 12\n${NFIB}`);
  const counts = async (code: string) => (await runCore(`gmachine:code=${code}`, program)).counts;
  const [plain, optimised, basic] = [await counts("plain"), await counts("optimised"), await counts("basic")];
  expect(optimised.instructions).toBeLessThan(plain.instructions! / 2);
  expect(optimised.nodes).toBeLessThan(plain.nodes);
  expect(basic.nodes).toBeLessThan(optimised.nodes);
});

test("basic values keep arithmetic out of the graph", async () => {
  const listing = await listGcode(coreOf("main = f 1\nf x = x * x + 1"), "gmachine:code=basic");
  const code = "PUSH 0, EVAL, GET, PUSH 0, GET, MULTIPLY, PUSHBASIC 1, ADD, MKBASIC, UPDATE 2, POP 1, RETURN";
  expect(listing).toContain(["GLOBSTART f 1", ...code.split(", ")].join("\n  "));
});

test.each([
  ["indirection", true],
  ["copy", false],
  ["unchained", false],
])("update=%s: whether the value lies behind an indirection", async (update, expected) => {
  const { ending } = await stepsOfScript(`template:update=${update}`, "main = id (id (1 + 2))");
  expect(ending.kind === "value" && ending.picture.vertices[0]!.form === "indirection").toBe(expected);
});

test("Turner's machine makes local recursion a cycle", async () => {
  const { rules, value } = await stepsOfScript("ski", "main = ones where ones = 1 : ones");
  expect([rules.filter((rule) => rule === "Y").length, value]).toEqual([1, "main where main = 1 : main"]);
});

test.each([
  ["stg", "the machines are denotational, template, gmachine, ski, director, need, gos"],
  ["template:updat=copy", "its options are update, lifting"],
  ["template:update=move", "must be one of unchained, indirection, copy"],
  ["gos:x=1", "it has none"],
  ["ski:semantics=rewriter", "ariel step --term"],
])("%s is refused", (spec, advice) => expect(machineProblem(spec)).toContain(advice));
