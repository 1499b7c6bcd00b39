// The tasks of one thread. A task is a spark being run. A thread that has to wait runs others on top of its stack.
import { type DemandId, GUESS } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Cause } from "../../abi/statistics.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { Spark } from "../sparks/queues.ts";

const { CONTROL } = L;

export interface Task {
  readonly spark: Spark;
  /** Where its frames start. */
  readonly base: L.Address;
  readonly site: number;
  readonly depth: number;
  readonly demand: DemandId;
  readonly likely: boolean;
  /** The script asked for it with `par`. */
  readonly annotated: boolean;
  readonly creator: number;
  /** Its account, and the one that counts its look-ahead. */
  readonly account: L.Address;
  readonly chain: L.Address;
  /** The task beneath it is not waiting, but has given way. */
  readonly displaces: boolean;
  readonly started: number;
  /** The work that is neither credited nor on a receipt, as it was at `readAt`. */
  unsettledMs: number;
  readAt: number;
  evaluated: number;
  /** All its work, and what its steps and results are reckoned to cost. */
  workMs: number;
  costMs: number;
  revoked: boolean;
  /** Since when its thread could have gone on with something beneath it. */
  buriedAt: number | undefined;
  step: Step;
}

/** What a task has done since its walker last reported. It is what a revocation loses. */
export interface Step {
  readonly started: number;
  /** What was live, and what the thread's collections had copied, at the start. */
  readonly live: L.Bytes;
  readonly survived: L.Bytes;
  /** It has made sparks, whose work would be lost with it. */
  sparked: boolean;
  /** How long it has waited for black holes. */
  waitedMs: number;
  /** The age at which a collection should next find out whether it is wanted. */
  inspectAt: number;
}

/** Unwinds the newest task's step, whose thunks are then put back as they were. */
export class Revocation {
  /** `owner` is the thread whose black hole, `hole`, blocked it. */
  constructor(
    readonly cause: Cause,
    readonly owner?: number,
    readonly hole?: L.Address,
  ) {}
}

export class Tasks {
  /** The newest. It is undefined while the thread is idle, or is evaluating `main`. */
  current: Task | undefined;
  private readonly all: Task[] = [];
  private readonly steps: L.Address[] = [];

  /** `guesses` says whether a walker goes beyond what is demanded. */
  constructor(
    private readonly mutator: Mutator,
    private readonly stack: Pick<Stack, "base" | "limit" | "top">,
    private readonly guesses: boolean,
  ) {}

  get count(): number {
    return this.all.length;
  }

  /** Whether there is stack for one more. */
  get hasRoom(): boolean {
    return this.stack.top - this.stack.base < this.mutator.plan.taskStack / 2;
  }

  /** Whether the newest task is evaluating something that may not be needed. */
  get isGuessing(): boolean {
    const { memory, control } = this.mutator;
    const task = this.current!;
    const step = memory.get(control + CONTROL.step);
    return (
      task.likely || (step > task.base && memory.get(step - L.RUNTIME_FRAME.bytes + L.RUNTIME_FRAME.demand) === GUESS)
    );
  }

  /** The task that a frame belongs to. */
  at(start: L.Address): Task | undefined {
    let index = this.all.length - 1;
    while (index >= 0 && this.all[index]!.base > start) index--;
    return index < 0 ? undefined : this.all[index];
  }

  push(task: Task): void {
    const { memory, control } = this.mutator;
    this.steps.push(memory.get(control + CONTROL.step));
    this.all.push(task);
    memory.add(task.account + L.ACCOUNT.active, 1);
    this.announce(task.base);
  }

  pop(): void {
    const { memory, control } = this.mutator;
    const task = this.all.pop()!;
    memory.add(task.account + L.ACCOUNT.active, -1);
    if (memory.get(control + CONTROL.doomedTask) === task.base) memory.set(control + CONTROL.doomedTask, 0);
    this.announce(this.steps.pop()!);
  }

  /** Tells the collectors, the walker and the other threads of the newest task. */
  announce(step: L.Address): void {
    const { memory, control, plan, id } = this.mutator;
    const task = (this.current = this.all.at(-1));
    const floor = this.all[0]?.base ?? 0;
    memory.set(control + CONTROL.oldestTask, floor);
    memory.set(control + CONTROL.newestTask, task?.base ?? 0);
    memory.set(control + CONTROL.step, step);
    memory.set(control + CONTROL.beyond, this.guesses && !task?.annotated ? GUESS : L.NO_DEMAND);
    // An idle thread may still be asked for what its last task left.
    if (task || id === 0) memory.set(control + CONTROL.account, task?.account ?? 0);
    memory.set(control + CONTROL.chain, task?.chain ?? 0);
    memory.set(
      control + CONTROL.stackLimit,
      task ? Math.min(floor + plan.taskStack, this.stack.limit) : this.stack.limit,
    );
    this.mutator.armPoll();
  }
}
