// Optimises with the Core checker after every pass, and runs the result on a reference machine.
import type { Program } from "../../compiler/core/syntax.ts";
import { startCompiling } from "../../compiler/pipeline.ts";
import { runCore } from "../support/machines.ts";

export function optimised(program: Program, disabled: readonly string[] = []): Program {
  return startCompiling(program, { disabled: new Set(disabled), lint: true }).runTo("optimised").core;
}

/** All that a user can see of a run. */
export async function observe(program: Program, options: Parameters<typeof runCore>[2] = {}) {
  const { stdout, stderr, exitCode, error } = await runCore("denotational", program, options);
  return { stdout, stderr, exitCode, error: error?.message, exhausted: error?.phase === "limit" };
}
