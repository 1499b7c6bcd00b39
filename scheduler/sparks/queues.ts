// The real sparks: one double-ended queue for each thread, under a lock. A queue keeps nothing alive.
//
// Under a standing order, the newer end of a thread's own queue is held: it is private, and only its owner takes from it.
import { WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import { ORDER, RING } from "../../abi/order.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isShared, isUnclaimed, kindOf, ownerOf, thunkAt } from "../../runtime/nodes.ts";
import type { Take } from "../policy/interface.ts";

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
  readonly born: number;
  readonly priority: number;
  /** If it stands for several offers, how many, and its word is a list of them. Otherwise 0. */
  readonly bundled: number;
}

export interface Ring {
  readonly header: L.Address;
  readonly entries: L.Address;
  readonly isHeld: boolean;
}

export function publicRing(control: L.Address): Ring {
  return { header: control + CONTROL.queueLock, entries: control + CONTROL.queue, isHeld: false };
}

export function heldRing(control: L.Address): Ring {
  return { header: control + CONTROL.order + ORDER.held, entries: control + CONTROL.held, isHeld: true };
}

const entryOf = ({ entries }: Ring, index: number): L.Address => entries + (index % L.QUEUE_CAPACITY) * SPARK.bytes;

function writeSpark(memory: Memory, at: L.Address, spark: Spark): void {
  memory.setHalves(at + SPARK.word, spark.tag, spark.address);
  memory.set(at + SPARK.demand, spark.demand);
  memory.set(at + SPARK.site, spark.site);
  memory.set(at + SPARK.creator, spark.creator);
  memory.set(at + SPARK.depth, spark.depth);
  memory.set(at + SPARK.likely, Number(spark.likely));
  memory.set(at + SPARK.frame, 0);
  memory.set(at + SPARK.account, spark.account);
  memory.set(at + SPARK.chain, spark.chain);
  memory.setFloat(at + SPARK.born, spark.born);
  memory.setFloat(at + SPARK.priority, spark.priority);
  memory.set(at + SPARK.bundled, spark.bundled);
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
    born: memory.float(at + SPARK.born),
    priority: memory.float(at + SPARK.priority),
    bundled: memory.get(at + SPARK.bundled),
  };
}

const isClaimed = (memory: Memory, node: L.Address): boolean => !isUnclaimed(kindOf(memory, node));

function fateOfClaimed(memory: Memory, node: L.Address, creator: number): L.Bytes {
  return !isShared(memory, node) || ownerOf(memory, node) === creator ? COUNTER.inlined : COUNTER.fizzled;
}

/** The counter for a spark that turns out to have no work left in it. */
export function fateOfSpent(memory: Memory, { tag, address, creator }: Spark): L.Bytes {
  return tag === L.TAG.thunk && isClaimed(memory, address) ? fateOfClaimed(memory, address, creator) : COUNTER.fizzled;
}

export class Queues {
  private readonly publics: readonly Ring[];
  private readonly helds: readonly Ring[];

  constructor(
    private readonly memory: Memory,
    controls: readonly L.Address[],
    /** Told the fate of each spark that leaves a queue without being taken. */
    private readonly count: (counter: L.Bytes) => void,
  ) {
    this.publics = controls.map(publicRing);
    this.helds = controls.map(heldRing);
  }

  length(thread: number): number {
    return this.published(thread) + this.held(thread);
  }

  published(thread: number): number {
    return this.lengthOf(this.publics[thread]!);
  }

  held(thread: number): number {
    return this.lengthOf(this.helds[thread]!);
  }

  total(): number {
    return this.publics.reduce((sum, _, thread) => sum + this.length(thread), 0);
  }

  /** Oldest first. It takes no lock, so the words are of no use, and the rest may be a moment old. */
  peek(thread: number): Spark[] {
    return [this.publics[thread]!, this.helds[thread]!].flatMap((ring) => {
      const head = this.memory.load(ring.header + RING.head);
      return Array.from({ length: this.lengthOf(ring) }, (_, index) =>
        readSpark(this.memory, entryOf(ring, head + index)),
      );
    });
  }

  push(thread: number, spark: Spark): void {
    const ring = this.publics[thread]!;
    this.locked(ring, (head, tail) => {
      while (tail > head && this.discardIfSpent(ring, entryOf(ring, tail - 1))) tail--;
      if (tail - head === L.QUEUE_CAPACITY) this.count(COUNTER.dropped);
      else writeSpark(this.memory, entryOf(ring, tail++), spark);
      return [head, tail];
    });
  }

