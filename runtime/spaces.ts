// One thread's allocation: its nursery, and the spaces that collecting and publishing copy into.
import { Blocks, blocksFor } from "./blocks.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import type { Mutator } from "./mutator.ts";

const { CONTROL, SPACE, BLOCK, BLOCK_STATE, GLOBAL } = L;

export function emptySpace(memory: Memory, space: L.Address): void {
  for (const offset of Object.values(SPACE)) memory.set(space + offset, 0);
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
  private young: L.Address[] = [];
  /** Young blocks that hold nothing, kept because they are in this core's cache. */
  private idle: L.Address[] = [];
  private majors = 0;
  private readonly memory: Memory;
  private readonly control: L.Address;

  constructor(private readonly mutator: Mutator) {
    ({ memory: this.memory, control: this.control } = mutator);
    this.blocks = new Blocks(mutator.memory, mutator.plan);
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
    const start = this.takeYoung(blocksFor(bytes), BLOCK_STATE.nursery);
    const size = Math.min(blocksFor(bytes) * BLOCK, Math.max(bytes, this.nurseryBytes));
    memory.set(control + CONTROL.next, start + bytes);
    memory.set(control + CONTROL.limit, start + size);
    memory.addFloat(control + CONTROL.counters + L.COUNTER.allocated, size);
    if (this.allocated >= this.nurseryBytes) this.mutator.request(this.mutator.id, L.REQUEST.collect);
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
    const start = young ? this.takeYoung(count, BLOCK_STATE.survivors) : this.blocks.take(count, BLOCK_STATE.old);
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
    for (const offset of [CONTROL.rangeSpace, CONTROL.oldSpace, CONTROL.youngSpace]) {
      if (memory.get(control + offset + SPACE.scan) >= memory.get(control + offset + SPACE.next)) continue;
      scan(control + offset);
      return true;
    }
    if (unscanned.length === 0) return false;
    memory.set(control + CONTROL.rangeSpace + SPACE.next, unscanned.pop()!);
    memory.set(control + CONTROL.rangeSpace + SPACE.scan, unscanned.pop()!);
    return true;
  }

  /** Starts the young generation afresh. Gives the blocks that it had, for `recycle`. */
  retireYoung(): L.Address[] {
    this.noteMajors();
    closeNursery(this.memory, this.control);
    const retired = this.young;
    this.young = [];
    this.allocated = 0;
    return retired;
  }

  recycle(retired: readonly L.Address[]): void {
    for (let index = retired.length - 1; index >= 0; index--) this.idle.push(retired[index]!);
    // Under stress none is kept, so that the verifier sees a pointer into one as dangling.
    const kept = this.mutator.plan.stress ? 0 : 2 * blocksFor(this.nurseryBytes);
    if (this.idle.length > kept) this.blocks.releaseYoung(this.idle.splice(0, this.idle.length - kept));
  }

  private takeYoung(count: number, state: number): L.Address {
    this.noteMajors();
    const reusable = count === 1 && this.idle.length > 0;
    const start = reusable ? this.blocks.reuse(this.idle.pop()!, state) : this.blocks.take(count, state);
    for (let block = 0; block < count; block++) this.young.push(start + block * BLOCK);
    return start;
  }

  /** A major collection frees every young block. */
  private noteMajors(): void {
    const majors = this.memory.get(GLOBAL.majors);
    if (majors === this.majors) return;
    this.majors = majors;
    this.young = [];
    this.idle = [];
    this.allocated = 0;
  }
}
