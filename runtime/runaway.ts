// Proves early that a recursion would overflow any stack: a call needs another with the very same arguments, as in
// `fac n = n * fac n - 1`. A poll's frame holds all that its function will use, and every cycle of calls passes a poll.
// So each time the stack has doubled, the next polls are watched. If they repeat, each turn inside the last, they always will.
import * as L from "../abi/layout.ts";
import { ORDER } from "../abi/order.ts";
import { callsIn } from "./errors.ts";
import type { Mutator } from "./mutator.ts";
import { type Stack, startOf } from "./stack.ts";

const { CONTROL } = L;
const FIRST_DEPTH: L.Bytes = 2 ** 20;
const LONGEST_TURN = 8;
const TURNS = 8;
/** It changes with every collection, which moves nodes, and with every effect, which may give another answer next time. */
const EPOCH: L.Bytes = CONTROL.counters + L.COUNTER.since;

export class Runaways {
  private nextDepth = FIRST_DEPTH;
  private polls: { readonly state: string; readonly start: L.Address }[] | undefined;
  private epoch = 0;

  constructor(
    private readonly mutator: Mutator,
    private readonly stack: Pick<Stack, "base" | "top">,
  ) {}

  /** Meanwhile no function should be entered afresh, as it would poll twice. */
  get isWatching(): boolean {
    return this.polls !== undefined;
  }

  /** Must come last in each poll of `main`. */
  isProven(): boolean {
    const { memory, control } = this.mutator;
    const { base, top } = this.stack;
    if (!this.polls) {
      if (top - base < this.nextDepth) return false;
      // Under either of these, most polls never leave Wasm.
      if (memory.get(control + CONTROL.keepTripped) || memory.get(control + CONTROL.order + ORDER.standing))
        return false;
      [this.nextDepth, this.polls, this.epoch] = [2 * (top - base), [], memory.float(control + EPOCH)];
    }
    const { polls } = this;
    const start = startOf(memory, top);
    const words = memory.bytes.subarray(start, top - L.SEEN_OFFSET);
    polls.push({ state: `${callsIn(new Error()).slice(0, 2)} ${words}`, start });
    const turn = polls.findIndex(({ state }, index) => index > 0 && state === polls[0]!.state);
    const repeats = turn < 0 ? polls.length <= LONGEST_TURN : polls.at(-1)!.state === polls.at(-1 - turn)!.state;
    const holds = repeats && this.epoch === memory.float(control + EPOCH);
    if (holds && (turn < 0 || polls.length <= TURNS * turn)) {
      memory.store(control + CONTROL.pollLimit, 0);
      return false;
    }
    this.polls = undefined;
    return (
      holds &&
      this.areNested(
        polls.map((poll) => poll.start),
        turn,
      )
    );
  }

  /** Whether the lowest poll of each turn began at a frame that is still there, and higher than the one before. */
  private areNested(starts: readonly L.Address[], turn: number): boolean {
    const lowest = starts.indexOf(Math.min(...starts.slice(0, turn)));
    const outermost = starts.filter((_, index) => index % turn === lowest);
    const boundaries = new Set<L.Address>();
    for (let end = this.stack.top; end > starts[lowest]!;) boundaries.add((end = startOf(this.mutator.memory, end)));
    return outermost.every((start, index) => boundaries.has(start) && start > (outermost[index - 1] ?? 0));
  }
}
