// The frames of a thread's own stack, from the bottom up, with the demand on what runs above each.
//
// Each frame is looked at once. The high half of its descriptor word is then set. Pushing a frame clears that half, so a
// marked frame vouches for all that lies beneath it.
import { type DemandId, GUESS, WHNF } from "../../abi/demand.ts";
import type { FrameOffer, Image } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import { MARK } from "../../abi/order.ts";
import type { Memory } from "../../runtime/memory.ts";
import { descriptorOf, type Stack, startOf, updates } from "../../runtime/stack.ts";
import type { Tasks } from "../tasks/task.ts";
import type { Demands } from "./demands.ts";

const NO_OFFERS: readonly FrameOffer[] = [];
/** For each frame: its end; the demand above it; whether that is only likely; the frames with offers up to it. */
const ROW = { end: 0, demand: 1, likely: 2, depth: 3, length: 4 } as const;

export class Frames {
  count = 0;
  /** How many were there at the last look too. */
  stable = 0;
  /** How many have had their demands worked out. */
  private followed = 0;
  /** It lies outside V8's heap, whose collector is slow under a deep stack. */
  private rows = new Uint32Array(256 * ROW.length);

  constructor(
    private readonly memory: Memory,
    private readonly stack: Pick<Stack, "base" | "top">,
    private readonly contexts: Image["frames"],
    private readonly demands: Pick<Demands, "implies">,
    private readonly tasks: Pick<Tasks, "at">,
  ) {}

  catchUp(): void {
    const { memory, stack } = this;
    const { top, base } = stack;
    let end = top;
    let added = 0;
    for (; end > base && !(memory.high(end - L.WORD) & MARK.seen); end = startOf(memory, end)) added++;
    while (this.count > 0 && this.end(this.count - 1) > end) this.count--;
    this.stable = this.count;
    this.followed = Math.min(this.followed, this.stable);
    this.count += added;
    if (this.count * ROW.length > this.rows.length) {
      const larger = new Uint32Array(2 * this.count * ROW.length);
      larger.set(this.rows);
      this.rows = larger;
    }
    end = top;
    for (let index = this.count - 1; index >= this.stable; index--, end = startOf(memory, end)) {
      this.rows[index * ROW.length + ROW.end] = end;
      memory.set(end - L.WORD + L.SEEN_OFFSET, memory.high(end - L.WORD) | MARK.seen);
    }
  }

  end(index: number): L.Address {
    return index < 0 ? this.stack.base : this.rows[index * ROW.length + ROW.end]!;
  }

  /** The frame above `index` that will update this thunk. */
  updating(node: L.Address, index: number): number | undefined {
    const { memory } = this;
    for (let above = index + 1; above < this.count; above++) if (updates(memory, this.end(above), node)) return above;
    return undefined;
  }

  /** Whether all that the frame offers depends on a guess. */
  isLikely(index: number): boolean {
    return this.get(index, ROW.likely) !== 0;
  }

  /** How many frames beneath it have proven offers. */
  depth(index: number): number {
    return this.get(index - 1, ROW.depth);
  }

  /** What a generated frame offers, given the demand on its result. */
  offers(index: number): readonly FrameOffer[] {
    return (
      this.contextOf(descriptorOf(this.memory, this.end(index)), this.get(index - 1, ROW.demand))?.offers ?? NO_OFFERS
    );
  }

  private get(index: number, column: number): number {
    while (this.followed <= index) this.follow(this.followed++);
    return index < 0 ? 0 : this.rows[index * ROW.length + column]!;
  }

  contextOf(descriptor: L.Address, given: DemandId): Image["frames"][number][number] | undefined {
    const contexts = this.contexts[this.memory.get(descriptor + L.DESCRIPTOR.index)]!;
    for (let index = 0; index < contexts.length; index++) {
      if (this.demands.implies(given, contexts[index]!.given)) return contexts[index];
    }
    return undefined;
  }

  private follow(index: number): void {
    const { memory, rows } = this;
    const row = index * ROW.length;
    const below = (index - 1) * ROW.length;
    const descriptor = descriptorOf(memory, this.end(index));
    let demand = index === 0 ? WHNF : rows[below + ROW.demand]!;
    let likely = index === 0 ? 0 : rows[below + ROW.likely]!;
    let offers = descriptor === L.FRAME.todo;
    if (descriptor >= L.STATIC_BASE) {
      const context = this.contextOf(descriptor, demand);
      demand = context?.result ?? WHNF;
      offers = context !== undefined && context.offers.some(isProven);
    } else if (descriptor === L.FRAME.hold || descriptor === L.FRAME.todo) {
      const start = this.end(index - 1);
      const own = memory.get(start + L.RUNTIME_FRAME.demand);
      likely = Number(own === GUESS || this.tasks.at(start)?.likely === true);
      demand = descriptor === L.FRAME.hold ? own : WHNF;
    }
    rows[row + ROW.demand] = demand;
    rows[row + ROW.likely] = likely;
    rows[row + ROW.depth] = (index === 0 ? 0 : rows[below + ROW.depth]!) + Number(offers);
  }
}

const isProven = ({ demand }: FrameOffer): boolean => demand !== GUESS;
