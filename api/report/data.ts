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
  readonly likely: boolean;
}

/** A revocation, or a policy's mark. */
export interface Note {
  readonly kind: "revoke" | "mark";
  readonly time: number;
  readonly lane: number;
  readonly text: string;
}

/** What is drawn on top of the lanes. */
export const SIGN_NAMES = {
  steal: "steal",
  guess: "steal of a guess",
  revoke: "revocation",
  mark: "policy's mark",
} as const;
export type Sign = keyof typeof SIGN_NAMES;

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
  readonly notes: readonly Note[];
  readonly sites: readonly string[];
  readonly pool: Samples;
  readonly heap: Samples;
}

export interface ReportData {
  /** That of a run, or one for each of the runs that may be compared. */
  readonly timelines?: readonly Timeline[];
}
