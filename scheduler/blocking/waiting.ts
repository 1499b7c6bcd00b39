// Waiting for a black hole, or for a value that is private to another thread. runtime/README.md has the protocol.
//
// `main` waits as long as it takes, and runs sparks meanwhile. A task does so only if it has much to lose. Otherwise it
// is revoked, and its work is done later, by whoever then needs it.
import * as L from "../../abi/layout.ts";
import { cycleAt } from "../../runtime/cycle.ts";
import { blackHole } from "../../runtime/errors.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { kindOf, thunkAt } from "../../runtime/nodes.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { Values } from "../../runtime/values.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { Turns } from "../synch/turns.ts";
import type { Search } from "../tasks/search.ts";
import { Revocation, type Task, type Tasks } from "../tasks/task.ts";
import type { Meter } from "../throttle/meter.ts";
import { WAITS } from "../tuning.ts";
import { isInCycle } from "./chain.ts";
import type { Pauses } from "./pauses.ts";

const { CONTROL, KIND, REQUEST } = L;
const OWNER_SHIFT = BigInt(32 + L.EXTRA_SHIFT);

export interface WaitingParts {
  readonly mutator: Mutator;
  readonly stack: Stack;
  readonly values: Pick<Values, "readFailure">;
  readonly recorder: Pick<Recorder, "now" | "enter">;
  readonly pauses: Pauses;
  readonly tasks: Pick<Tasks, "current">;
  readonly search: Pick<Search, "canNest" | "help" | "stopSeeking">;
  readonly meter: Pick<Meter, "now" | "chargeWait" | "advance">;
  /** Only a run with partners has them. */
  readonly turns: Pick<Turns, "involvesPartner" | "wait"> | undefined;
  /** The policy's nap after so many fruitless attempts. */
  napAfter(attempts: number): number;
  /** Answers the thread's requests. */
  serve(): void;
  /** May revoke the task. */
  review(task: Task): void;
}

export class Waiting {
  /** The roots of the thread's `wait` frames, oldest first. */
  private readonly roots: L.Slot[] = [];

  /** When its last wait ended, and the time in the run of waits that led up to that. */
  private lastEnded = -Infinity;
  private convoyMs = 0;

  constructor(private readonly parts: WaitingParts) {}

  /** `Host.blocked`. */
  forNode(node: L.Address): void {
    const { mutator, stack, recorder, tasks, search } = this.parts;
    const { memory, control } = mutator;
    const task = tasks.current;
    const owner = this.ownerToWaitFor(node, task);
    const root = stack.push(L.FRAME.wait, undefined);
    memory.setHalves(root, L.TAG.thunk, node);
    if (owner !== undefined) {
      this.roots.push(root);
      recorder.enter(L.STATE.blocked);
      try {
        this.waitAt(root, owner, task);
      } finally {
        this.roots.pop();
        this.refresh();
        search.stopSeeking();
        recorder.enter(L.STATE.running);
      }
    }
    memory.copyWord(control + CONTROL.result, root);
    stack.top = root;
  }

  /** Whether a wait beneath this address has ended. */
  canResumeBelow(base: L.Address): boolean {
    const { memory } = this.parts.mutator;
    return this.roots.some(
      (root) =>
        root < base && (memory.get(root) !== L.TAG.thunk || kindOf(memory, memory.high(root)) !== KIND.blackHole),
    );
  }

  /** Tells the other threads what this one is waiting for. */
  refresh(): void {
    const { memory, control } = this.parts.mutator;
    memory.store(control + CONTROL.oldestWait, this.nodeAt(this.roots[0]));
    memory.store(control + CONTROL.awaiting, this.nodeAt(this.roots.at(-1)));
  }

  get isWaiting(): boolean {
    return this.roots.length > 0;
  }

  private nodeAt(root: L.Slot | undefined): L.Address {
    const { memory } = this.parts.mutator;
    return root !== undefined && memory.get(root) === L.TAG.thunk ? thunkAt(memory, root) : 0;
  }

  /** Undefined if the node can be entered again. It throws if waiting would be of no use. */
  private ownerToWaitFor(node: L.Address, task: Task | undefined): number | undefined {
    const { mutator, values } = this.parts;
    const { memory, id } = mutator;
    const header = memory.loadWord(node);
    const info = Number(BigInt.asUintN(32, header));
    const kind = info & L.KIND_MASK;
    if (kind === KIND.failed) {
      const error = node + L.fieldOffset(0);
      if (memory.get(error) !== 0) throw values.readFailure(error);
      if (task) throw new Revocation("unreachable");
      throw new Error("main has reached a node that was given up as unreachable");
    }
    if (kind !== KIND.blackHole && kind !== KIND.proxy) return undefined;
    const owner = info & L.FLAG.shared ? Number(BigInt.asUintN(8, header >> OWNER_SHIFT)) : id;
    if (owner !== id) return owner;
    if (kind === KIND.proxy) return undefined;
    throw task ? new Revocation("blocked", id) : blackHole(cycleAt(memory, mutator.plan, this.parts.stack, node));
  }

