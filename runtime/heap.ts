// The heap as one thread sees it: when to collect, and which kind of collection.
import type { Image } from "../abi/image.ts";
import type { Kernel } from "./kernel/index.ts";
import * as L from "../abi/layout.ts";
import { MajorCollector, majorThreshold, type WeakHolder } from "./major.ts";
import { MinorCollector } from "./minor.ts";
import type { Mutator } from "./mutator.ts";
import { Pacing } from "./pacing.ts";
import type { Spaces } from "./spaces.ts";
import type { UndoLog } from "./undo.ts";
import { verifyHeap } from "./verify.ts";

const { GLOBAL } = L;
/** Under stress, one collection in this many is major. */
const STRESS_MAJOR_PERIOD = 5;

/** What the scheduler wants to know of collections, and what it adds to them. */
export interface HeapClient extends WeakHolder {
  /** Books the time that `action` takes to a `STATE`. */
  during(state: number, action: () => void): void;
  collected(usedBytes: L.Bytes): void;
  minorRoots(): readonly L.Slot[];
}

export class Heap {
  private readonly pacing: Pacing;
  private readonly minor: MinorCollector;
  private readonly major: MajorCollector;
  /** All that this thread's minor collections have copied or put off, as a bound on what its work has added to the heap. */
  survived: L.Bytes = 0;
  private collections = 0;

  constructor(
    private readonly mutator: Mutator,
    private readonly spaces: Spaces,
    kernel: Kernel,
    private readonly image: Pick<Image, "referrers" | "cafs">,
    logs: readonly UndoLog[],
    private readonly client: HeapClient,
  ) {
    this.pacing = new Pacing(mutator, spaces);
    this.minor = new MinorCollector(mutator, spaces, kernel, logs[mutator.id]!, this.pacing);
    this.major = new MajorCollector(mutator, spaces, kernel, image.referrers, logs);
    mutator.bystander = { standBy: (wait) => client.during(L.STATE.major, wait), copy: () => this.major.help() };
    mutator.memory.compareExchange(GLOBAL.majorThreshold, 0, majorThreshold(0, mutator.plan));
  }

  collect(everything = false): void {
    const { mutator, client } = this;
    const { memory, control, plan } = mutator;
    const forced =
      everything || (plan.stress ? ++this.collections % STRESS_MAJOR_PERIOD === 0 : this.pacing.advisesMajor);
    if (!forced && !this.majorIsDue()) {
      client.during(L.STATE.minor, () => {
        const survivors = this.minor.collect(client.minorRoots());
        this.survived += survivors + this.pacing.deferredBytes;
        this.noteLive(survivors);
      });
      memory.addFloat(control + L.CONTROL.counters + L.COUNTER.minors, 1);
    }
    if (forced || this.majorIsDue()) {
      const tenures = plan.stress ? this.collections % 3 === 0 : this.pacing.advisesTenure;
      const { working } = mutator;
      client.during(L.STATE.major, () =>
        mutator.stopTheWorld(() => this.noteLive(this.major.collect(client, tenures)), L.PHASE.collecting),
      );
      this.pacing.resume(working);
      this.survived += this.pacing.deferredBytes;
    }
    client.collected(memory.get(GLOBAL.usedBlocks) * L.BLOCK);
    if (plan.stress) while (!mutator.stopTheWorld(() => verifyHeap(memory, plan, this.spaces.blocks, this.image.cafs)));
  }

  private majorIsDue(): boolean {
    return this.mutator.memory.load(GLOBAL.oldBlocks) > this.mutator.memory.get(GLOBAL.majorThreshold);
  }

  private noteLive(bytes: L.Bytes): void {
    const { memory } = this.mutator;
    if (bytes > memory.float(GLOBAL.maxLive)) memory.setFloat(GLOBAL.maxLive, bytes);
  }
}
