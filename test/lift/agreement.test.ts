// Whatever is switched off, the supercombinators are well formed, keep their `Rep`s, and mean what the Core does.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scripts } from "../generate/programs.ts";
import { conformanceCases } from "../support/conformance.ts";
import { coreOf, runCore } from "../support/machines.ts";
import { runSuper } from "./interpreter.ts";
import { loops } from "./loops.ts";
import { ALL, finished, NONE, optimised } from "./support.ts";

const FUEL = 50_000;

test("on the conformance cases", () => {
  const cases = conformanceCases("core", "numbers");
  let completed = 0;
  for (const { title, path, args, stdin, stdout, status } of cases) {
    const core = coreOf(readFileSync(path, "utf8"));
    for (const program of [finished(core), finished(optimised(core))]) {
      const got = runSuper(program, { args, input: stdin.toString(), fuel: FUEL });
      if (got.error?.phase === "limit") break;
      expect(got, title).toMatchObject({ stdout: stdout.toString(), exitCode: status });
      completed++;
    }
  }
  expect(completed).toBeGreaterThan(1.5 * cases.length);
});

test.each([
  ["generated scripts", scripts, 20],
  ["generated loops over numbers", loops, 50],
])("on %s", async (_, texts, numRuns) => {
  await fc.assert(
    fc.asyncProperty(texts, fc.subarray([...ALL]), async (text, disabled) => {
      const core = coreOf(text);
      const { stdout, exitCode, error } = await runCore("denotational", core, { args: ["2"], fuel: 4 * FUEL });
      fc.pre(error?.phase !== "limit");
      for (const program of [finished(core, disabled), finished(optimised(core), NONE)]) {
        expect(runSuper(program, { args: ["2"], fuel: 40 * FUEL })).toMatchObject({ stdout, exitCode });
      }
    }),
    { seed: 13, numRuns },
  );
});
