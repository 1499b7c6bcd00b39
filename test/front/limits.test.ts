import { describe, expect, test } from "vitest";
import { largeProgram } from "../../bench/large-program.ts";
import { LIMITS } from "../../compiler/front/limits.ts";
import { LARGE_SCRIPTS } from "./large.ts";
import { compile, request, run, type Sources } from "./support.ts";

describe("large scripts compile", () => {
  test.for(Object.entries(LARGE_SCRIPTS))("%s", ([, make]) => {
    const [script, stdout] = make();
    expect(run(request(script))).toEqual({ stdout, exitCode: 0, report: "" });
  });

  test("12,000 lines in 30 modules", () => {
    expect(run(request(largeProgram(30)))).toEqual({ stdout: "12704804\n", exitCode: 0, report: "" });
  });
});

const FAR = 100_000;

/** Files of which each holds the directive for the next, `copies` times over. */
function chain(length: number, directive: string, copies = 1): Sources {
  const files = Array.from({ length }, (_, n) => [`${n}.m`, `${directive} "${n + 1}.m"\n`.repeat(copies)]);
  return { ...Object.fromEntries(files), [`${length}.m`]: "", "main.m": `${directive} "0.m"\nmain = 1` };
}

/** Each definition applies the one before twice. */
function doubling(first: string, count: number): string {
  const rest = Array.from({ length: count }, (_, n) => `f${n + 1} x = f${n} (f${n} x)\n`);
  return `f0 x = ${first}\n${rest.join("")}main = 1`;
}

const EXCESSES: readonly (readonly [string, Sources, number])[] = [
  ["parentheses", `main = ${"(".repeat(FAR)}1${")".repeat(FAR)}`, LIMITS.nesting],
  ["open brackets", `main = ${"[".repeat(FAR)}`, LIMITS.nesting],
  ["brackets in a type", `main :: ${"[".repeat(FAR)}num${"]".repeat(FAR)}`, LIMITS.nesting],
  ["arrows", `main :: ${"num->".repeat(FAR)}num`, LIMITS.nesting],
  ["where clauses", `main = x ${"where x = x ".repeat(200)}`, LIMITS.scopes],
  ["qualifiers", `main = [1 | ${"True;".repeat(FAR)}True]`, LIMITS.scopes],
  ["generators that multiply", `main = ${"[a | a,b <- ".repeat(40)}[1]${"]".repeat(40)}`, LIMITS.scopes],
  ["constructors", `t ::= ${Array.from({ length: 4097 }, (_, n) => `C${n}`).join("|")}\nmain = 1`, LIMITS.constructors],
  ["arguments", `main = ${"id ".repeat(FAR)}1`, LIMITS.width],
  ["components", `main = (${"1,".repeat(FAR)}1)`, LIMITS.width],
  ["comparisons", `main = ${"1<".repeat(FAR)}1`, LIMITS.width],
  ["parts of a pattern", `f (${"x:".repeat(FAR)}y) = 1\nmain = 1`, LIMITS.patternSize],
  ["a type that doubles in size", doubling("(x, x)", 30), LIMITS.typeSize],
  ["a type that doubles in depth", doubling("[x]", 30), LIMITS.typeDepth],
  ["inclusions", chain(200, "%include"), LIMITS.fileDepth],
  ["insertions", chain(200, "%insert"), LIMITS.fileDepth],
  ["insertions that multiply", chain(40, "%insert", 2), LIMITS.fileCopies],
];

describe("an excess is refused, with its limit and its position", () => {
  test.for(EXCESSES)("%s", ([, sources, limit]) => {
    const { result, diagnostics } = compile(request(sources));
    expect(result).toBeUndefined();
    expect(diagnostics.find(({ severity }) => severity === "error")).toMatchObject({
      phase: "limit",
      message: expect.stringContaining(`more than ${limit} `),
      span: expect.anything(),
    });
  });
});
