// What one spark gains and costs while it runs. It gains its part of the work done beyond one thread's. It costs what
// the threads would not have done without it: walking, publishing, and handing values to and fro.
import * as L from "../../abi/layout.ts";
import { timeIn } from "../measure/recorder.ts";
import type { Spark } from "../sparks/queues.ts";
import type { Thread } from "../engine/thread.ts";

const { CONTROL, COUNTER, STATE } = L;

/** Asking for a spark and handing it over; waiting for a value. */
const SPARK_MS = 0.15;
const WAIT_MS = 0.03;
const STEP_MS = 6e-5;
/** Published nodes are paid for again when they are claimed and collected. */
const PUBLISHED_BYTE_MS = 4e-6;
const PROMOTION_WEIGHT = 2;
/** Beside `main` all the gain is the spark's, and beside another spark half. */
const CLAIM_PER_SHARE = 1.4;
const REVIEW_MS = 4;
/** A larger loss between two reviews is most likely a structure being published once and for all. */
const MOST_LOSS_MS = 1.5;

interface Reading {
  readonly now: number;
  readonly own: number;
  readonly all: number;
  /** The time in major collections, which is nobody's work. */
  readonly stopped: number;
  readonly cost: number;
}

export const costOfMaking = ({ costMicros }: Spark): number => SPARK_MS + (PROMOTION_WEIGHT * costMicros) / 1000;

export class Account {
  /** The nodes that the walker has visited. */
  steps = 0;
  private readonly first: Reading;
  private last: Reading;
  private unpaid: number;

  constructor(
    private readonly thread: Thread,
    private readonly spark: Spark,
  ) {
    this.first = this.read();
    this.last = this.first;
    this.unpaid = costOfMaking(spark);
  }

  /** The time that it had run at the latest review. */
  get ms(): number {
    return this.last.own - this.first.own;
  }

  get started(): number {
    return this.first.now;
  }

  reviewIfDue(): void {
    if (this.thread.recorder.now() - this.last.now >= REVIEW_MS) this.review();
  }

  review(): void {
    const { memory, mutator, sites } = this.thread;
    const { site, creator } = this.spark;
    const [last, next] = [this.last, this.read()];
    const [own, all] = [next.own - last.own, next.all - last.all];
    const beyond = all - (next.now - last.now - (next.stopped - last.stopped));
    const gain = beyond < 0 ? beyond : (CLAIM_PER_SHARE * beyond * own) / (all || 1);
    sites.credit(site, Math.max(gain - (next.cost - last.cost), -MOST_LOSS_MS) - this.unpaid, next.now);
    this.unpaid = 0;
    if (creator !== mutator.id) memory.addFloat(sites.entry(site) + L.SITE.stolenMs, own);
    this.last = next;
  }

  private read(): Reading {
    const { memory, mutator, recorder, heap } = this.thread;
    const { controls, cores } = mutator.plan;
    heap.bookPublished();
    const total = (counter: L.Bytes): number =>
      controls.reduce((sum, control) => sum + memory.float(control + CONTROL.counters + counter), 0);
    // A spark makes work for other threads too, so each bears an equal part of what they all do.
    const common = total(COUNTER.published) * PUBLISHED_BYTE_MS + total(COUNTER.waits) * WAIT_MS;
    const now = recorder.now();
    const working = (control: L.Address): number =>
      timeIn(memory, control, STATE.running, now) + timeIn(memory, control, STATE.minor, now);
    return {
      now,
      own: working(mutator.control),
      all: controls.reduce((sum, control) => sum + working(control), 0),
      stopped: memory.float(L.GLOBAL.majorMs),
      cost: this.steps * STEP_MS + common / Math.max(cores - 1, 1),
    };
  }
}
