// Who may run. A thread holds a core while it works or looks for work. One that blocks gives its core to a spare
// thread, and takes one back when it wakes, even if none is free: the next thread to run out of work then stands down.
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Plan } from "../../runtime/plan.ts";
import type { Recorder } from "../measure/recorder.ts";

const { CONTROL, GLOBAL, DOZE, REQUEST, STATE } = L;
/** With every core busy, a waiter is left asleep this long, so that it wakes to more than one small result. */
const DEFERRAL_MS = 2;

export class Cores {
  private holding = false;
  private readonly deferred = new Set<number>();
  private deferredAt = 0;
  private nextWoken = 0;
  private readonly memory: Memory;
  private readonly plan: Plan;

  constructor(
    private readonly mutator: Mutator,
    private readonly recorder: Recorder,
  ) {
    ({ memory: this.memory, plan: this.plan } = mutator);
  }

  get holdsOne(): boolean {
    return this.holding;
  }

  /** Negative while more threads run than there are cores. */
  get free(): number {
    return this.plan.cores - this.memory.load(GLOBAL.active);
  }

  acquireIfFree(): boolean {
    const { memory } = this;
    for (let active; !this.holding && (active = memory.load(GLOBAL.active)) < this.plan.cores;) {
      if (memory.compareExchange(GLOBAL.active, active, active + 1) === active) this.markHolding();
    }
    return this.holding;
  }

  acquire(): void {
    if (this.holding) return;
    this.memory.add(GLOBAL.active, 1);
    this.markHolding();
  }

  /** `doze` says why. */
  release(doze: number): void {
    this.memory.store(this.mutator.control + CONTROL.doze, doze);
    if (!this.holding) return;
    this.holding = false;
    this.memory.add(GLOBAL.active, -1);
    if (!this.wakeDeferred() && this.free > 0) this.wakeOne((thread) => this.dozeOf(thread) === DOZE.spare);
  }

  /** Has the host start one more thread, unless one is free or on its way. */
  askForSpare(): void {
    const wanted = this.memory.load(GLOBAL.threadsWanted);
    if (wanted === this.plan.threads || this.free <= 0) return;
    for (let thread = 0; thread < wanted; thread++) {
      if (this.recorder.stateOf(thread) === STATE.unstarted || this.recorder.stateOf(thread) === STATE.idle) return;
    }
    this.memory.compareExchange(GLOBAL.threadsWanted, wanted, wanted + 1);
  }

  /** Gives whether a thread was woken for it. */
  announceSpark(): boolean {
    const searching = (thread: number): boolean =>
      this.recorder.stateOf(thread) === STATE.idle && this.dozeOf(thread) === DOZE.awake;
    return this.wakeOne(searching) || (this.free > 0 && this.wakeOne((thread) => this.dozeOf(thread) === DOZE.spare));
  }

  /** Wakes the threads that wait for a node. */
  wakeWaiters(node: L.Address): void {
    const { memory, plan } = this;
    plan.controls.forEach((control, thread) => {
      if (memory.load(control + CONTROL.awaiting) !== node) return;
      if (this.dozeOf(thread) === DOZE.awake || !this.allBusy()) return this.mutator.request(thread, REQUEST.wake);
      if (this.deferred.size === 0) this.deferredAt = this.recorder.now();
      this.deferred.add(thread);
    });
  }

  wakeOverdue(): void {
    if (this.deferred.size > 0 && this.recorder.now() - this.deferredAt >= DEFERRAL_MS) this.wakeDeferred();
  }

  /** Gives whether there were any. */
  wakeDeferred(): boolean {
    if (this.deferred.size === 0) return false;
    for (const thread of this.deferred) this.mutator.request(thread, REQUEST.wake);
    this.deferred.clear();
    return true;
  }

  private markHolding(): void {
    this.holding = true;
    this.memory.store(this.mutator.control + CONTROL.doze, DOZE.awake);
  }

  private dozeOf(thread: number): number {
    return this.memory.load(this.plan.controls[thread]! + CONTROL.doze);
  }

  allBusy(): boolean {
    const busy = this.plan.controls.filter((_, thread) => this.recorder.stateOf(thread) === STATE.running);
    return busy.length >= this.plan.cores;
  }

  private wakeOne(suits: (thread: number) => boolean): boolean {
    const { threads } = this.plan;
    for (let step = 0; step < threads; step++) {
      const thread = (this.nextWoken + step) % threads;
      if (thread === this.mutator.id || !suits(thread)) continue;
      this.nextWoken = thread + 1;
      this.mutator.request(thread, REQUEST.wake);
      return true;
    }
    return false;
  }
}
