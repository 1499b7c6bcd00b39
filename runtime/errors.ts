// What unwinds a thread's Wasm stack. None of these is an `Error`, as a stack trace would only cost time.
import type { Evidence } from "../abi/places.ts";
import type { Diagnostic, Origin } from "../base/source.ts";

/** An error in the script. A spark stores it in its thunks, to be raised again on demand (Lester 5.3). */
export class Failure {
  constructor(
    readonly diagnostic: Diagnostic,
    readonly evidence?: Evidence,
  ) {}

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
    readonly evidence?: Evidence,
  ) {}

  static because(phase: Diagnostic["phase"], message: string, ...notes: string[]): Halt {
    return new Halt({ severity: "error", phase, message, notes });
  }
}

const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)}M`;

/** How many frames a thread's traces should hold. */
export const TRACE_FRAMES = 100;

/** The offsets of a trace's frames in the program's module. The outermost is one of those, not one of the kernel's. */
export function callsIn({ stack = "" }: Error): number[] {
  const frames = [...stack.matchAll(/wasm:\/\/wasm\/(\w+):wasm-function\[\d+\]:(0x\w+)/g)];
  return frames.filter(([, module]) => module === frames.at(-1)![1]).map(([, , offset]) => Number(offset));
}

const limit = (message: string, advice: string, evidence: Evidence): Halt =>
  new Halt({ severity: "error", phase: "limit", message, notes: [advice] }, 1, evidence);

export const blackHole = (cycle?: Evidence["cycle"]): Failure =>
  new Failure(Failure.at(undefined, "black hole: a value depends on itself").diagnostic, { cycle });

export const heapFull = (most: number, holders?: Evidence["holders"]): Halt =>
  limit(
    `the heap is full: more than ${megabytes(most)} is live`,
    "--max-heap sets the limit; `ariel profile --heap` shows what is alive, and what made it",
    { holders, calls: callsIn(new Error()) },
  );

/** `trace` is V8's error, if its stack was the one to overflow. */
export const stackOverflow = (most: number, trace = new Error()): Halt =>
  limit(
    `stack overflow: the recursion needs more than ${megabytes(most)} of stack`,
    "--max-stack sets the limit; a recursion with no base case exhausts any",
    { calls: callsIn(trace) },
  );
