// The owner's side of a wait: waking those who wait for its nodes, and publishing the values that they ask for.
import * as L from "../../abi/layout.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { kindOf, ownerOf } from "../../runtime/nodes.ts";
import type { Meter } from "../throttle/meter.ts";
import { COSTS, WAITS } from "../tuning.ts";

const { CONTROL, KIND, REQUEST } = L;

export class Waking {
  private askedAt = -Infinity;
  private eager: number = WAITS.firstEagerBytes;

  constructor(
    private readonly mutator: Mutator,
    private readonly kernel: Pick<Kernel, "publishProxy" | "publishNewest">,
    private readonly meter: Pick<Meter, "charge" | "now">,
  ) {}

  /** `Host.wake`. */
  wake(node: L.Address): void {
    const { memory, plan } = this.mutator;
    plan.controls.forEach((control, thread) => {
      if (memory.load(control + CONTROL.awaiting) === node) this.mutator.request(thread, REQUEST.wake);
    });
  }

  /** Publishes the values of this thread that others wait for. What that costs `main` is charged to their sparks. */
  publishWanted(): void {
    const { mutator, kernel, meter } = this;
    const { memory, control, plan, id } = mutator;
    let account: number | undefined;
    plan.controls.forEach((other, waiter) => {
      const node = memory.load(other + CONTROL.awaiting);
      if (node === 0 || kindOf(memory, node) === KIND.blackHole) return;
      if (kindOf(memory, node) === KIND.proxy) {
        if (ownerOf(memory, node) !== id) return;
        kernel.publishProxy(node);
        account = memory.get(other + CONTROL.account);
      }
      mutator.request(waiter, REQUEST.wake);
    });
    // A waiter repeats its request until it has the answer.
    if (account === undefined) return;
    const now = meter.now();
    const more = Math.min(this.eager * WAITS.eagerGrowth, WAITS.mostEagerBytes);
    this.eager = now - this.askedAt < WAITS.askedAgainMs ? more : WAITS.firstEagerBytes;
    this.askedAt = now;
    if (this.eager > WAITS.firstEagerBytes) kernel.publishNewest(this.eager);
    const published = memory.float(control + CONTROL.counters + L.COUNTER.published);
    memory.setFloat(control + CONTROL.eagerUntil, published + this.eager);
    if (account !== 0 && memory.get(control + CONTROL.account) === 0) meter.charge(account, COSTS.answerMs);
  }

  /** After a major collection, which has moved the nodes that these words name. The waiters then write them afresh. */
  restartWaiters(): void {
    const { memory, plan } = this.mutator;
    plan.controls.forEach((control, waiter) => {
      memory.store(control + CONTROL.awaiting, 0);
      if (memory.exchange(control + CONTROL.oldestWait, 0) !== 0) this.mutator.request(waiter, REQUEST.wake);
    });
  }
}
