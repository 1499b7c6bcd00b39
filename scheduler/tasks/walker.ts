// Evaluating a spark as far as its demand goes, and beyond that as far as guesses have paid. Wasm does the walking, and
// reports here when there is something to decide.
//
// A list is taken in batches. The walker evaluates the elements of a batch from the last to the first. Its consumer
// comes from the other end, so the two meet once a batch, instead of the consumer waiting at every element.
import { type DemandId, GUESS, WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Heap } from "../../runtime/heap.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { WalkerExports } from "../../runtime/kernel/walk.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { kindOf, thunkAt } from "../../runtime/nodes.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { Platform } from "../platform.ts";
import type { Demands } from "../sparks/demands.ts";
import type { Account, Accounts } from "../throttle/accounts.ts";
import type { Meter } from "../throttle/meter.ts";
import { WALKS } from "../tuning.ts";
import type { Sampler } from "./sampler.ts";
import type { Task } from "./task.ts";

const { ACCOUNT, CONTROL, HIDDEN, WALK } = L;
const FRAME_BYTES = L.RUNTIME_FRAME.bytes;

export interface WalkerParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now">;
  readonly stack: Stack;
  readonly heap: Pick<Heap, "survived">;
  readonly kernel: Pick<Kernel, "publishSlot">;
  readonly code: WalkerExports;
  readonly demands: Pick<Demands, "fields">;
  readonly accounts: Accounts;
  readonly meter: Meter;
  readonly sampler: Sampler;
  /** Whether a task ends when its account rests. A policy that paces itself is left to its own judgement. */
  readonly heedsRests: boolean;
  /** The policy's bound on look-ahead, and its choice of the length of a batch. */
  readonly lookAhead: L.Bytes | undefined;
  batchLength(task: Task, usual: number): number;
  /** Whether the thread could go on with something beneath the task. */
  isBuried(task: Task): boolean;
  /** Offers the rest of the task's list to any thread that wants work. With `always`, it is queued regardless. */
  passOn(rest: L.Slot, always: boolean): void;
}

/** The state of one task's walk. */
export interface Walk {
  readonly task: Task;
  batch: Batch | undefined;
  /** The cells passed, and the steps revoked, since anything was evaluated. */
  idleCells: number;
  strikes: number;
  /** What the thread's collections had copied when the results were last published. */
  survived: L.Bytes;
  /** It has left work that another try might do. */
  unfinished: boolean;
}

interface Batch {
  /** It is done when the stack is down to here. The rest of the list is in the frame beneath. */
  readonly floor: L.Address;
  readonly started: number;
  readonly evaluatedBefore: number;
  cells: number;
  spineMs: number;
}

/** What the batches of one account have shown. */
interface Pace {
  length: number;
  /** Whether the elements are worth sharing with the consumer. */
  shares: boolean;
}

export class Walker {
  private readonly paces = new Map<Account, Pace>();
  readonly mostAhead: L.Bytes;

  constructor(private readonly parts: WalkerParts) {
    const { threads, maxHeap } = parts.mutator.plan;
    this.mostAhead = Math.min(parts.lookAhead ?? (WALKS.aheadBytes * threads) / 2, maxHeap * WALKS.aheadShare);
  }

  /** A value that is private to another thread may have work in it, for all that this one can see. */
  mayFindWork(slot: L.Slot, demand: DemandId): boolean {
    const { mutator, code } = this.parts;
    const { memory } = mutator;
    if (code.findWork(slot, demand) !== L.WORK.none) return true;
    const isProxy = memory.get(slot) === L.TAG.thunk && kindOf(memory, thunkAt(memory, slot)) === L.KIND.proxy;
    return isProxy && (demand === GUESS || this.parts.demands.fields(demand, L.CONS_TAG).length > 0);
  }

  isTooFarAhead(chain: Account): boolean {
    return this.parts.mutator.memory.float(chain + ACCOUNT.ahead) > this.mostAhead;
  }

  start(task: Task): Walk {
    const { mutator, sampler, heap } = this.parts;
    sampler.reset();
    mutator.memory.set(mutator.control + CONTROL.idle, 0);
    mutator.memory.set(mutator.control + CONTROL.hidden, 0);
    const batch = task.spark.bundled ? this.unbundle(task) : undefined;
    return { task, batch, idleCells: 0, strikes: 0, survived: heap.survived, unfinished: false };
  }

