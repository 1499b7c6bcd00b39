// The order in which a major collection traces the stacks, which shows it the tasks that are working for nobody
// (book 24.4.2.2). A thread's newest task is traced only once something else has been found to refer to its work.
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { request } from "./mutator.ts";
import { isPointer } from "./nodes.ts";
import type { Plan } from "./plan.ts";
import { descriptorOf, startOf } from "./stack.ts";
import type { UndoLog } from "./undo.ts";

const { CONTROL, GLOBAL, DOOM } = L;
/** An undo log may keep this much alive, or as much again as all the rest. */
const LEAST_RETAINED: L.Bytes = 16 * 2 ** 20;

/** `trace` copies the roots of some frames, and `finish` all that the copies lead to. */
export function traceStacks(
  memory: Memory,
  plan: Plan,
  logs: readonly Pick<UndoLog, "saved">[],
  trace: (start: L.Address, end: L.Address) => void,
  finish: () => void,
): void {
  const word = (thread: number, offset: L.Bytes): number => memory.get(plan.controls[thread]! + offset);
  const traceTask = (thread: number): void => trace(word(thread, CONTROL.newestTask), word(thread, CONTROL.top));
  const doom = (thread: number, reason: number): void => {
    const control = plan.controls[thread]!;
    memory.set(control + CONTROL.doom, reason);
    memory.set(control + CONTROL.doomedTask, word(thread, CONTROL.newestTask));
    request(memory, control, L.REQUEST.wake);
  };

  plan.stacks.forEach(({ base }, thread) => trace(base, word(thread, CONTROL.newestTask) || word(thread, CONTROL.top)));
  finish();
  const busy = [...plan.controls.keys()].filter((thread) => word(thread, CONTROL.newestTask) !== 0);
  const unreached = new Set(busy);
  for (;;) {
    const reached = [...unreached].filter((thread) =>
      isWanted(memory, plan, word(thread, CONTROL.newestTask), word(thread, CONTROL.top)),
    );
    if (reached.length === 0) break;
    for (const thread of reached) unreached.delete(thread);
    reached.forEach(traceTask);
    finish();
  }
  const measured = (action: () => void): L.Bytes => {
    const before = memory.get(GLOBAL.oldBlocks);
    action();
    finish();
    return (memory.get(GLOBAL.oldBlocks) - before) * L.BLOCK;
  };
  const mostRetained = Math.min(Math.max(LEAST_RETAINED, memory.get(GLOBAL.oldBlocks) * L.BLOCK), plan.maxHeap / 8);
  const held = busy.map((thread) => (unreached.has(thread) ? measured(() => traceTask(thread)) : 0));
  if (plan.threads > 1) for (const log of logs) log.saved.revertUnreached();
  busy.forEach((thread, index) => {
    const retained = held[index]! + measured(() => trace(plan.logs[thread]!, word(thread, CONTROL.logTop)));
    if (retained > mostRetained) doom(thread, DOOM.retaining);
    else if (unreached.has(thread)) doom(thread, DOOM.unreachable);
  });
}

/** Whether the collection has reached a black hole of these frames, or something that the walker has yet to deal with. */
function isWanted(memory: Memory, plan: Plan, base: L.Address, top: L.Address): boolean {
  for (let end = top; end > base; end = startOf(memory, end)) {
    const descriptor = descriptorOf(memory, end);
    if (descriptor >= L.STATIC_BASE || descriptor === L.FRAME.wait) continue;
    for (let slot = startOf(memory, end); isPointer(memory.get(slot));) {
      const node = memory.high(slot);
      const info = memory.get(node);
      if (node < plan.heapStart) {
        if (descriptor === L.FRAME.update) return true;
        break;
      }
      if (info & L.FLAG.forwarded) {
        if (!(info & L.FLAG.published) || memory.get(memory.high(node)) & L.FLAG.forwarded) return true;
        break;
      }
      if ((info & L.KIND_MASK) !== L.KIND.indirection) break;
      slot = node + L.fieldOffset(0);
    }
  }
  return false;
}
