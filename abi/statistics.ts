// What a run reports about itself. These are saved formats: see `version`.
import type { Origin } from "../base/source.ts";
import type { Simulation } from "./simulation.ts";

export const STATISTICS_VERSION = 1;

/** The last four add up to `created`. */
export interface SparkCounts {
  /** Made real. */
  readonly created: number;
  /** Run by a worker other than the one that created it. */
  readonly stolen: number;
  /** Run by its creator. */
  readonly inlined: number;
  /** Taken from a queue, and found already claimed or evaluated. */
  readonly fizzled: number;
  /** Never run: collected as garbage, refused by a full queue, or still queued at the end. */
  readonly dropped: number;
}

/** The sparks that were not certain to be needed. */
export interface GuessCounts {
  readonly started: number;
  /** Taken back before they had finished. */
  readonly revoked: number;
  /** The time in evaluations that were revoked, and in those whose results nobody read. */
  readonly wastedMs: number;
}

/** Whether a spark is proven to be needed. */
export type Grade = "certain" | "likely";

export interface WorkerStatistics {
  readonly worker: number;
  /** Always false: no thread stands in for a blocked worker. */
  readonly spare: boolean;
  readonly runningMs: number;
  readonly collectingMs: number;
  readonly blockedMs: number;
  readonly idleMs: number;
  readonly allocatedBytes: number;
  readonly sparksRun: number;
}

export interface SiteStatistics {
  readonly site: number;
  readonly kind: "argument" | "elements" | "loop" | "par" | "speculative";
  readonly origin?: Origin;
  readonly created: number;
  readonly stolen: number;
  /** How many of those created were guesses. */
  readonly likely: number;
  /** The time that other workers spent on the sparks stolen here, and the part of it that was their own work, not waiting. */
  readonly stolenMs: number;
  readonly stolenWorkMs: number;
  /** How many of its sparks, guesses or not, had work taken back. */
  readonly revoked: number;
}

export interface Statistics {
  readonly version: number;
  readonly workers: number;
  readonly policy: string;
  readonly compileMs: number;
  readonly runMs: number;
  /** Summed over the workers. */
  readonly gcMs: number;
  readonly allocatedBytes: number;
  /** The most that any collection found live. A minor collection counts only its own survivors. */
  readonly maxLiveBytes: number;
  readonly collections: { readonly minor: number; readonly major: number };
  readonly sparks: SparkCounts;
  readonly guesses: GuessCounts;
  /** The evaluations that were taken back, guesses or not. A cause that never arose is left out. */
  readonly revocations: Readonly<Partial<Record<Cause, number>>>;
  /** The policy's own counters and marks, summed over the workers. */
  readonly counters: Readonly<Record<string, number>>;
  readonly perWorker: readonly WorkerStatistics[];
  /** The sites that created a spark. */
  readonly sites: readonly SiteStatistics[];
  /** Present only in a simulated run, all of whose times but `compileMs` are virtual. */
  readonly simulated?: Simulation & { readonly cores: number; readonly virtualMs: number };
}

/** Why an evaluation can be revoked. docs/parallelism.md explains each. */
export const CAUSES = [
  "blocked",
  "effect",
  "buried",
  "unreachable",
  "time",
  "heap",
  "stack",
  "stress",
  "cancelled",
] as const;
export type Cause = (typeof CAUSES)[number];

/** Times are milliseconds from the start of the run. */
export type TraceEvent =
  /** The worker is in this state until its next `state` event. */
  | {
      readonly kind: "state";
      readonly time: number;
      readonly worker: number;
      readonly state: "running" | "minor" | "major" | "blocked" | "idle";
    }
  | {
      readonly kind: "spark";
      readonly time: number;
      readonly worker: number;
      readonly site: number;
      readonly grade: Grade;
      readonly pool: number;
    }
  | {
      readonly kind: "steal";
      readonly time: number;
      readonly worker: number;
      readonly victim: number;
      readonly site: number;
      readonly grade: Grade;
      readonly pool: number;
    }
  | {
      readonly kind: "revoke";
      readonly time: number;
      readonly worker: number;
      readonly site: number;
      readonly grade: Grade;
      readonly cause: Cause;
    }
  | { readonly kind: "mark"; readonly time: number; readonly worker: number; readonly name: string }
  | { readonly kind: "heap"; readonly time: number; readonly worker: number; readonly bytes: number };

export interface Trace {
  /** In order of time. */
  readonly events: readonly TraceEvent[];
  /** How many events were left out to keep the size bounded. */
  readonly omitted: number;
}

/** The result of an instrumented run on one worker. */
export interface Profile {
  readonly workMs: number;
  readonly spanMs: number;
  /** The number of sparks on offer that the run sampled. */
  readonly latentSparks: number;
  /** The span, by the spark site whose task it was spent in. No site stands for `main` itself. */
  readonly criticalPath: readonly { readonly site?: number; readonly origin?: Origin; readonly ms: number }[];
}

/** For a run that never began, or that had no engine. */
export function emptyStatistics(run: Pick<Statistics, "workers" | "policy" | "compileMs">): Statistics {
  return {
    version: STATISTICS_VERSION,
    workers: run.workers,
    policy: run.policy,
    compileMs: run.compileMs,
    runMs: 0,
    gcMs: 0,
    allocatedBytes: 0,
    maxLiveBytes: 0,
    collections: { minor: 0, major: 0 },
    sparks: { created: 0, stolen: 0, inlined: 0, fizzled: 0, dropped: 0 },
    guesses: { started: 0, revoked: 0, wastedMs: 0 },
    revocations: {},
    counters: {},
    perWorker: [],
    sites: [],
  };
}
