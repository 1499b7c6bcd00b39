// What a profile says of the source. These are saved formats, and part of the library's results.
import type { Span } from "../../base/source.ts";

/** A top-level definition, with all that is local to it. There is one object for each. */
export interface SourceFunction {
  readonly name: string;
  /** Absent for code that was never written, such as that of `show` for a type. */
  readonly span?: Span;
  /** Whether it is the library's. */
  readonly shipped: boolean;
}

export interface FunctionCost extends SourceFunction {
  readonly selfMs: number;
  /** With what it called, and with the thunks that it evaluated. */
  readonly totalMs: number;
  readonly allocatedBytes: number;
}

export interface LineCost {
  readonly path: string;
  readonly line: number;
  readonly within: string;
  readonly selfMs: number;
  readonly allocatedBytes: number;
}

/** From name to bytes, the largest first. */
export type Breakdown = Readonly<Record<string, number>>;

export interface HeapCensus {
  readonly ms: number;
  readonly byConstructor: Breakdown;
  readonly byFunction: Breakdown;
}
