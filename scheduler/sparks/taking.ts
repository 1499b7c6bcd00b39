// Taking sparks from the queues as the policy decides, and publishing held ones when they are wanted.
import * as L from "../../abi/layout.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { WalkerExports } from "../../runtime/kernel/walk.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { settle } from "../../runtime/nodes.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { CheckedPolicy } from "../policy/checked.ts";
import type { Take } from "../policy/interface.ts";
import { heedOffers } from "./order.ts";
import type { Queues, Spark } from "./queues.ts";

export interface TakingParts {
  readonly mutator: Mutator;
  readonly kernel: Pick<Kernel, "publishSlot" | "publishProxies">;
  readonly code: Pick<WalkerExports, "findWork">;
  readonly recorder: Pick<Recorder, "count">;
  readonly decisions: Pick<CheckedPolicy, "take" | "cancels" | "order">;
  readonly queues: Queues;
}

export class Taking {
  constructor(private readonly parts: TakingParts) {}

  /** Gives the spark to run. Any more that were taken go on the thread's own queue. */
  take(): Spark | undefined {
    const { mutator, recorder, decisions, queues } = this.parts;
    const { memory, id } = mutator;
    if (decisions.order && memory.load(L.GLOBAL.seekers) === 0) memory.store(L.GLOBAL.seekers, 1);
    const take = decisions.take();
    if (!take) return undefined;
    const { from, end, count = 1 } = take;
    if (queues.held(from) > 0) {
      const isBare = queues.published(from) === 0;
      if (from === id && (isBare || end === "newest")) this.release(end);
      else if (isBare) mutator.request(from, L.REQUEST.spark);
    }
    const makesRoom =
      decisions.order?.queue === from && queues.published(from) >= (decisions.order.limit ?? L.QUEUE_CAPACITY);
    const sparks = queues
      .take(from, end, count)
      .filter((spark) => !decisions.cancels(spark, 0) || (recorder.count(L.COUNTER.dropped), false));
    if (makesRoom) for (const control of mutator.plan.controls) heedOffers(memory, control);
    for (let index = 1; index < sparks.length; index++) queues.push(id, sparks[index]!);
    return sparks[0];
  }

  /** Publishes one of the sparks that this thread holds, and gives whether there was one. */
  release(end: Take["end"]): boolean {
    const { mutator, kernel, code, queues } = this.parts;
    const { memory, id } = mutator;
    return queues.release(id, end, (slot, demand) => {
      if (code.findWork(slot, demand) === L.WORK.none) return false;
      memory.copyWord(slot, settle(memory, slot, id));
      kernel.publishSlot(slot);
      if (code.findWork(slot, demand) === L.WORK.behindProxy) kernel.publishProxies();
      return true;
    });
  }

  /** The roots that the held sparks add to a minor collection. */
  roots(): L.Slot[] {
    const { mutator, code, queues } = this.parts;
    return queues.heldRoots(mutator.id, (slot, demand) => code.findWork(slot, demand) !== L.WORK.none);
  }
}
