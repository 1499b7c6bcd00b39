// What the engine is asked to run, and what comes of it.
import type { Diagnostic } from "../compiler/source.ts";
import type { Permissions } from "../primitives/world.ts";
import type { Profile, Statistics, Trace } from "./statistics.ts";

/** Standard streams served by the calling thread. */
export interface Streams {
  /** The run waits for the promise, so a slow reader holds it back. */
  write(stream: "stdout" | "stderr", bytes: Uint8Array): void | Promise<void>;
  /** Undefined at the end of the input. */
  read(): Promise<Uint8Array | undefined>;
}

export interface Job {
  readonly workers: number;
  /** `name`, `name:key=value,...`, or the path of a module, with or without parameters. */
  readonly policy: string;
  /** In bytes. */
  readonly maxHeap?: number;
  readonly maxStack?: number;
  /** `$*`, starting with the script's name. */
  readonly arguments: readonly string[];
  readonly permissions: Permissions;
  /** `inherit` writes straight to the process's own descriptors. */
  readonly streams: Streams | "inherit";
  /** Ends the output with a newline if it has none. */
  readonly finalNewline?: boolean;
  /** Serves `$+` and `readvals`: the shown value, or what is wrong with the expression. */
  evaluate(type: string, expression: string): Promise<{ readonly shown: string } | { readonly problem: string }>;
  readonly signal?: AbortSignal;
  readonly trace?: boolean;
  readonly profile?: boolean;
  /** A tiny nursery, promotion at every poll, and the heap verified after each collection. */
  readonly stress?: boolean;
  readonly compileMs: number;
}

export interface Outcome {
  readonly exitCode: number;
  /** What ended the run, if an error did. It has not been printed, and it lacks its `sourceLine`. */
  readonly error?: Diagnostic;
  readonly aborted: boolean;
  readonly stats: Statistics;
  readonly trace?: Trace;
  readonly profile?: Profile;
}
