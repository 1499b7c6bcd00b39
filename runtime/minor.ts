// Minor collections, which each thread makes alone, and the size of the nursery.
import type { Kernel } from "./kernel/index.ts";
import * as L from "./layout.ts";
import type { Mutator } from "./mutator.ts";
import { emptySpace, type Spaces } from "./spaces.ts";

const { CONTROL } = L;
const MB = 2 ** 20;
/** Small enough to stay in a core's cache. */
const LEAST_NURSERY = 1 * MB;
const MOST_NURSERY = 32 * MB;
/** The nursery is this many times what survives, and what the stack takes, so that their cost is a fixed share. */
const PER_SURVIVOR = 16;
const PER_STACK = 4;
const STRESS_NURSERY = 1024;

export class MinorCollector {
  /** What the last collection copied. */
  private survivors: L.Bytes = 0;
  private tenure = false;
  private majors = 0;
  private readonly most: L.Bytes;

  constructor(
    private readonly mutator: Mutator,
    private readonly spaces: Spaces,
    private readonly kernel: Kernel,
  ) {
    const { maxHeap, threads, stress } = mutator.plan;
    this.most = Math.max(L.BLOCK, Math.min(MOST_NURSERY, maxHeap / (4 * threads)));
    spaces.nurseryBytes = stress ? STRESS_NURSERY : Math.min(LEAST_NURSERY, this.most);
  }

  /** Gives the bytes that survived. `roots` are those beside the stack. */
  collect(roots: readonly L.Slot[]): L.Bytes {
    const { spaces, kernel } = this;
    const { memory, control, plan, id } = this.mutator;
    // A dead old thunk can keep a whole stream alive. A major collection ends that, unless the stream is tenured again.
    if (this.majors !== memory.get(L.GLOBAL.majors)) this.tenure = false;
    this.majors = memory.get(L.GLOBAL.majors);

    const retired = spaces.retireYoung();
    const [old, young] = [control + CONTROL.oldSpace, control + CONTROL.youngSpace];
    memory.set(old + L.SPACE.scan, memory.get(old + L.SPACE.next));
    emptySpace(memory, young);
    memory.set(control + CONTROL.destination, this.tenure ? old : young);
    memory.set(control + CONTROL.destinationFlags, this.tenure ? L.FLAG.old : 0);
    const before = spaces.copiedBytes;
    const [base, top] = [plan.stacks[id]!.base, memory.get(control + CONTROL.top)];
    spaces.activity = "minor";
    kernel.minorStack(base, top);
    for (const slot of roots) kernel.minorRoot(slot);
    kernel.minorRemembered();
    while (spaces.scanSome(kernel.minorScan));
    spaces.activity = "publishing";

    this.adapt(spaces.copiedBytes - before, top - base);
    spaces.recycle(retired);
    return this.survivors;
  }

  /** Survivors stay young while they are few. Tenuring takes them all, so no old node is left pointing to a young one. */
  private adapt(survivors: L.Bytes, stackBytes: L.Bytes): void {
    const { spaces, most } = this;
    const current = spaces.nurseryBytes;
    this.survivors = survivors;
    if (this.mutator.plan.stress) {
      this.tenure = !this.tenure && survivors % (3 * L.WORD) === 0;
      const live = this.mutator.memory.float(L.GLOBAL.lastLive);
      spaces.nurseryBytes = STRESS_NURSERY + survivors + stackBytes + live;
      return;
    }
    this.tenure = survivors > current / (this.tenure ? 2 : PER_SURVIVOR);
    const wanted = Math.min(Math.max(survivors * PER_SURVIVOR, LEAST_NURSERY, current / 2), 2 * current, most);
    spaces.nurseryBytes = Math.ceil(Math.max(wanted, stackBytes * PER_STACK) / L.BLOCK) * L.BLOCK;
  }
}
