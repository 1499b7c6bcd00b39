// The real sparks: one double-ended queue for each thread, under a lock. A queue keeps nothing alive.
import { WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isUnclaimed, kindOf, ownerOf } from "../../runtime/nodes.ts";

const { CONTROL, COUNTER, SPARK } = L;

/** Its word is valid only until the thread next lets a collection happen. */
export interface Spark {
  readonly tag: number;
  readonly address: L.Address;
  readonly demand: number;
  readonly site: number;
  readonly creator: number;
  readonly depth: number;
  readonly likely: boolean;
  /** Its account, and the one that counts its look-ahead. */
  readonly account: L.Address;
  readonly chain: L.Address;
}

function writeSpark(memory: Memory, at: L.Address, spark: Spark): void {
  memory.setHalves(at + SPARK.word, spark.tag, spark.address);
  memory.set(at + SPARK.demand, spark.demand);
  memory.set(at + SPARK.site, spark.site);
  memory.set(at + SPARK.creator, spark.creator);
  memory.set(at + SPARK.depth, spark.depth);
  memory.set(at + SPARK.likely, Number(spark.likely));
  memory.set(at + SPARK.account, spark.account);
  memory.set(at + SPARK.chain, spark.chain);
}

function readSpark(memory: Memory, at: L.Address): Spark {
  return {
    tag: memory.get(at + SPARK.word),
    address: memory.high(at + SPARK.word),
    demand: memory.get(at + SPARK.demand),
    site: memory.get(at + SPARK.site),
    creator: memory.get(at + SPARK.creator),
    depth: memory.get(at + SPARK.depth),
    likely: memory.get(at + SPARK.likely) !== 0,
    account: memory.get(at + SPARK.account),
    chain: memory.get(at + SPARK.chain),
  };
}

const isClaimed = (memory: Memory, { tag, address }: Spark): boolean =>
  tag === L.TAG.thunk && !isUnclaimed(kindOf(memory, address));

/** The counter for a spark that turns out to have no work left in it. */
export function fateOfSpent(memory: Memory, spark: Spark): L.Bytes {
  return isClaimed(memory, spark) && ownerOf(memory, spark.address) === spark.creator
    ? COUNTER.inlined
    : COUNTER.fizzled;
}

export class Queues {
  constructor(
    private readonly memory: Memory,
    private readonly controls: readonly L.Address[],
    /** Told the fate of each spark that leaves a queue without being taken. */
    private readonly count: (counter: L.Bytes) => void,
  ) {}

  length(thread: number): number {
    const control = this.controls[thread]!;
    return Math.max(this.memory.load(control + CONTROL.queueTail) - this.memory.load(control + CONTROL.queueHead), 0);
  }

  total(): number {
    return this.controls.reduce((sum, _, thread) => sum + this.length(thread), 0);
  }

  push(thread: number, spark: Spark): void {
    this.locked(thread, (head, tail) => {
      while (tail > head && this.discardIfSpent(this.entry(thread, tail - 1))) tail--;
      if (tail - head === L.QUEUE_CAPACITY) this.count(COUNTER.dropped);
      else writeSpark(this.memory, this.entry(thread, tail++), spark);
      return [head, tail];
    });
  }

  take(thread: number, end: "oldest" | "newest", most: number): Spark[] {
    const taken: Spark[] = [];
    this.locked(thread, (head, tail) => {
      while (tail > head && taken.length < most) {
        taken.push(readSpark(this.memory, this.entry(thread, end === "oldest" ? head++ : --tail)));
      }
      return [head, tail];
    });
    return taken;
  }

  /** This and the next two are for when no other thread is running. */
  discardSpent(): void {
    this.retain((entry) => !this.discardIfSpent(entry));
  }

  dropUnless(survives: (slot: L.Slot) => boolean): void {
    this.retain((entry) => survives(entry + SPARK.word) || (this.count(COUNTER.dropped), false));
  }

  private retain(keep: (entry: L.Address) => boolean): void {
    const { memory } = this;
    this.controls.forEach((control, thread) => {
      const [head, tail] = [memory.get(control + CONTROL.queueHead), memory.get(control + CONTROL.queueTail)];
      let kept = head;
      for (let index = head; index < tail; index++) {
        const entry = this.entry(thread, index);
        if (keep(entry)) memory.bytes.copyWithin(this.entry(thread, kept++), entry, entry + SPARK.bytes);
      }
      memory.set(control + CONTROL.queueTail, kept);
    });
  }

  private discardIfSpent(entry: L.Address): boolean {
    const spark = readSpark(this.memory, entry);
    const spent = spark.demand === WHNF && isClaimed(this.memory, spark);
    if (spent) this.count(fateOfSpent(this.memory, spark));
    return spent;
  }

  private entry(thread: number, index: number): L.Address {
    return this.controls[thread]! + CONTROL.queue + (index % L.QUEUE_CAPACITY) * SPARK.bytes;
  }

  private locked(thread: number, change: (head: number, tail: number) => readonly [number, number]): void {
    const { memory } = this;
    const control = this.controls[thread]!;
    memory.lock(control + CONTROL.queueLock);
    const [head, tail] = change(memory.get(control + CONTROL.queueHead), memory.get(control + CONTROL.queueTail));
    const laps = head - (head % L.QUEUE_CAPACITY);
    memory.store(control + CONTROL.queueHead, head - laps);
    memory.store(control + CONTROL.queueTail, tail - laps);
    memory.unlock(control + CONTROL.queueLock);
  }
}