  /** Does the next stretch of the work, and gives whether there should be another. */
  advance(walk: Walk): boolean {
    const { mutator, stack, code, sampler, meter, heap } = this.parts;
    const { task, batch } = walk;
    mutator.memory.set(mutator.control + CONTROL.fuel, WALKS.fuel);
    switch (code.walk(batch?.floor ?? task.base, Number(!batch && task.demand !== WHNF))) {
      case WALK.sample:
        sampler.sample(task);
        return true;
      case WALK.result:
        sampler.seal(task, stack.top - FRAME_BYTES);
        return true;
      case WALK.list:
        this.startBatch(walk);
        return true;
      case WALK.done:
        if (!batch || !this.endBatch(walk, batch)) return false;
        break;
      default:
        // Only publishing shows how much of what survives is in the results.
        if (heap.survived - walk.survived > this.mostAhead / 2) this.publishResults(walk);
        meter.settle(task);
    }
    return stack.top > task.base && this.isWorthGoingOn(walk);
  }

  /** Drops the frames of an evaluation that has failed or been revoked, with the walker's own frame for it. */
  abandonStep(step: L.Address): void {
    const { stack, mutator } = this.parts;
    const { memory, control } = mutator;
    const isInStep = memory.get(step - L.WORD) === L.FRAME.hold && step > memory.get(control + CONTROL.newestTask);
    stack.top = isInStep ? step - FRAME_BYTES : step;
    memory.set(control + CONTROL.step, stack.top);
  }

  /** After a step that was revoked for what it used. */
  distrust(lostMs: number): void {
    this.parts.sampler.distrust(lostMs);
  }

  finish(walk: Walk): void {
    const { mutator, sampler } = this.parts;
    this.publishResults(walk);
    sampler.reset();
    if (this.suspectsHiddenWork(walk) || walk.unfinished) mutator.memory.add(walk.task.account + ACCOUNT.unfinished, 1);
  }

  /**
   * An earlier consumer may have left the elements half evaluated, and private. The first time that a site's spark ends
   * having passed over only such, it is made again with them published.
   */
  private suspectsHiddenWork({ task, idleCells }: Walk): boolean {
    const { memory, control } = this.parts.mutator;
    if (idleCells < WALKS.leastHidden || memory.get(control + CONTROL.hidden) < WALKS.leastHidden) return false;
    return memory.compareExchange(task.account + ACCOUNT.hidden, HIDDEN.none, HIDDEN.suspected) === HIDDEN.none;
  }

  private isWorthGoingOn(walk: Walk): boolean {
    const { mutator, platform, stack, accounts, heedsRests } = this.parts;
    const { task, batch } = walk;
    if (this.isTooFarAhead(task.chain) || walk.idleCells > WALKS.mostIdleCells) return false;
    if (stack.top >= mutator.memory.get(mutator.control + CONTROL.stackLimit)) return false;
    const now = platform.now();
    if (this.parts.isBuried(task) && this.shouldMakeWay(walk, now - (task.buriedAt ??= now))) {
      this.publishResults(walk);
      this.parts.passOn((batch?.floor ?? stack.top) - FRAME_BYTES, true);
      return false;
    }
    const rests =
      heedsRests && now - task.started > WALKS.graceMs && accounts.isResting(task.account, now, task.likely);
    walk.unfinished ||= rests;
    return !rests;
  }

  /** Half an element would have to be published, and a short visit costs more than it does. */
  private shouldMakeWay({ batch }: Walk, buriedMs: number): boolean {
    const { mutator, stack } = this.parts;
    const isBetween = !batch || mutator.memory.get(stack.top - FRAME_BYTES + L.RUNTIME_FRAME.role) === L.ROLE.element;
    return buriedMs > (isBetween ? WALKS.buriedMs : WALKS.longestBuriedMs);
  }

  /** The offers of a bundle are one batch. Their list has no thunk in it. */
  private unbundle({ spark, demand }: Task): Batch {
    const { platform, stack, code } = this.parts;
    const [floor, started] = [stack.top, platform.now()];
    return { floor, started, evaluatedBefore: 0, cells: code.unroll(spark.bundled + 1, demand), spineMs: 0 };
  }

