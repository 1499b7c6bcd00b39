// Random well-typed scripts behave the same optimised and not, whichever optimisations are switched off.
import fc from "fast-check";
import { expect, test } from "vitest";
import { passesOf } from "../../compiler/pipeline.ts";
import { scripts } from "../generate/programs.ts";
import { coreOf } from "../support/machines.ts";
import { pipelines } from "./pipelines.ts";
import { observe, optimised } from "./support.ts";

const FUEL = 50_000;

async function agrees(script: string, disabled: readonly string[]): Promise<void> {
  const program = coreOf(script);
  const result = optimised(program, disabled);
  const before = await observe(program, { args: ["2"], fuel: FUEL });
  fc.pre(!before.exhausted);
  expect(await observe(result, { args: ["2"], fuel: 4 * FUEL })).toEqual(before);
}

test("with every optimisation", async () => {
  await fc.assert(
    fc.asyncProperty(scripts, (script) => agrees(script, [])),
    { seed: 1, numRuns: 50 },
  );
});

test("with some switched off", async () => {
  await fc.assert(fc.asyncProperty(scripts, fc.subarray(passesOf("optimised"), { maxLength: 4 }), agrees), {
    seed: 2,
    numRuns: 50,
  });
});

// Of two errors that are both certain to be met, early evaluation may report the later. Nothing else may.
test("pipelines of list functions", async () => {
  await fc.assert(
    fc.asyncProperty(pipelines, (script) => agrees(script, ["evaluate-early"])),
    { seed: 3, numRuns: 300 },
  );
});