  /** From what has been published. */
  take(thread: number, end: Take["end"], most: number): Spark[] {
    const ring = this.publics[thread]!;
    const taken: Spark[] = [];
    this.locked(ring, (head, tail) => {
      while (tail > head && taken.length < most) {
        if (end === "highest") this.bringHighestToHead(ring, head, tail);
        taken.push(readSpark(this.memory, entryOf(ring, end === "newest" ? --tail : head++)));
      }
      return [head, tail];
    });
    return taken;
  }

  /** For the owner: moves a held spark to the published ones. `publish` gives false for one that has no work left. */
  release(thread: number, end: Take["end"], publish: (slot: L.Slot, demand: number) => boolean): boolean {
    const { memory } = this;
    const ring = this.helds[thread]!;
    let spark: Spark | undefined;
    this.locked(ring, (head, tail) => {
      while (tail > head && !spark) {
        const entry = entryOf(ring, end === "newest" ? --tail : head++);
        if (this.discardIfSpent(ring, entry)) continue;
        if (publish(entry + SPARK.word, memory.get(entry + SPARK.demand))) spark = readSpark(memory, entry);
        else this.count(COUNTER.inlined);
      }
      return [head, tail];
    });
    if (spark) this.push(thread, spark);
    return spark !== undefined;
  }

  /** For the owner's minor collection: discards the held sparks that have no work left, and gives the slots of the rest. */
  heldRoots(thread: number, hasWork: (slot: L.Slot, demand: number) => boolean): L.Slot[] {
    const ring = this.helds[thread]!;
    const isLive = (entry: L.Address): boolean => hasWork(entry + SPARK.word, this.memory.get(entry + SPARK.demand));
    const kept = this.retain(
      ring,
      (entry) => !this.discardIfSpent(ring, entry) && (isLive(entry) || (this.count(COUNTER.inlined), false)),
    );
    return kept.map((entry) => entry + SPARK.word);
  }

  /** This and the next are for when no other thread is running. */
  discardSpent(): void {
    for (const ring of [...this.publics, ...this.helds])
      this.retain(ring, (entry) => !this.discardIfSpent(ring, entry));
  }

  dropUnless(survives: (slot: L.Slot) => boolean): void {
    for (const ring of [...this.publics, ...this.helds])
      this.retain(ring, (entry) => survives(entry + SPARK.word) || (this.count(COUNTER.dropped), false));
  }

  private lengthOf({ header }: Ring): number {
    const length = this.memory.load(header + RING.tail) - this.memory.load(header + RING.head);
    return Math.min(Math.max(length, 0), L.QUEUE_CAPACITY);
  }

  /** Of those with the highest priority, the oldest. The others keep their order. */
  private bringHighestToHead(ring: Ring, head: number, tail: number): void {
    const { memory } = this;
    const priority = (index: number): number => memory.float(entryOf(ring, index) + SPARK.priority);
    let best = head;
    for (let index = head + 1; index < tail; index++) if (priority(index) > priority(best)) best = index;
    const spark = readSpark(memory, entryOf(ring, best));
    for (; best > head; best--) this.move(entryOf(ring, best), entryOf(ring, best - 1));
    writeSpark(memory, entryOf(ring, head), spark);
  }

  private move(to: L.Address, from: L.Address): void {
    this.memory.bytes.copyWithin(to, from, from + SPARK.bytes);
  }

  /** Gives the entries that are left. */
  private retain(ring: Ring, keep: (entry: L.Address) => boolean): L.Address[] {
    const { memory } = this;
    const [head, tail] = [memory.get(ring.header + RING.head), memory.get(ring.header + RING.tail)];
    const kept: L.Address[] = [];
    for (let index = head; index < tail; index++) {
      const [from, to] = [entryOf(ring, index), entryOf(ring, head + kept.length)];
      if (keep(from) && kept.push(to)) this.move(to, from);
    }
    memory.set(ring.header + RING.tail, head + kept.length);
    return kept;
  }

  private discardIfSpent({ isHeld }: Ring, entry: L.Address): boolean {
    const { memory } = this;
    if (memory.get(entry + SPARK.demand) !== WHNF) return false;
    if (memory.get(entry + SPARK.word) !== L.TAG.thunk) return isHeld && (this.count(COUNTER.inlined), true);
    const node = thunkAt(memory, entry + SPARK.word);
    if (!isClaimed(memory, node)) return false;
    this.count(fateOfClaimed(memory, node, memory.get(entry + SPARK.creator)));
    return true;
  }

  private locked({ header }: Ring, change: (head: number, tail: number) => readonly [number, number]): void {
    const { memory } = this;
    memory.lock(header + RING.lock);
    const [head, tail] = change(memory.get(header + RING.head), memory.get(header + RING.tail));
    const laps = head - (head % L.QUEUE_CAPACITY);
    memory.store(header + RING.head, head - laps);
    memory.store(header + RING.tail, tail - laps);
    memory.unlock(header + RING.lock);
  }
}
