// Following waits from thread to thread. Nobody is stopped, so an answer may be out of date. That can only cause a
// revocation that was not necessary, or put one off until the next look.
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { kindOf, ownerOf } from "../../runtime/nodes.ts";
import type { Plan } from "../../runtime/plan.ts";

const { CONTROL } = L;

/** The black hole of `target` that the waits lead to from `start`. `word` names which wait of each thread to follow. */
function follow(
  memory: Memory,
  { controls }: Pick<Plan, "controls">,
  start: number,
  target: number,
  word: L.Bytes,
): L.Address | undefined {
  let thread = start;
  for (let steps = 0; steps < controls.length; steps++) {
    const control = controls[thread]!;
    const node = memory.load(control + word);
    if (node === 0 || kindOf(memory, node) !== L.KIND.blackHole) return undefined;
    if (word === CONTROL.awaiting && memory.load(control + CONTROL.state) !== L.STATE.blocked) return undefined;
    thread = ownerOf(memory, node);
    if (thread === target) return node;
  }
  return undefined;
}

/** The thread's black hole that `main` is waiting for, directly or through others. */
export function neededHole(memory: Memory, plan: Pick<Plan, "controls">, thread: number): L.Address | undefined {
  return follow(memory, plan, 0, thread, CONTROL.oldestWait);
}

/** Whether the thread waits for one that waits, in the end, for it. */
export function isInCycle(memory: Memory, plan: Pick<Plan, "controls">, thread: number): boolean {
  return follow(memory, plan, thread, thread, CONTROL.awaiting) !== undefined;
}
