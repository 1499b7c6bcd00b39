// What unwinds a thread's Wasm stack. None of these is an `Error`, as a stack trace would only cost time.
import type { Diagnostic, Origin } from "../base/source.ts";

/** An error in the script. A spark stores it in its thunks, to be raised again on demand (Lester 5.3). */
export class Failure {
  constructor(readonly diagnostic: Diagnostic) {}

  static at(origin: Origin | undefined, message: string): Failure {
    const notes = origin ? [`in ${origin.within}`] : [];
    return new Failure({ severity: "error", phase: "run", message, ...(origin && { span: origin.span }), notes });
  }
}

/** Ends the run, whichever thread meets it. Without a diagnostic, the run has ended elsewhere. */
export class Halt {
  constructor(
    readonly diagnostic?: Diagnostic,
    readonly exitCode = 1,
  ) {}

  static because(phase: Diagnostic["phase"], message: string, ...notes: string[]): Halt {
    return new Halt({ severity: "error", phase, message, notes });
  }
}

const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)}M`;

export const blackHole = (): Failure => Failure.at(undefined, "black hole: a value depends on itself");

export const heapFull = (limit: number): Halt =>
  Halt.because(
    "limit",
    `the heap is full: more than ${megabytes(limit)} is live`,
    "--max-heap sets the limit; a script that keeps the head of a long list alive can exhaust any",
  );

export const stackOverflow = (limit: number): Halt =>
  Halt.because(
    "limit",
    `stack overflow: the recursion needs more than ${megabytes(limit)} of stack`,
    "--max-stack sets the limit; a recursion with no base case exhausts any",
  );
