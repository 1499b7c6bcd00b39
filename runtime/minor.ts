// Minor collections, which each thread makes alone.
import type { Kernel } from "./kernel/index.ts";
import * as L from "../abi/layout.ts";
import type { Mutator } from "./mutator.ts";
import type { Pacing } from "./pacing.ts";
import { emptySpace, type Spaces } from "./spaces.ts";
import type { UndoLog } from "./undo.ts";

const { CONTROL } = L;

export class MinorCollector {
  constructor(
    private readonly mutator: Mutator,
    private readonly spaces: Spaces,
    private readonly kernel: Kernel,
    private readonly log: UndoLog,
    private readonly pacing: Pick<Pacing, "begin" | "end">,
  ) {}

  /** Gives the bytes that survived. `roots` are those beside the stack. */
  collect(roots: readonly L.Slot[]): L.Bytes {
    const { spaces, kernel, pacing } = this;
    const { memory, control, plan, id } = this.mutator;
    memory.set(control + CONTROL.staysYoung, pacing.begin());
    const fresh = this.log.prepare();
    this.log.saved.forgetYoung();
    spaces.retireYoung();
    const [old, young] = [control + CONTROL.oldSpace, control + CONTROL.youngSpace];
    memory.set(old + L.SPACE.scan, memory.get(old + L.SPACE.next));
    emptySpace(memory, young);
    const before = spaces.copiedBytes;
    const [base, top] = [plan.stacks[id]!.base, memory.get(control + CONTROL.top)];
    spaces.activity = "minor";
    const scan = (): void => {
      while (spaces.scanSome(kernel.minorScan));
    };
    // What the newest evaluation of a task has not exposed is found last, and so the log can tell it apart.
    const step = Math.min(memory.get(control + CONTROL.step) || top, top);
    kernel.minorStack(base, step);
    kernel.minorRemembered();
    this.log.keepExposed(fresh, step, kernel.minorRoot, scan);
    kernel.minorStack(step, top);
    for (const slot of roots) kernel.minorRoot(slot);
    scan();
    spaces.activity = "publishing";

    const survivors = spaces.copiedBytes - before;
    pacing.end(survivors, top - base);
    return survivors;
  }
}
