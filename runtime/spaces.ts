// One thread's allocation: its nursery, and the spaces that collecting and publishing copy into.
import { Blocks, blocksFor } from "./blocks.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import type { Mutator } from "./mutator.ts";
import { Nursery } from "./nursery.ts";

const { CONTROL, SPACE, BLOCK, BLOCK_STATE, GLOBAL } = L;
const SCANNED = [CONTROL.rangeSpace, CONTROL.oldSpace, CONTROL.youngSpace] as const;

export function emptySpace(memory: Memory, space: L.Address): void {
  memory.set(space + SPACE.scan, 0);
  memory.set(space + SPACE.next, 0);
  memory.set(space + SPACE.limit, 0);
}

export const roomIn = (memory: Memory, space: L.Address): L.Bytes =>
  memory.get(space + SPACE.limit) - memory.get(space + SPACE.next);

/** Gives up what is left of a thread's current nursery block. */
export function closeNursery(memory: Memory, control: L.Address): void {
  const unused = memory.get(control + CONTROL.limit) - memory.get(control + CONTROL.next);
  memory.addFloat(control + CONTROL.counters + L.COUNTER.allocated, -unused);
  memory.set(control + CONTROL.next, 0);
  memory.set(control + CONTROL.limit, 0);
}

export class Spaces {
  readonly blocks: Blocks;
  /** A minor collection is due once this much has been allocated. */
  nurseryBytes: L.Bytes = 0;
  activity: "publishing" | "minor" | "major" = "publishing";
  /** Stretches of copies that are still to be scanned, as pairs of addresses. */
  readonly unscanned: L.Address[] = [];
  /** All the room that the copying spaces have been given and have used. */
  private granted: L.Bytes = 0;
  private allocated: L.Bytes = 0;
  private readonly nursery: Nursery;
  private majors = 0;
  private readonly memory: Memory;
  private readonly control: L.Address;

  /** `longestRun` bounds what is allocated between two calls of `refill`. */
  constructor(
    private readonly mutator: Mutator,
    private readonly longestRun: L.Bytes = Infinity,
  ) {
    ({ memory: this.memory, control: this.control } = mutator);
    this.blocks = new Blocks(mutator.memory, mutator.plan);
    this.nursery = new Nursery(this.blocks);
  }

  /** Only differences mean anything, and only if no major collection came between. */
  get copiedBytes(): L.Bytes {
    const { memory, control } = this;
    return this.granted - roomIn(memory, control + CONTROL.oldSpace) - roomIn(memory, control + CONTROL.youngSpace);
  }

  allocate(bytes: L.Bytes): L.Address {
    const node = this.memory.get(this.control + CONTROL.next);
    if (node + bytes > this.memory.get(this.control + CONTROL.limit)) return this.refill(bytes);
    this.memory.set(this.control + CONTROL.next, node + bytes);
    return node;
  }

  refill(bytes: L.Bytes): L.Address {
    const { memory, control } = this;
    closeNursery(memory, control);
    this.noteMajors();
    const left = this.nurseryBytes - this.allocated;
    const wanted = Math.max(bytes, Math.min(left > 0 ? left : Math.min(BLOCK, this.nurseryBytes), this.longestRun));
    const { start, bytes: room } = this.nursery.nextRun(bytes, wanted);
    const size = Math.min(room, Math.max(wanted, Math.min(BLOCK, this.nurseryBytes)));
    memory.set(control + CONTROL.next, start + bytes);
    memory.set(control + CONTROL.limit, start + size);
    memory.addFloat(control + CONTROL.counters + L.COUNTER.allocated, size);
    if (left <= 0) this.mutator.request(this.mutator.id, L.REQUEST.collect);
    this.allocated += size;
    return start;
  }

  /** Allocates in one of the spaces that are copied into, given by its offset in the control block. */
  reserve(offset: L.Bytes, bytes: L.Bytes): L.Address {
    const space = this.control + offset;
    if (roomIn(this.memory, space) < bytes) return this.grow(space, bytes);
    return this.memory.add(space + SPACE.next, bytes);
  }

  grow(space: L.Address, bytes: L.Bytes): L.Address {
    const { memory, activity } = this;
    const scan = memory.get(space + SPACE.scan);
    const next = memory.get(space + SPACE.next);
    if (activity !== "publishing" && scan < next) this.unscanned.push(scan, next);
    const count = blocksFor(bytes);
    // The young survivors of a major collection belong to no one thread, so only the next major frees their blocks.
    const young = activity === "minor" && space === this.control + CONTROL.youngSpace;
    const start = young ? this.nursery.takeSurvivors(count) : this.blocks.take(count, BLOCK_STATE.old);
    this.granted += count * BLOCK - roomIn(memory, space);
    memory.set(space + SPACE.scan, start);
    memory.set(space + SPACE.next, start + bytes);
    memory.set(space + SPACE.limit, start + count * BLOCK);
    if (activity === "publishing" && memory.load(GLOBAL.oldBlocks) > memory.get(GLOBAL.majorThreshold)) {
      this.mutator.request(this.mutator.id, L.REQUEST.collect);
    }
    return start;
  }

  /** Scans a little of what has been copied. Gives false once nothing is left. */
  scanSome(scan: (space: L.Address) => void): boolean {
    const { memory, control, unscanned } = this;
    for (let index = 0; index < SCANNED.length; index++) {
      const space = control + SCANNED[index]!;
      if (memory.get(space + SPACE.scan) >= memory.get(space + SPACE.next)) continue;
      scan(space);
      return true;
    }
    if (unscanned.length === 0) return false;
    memory.set(control + CONTROL.rangeSpace + SPACE.next, unscanned.pop()!);
    memory.set(control + CONTROL.rangeSpace + SPACE.scan, unscanned.pop()!);
    return true;
  }

  /** Starts the young generation afresh. Its blocks are in use until `recycle`. */
  retireYoung(): void {
    this.noteMajors();
    closeNursery(this.memory, this.control);
    this.nursery.retire();
    this.allocated = 0;
  }

  recycle(): void {
    // Under stress none is kept, so that the verifier sees a pointer into one as dangling.
    this.nursery.recycle(this.mutator.plan.stress ? 0 : 2 * this.nurseryBytes);
  }

  private noteMajors(): void {
    const majors = this.memory.get(GLOBAL.majors);
    if (majors === this.majors) return;
    this.majors = majors;
    this.nursery.forget();
    this.allocated = 0;
  }
}
