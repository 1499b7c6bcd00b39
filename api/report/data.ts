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
  /** An index of the timeline's `sites`. */
  readonly site: number;
}

export interface Lane {
  readonly name: string;
  /** Each state lasts from its start until the next one's. */
  readonly starts: readonly number[];
  readonly states: readonly Stretch["state"][];
}

export interface Timeline {
  readonly title: string;
  readonly endMs: number;
  readonly lanes: readonly Lane[];
  readonly steals: readonly Steal[];
  readonly sites: readonly string[];
  readonly pool: Samples;
  readonly heap: Samples;
}

export interface ReportData {
  /** That of a run, or one for each of the runs that may be compared. */
  readonly timelines?: readonly Timeline[];
}
