// What one spark gains and costs while it runs. It gains the time for which it runs beside other threads. It costs what
// the threads would not have done without it: walking, publishing, and handing values to and fro.
import * as L from "../runtime/layout.ts";
import type { Spark } from "./queues.ts";
import type { Thread } from "./thread.ts";

const { CONTROL, COUNTER } = L;

const HAND_OVER_MS = 0.02;
const STEP_MS = 6e-5;
/** Published nodes are paid for again when they are claimed and collected. */
const PUBLISHED_BYTE_MS = 4e-6;
const PROMOTION_WEIGHT = 2;
/** Where two sparks run at once, both see the overlap. */
const OVERLAP_SHARE = 0.7;
const REVIEW_MS = 4;

interface Reading {
  readonly now: number;
  readonly own: number;
  readonly others: number;
  readonly cost: number;
}

export const costOfMaking = ({ costMicros }: Spark): number => HAND_OVER_MS + (PROMOTION_WEIGHT * costMicros) / 1000;

export class Account {
  /** The nodes that the walker has visited. */
  steps = 0;
  private readonly first: Reading;
  private last: Reading;

  constructor(
    private readonly thread: Thread,
    private readonly spark: Spark,
  ) {
    this.first = this.read();
    this.last = { ...this.first, cost: this.first.cost - costOfMaking(spark) };
  }

  /** The time that it had run at the latest review. */
  get ms(): number {
    return this.last.own - this.first.own;
  }

  get started(): number {
    return this.first.now;
  }

  reviewIfDue(): void {
    if (this.thread.ledger.now() - this.last.now >= REVIEW_MS) this.review();
  }

  review(): void {
    const { memory, mutator, sites } = this.thread;
    const { site, creator } = this.spark;
    const [last, next] = [this.last, this.read()];
    const gain = Math.min(next.own - last.own, next.others - last.others) * OVERLAP_SHARE;
    sites.credit(site, gain - (next.cost - last.cost), next.now);
    if (creator !== mutator.id) memory.addFloat(sites.entry(site) + L.SITE.stolenMs, next.own - last.own);
    this.last = next;
  }

  private read(): Reading {
    const { memory, mutator, ledger, heap } = this.thread;
    const { controls, cores } = mutator.plan;
    heap.bookPublished();
    const total = (counter: L.Bytes): number =>
      controls.reduce((sum, control) => sum + memory.float(control + CONTROL.counters + counter), 0);
    // A spark makes work for other threads too, so each bears an equal part of what they all do.
    const common = total(COUNTER.published) * PUBLISHED_BYTE_MS + total(COUNTER.waits) * HAND_OVER_MS;
    const now = ledger.now();
    return { now, ...ledger.working(now), cost: this.steps * STEP_MS + common / Math.max(cores - 1, 1) };
  }
}
