// Running a spark as a task: counting it, and containing its errors and its revocations.
import * as L from "../../abi/layout.ts";
import { CAUSES } from "../../abi/statistics.ts";
import { Failure } from "../../runtime/errors.ts";
import type { Heap } from "../../runtime/heap.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { UndoLog } from "../../runtime/undo.ts";
import type { Values } from "../../runtime/values.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { SparkReport, SparkSite } from "../policy/interface.ts";
import { fateOfSpent, type Spark } from "../sparks/queues.ts";
import type { Accounts } from "../throttle/accounts.ts";
import type { Meter } from "../throttle/meter.ts";
import { COSTS, WALKS } from "../tuning.ts";
import { storeFailure } from "./failures.ts";
import { Revocation, type Step, type Task, type Tasks } from "./task.ts";
import type { Walk, Walker } from "./walker.ts";

const { ACCOUNT, CONTROL, COUNTER, SITE } = L;

export interface RunnerParts {
  readonly mutator: Mutator;
  readonly stack: Stack;
  readonly heap: Pick<Heap, "collect" | "survived">;
  readonly kernel: Pick<Kernel, "publishSlot" | "overwrite">;
  readonly values: Pick<Values, "writeFailure">;
  readonly log: Pick<UndoLog, "restore" | "allowSaves">;
  readonly recorder: Recorder;
  readonly accounts: Accounts;
  readonly meter: Meter;
  readonly tasks: Tasks;
  readonly walker: Walker;
  readonly sites: readonly SparkSite[];
  /** The length of all the queues, for the trace. */
  pooled(): number;
  /** Answers the thread's requests, and may revoke the task. */
  poll(): void;
  finished(spark: Spark, outcome: Pick<SparkReport, "ms" | "revoked">): void;
  /** Under a standing order, a step makes sparks without the scheduler hearing of it. */
  readonly isOrdered: boolean;
}

export class Runner {
  /** The work of the tasks that have ended. What a task adds to it while it waits is not its own. */
  private workMs = 0;

  constructor(private readonly parts: RunnerParts) {}

  /** `displaces` says that the task beneath has given way to it. */
  run(spark: Spark, displaces = false): void {
    const { mutator, stack, recorder, walker, meter } = this.parts;
    const { memory, plan, id } = mutator;
    const { site, demand, likely } = spark;
    const base = stack.push(L.FRAME.todo, undefined, demand, L.ROLE.rest);
    memory.setHalves(base, spark.tag, spark.address);
    if (!spark.bundled && !walker.mayFindWork(base, demand)) {
      stack.top = base;
      return recorder.count(fateOfSpent(memory, spark));
    }
    const stolen = spark.creator !== id;
    const entry = plan.sites + site * SITE.bytes;
    recorder.count(stolen ? COUNTER.stolen : COUNTER.inlined);
    recorder.count(COUNTER.sparksRun);
    if (likely) recorder.count(COUNTER.guessesStarted);
    if (stolen) memory.add(entry + SITE.stolen, 1);
    if (stolen && recorder.tracing)
      recorder.record(L.EVENT_KIND.steal, site, this.parts.pooled(), spark.creator, Number(likely));
    const task = this.begin(spark, base, displaces);
    const [started, before] = [meter.now(), recorder.workedMs() - this.workMs];
    let ms: number;
    try {
      recorder.during(L.STATE.running, () => this.perform(task));
    } finally {
      // A task that the end of the run cuts short has worked too.
      ms = recorder.workedMs() - this.workMs - before;
      this.workMs += ms;
      memory.addFloat(entry + SITE.workMs, ms);
      memory.add(entry + SITE.run, 1);
      if (task.revoked) memory.add(entry + SITE.revoked, 1);
      if (stolen) memory.addFloat(entry + SITE.stolenWorkMs, ms);
      if (stolen) memory.addFloat(entry + SITE.stolenMs, Math.max(meter.now() - started, ms));
    }
    this.parts.finished(spark, { ms, revoked: task.revoked });
  }

