// V8 optimises JavaScript on threads of its own. Where the workers have every core, that takes more time from them
// than it saves in a short run, and holds up the optimising of the program's Wasm. So it is put off for a while.
import type * as L from "../../abi/layout.ts";
import { setFlags, switchedOff } from "../../primitives/flags.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isWorkless } from "../../runtime/mutator.ts";
import { TICKS } from "../tuning.ts";

/** The flag is the whole process's, and runs may overlap. */
let pauses = 0;
let restoreFlag = (): void => {};

export class OptimiserPause {
  private state: "unstarted" | "paused" | "ended" = "unstarted";
  private worklessTicks = 0;

  constructor(
    private readonly memory: Memory,
    private readonly controls: readonly L.Address[],
  ) {}

  /** Every thread must have started. */
  start(): void {
    if (this.state !== "unstarted") return;
    this.state = "paused";
    if (pauses++ === 0) restoreFlag = setFlags([switchedOff("opt")]);
  }

  /** Ends the pause once the run is long enough to repay the optimising, or has mostly left it a core. */
  tick(nowMs: number): void {
    if (this.state !== "paused") return;
    const isCoreFree = this.controls.some((control) => isWorkless(this.memory, control));
    this.worklessTicks = isCoreFree ? this.worklessTicks + 1 : this.worklessTicks / 2;
    if (nowMs > TICKS.unoptimisedMs || (nowMs > TICKS.earlyMs && this.worklessTicks > TICKS.worklessTicks)) this.end();
  }

  end(): void {
    if (this.state === "paused" && --pauses === 0) restoreFlag();
    this.state = "ended";
  }
}
