// Which thread is vital: doing what one worker alone would be doing now. The way there leads from the oldest wait of
// `main` to the owner of that black hole, on to the oldest wait above the hole's update frame, and so on.
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isShared, kindOf, ownerOf, thunkAt } from "../../runtime/nodes.ts";
import type { Plan } from "../../runtime/plan.ts";
import { descriptorOf, startOf } from "../../runtime/stack.ts";

export type Verdict =
  /** The thread is vital until it updates `hole`. There is none if `main` is not waiting. */
  | { readonly kind: "vital"; readonly thread: number; readonly hole: L.Address | undefined }
  | { readonly kind: "cycle" }
  | { readonly kind: "failed"; readonly node: L.Address }
  /** A thread on the way is about to go on. */
  | { readonly kind: "moving" };

/** The roots of `wait` frames: the oldest on a stack, and the oldest above each of its shared black holes. */
interface Waits {
  readonly oldest: L.Slot | undefined;
  readonly above: ReadonlyMap<L.Address, L.Slot>;
}

function waitsOf(memory: Memory, plan: Plan, thread: number): Waits {
  const control = plan.controls[thread]!;
  const above = new Map<L.Address, L.Slot>();
  let oldest: L.Slot | undefined;
  if (memory.get(control + L.CONTROL.waits) === 0) return { oldest, above };
  for (let end = memory.get(control + L.CONTROL.top); end > plan.stacks[thread]!.base; end = startOf(memory, end)) {
    const descriptor = descriptorOf(memory, end);
    if (descriptor === L.FRAME.wait) oldest = startOf(memory, end);
    if (descriptor !== L.FRAME.update || oldest === undefined) continue;
    const hole = thunkAt(memory, startOf(memory, end));
    if (isShared(memory, hole)) above.set(hole, oldest);
  }
  return { oldest, above };
}

/** The world must be stopped. */
export function followChain(memory: Memory, plan: Plan): Verdict {
  const stacks = new Map<number, Waits>([[0, waitsOf(memory, plan, 0)]]);
  const seen = new Set<L.Address>();
  let thread = 0;
  let hole: L.Address | undefined;
  for (let wait = stacks.get(0)!.oldest; wait !== undefined;) {
    if (memory.get(wait) !== L.TAG.thunk) return { kind: "moving" };
    const node = thunkAt(memory, wait);
    if (kindOf(memory, node) === L.KIND.failed) return { kind: "failed", node };
    if (kindOf(memory, node) !== L.KIND.blackHole) return { kind: "moving" };
    if (seen.has(node)) return { kind: "cycle" };
    seen.add((hole = node));
    thread = ownerOf(memory, node);
    if (!stacks.has(thread)) stacks.set(thread, waitsOf(memory, plan, thread));
    wait = stacks.get(thread)!.above.get(node);
  }
  return { kind: "vital", thread, hole };
}
