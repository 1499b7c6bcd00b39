// Doing nothing for a while, by spinning or by sleeping. Any request ends it.
import { type Address, CONTROL } from "../../abi/layout.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Platform } from "../platform.ts";
import { WAITS } from "../tuning.ts";

export class Pauses {
  constructor(
    private readonly mutator: Mutator,
    private readonly platform: Pick<Platform, "now" | "relax">,
    private readonly kernel: Pick<Kernel, "spinWhile">,
  ) {}

  /** Also ends when the 32-bit word changes. Under stress the threads may outnumber the cores, so none spins. */
  spinWhile(at: Address, value: number, ms: number): void {
    const { mutator, platform } = this;
    if (mutator.plan.stress) return;
    const until = platform.now() + ms;
    const burn = (): void => this.kernel.spinWhile(at, value, WAITS.spinTurns);
    for (let left = ms; left > 0 && mutator.memory.load(at) === value && !mutator.hasRequests;) {
      platform.relax(burn, at, left);
      left = until - platform.now();
    }
  }

  /** Any node may move meanwhile. Even a long pause starts by spinning, as it follows a request that is soon answered. */
  pause(ms: number): void {
    const { mutator } = this;
    const spun = mutator.plan.stress ? 0 : ms <= WAITS.spinMs ? ms : WAITS.quietMs;
    this.spinWhile(mutator.control + CONTROL.requests, 0, spun);
    if (ms > spun && !mutator.hasRequests) mutator.sleep(ms - spun);
  }
}
