// Running a spark: counting it, containing its errors, and judging whether it paid.
import { WHNF } from "../../abi/demand.ts";
import { Failure } from "../../runtime/errors.ts";
import * as L from "../../abi/layout.ts";
import { isShared, kindOf, thunkAt } from "../../runtime/nodes.ts";
import { descriptorOf, startOf } from "../../runtime/stack.ts";
import { Account, costOfMaking } from "../throttle/account.ts";
import { fateOfSpent, type Spark } from "../sparks/queues.ts";
import type { Thread } from "../engine/thread.ts";
import { Walker } from "./walker.ts";

const { CONTROL, COUNTER, SITE } = L;

/** A spark that may not be needed goes on past this share of the stack only once it is vital. */
const FREE_STACK_SHARE = 1 / 16;
/** And a speculative one past this much allocation, as a share of the largest heap. */
const SPECULATIVE_HEAP_SHARE = 1 / 8;

export interface Task {
  /** Where its frames start. */
  readonly base: L.Address;
  readonly site: number;
  readonly depth: number;
  /** The thread that made the spark, and since when it has been seen to wait. */
  readonly consumer: number;
  awaitedSince?: number;
  readonly speculative: boolean;
  readonly account: Account;
  readonly allocatedBefore: L.Bytes;
  budget: number;
  /** The nodes visited since it last evaluated one. */
  idleSteps: number;
  /** The top of the walker's own frames. */
  stepTop: L.Address;
  /** It is evaluating part of a structure, for a consumer on another thread. */
  runsAhead: boolean;
  /** The black hole of its own that `main` was last seen to wait for, and the major collections until then. */
  vital?: { readonly hole: L.Address; readonly majors: number };
}

export class Tasks {
  /** The innermost. It is undefined while the thread is idle, or is evaluating `main`. */
  current: Task | undefined;
  private readonly walker: Walker;

  constructor(private readonly thread: Thread) {
    this.walker = new Walker(thread);
  }

  run(spark: Spark): void {
    const { memory, mutator, stack, recorder, sites, demands, queues } = this.thread;
    const { site, demand } = spark;
    const base = stack.push(L.FRAME.todo, undefined, demand, site);
    memory.setHalves(base, spark.tag, spark.address);
    if (!demands.hasWork(base, demand, mutator.id)) {
      stack.top = base;
      recorder.count(fateOfSpent(memory, spark));
      sites.credit(site, -costOfMaking(spark), recorder.now());
      return;
    }
    const stolen = spark.creator !== mutator.id;
    recorder.count(stolen ? COUNTER.stolen : COUNTER.inlined);
    recorder.count(COUNTER.sparksRun);
    if (stolen) memory.add(sites.entry(site) + SITE.stolen, 1);
    if (stolen && recorder.tracing) recorder.record(L.EVENT_KIND.steal, site, queues.total(), spark.creator);
    const ms = recorder.during(L.STATE.running, () => this.perform(spark, base));
    this.thread.decisions.finished({ site: this.thread.promotion.sites[site]!, depth: spark.depth, stolen, ms });
  }

  /** Whether `main` is known to be waiting for what this thread is doing. */
  isVital(): boolean {
    const { memory } = this.thread;
    const task = this.current;
    if (!task?.vital) return task === undefined;
    const { hole, majors } = task.vital;
    if (majors === memory.get(L.GLOBAL.majors) && kindOf(memory, hole) === L.KIND.blackHole) return true;
    task.vital = undefined;
    this.limitStack();
    return false;
  }

  /** Whether the current spark is from a site that has to rest. A policy that paces itself is left to its own judgement. */
  isLosing(): boolean {
    const { decisions, mutator, sites, recorder } = this.thread;
    if (!this.current || decisions.pace !== "asked" || mutator.plan.stress) return false;
    this.current.account.reviewIfDue();
    return sites.isResting(this.current.site, recorder.now());
  }

  /** Suspends a spark that could exhaust what `main` needs, until `main` needs the spark. */
  restrain(): void {
    const { memory, mutator, stack, decisions, recorder, waiting } = this.thread;
    const task = this.current;
    task?.account.reviewIfDue();
    if (!task || this.isVital()) return;
    const spent =
      task.speculative &&
      (recorder.now() - task.account.started > decisions.speculate! ||
        this.allocated() - task.allocatedBefore > mutator.plan.maxHeap * SPECULATIVE_HEAP_SHARE);
    const deep = stack.top >= memory.get(mutator.control + CONTROL.stackLimit);
    if (spent || deep || memory.get(L.GLOBAL.crowded)) waiting.untilVital();
  }

  limitStack(): void {
    const { memory, mutator, stack } = this.thread;
    const task = this.current;
    const free =
      task && !task.vital ? task.base + Math.floor((stack.limit - stack.base) * FREE_STACK_SHARE) : stack.limit;
    memory.set(mutator.control + CONTROL.stackLimit, Math.min(free, stack.limit));
    mutator.armPoll();
  }

  /** Gives the time that it ran. */
  private perform(spark: Spark, base: L.Address): number {
    const { memory, stack, image } = this.thread;
    const { site, demand, budget, depth } = spark;
    const outer = this.current;
    const account = new Account(this.thread, spark);
    const task: Task = {
      base,
      site,
      depth,
      consumer: spark.creator,
      budget,
      account,
      idleSteps: 0,
      stepTop: base,
      runsAhead: demand !== WHNF,
      speculative: site === image.speculativeSite,
      allocatedBefore: this.allocated(),
    };
    const worthGoingOn = (): boolean => !memory.get(L.GLOBAL.crowded) && !this.isLosing();
    this.current = task;
    this.limitStack();
    try {
      this.walker.walk(task, worthGoingOn);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.failBlackHoles(base, error);
    } finally {
      account.review();
    }
    stack.top = base;
    this.current = outer;
    this.limitStack();
    return account.ms;
  }

  private allocated(): L.Bytes {
    return this.thread.memory.float(this.thread.mutator.control + CONTROL.counters + COUNTER.allocated);
  }

  /** Stores the error in each thunk that the task was evaluating, where a demand will raise it (Lester 5.3). */
  private failBlackHoles(base: L.Address, failure: Failure): void {
    const { memory, mutator, stack, values, kernel, cores } = this.thread;
    const stored = mutator.control + CONTROL.result;
    values.writeFailure(stored, failure);
    kernel.publishSlot(stored);
    for (let end = stack.top; end > base; end = startOf(memory, end)) {
      if (descriptorOf(memory, end) !== L.FRAME.update) continue;
      const hole = thunkAt(memory, startOf(memory, end));
      const flags = (isShared(memory, hole) ? L.FLAG.shared : 0) | (memory.load(hole) & L.FLAG.old);
      memory.copyWord(hole + L.fieldOffset(0), stored);
      if (memory.exchange(hole, L.KIND.failed | flags) & L.FLAG.awaited) cores.wakeWaiters(hole);
    }
  }
}
