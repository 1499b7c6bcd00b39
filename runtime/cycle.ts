// The thunks that a black hole is waiting for, when it is waiting for itself.
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { thunkAt } from "./nodes.ts";
import type { Plan } from "./plan.ts";
import { codeOfUpdate, descriptorOf, type Stack, startOf } from "./stack.ts";

/** The hole's code, then those of the CAFs above it. Which other thunks there are depends on what was sparked. */
export function cycleAt(memory: Memory, plan: Plan, stack: Pick<Stack, "base" | "top">, hole: L.Address): number[] {
  const cafs: number[] = [];
  let code = 0;
  for (let end = stack.top; end > stack.base; end = startOf(memory, end)) {
    if (descriptorOf(memory, end) !== L.FRAME.update) continue;
    const node = thunkAt(memory, startOf(memory, end));
    // A thunk that was revoked stands for the copy that it goes on to enter.
    if (codeOfUpdate(memory, end) !== L.CODE.resume) code = codeOfUpdate(memory, end);
    if (node === hole) break;
    if (node < plan.heapStart) cafs.push(code);
  }
  return [code, ...cafs.reverse()];
}
