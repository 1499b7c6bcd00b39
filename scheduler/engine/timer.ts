// The timer, which trips the polls. The host keeps it in a real run, and the cores themselves in a simulated one.
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { request } from "../../runtime/mutator.ts";
import type { Plan } from "../../runtime/plan.ts";
import { TICKS } from "../tuning.ts";

/** Gives the time until the next tick. `isOptimised` says that the program came with machine code. */
export function tick(memory: Memory, plan: Plan, nowMs: number, isOptimised = false): number {
  plan.controls.forEach((control, id) => {
    const state = memory.load(control + L.CONTROL.state);
    if (id === 0 || state === L.STATE.running || state === L.STATE.minor) request(memory, control, L.REQUEST.tick);
  });
  const usual = nowMs < TICKS.earlyMs && !isOptimised ? TICKS.earlyTickMs : TICKS.tickMs;
  return Math.min(usual, memory.load(L.GLOBAL.tickMs) || usual);
}
