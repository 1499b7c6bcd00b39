// What a policy is shown of the run.
import { EVENT_KIND, SITE, STATE } from "../../abi/layout.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { Platform } from "../platform.ts";
import type { Queues, Spark } from "../sparks/queues.ts";
import type { RealSpark, SparkSite, WorkerView } from "./interface.ts";
import type { LoadedPolicy } from "./load.ts";

export class SparkViews {
  constructor(
    private readonly mutator: Mutator,
    private readonly platform: Pick<Platform, "now">,
    private readonly sites: readonly SparkSite[],
  ) {}

  /** The mean work of the site's sparks so far. */
  estimate(site: number): number | undefined {
    const { memory, plan } = this.mutator;
    const entry = plan.sites + site * SITE.bytes;
    const run = memory.get(entry + SITE.run);
    return run === 0 ? undefined : memory.float(entry + SITE.workMs) / run;
  }

  of({ site, depth, likely, creator, born, priority }: Spark): RealSpark {
    const [ageMs, estimatedMs] = [Math.max(this.platform.now() - born, 0), this.estimate(site)];
    const grade = likely ? "likely" : "certain";
    return { site: this.sites[site]!, depth, grade, creator, ageMs, priority, estimatedMs };
  }
}

/** A Weyl sequence through the finaliser of MurmurHash3. */
function seededRandom(seed: number, stream: number): () => number {
  const mix = (bits: number): number => {
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  };
  let state = mix(mix(seed) + stream);
  return () => mix((state = (state + 0x9e3779b9) >>> 0)) / 2 ** 32;
}

export interface ViewParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now" | "random">;
  readonly recorder: Pick<Recorder, "stateOf" | "record">;
  readonly queues: Pick<Queues, "length" | "total" | "peek">;
  readonly sparks: SparkViews;
  readonly policy: Pick<LoadedPolicy, "parameters" | "board">;
  readonly counters: Int32Array;
  /** That of a simulation. */
  readonly seed: number | undefined;
}

export function workerView({
  mutator,
  platform,
  recorder,
  queues,
  sparks,
  policy,
  counters,
  seed,
}: ViewParts): WorkerView {
  const { id, plan } = mutator;
  const { threads } = plan;
  const { parameters, board } = policy;
  const isWorker = (worker: number): boolean => Number.isInteger(worker) && worker >= 0 && worker < threads;
  return {
    id,
    workers: threads,
    threads,
    parameters,
    counters,
    queued: (worker) => (worker === undefined ? queues.total() : isWorker(worker) ? queues.length(worker) : 0),
    sparks: (worker = id) => (isWorker(worker) ? queues.peek(worker).map((spark) => sparks.of(spark)) : []),
    busy() {
      const shuffled: number[] = [];
      for (let thread = 0; thread < threads; thread++) {
        const state = recorder.stateOf(thread);
        if (thread === id || state < STATE.running || state > STATE.blocked) continue;
        const place = Math.floor(platform.random() * (shuffled.length + 1));
        shuffled.push(shuffled[place] ?? thread);
        shuffled[place] = thread;
      }
      return shuffled;
    },
    now: () => platform.now(),
    random: seededRandom(parameters.seed ?? seed ?? 1, id),
    count(name, amount = 1) {
      if (!Number.isFinite(amount)) throw new TypeError(`a counter can only be given a finite number, not ${amount}`);
      board.add(name, amount);
    },
    mark: (name) => recorder.record(EVENT_KIND.mark, board.add(name, 1)),
  };
}
