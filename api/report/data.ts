// What a report page hands to its script to draw.
import type { Stretch } from "../measure/trace.ts";

export interface Samples {
  readonly times: readonly number[];
  readonly values: readonly number[];
}

export interface Steal {
  readonly time: number;
  /** Indexes of lanes. */
  readonly thief: number;
  readonly victim: number;
  readonly site: string;
}

export interface Lane {
  readonly name: string;
  /** Each state lasts from its start until the next one's. */
  readonly starts: readonly number[];
  readonly states: readonly Stretch["state"][];
}

export interface Timeline {
  readonly endMs: number;
  readonly lanes: readonly Lane[];
  readonly steals: readonly Steal[];
  readonly pool: Samples;
  readonly heap: Samples;
}

export interface Curve {
  readonly name: string;
  readonly values: readonly number[];
  readonly margins?: readonly number[];
  /** A bound to compare with, not a result. */
  readonly reference?: boolean;
}

export interface Speedups {
  readonly workers: readonly number[];
  readonly curves: readonly Curve[];
  readonly logarithmic: boolean;
}

export interface ReportData {
  readonly timeline?: Timeline;
  readonly speedups?: Speedups;
}
