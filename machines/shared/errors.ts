// The ways in which a run on a reference machine can fail.
import type { Diagnostic, Origin } from "../../base/source.ts";
import { isStackOverflow, ScriptError } from "../../primitives/values.ts";

export class RunError extends ScriptError {
  constructor(
    message: string,
    readonly origin?: Origin,
    readonly phase: "run" | "limit" = "run",
  ) {
    super(message);
  }
}

export const blackHole = (): RunError => new RunError("black hole: a value depends on itself");

export const stackOverflow = (): RunError =>
  new RunError("the recursion is too deep for the stack; --max-stack raises the limit", undefined, "limit");

const OUT_OF_FUEL = "the run was stopped in a long computation, such as the comparison of cyclic values";
export const outOfFuel = (): RunError => new RunError(OUT_OF_FUEL, undefined, "limit");

/** Only an untyped term can do this. */
export const notAFunction = (): RunError => new RunError("a value that is not a function is applied to an argument");

/** Rethrows anything that is a fault of the machine, not of the script. */
export function diagnose(error: unknown): Diagnostic {
  if (isStackOverflow(error)) {
    return { severity: "error", phase: "limit", message: "a term is nested too deeply for this machine", notes: [] };
  }
  if (!(error instanceof ScriptError)) throw error;
  const { origin, phase } = error instanceof RunError ? error : new RunError(error.message);
  const notes = origin === undefined ? [] : [`in ${origin.within}`];
  return { severity: "error", phase, message: error.message, span: origin?.span, notes };
}