  private begin(spark: Spark, base: L.Address, displaces: boolean): Task {
    const { site, depth, demand, likely, creator, account, chain } = spark;
    const step = this.newStep();
    return {
      spark,
      base,
      site,
      depth,
      demand,
      likely,
      annotated: this.parts.sites[site]!.kind === "par",
      creator,
      account,
      chain,
      displaces,
      started: step.started,
      unsettledMs: -COSTS.taskMs - spark.bundled * COSTS.bundledMs,
      readAt: this.parts.meter.now(),
      evaluated: 0,
      workMs: 0,
      costMs: 0,
      revoked: false,
      buriedAt: undefined,
      step,
    };
  }

  private newStep(): Step {
    const { mutator, recorder, heap } = this.parts;
    const live = mutator.memory.float(L.GLOBAL.lastLive);
    return {
      started: recorder.now(),
      live,
      survived: heap.survived,
      sparked: this.parts.isOrdered,
      waitedMs: 0,
      inspectAt: 0,
    };
  }

  private perform(task: Task): void {
    const { mutator, stack, tasks, walker, meter, heap } = this.parts;
    const { memory, control } = mutator;
    tasks.push(task);
    meter.open();
    const walk = walker.start(task);
    let freesMemory = false;
    for (let goesOn = true; goesOn;) {
      try {
        this.parts.log.allowSaves();
        goesOn = walker.advance(walk);
        memory.set(control + CONTROL.step, stack.top);
        task.step = this.newStep();
        if (goesOn && mutator.hasRequests) this.parts.poll();
      } catch (error) {
        if (!(error instanceof Revocation || error instanceof Failure)) throw error;
        const step = memory.get(control + CONTROL.step);
        if (error instanceof Failure) storeFailure(this.parts, step, error);
        goesOn = error instanceof Revocation && this.revoke(walk, step, error);
        freesMemory = error instanceof Revocation && error.cause === "heap";
        walker.abandonStep(step);
        task.step = this.newStep();
      }
    }
    walker.finish(walk);
    if (!task.revoked && this.parts.recorder.now() - task.started < WALKS.leastChainedMs)
      memory.set(task.account + ACCOUNT.chained, 0);
    meter.close(task);
    stack.top = task.base;
    tasks.pop();
    if (freesMemory) heap.collect(true);
  }

  /** Gives whether the task should go on with the rest of its work. */
  private revoke(walk: Walk, step: L.Address, { cause, owner, hole }: Revocation): boolean {
    const { mutator, kernel, log, recorder, accounts, meter, tasks, walker } = this.parts;
    const { memory } = mutator;
    const { task } = walk;
    const [now, wasGuess] = [recorder.now(), tasks.isGuessing];
    const lostMs = now - task.step.started;
    meter.read(task);
    task.unsettledMs = Math.max(task.unsettledMs - lostMs, 0);
    log.restore(step, kernel);
    task.readAt = meter.now();
    if (wasGuess) recorder.count(COUNTER.wastedMs, lostMs);
    if (task.likely && !task.revoked) recorder.count(COUNTER.guessesRevoked);
    task.revoked = true;
    memory.add(mutator.control + CONTROL.revocations + 4 * CAUSES.indexOf(cause), 1);
    recorder.record(L.EVENT_KIND.revoke, task.site, CAUSES.indexOf(cause), 0, Number(wasGuess));
    if (cause === "time" || cause === "heap" || cause === "stack" || (cause === "buried" && wasGuess)) {
      walker.distrust(lostMs);
      accounts.credit(task.account, -lostMs);
      return false;
    }
    if (cause === "blocked" && now - task.started < 2 * lostMs + WALKS.graceMs) {
      accounts.obstruct(task.account, lostMs);
      if (owner === task.creator) {
        memory.set(task.account + ACCOUNT.chained, 1);
        memory.set(mutator.plan.controls[owner]! + CONTROL.obstructed, task.account);
        memory.store(mutator.plan.controls[owner]! + CONTROL.obstacle, hole ?? 0);
      }
    }
    if (cause === "cancelled") return false;
    walk.unfinished = cause !== "unreachable";
    return cause !== "unreachable" && cause !== "buried" && ++walk.strikes < WALKS.mostStrikes;
  }
}