  private waitAt(root: L.Slot, owner: number, task: Task | undefined): void {
    const { mutator, recorder, pauses, search, meter, turns, napAfter, serve, review } = this.parts;
    const { memory, id, plan } = mutator;
    const account = memory.get(plan.controls[owner]! + CONTROL.account);
    let chargedAt = meter.now();
    const started = recorder.now();
    const stakeMs = task ? started - task.step.started - task.step.waitedMs : Infinity;
    // Many short waits in a row are one long one: the thread is following another along a list.
    const lately = started - this.lastEnded < WAITS.convoyGapMs ? this.convoyMs : 0;
    const isHole = kindOf(memory, memory.high(root)) === KIND.blackHole;
    if (task && isHole && !task.step.sparked && lately > WAITS.convoyMs && task.step.waitedMs > stakeMs / 2)
      throw new Revocation("blocked", owner, this.nodeAt(root));
    this.convoyMs = lately;
    const stays = !task || task.step.sparked;
    // In a chain of tasks that each wait for their own spark, none ends before the last.
    if (task && stays && isHole && !task.likely) meter.advance(task);
    // A task publishes its results unasked.
    if (account !== 0 && lately <= WAITS.convoyMs) this.waitQuietly(root, owner, started + WAITS.quietMs);
    // One that will soon leave does not mark the node, or `main` would publish its value for nobody.
    const isBrief = !stays && isHole && account === 0 && stakeMs < WAITS.spinMs && !turns;
    if (isBrief && this.waitQuietly(root, owner, started + stakeMs + WAITS.leastStayMs))
      throw new Revocation("blocked", owner, this.nodeAt(root));
    for (let attempts = 0; ;) {
      const kind = this.announce(root, owner);
      const ms = meter.now() - chargedAt;
      chargedAt += ms;
      if (account !== 0) meter.chargeWait(plan.controls[owner]!, account, ms);
      else if (task) task.unsettledMs -= ms;
      if (task && isHole) task.step.waitedMs += ms;
      if (isHole) this.convoyMs += ms;
      this.lastEnded = recorder.now();
      if (kind === undefined) return;
      const chain = memory.get(plan.controls[owner]! + CONTROL.chain);
      if (!task && chain !== 0) memory.setFloat(chain + L.ACCOUNT.ahead, 0);
      const waited = recorder.now() - started;
      if (task) review(task);
      if (turns?.involvesPartner(owner)) {
        turns.wait(owner, kind);
        continue;
      }
      // Patience with a task that buries a wait is for one that is getting on.
      if (task && kind === KIND.blackHole && waited > stakeMs && this.canResumeBelow(task.base))
        throw new Revocation("buried");
      if (kind === KIND.proxy) {
        mutator.request(owner, REQUEST.publish);
      } else if (
        task &&
        (stays
          ? waited > Math.min(stakeMs, WAITS.longestCycleMs) && isInCycle(memory, plan, id)
          : waited > stakeMs + WAITS.leastStayMs)
      ) {
        throw new Revocation("blocked", owner, this.nodeAt(root));
      } else if (
        (waited >= WAITS.lingerMs || lately > WAITS.convoyMs || plan.stress) &&
        (stays || stakeMs > WAITS.spinMs) &&
        search.canNest
      ) {
        if (search.help(owner, attempts, waited > WAITS.longWaitMs)) {
          attempts = 0;
          chargedAt = meter.now();
          continue;
        }
        attempts++;
      }
      const nap = attempts > 0 ? napAfter(attempts - 1) : Math.max(waited / 2, WAITS.firstNapMs);
      pauses.pause(Math.min(nap, WAITS.longestWaitMs));
      serve();
    }
  }

  /** Gives whether the node was a black hole until the end. */
  private waitQuietly(root: L.Slot, owner: number, until: number): boolean {
    const { mutator, recorder, pauses } = this.parts;
    const node = mutator.memory.high(root);
    while (!mutator.hasRequests && !mutator.plan.stress) {
      const [info, left] = [this.infoIfHeld(node, owner), until - recorder.now()];
      if (info === undefined) break;
      if (left <= 0) return (info & L.KIND_MASK) === KIND.blackHole;
      pauses.spinWhile(node, info, left);
    }
    return false;
  }

  /** The node's info, if it is still a black hole or a proxy of the same owner. */
  private infoIfHeld(node: L.Address, owner: number): number | undefined {
    const { memory } = this.parts.mutator;
    const info = memory.load(node);
    const kind = info & L.KIND_MASK;
    const isHeld = (kind === KIND.blackHole || kind === KIND.proxy) && memory.high(node) >>> L.EXTRA_SHIFT === owner;
    return isHeld ? info : undefined;
  }

  /** Gives the node's kind, once its owner is bound to wake this thread; or undefined if there is nothing to wait for. */
  private announce(root: L.Slot, owner: number): number | undefined {
    const { memory } = this.parts.mutator;
    this.refresh();
    const node = this.nodeAt(root);
    while (node !== 0) {
      const info = this.infoIfHeld(node, owner);
      if (info === undefined) return undefined;
      const kind = info & L.KIND_MASK;
      if (kind === KIND.proxy || memory.compareExchange(node, info, info | L.FLAG.awaited) === info) return kind;
    }
    return undefined;
  }
}
