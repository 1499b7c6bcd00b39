// The blocks of the heap. The lowest free ones go first, so that pages already touched are used again.
import { heapFull } from "./errors.ts";
import { type Address, BLOCK, BLOCK_SHIFT, BLOCK_STATE, BLOCK_TABLE, type Bytes, GLOBAL } from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import type { Plan } from "./plan.ts";

export const blocksFor = (bytes: Bytes): number => Math.ceil(bytes / BLOCK);

/** Adjacent blocks. */
export interface Run {
  readonly start: Address;
  readonly bytes: Bytes;
}

export class Blocks {
  private readonly table: Uint8Array;

  constructor(
    private readonly memory: Memory,
    private readonly plan: Plan,
  ) {
    this.table = memory.bytes.subarray(BLOCK_TABLE, BLOCK_TABLE + plan.heapEnd / BLOCK);
  }

  stateAt(address: Address): number | undefined {
    return this.table[address >>> BLOCK_SHIFT];
  }

  /** Gives the address of `count` adjacent blocks. */
  take(count: number, state: number): Address {
    return this.takeRun(count, count, state).start;
  }

  /** Takes the lowest run of at least `count` blocks, and of as many as `most` if they are free. */
  takeRun(count: number, most: number, state: number): Run {
    const { memory, table } = this;
    memory.lock(GLOBAL.blockLock);
    const lowest = table.indexOf(BLOCK_STATE.free, memory.get(GLOBAL.firstFree));
    let first = lowest;
    for (let length = 1; first >= 0 && length < count; length++) {
      if (table[first + length] === BLOCK_STATE.free) continue;
      first = table.indexOf(BLOCK_STATE.free, first + length);
      length = 0;
    }
    if (first >= 0) {
      while (count < most && table[first + count] === BLOCK_STATE.free) count++;
      table.fill(state, first, first + count);
      memory.set(GLOBAL.firstFree, first === lowest ? first + count : lowest);
      memory.set(GLOBAL.highWater, Math.max(memory.get(GLOBAL.highWater), first + count));
      memory.add(GLOBAL.usedBlocks, count);
      if (state === BLOCK_STATE.old) memory.add(GLOBAL.oldBlocks, count);
    }
    memory.unlock(GLOBAL.blockLock);
    if (first < 0) throw heapFull(this.plan.maxHeap);
    return { start: first * BLOCK, bytes: count * BLOCK };
  }

  /** For young blocks of the calling thread's. */
  release({ start, bytes }: Run): void {
    const { memory } = this;
    memory.lock(GLOBAL.blockLock);
    this.table.fill(BLOCK_STATE.free, start / BLOCK, (start + bytes) / BLOCK);
    memory.set(GLOBAL.firstFree, Math.min(memory.get(GLOBAL.firstFree), start / BLOCK));
    memory.add(GLOBAL.usedBlocks, -bytes / BLOCK);
    memory.unlock(GLOBAL.blockLock);
  }

  /** This and the next are for a major collection, while no other thread takes blocks. */
  condemnAll(): void {
    this.relabel((state) => (state === BLOCK_STATE.free ? state : BLOCK_STATE.condemned));
    this.memory.set(GLOBAL.oldBlocks, 0);
  }

  releaseCondemned(): void {
    this.relabel((state) => (state === BLOCK_STATE.condemned ? BLOCK_STATE.free : state));
    this.memory.set(GLOBAL.firstFree, this.plan.heapStart / BLOCK);
    this.memory.set(GLOBAL.usedBlocks, this.memory.get(GLOBAL.oldBlocks));
  }

  private relabel(change: (state: number) => number): void {
    const end = this.memory.get(GLOBAL.highWater);
    for (let block = this.plan.heapStart / BLOCK; block < end; block++) this.table[block] = change(this.table[block]!);
  }
}
