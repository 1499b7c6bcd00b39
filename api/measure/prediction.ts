// Speed-up on more workers, predicted from work and span by Brent's bound for a greedy scheduler:
//
//   T(p) <= (work - span) / p + span        and no scheduler beats        T(p) >= max(work / p, span)
import type { Profile } from "../../abi/statistics.ts";
import type { Division } from "./division.ts";
import type { FunctionCost, HeapCensus, LineCost } from "./figures.ts";
import { duration, percent, place, type Table } from "./units.ts";

export const PROFILE_VERSION = 1;
const WORKER_COUNTS = [2, 4, 8, 16, 32, 64, 128, 256, 512, 1024];

export interface Prediction {
  readonly workers: number;
  readonly speedup: number;
  /** What no scheduler could beat. */
  readonly upperBound: number;
}

export interface Predicted extends Profile {
  readonly version: number;
  readonly parallelism: number;
  readonly predictions: readonly Prediction[];
}

/** What `ariel profile --json` saves, beside what is `Predicted`. */
export interface ProfileResult {
  readonly functions: readonly FunctionCost[];
  readonly lines: readonly LineCost[];
  readonly collectingMs: number;
  readonly heap?: readonly HeapCensus[];
  readonly division?: Division;
}

export const PREDICTION_CAVEAT =
  "A prediction from work and span, not a measurement: it leaves out the cost of scheduling and contention for memory.";

export function predict(profile: Profile): Predicted {
  const parallelism = profile.spanMs > 0 ? Math.max(1, profile.workMs / profile.spanMs) : 1;
  const serial = 1 / parallelism;
  return {
    version: PROFILE_VERSION,
    ...profile,
    criticalPath: profile.criticalPath.toSorted((a, b) => b.ms - a.ms),
    parallelism,
    predictions: WORKER_COUNTS.map((workers) => ({
      workers,
      speedup: 1 / ((1 - serial) / workers + serial),
      upperBound: Math.min(workers, parallelism),
    })),
  };
}

export function predictionTable({ predictions }: Predicted): Table {
  return {
    heading: ["workers", "predicted speed-up", "at best"],
    rows: predictions.map(({ workers, speedup, upperBound }) => [
      String(workers),
      speedup.toFixed(2),
      upperBound.toFixed(2),
    ]),
    textColumns: 0,
  };
}

export function criticalPathTable({ criticalPath, spanMs }: Predicted): Table {
  return {
    heading: ["critical path", "time", "of the span"],
    rows: criticalPath.map(({ site, origin, ms }) => [
      site === undefined ? "main, outside any spark" : place(origin),
      duration(ms),
      percent(ms / spanMs),
    ]),
    textColumns: 1,
  };
}
