// The public interface of a scheduling policy. docs/scheduling.md walks through writing one.
import type { Origin } from "../../base/source.ts";

/** A place in the script that offers sparks. */
export interface SparkSite {
  readonly id: number;
  readonly kind: "argument" | "elements" | "loop" | "par" | "speculative";
  readonly origin?: Origin;
}

/** A latent spark: work on this worker's stack that could be made real. It is valid only during the call. */
export interface Offer {
  readonly site: SparkSite;
  /** How many offers lie beneath it, counting those beneath the spark that this worker is running. */
  readonly depth: number;
  /** True while the site's recent sparks have cost more than they gained. */
  readonly resting: boolean;
  /** `certain` if it is proven to be needed. A guess, and a spark made by `par`, is `likely`. */
  readonly grade: "certain" | "likely";
  /** The site's recent sparks have paid, or it is on trial. */
  readonly promising: boolean;
}

export interface Take {
  /** The worker whose queue to take from. */
  readonly from: number;
  readonly end: "oldest" | "newest";
  /** One is run, and the others move to this worker's queue. The default is 1. */
  readonly count?: number;
}

export interface SparkReport {
  readonly site: SparkSite;
  readonly depth: number;
  readonly stolen: boolean;
  /** How long it ran. */
  readonly ms: number;
}

/** What a policy sees of the run, from one worker. */
export interface WorkerView {
  /** Worker 0 evaluates `main`. */
  readonly id: number;
  /** How many ids there are: the workers that run. */
  readonly threads: number;
  /** The policy's parameters: the defaults, and what the command line gave. */
  readonly parameters: Readonly<Record<string, number>>;
  /** 256 integers that all the workers share, zero at the start. Change them with `Atomics`. */
  readonly counters: Int32Array;
  /** The length of one worker's queue, or of all the queues together. */
  queued(worker?: number): number;
  /** The other workers that have work in hand, in a random order. */
  busy(): number[];
  /** Milliseconds since the run began. */
  now(): number;
}

/** Each decision is optional, and defaults to that of `steal`. */
export interface Decisions {
  /** When `promote` is called: when an idle worker asks, at every new offer, never, or every so many milliseconds. */
  readonly pace?: "asked" | "always" | "never" | number;
  /** Whether to offer what is only likely to be needed. The default is true, unless the policy has its own `promote`. */
  readonly guess?: boolean;
  /**
   * Also offers thunks that may not be needed, after all the others, whether or not they have paid. A guess is then
   * revoked once it has run for this many milliseconds, unless `main` needs it.
   */
  readonly speculate?: number;
  /** Chooses which offers become real sparks. They come oldest first, and there is at least one. */
  promote?(offers: readonly Offer[]): Offer | readonly Offer[] | undefined;
  /** Chooses the worker on whose queue a new spark goes. */
  queue?(offer: Offer): number;
  /** Chooses where an idle worker gets its next spark. */
  take?(): Take | undefined;
  /** Chooses the workers that an idle one asks to promote, when it has taken nothing. */
  ask?(): number | readonly number[] | undefined;
  /** Gives the milliseconds to sleep after so many fruitless attempts in a row. A new spark cuts the sleep short. */
  idle?(attempts: number): number;
  /** At a black hole: `help` runs other sparks meanwhile, and `sleep` only waits. */
  blocked?(): "help" | "sleep";
  /** Told of each spark that this worker has run. */
  finished?(report: SparkReport): void;
}

export interface PolicyParameter {
  readonly default: number;
  readonly summary: string;
}

/** The default export of a policy's module. */
export interface Policy {
  readonly name?: string;
  readonly summary?: string;
  readonly parameters?: Readonly<Record<string, PolicyParameter>>;
  /** Called once on each worker's own thread. */
  start(worker: WorkerView): Decisions;
}
