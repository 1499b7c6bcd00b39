// The library's options and results.
import type { Diagnostic } from "../base/source.ts";
import type { Counts } from "../machines/index.ts";
import type { Costs } from "../abi/simulation.ts";
import type { Profile, Statistics as RunStatistics, Trace } from "../abi/statistics.ts";
import type { FunctionCost, HeapCensus, LineCost } from "./measure/figures.ts";
import type { Input } from "./streams/input.ts";
import type { Output } from "./streams/output.ts";

/** What a script may touch. All are refused by default. */
export interface Allowances {
  /** Reading and writing files, and including scripts from anywhere. */
  readonly files?: boolean;
  readonly environment?: boolean;
  /** `system` and `System`. A shell command can itself reach files and the environment. */
  readonly shell?: boolean;
}

export interface CompileOptions {
  /** The script's text. With `file` too, it stands in for that file's contents. */
  readonly source?: string;
  readonly file?: string;
  /** Evaluates this, in the script's scope, in place of `main`. The script may then be left out. */
  readonly expression?: string;
  /** False switches off every optimisation. */
  readonly optimise?: boolean;
  /** The passes to switch off. */
  readonly disable?: readonly string[];
  /** A reference machine to run on, in place of the engine. */
  readonly machine?: string;
  /** Keeps the compiled script, and uses one that is kept: in this folder, or if true where the command does. */
  readonly cache?: boolean | string;
  /** True allows everything, as the command line does. */
  readonly allow?: Allowances | boolean;
}

export interface RunOptions {
  /** What follows the script's name in `$*`. */
  readonly args?: readonly string[];
  /** The cores available, by default. */
  readonly workers?: number;
  /** In place of `workers`: runs on this many virtual cores, up to 256, and reports virtual times. */
  readonly simulate?: number;
  /** Picks the schedule of a simulated run. It is 1 by default. */
  readonly seed?: number;
  /** What a simulated run charges, in nanoseconds, where that is not the default. */
  readonly costs?: Partial<Costs> | string;
  /** `name`, `name:key=value,...` or the path or `file:` URL of a module. */
  readonly policy?: string | URL;
  /** Bytes, or a size such as `"64M"`. */
  readonly maxHeap?: number | string;
  readonly maxStack?: number | string;
  /** Empty by default. */
  readonly stdin?: Input;
  /** Output that goes here is not also kept in the result. */
  readonly stdout?: Output;
  readonly stderr?: Output;
  /** Stops the run, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** In place of what `compile` was given. */
  readonly allow?: Allowances | boolean;
  /** Writes the table of statistics to the run's `stderr`. The result holds the figures in any case. */
  readonly stats?: boolean;
  /** A file to save the statistics in. */
  readonly statsJson?: string;
  /** Records a trace, and given a path also saves it there as Chrome trace events. */
  readonly trace?: boolean | string;
  /** A file to save the report page in. */
  readonly report?: string;
  /** Measures work and span, and what each function and line costs, on one worker. */
  readonly profile?: boolean;
  /** Counts the live data over time, on one worker. That disturbs the times of `profile`. */
  readonly heap?: boolean;
  /** A tiny nursery, every spark made real, and the heap verified after each collection. */
  readonly stress?: boolean;
}

export interface Statistics extends RunStatistics {
  /** Whether compiling was skipped, because the script was in the cache. */
  readonly cached: boolean;
}

export interface RunResult {
  readonly stdout: string;
  /** What the script wrote there, then any errors as the command line prints them. */
  readonly stderr: string;
  readonly exitCode: number;
  /** The compiler's errors and warnings, then the error that ended the run, if one did. */
  readonly diagnostics: readonly Diagnostic[];
  readonly stats: Statistics;
  /** What a reference machine counted. */
  readonly counts?: Counts;
  readonly trace?: Trace;
  readonly profile?: Profile & { readonly functions?: readonly FunctionCost[]; readonly lines?: readonly LineCost[] };
  readonly heap?: readonly HeapCensus[];
}

/** A compiled script. Its runs share nothing, and may overlap. */
export interface Program {
  /** The compiler's warnings. */
  readonly diagnostics: readonly Diagnostic[];
  run(options?: RunOptions): Promise<RunResult>;
}
