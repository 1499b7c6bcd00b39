// The blocks of one thread's young generation. They are kept from one minor collection to the next, since they are in
// that core's cache. New nodes get runs of adjacent blocks, as generated code must leave Wasm at the end of each.
import { type Address, BLOCK, BLOCK_STATE, type Bytes } from "../abi/layout.ts";
import { type Blocks, blocksFor, type Run } from "./blocks.ts";

export class Nursery {
  private runs: Run[] = [];
  private runsUsed = 0;
  /** What the last collection copied into, what the one under way copies from, and what is free for the next. */
  private survivors: Run[] = [];
  private retired: Run[] = [];
  private idle: Run[] = [];

  constructor(private readonly blocks: Pick<Blocks, "takeRun" | "release">) {}

  /** Somewhere for new nodes: at least `least` bytes, and about `most` if that can be had. */
  nextRun(least: Bytes, most: Bytes): Run {
    const { runs } = this;
    const index = this.runsUsed++;
    if (index === runs.length || runs[index]!.bytes < least)
      runs.splice(index, 0, this.blocks.takeRun(blocksFor(least), blocksFor(most), BLOCK_STATE.nursery));
    return runs[index]!;
  }

  /** Somewhere for the nodes that a collection leaves young. */
  takeSurvivors(count: number): Address {
    const run = (count === 1 && this.idle.pop()) || this.blocks.takeRun(count, count, BLOCK_STATE.survivors);
    this.survivors.push(run);
    return run.start;
  }

  /** At the start of a minor collection. */
  retire(): void {
    this.retired = this.survivors;
    this.survivors = [];
  }

  /** At its end. About `kept` bytes of each sort of block are kept. */
  recycle(kept: Bytes): void {
    const { runs, idle, retired, blocks } = this;
    this.runsUsed = 0;
    let count = 0;
    for (let bytes = 0; count < runs.length && bytes + runs[count]!.bytes <= kept; count++) bytes += runs[count]!.bytes;
    while (runs.length > count) blocks.release(runs.pop()!);
    while (retired.length > 0) {
      const run = retired.pop()!;
      if (run.bytes === BLOCK && idle.length * BLOCK < kept / 2) idle.push(run);
      else blocks.release(run);
    }
  }

  /** A major collection frees every young block. */
  forget(): void {
    this.runs = [];
    this.runsUsed = 0;
    this.survivors = [];
    this.idle = [];
  }
}
