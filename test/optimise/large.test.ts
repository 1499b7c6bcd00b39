// No script is too large or too deep for the optimiser, and none grows out of proportion.
import { expect, test } from "vitest";
import { lintProgram } from "../../compiler/core/lint.ts";
import type { Program } from "../../compiler/core/syntax.ts";
import { sizeOf } from "../../compiler/core/walk.ts";
import { startCompiling } from "../../compiler/pipeline.ts";
import { LARGE_SCRIPTS } from "../front/large.ts";
import { coreOf } from "../support/machines.ts";

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

/** The scripts that inlining could make deep. The others are only long. */
const DEEP = /guards|composed|chain|deep|generators|pattern/;

const SCRIPTS: Record<string, () => readonly [script: string, ...unknown[]]> = {
  ...Object.fromEntries(Object.entries(LARGE_SCRIPTS).filter(([name]) => DEEP.test(name))),
  "functions that each call the last twice": () => [
    `f0 g x = g x\n${lines(200, (n) => `f${n + 1} g x = f${n} g (f${n} g x)`)}\nmain = f200 (+1) (#$*)`,
  ],
  "producers that each append the last to itself": () => [
    `f0 x = [1..x]\n${lines(200, (n) => `f${n + 1} x = map (+1) (f${n} x ++ f${n} (x+1))`)}\nmain = sum (f200 (#$*))`,
  ],
  "a function that is applied to itself through data": () => ["t ::= T (t -> num)\nf (T g) = g (T g)\nmain = f (T f)"],
  "a ring of functions that give functions": () => [
    `${lines(300, (n) => `f${n} 0 = id\nf${n} k = f${(n + 1) % 300} (k-1) . (+ ${n})`)}\nmain = f0 (#$*) 0`,
  ],
};

const size = ({ definitions }: Program): number => definitions.reduce((sum, { value }) => sum + sizeOf(value), 0);

test.each(Object.keys(SCRIPTS))("%s", (name) => {
  const program = coreOf(SCRIPTS[name]!()[0]);
  const result = startCompiling(program).runTo("optimised").core;
  lintProgram(result);
  expect(size(result)).toBeLessThan(3 * size(program) + 10_000);
});
