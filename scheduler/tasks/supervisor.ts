// When a task is revoked, or gives way. Only `main` must never be: whatever a task cannot or should not do, it leaves
// to be done when it is needed, by `main` if by nobody sooner (book 24.4.2.2).
import * as L from "../../abi/layout.ts";
import type { Heap } from "../../runtime/heap.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { type Stack, startOf, updates } from "../../runtime/stack.ts";
import { neededHole } from "../blocking/chain.ts";
import type { Platform } from "../platform.ts";
import type { Meter } from "../throttle/meter.ts";
import { GUESSES } from "../tuning.ts";
import { Revocation, type Task, type Tasks } from "./task.ts";

const { ACCOUNT, CONTROL, GLOBAL } = L;

export interface SupervisorParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now" | "random">;
  readonly stack: Pick<Stack, "top">;
  readonly heap: Pick<Heap, "collect" | "survived">;
  readonly tasks: Pick<Tasks, "isGuessing">;
  readonly meter: Pick<Meter, "advance">;
  /** How long a guess may run before it is needed, if the policy says. */
  readonly budgetMs: number | undefined;
  cancels(task: Task): boolean;
  /** Whether one of the thread's waits beneath this address has ended. */
  canResumeBelow(base: L.Address): boolean;
  /** Runs a better spark on top of the task, and gives whether there was one. */
  giveWay(task: Task): boolean;
}

export class Supervisor {
  constructor(private readonly parts: SupervisorParts) {}

  /** At a poll. `timely` says that it is one of those which come by the clock, or with news. */
  review(task: Task, timely: boolean): void {
    const { mutator, platform, stack, tasks, meter } = this.parts;
    const { memory, control, plan } = mutator;
    if (stack.top >= memory.get(control + CONTROL.stackLimit)) throw new Revocation("stack");
    if (plan.stress && platform.random() < GUESSES.stressChance) throw new Revocation("stress");
    if (!timely) return;
    this.reviewStanding(task);
    const isLong = platform.now() - task.step.started > GUESSES.overdueMs;
    if (isLong && (!tasks.isGuessing || this.isNeeded(task))) meter.advance(task);
    while (this.isOverdue(task) && !task.displaces && this.parts.giveWay(task)) this.reviewStanding(task);
  }

  /** What holds whether the task is running or waiting. */
  reviewStanding(task: Task): void {
    const { mutator, platform, tasks } = this.parts;
    const { memory, control } = mutator;
    if (memory.get(GLOBAL.crowded)) throw new Revocation("heap");
    if (memory.get(control + CONTROL.doomedTask) === task.base)
      throw new Revocation(memory.get(control + CONTROL.doom) === L.DOOM.unreachable ? "unreachable" : "heap");
    if (this.parts.cancels(task)) throw new Revocation("cancelled");
    const now = platform.now();
    if (this.isBuried(task) && now - Math.max((task.buriedAt ??= now), task.step.started) > this.patience(task))
      throw new Revocation("buried");
    if (!tasks.isGuessing) return;
    const cause = this.hoards(task) ? "heap" : now - task.step.started > this.budget(task) ? "time" : undefined;
    if (cause && !this.isNeeded(task)) throw new Revocation(cause);
    if (this.isOverdue(task)) this.inspect(task, now);
  }

  /** Whether the task may start something that cannot be interrupted. */
  mayGoUnpolled(task: Task, ms: number): boolean {
    if (ms <= GUESSES.unpolledMs) return true;
    const now = this.parts.platform.now();
    const allowed = this.parts.tasks.isGuessing ? 0 : Math.max(now * GUESSES.unpolledShare, now - task.step.started);
    return ms <= allowed || this.isNeeded(task);
  }

  /** Whether the thread could go on with something beneath the task. */
  isBuried(task: Task): boolean {
    const { memory, plan, id } = this.parts.mutator;
    if (this.parts.canResumeBelow(task.base)) return true;
    return task.displaces && neededHole(memory, plan, id) !== undefined && !this.isNeeded(task);
  }

  /** Whether `main` is waiting for the task, as far as can be seen without stopping anybody. */
  isNeeded(task: Task): boolean {
    const { memory, plan, id } = this.parts.mutator;
    const hole = neededHole(memory, plan, id);
    if (hole === undefined) return false;
    for (let end = this.parts.stack.top; end > task.base; end = startOf(memory, end)) {
      if (updates(memory, end, hole)) return true;
    }
    return false;
  }

  /** Whether it is a guess that has run for longer than its site has been seen to pay for. */
  private isOverdue(task: Task): boolean {
    const { mutator, platform, tasks } = this.parts;
    const usual = GUESSES.overdueMs + GUESSES.overduePerLongest * mutator.memory.float(task.account + ACCOUNT.longest);
    return platform.now() - task.step.started > usual && tasks.isGuessing && !this.isNeeded(task);
  }

  /** The thread waits about as long as the work that it would throw away. */
  private patience(task: Task): number {
    const { mutator, tasks } = this.parts;
    if (!tasks.isGuessing) return Math.max(GUESSES.buriedCertainMs, task.buriedAt!);
    const longest = mutator.memory.float(task.account + ACCOUNT.longest);
    return Math.max(GUESSES.buriedMs, 2 * longest, task.buriedAt! - task.step.started);
  }

  /** The script's own sparks are trusted for as long as anything refers to them. */
  private budget(task: Task): number {
    if (task.annotated) return Infinity;
    const read = this.parts.mutator.memory.float(task.account + ACCOUNT.redeemed);
    return this.parts.budgetMs ?? GUESSES.budgetMs + GUESSES.budgetPerRead * read;
  }

  private hoards({ step, annotated }: Task): boolean {
    const { mutator, heap } = this.parts;
    const grown = Math.min(mutator.memory.float(GLOBAL.lastLive) - step.live, heap.survived - step.survived);
    return !annotated && grown > Math.max(GUESSES.budgetBytes, step.live / 2);
  }

  /** Only a major collection can tell that nothing refers to a guess any more. One is made each time its age doubles. */
  private inspect({ step }: Task, now: number): void {
    const { mutator, platform, heap } = this.parts;
    const { memory } = mutator;
    const age = now - step.started;
    const expectedMs = memory.get(GLOBAL.oldBlocks) * L.BLOCK * GUESSES.collectedByteMs;
    if (
      age < Math.max(step.inspectAt, expectedMs / GUESSES.inspectionShare) ||
      now < memory.float(GLOBAL.nextInspection)
    )
      return;
    step.inspectAt = 2 * age;
    memory.setFloat(GLOBAL.nextInspection, Infinity);
    heap.collect(true);
    memory.setFloat(GLOBAL.nextInspection, now + (platform.now() - now) / GUESSES.inspectionShare);
  }
}
