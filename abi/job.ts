// What the engine or a reference machine is asked to run, and what comes of it.
import type { Diagnostic } from "../base/source.ts";
import type { Surroundings } from "../primitives/world.ts";
import type { Evidence, Samples } from "./places.ts";
import type { Simulation } from "./simulation.ts";
import type { Profile, Statistics, Trace } from "./statistics.ts";

/** Where the machine code of Wasm modules is kept between runs. */
export interface MachineCodeStore {
  read(wasm: Uint8Array): Uint8Array | undefined;
  write(wasm: Uint8Array, code: Uint8Array): void;
}

export interface Job extends Surroundings {
  readonly workers: number;
  /** With this, each worker has a virtual core. */
  readonly simulation?: Simulation;
  /** `name`, `name:key=value,...`, or the path of a module, with or without parameters. */
  readonly policy: string;
  /** In bytes. */
  readonly maxHeap?: number;
  readonly maxStack?: number;
  /** Ends the output with a newline if it has none. */
  readonly finalNewline?: boolean;
  readonly signal?: AbortSignal;
  readonly trace?: boolean;
  readonly profile?: boolean;
  /** For an image with probes, on one worker: counts the live data from time to time. */
  readonly census?: boolean;
  /** A tiny nursery, promotion at every poll, and the heap verified after each collection. */
  readonly stress?: boolean;
  readonly machineCode?: MachineCodeStore;
  readonly compileMs: number;
}

export interface Outcome {
  readonly exitCode: number;
  /** What ended the run, if an error did. It has not been printed, and it lacks its `sourceLine`. */
  readonly error?: Diagnostic;
  readonly evidence?: Evidence;
  readonly aborted: boolean;
  readonly stats: Statistics;
  readonly trace?: Trace;
  readonly profile?: Profile;
  /** Of each thread, if the image has probes. */
  readonly samples?: readonly Samples[];
}