  /** The list is in the top frame. */
  private startBatch(walk: Walk): void {
    const { mutator, platform, stack, code, kernel, demands, sampler } = this.parts;
    const { memory, control } = mutator;
    const { task } = walk;
    const floor = stack.top;
    const rest = floor - FRAME_BYTES;
    const demand = memory.get(rest + L.RUNTIME_FRAME.demand);
    const { length: usual, shares } = this.paceOf(task.account);
    const length = Math.min(this.parts.batchLength(task, usual), WALKS.longestChosenBatch);
    const started = platform.now();
    const batch = (walk.batch = { floor, started, evaluatedBefore: task.evaluated, cells: 0, spineMs: 0 });
    sampler.reconsider();
    batch.cells = code.unroll(length, demands.fields(demand, L.CONS_TAG)[0] ?? memory.get(control + CONTROL.beyond));
    batch.spineMs = platform.now() - started;
    if (!shares || stack.top === floor) return;
    this.publishResults(walk);
    kernel.publishSlot(rest);
    if (memory.get(rest) === 0) return;
    // The consumer will pass this batch while the next is being prepared, unless that spine is there already.
    const ahead = stack.push(L.FRAME.todo, rest, demand);
    memory.set(control + CONTROL.fuel, WALKS.fuel);
    code.unroll(length, L.NO_DEMAND);
    this.publishFrom(task, ahead);
    stack.top = ahead;
    this.parts.passOn(rest, false);
  }

  /** Gives whether the batch did enough for another to be tried. */
  private endBatch(walk: Walk, { floor, started, evaluatedBefore, cells, spineMs }: Batch): boolean {
    const { mutator, platform, stack, kernel, meter } = this.parts;
    const { memory, control } = mutator;
    const { task } = walk;
    const ms = platform.now() - started;
    walk.batch = undefined;
    this.publishResults(walk);
    kernel.publishSlot(floor - FRAME_BYTES);
    this.dropSpentResults(task.base, floor - FRAME_BYTES);
    meter.settle(task);

    const pace = this.paceOf(task.account);
    const worked = task.evaluated > evaluatedBefore;
    const refused = memory.exchange(control + CONTROL.refused, 0);
    const isBarred = refused > 0 && ms - spineMs < refused * WALKS.leastElementMs + WALKS.spineMs;
    const earnedMs = memory.float(task.account + ACCOUNT.earned);
    const trustedMs = Math.max(earnedMs * WALKS.batchPerEarned, task.likely ? 0 : task.workMs * WALKS.batchPerProven);
    const growth = Math.min(Math.max(trustedMs, WALKS.batchMs), WALKS.longestBatchMs) / WALKS.batchMs;
    const fitting = cells * growth * Math.min(WALKS.batchMs / ms, pace.shares ? WALKS.spineMs / spineMs : Infinity);
    const room = (memory.get(control + CONTROL.stackLimit) - stack.top) / (4 * FRAME_BYTES);
    const longest = Math.min(
      pace.length * (isBarred ? 1 / WALKS.batchGrowth : WALKS.batchGrowth),
      WALKS.longestBatch,
      room,
    );
    if (cells > 0) pace.length = Math.max(Math.floor(Math.min(fitting, longest)), WALKS.firstBatch);
    if (cells > 0 && !isBarred) pace.shares = (ms - spineMs) / cells > WALKS.leastElementMs;
    walk.idleCells = worked ? 0 : walk.idleCells + cells;
    if (worked) memory.set(control + CONTROL.hidden, 0);
    if (worked && !task.revoked) walk.strikes = 0;
    walk.unfinished ||= isBarred;
    return !isBarred;
  }

  private paceOf(account: Account): Pace {
    let pace = this.paces.get(account);
    if (!pace) this.paces.set(account, (pace = { length: WALKS.firstBatch, shares: true }));
    return pace;
  }

  /** Moves the top frame down over the results that have been published, or each batch would leave one behind. */
  private dropSpentResults(base: L.Address, top: L.Address): void {
    const { stack, mutator } = this.parts;
    const { memory } = mutator;
    let start = top;
    while (start > base && memory.get(start - L.WORD) === L.FRAME.result) start -= FRAME_BYTES;
    stack.top = start;
    stack.push(L.FRAME.todo, top, memory.get(top + L.RUNTIME_FRAME.demand), L.ROLE.rest);
  }

  /** Spares the consumer from asking. Publishing a part only when it is complete keeps its own thunks private. */
  private publishResults(walk: Walk): void {
    walk.survived = this.parts.heap.survived;
    this.publishFrom(walk.task, walk.task.base);
  }

  private publishFrom(task: Task, start: L.Address): void {
    const { code, sampler } = this.parts;
    for (let frame = code.publishResults(start); frame !== 0; frame = code.publishResults(frame))
      sampler.seal(task, frame);
  }
}
