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
  /** The mean work of the site's sparks that have been run. It is undefined until one has. */
  readonly estimatedMs?: number;
}

/** A spark that has been made real. */
export interface RealSpark extends Pick<Offer, "site" | "grade" | "estimatedMs"> {
  /** One more than that of its offer. */
  readonly depth: number;
  /** The worker that made it real, and how long ago. */
  readonly creator: number;
  readonly ageMs: number;
  readonly priority: number;
}

/** Which offers to make real as soon as they appear. The kernel carries it out, without calling the policy. */
export interface StandingOrder {
  /** On its `"own"` queue a spark is private until another worker wants it. On a worker's, it is published at once. */
  readonly queue: "own" | number;
  /** An offer stays latent if the queue is this long. No queue holds more than 1024. */
  readonly limit?: number;
  /** An offer stays latent if it is this deep. */
  readonly depth?: number;
  /** Whether the order covers a site. The answer is remembered. */
  sites?(site: SparkSite): boolean;
}

export interface Take {
  /** The worker whose queue to take from. */
  readonly from: number;
  /** `highest` is by priority, and among equals the oldest. */
  readonly end: "oldest" | "newest" | "highest";
  /** One is run, and the others move to this worker's queue. The default is 1. */
  readonly count?: number;
}

export interface SparkReport extends RealSpark {
  readonly stolen: boolean;
  /** How long it ran, without its waits and the sparks that were run meanwhile. */
  readonly ms: number;
  /** Some of its work was taken back. */
  readonly revoked: boolean;
}

export interface RunSummary {
  readonly runMs: number;
  /** What `count` and `mark` have added up to, over all the workers. */
  readonly counters: Readonly<Record<string, number>>;
}

/** What a policy sees of the run, from one worker. */
export interface WorkerView {
  /** Worker 0 evaluates `main`. */
  readonly id: number;
  /** How many workers run, which is how many ids there are. */
  readonly workers: number;
  /** The same as `workers`. */
  readonly threads: number;
  /** The policy's parameters: the defaults, and what the command line gave. */
  readonly parameters: Readonly<Record<string, number>>;
  /** 256 integers that all the workers share, zero at the start. Change them with `Atomics`. */
  readonly counters: Int32Array;
  /** The length of one worker's queue, or of all the queues together. */
  queued(worker?: number): number;
  /** What is on one worker's queue, by default this one's, oldest first. */
  sparks(worker?: number): RealSpark[];
  /** The other workers that have work in hand, in a random order. */
  busy(): number[];
  /** Milliseconds since the run began. */
  now(): number;
  /** At least 0 and less than 1. Each worker's sequence is fixed by the parameter `seed`, or else by `--seed`. */
  random(): number;
  /** Adds to a named counter, by default 1. The totals are in the statistics, in `bench` and in the reports. */
  count(name: string, amount?: number): void;
  /** Puts a mark on this worker's timeline, and counts it. */
  mark(name: string): void;
}

/** Each decision is optional, and defaults to that of `steal`. */
export interface Decisions {
  /** When `promote` is called: when an idle worker asks, at every new offer, never, or every so many milliseconds. */
  readonly pace?: "asked" | "always" | "never" | number;
  /** Whether to offer what is only likely to be needed. The default is true, unless the policy has a `promote` or an order. */
  readonly guess?: boolean;
  /**
   * Also offers thunks that may not be needed, after all the others, whether or not they have paid. A guess is then
   * revoked once it has run for this many milliseconds, unless `main` needs it.
   */
  readonly speculate?: number;
  /** With an order, the default `promote` only hands over the rest of a structure that a task is working through. */
  readonly standingOrder?: StandingOrder;
  /** How many bytes of results the sparks of one list may keep alive ahead of its consumer. */
  readonly lookAhead?: number;
  /** Chooses which offers become real sparks. They come oldest first, and there is at least one. */
  promote?(offers: readonly Offer[]): Offer | readonly Offer[] | undefined;
  /** Chooses the worker on whose queue a new spark goes. */
  queue?(offer: Offer): number;
  /** Gives a new spark its priority. The default `take` then prefers the highest. A standing order gives 0. */
  priority?(offer: Offer): number;
  /** Chooses where an idle worker gets its next spark. */
  take?(): Take | undefined;
  /** Chooses the workers that an idle one asks to promote, when it has taken nothing. */
  ask?(): number | readonly number[] | undefined;
  /** Gives the milliseconds to sleep after so many fruitless attempts in a row. A new spark cuts the sleep short. */
  idle?(attempts: number): number;
  /** At a black hole: `help` runs other sparks meanwhile, and `sleep` only waits. */
  blocked?(): "help" | "sleep";
  /** Asked before a spark starts, and at each tick while it runs. True drops it, or revokes it. */
  cancel?(spark: RealSpark & { readonly runMs: number }): boolean | undefined;
  /** How many elements of a list a task takes next. `usual` is what would last about two milliseconds. */
  chunkSize?(site: SparkSite, usual: number): number;
  /** Told of each spark that this worker has run. */
  finished?(report: SparkReport): void;
  /** Called on each worker in turn, ending with worker 0, once they have all stopped. */
  ended?(summary: RunSummary): void | Promise<void>;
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
