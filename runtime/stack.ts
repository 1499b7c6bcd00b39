// A thread's stack of roots: walking it, and the frames that the runtime itself pushes.
import type { ProgramExports } from "../abi/image.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import type { Mutator } from "./mutator.ts";
import { thunkAt } from "./nodes.ts";

/** Frames are known by where they end. */
export const descriptorOf = (memory: Memory, end: L.Address): L.Address => memory.get(end - L.WORD);
export const startOf = (memory: Memory, end: L.Address): L.Address =>
  end - memory.get(descriptorOf(memory, end) + L.DESCRIPTOR.size);

/** The code of the thunk whose update frame ends here. */
export const codeOfUpdate = (memory: Memory, end: L.Address): number =>
  memory.get(end - L.UPDATE_FRAME_BYTES) >>> L.CODE_SHIFT;

/** Whether the frame that ends here is the update frame of this thunk. */
export const updates = (memory: Memory, end: L.Address, node: L.Address): boolean =>
  descriptorOf(memory, end) === L.FRAME.update && thunkAt(memory, end - L.UPDATE_FRAME_BYTES) === node;

export function rootsOf(memory: Memory, end: L.Address): L.Slot[] {
  const descriptor = descriptorOf(memory, end);
  const start = startOf(memory, end);
  const length = memory.get(descriptor + L.DESCRIPTOR.rootCount);
  return Array.from({ length }, (_, index) => start + memory.get(descriptor + L.DESCRIPTOR.roots + 4 * index));
}

export class Stack {
  readonly base: L.Address;
  readonly limit: L.Address;
  private readonly memory: Memory;
  private readonly topAt: L.Address;

  constructor(
    { memory, plan, id, control }: Mutator,
    private readonly program: ProgramExports,
  ) {
    ({ base: this.base, limit: this.limit } = plan.stacks[id]!);
    this.memory = memory;
    this.topAt = control + L.CONTROL.top;
  }

  get top(): L.Address {
    return this.memory.get(this.topAt);
  }

  set top(end: L.Address) {
    this.memory.set(this.topAt, end);
  }

  /** Pushes a frame of the runtime's own, with the word in `from` or with none. Gives its root, where it starts. */
  push(descriptor: L.Address, from: L.Slot | undefined, demand = 0, role = 0): L.Slot {
    const { memory, top } = this;
    if (from === undefined) memory.setHalves(top, 0, 0);
    else memory.copyWord(top, from);
    memory.set(top + L.RUNTIME_FRAME.demand, demand);
    memory.set(top + L.RUNTIME_FRAME.role, role);
    this.relabel(top, descriptor);
    this.top = top + L.RUNTIME_FRAME.bytes;
    return top;
  }

  /** Also makes the frame new to the scheduler, so no frame that it has seen may lie above. */
  relabel(start: L.Address, descriptor: L.Address): void {
    this.memory.setHalves(start + L.RUNTIME_FRAME.bytes - L.WORD, descriptor, 0);
  }

  evaluate(slot: L.Slot): void {
    const { top } = this;
    this.program.evaluate(top, slot);
    this.top = top;
  }

  drain(slot: L.Slot): void {
    const { top } = this;
    this.program.drain(top, slot);
    this.top = top;
  }
}
