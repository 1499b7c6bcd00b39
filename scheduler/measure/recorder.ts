// One thread's state, counters and trace events, all kept in the shared memory, where they outlive the thread.
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Plan } from "../../runtime/plan.ts";
import type { Platform } from "../platform.ts";

const { CONTROL, COUNTER, STATE, EVENT } = L;

/** How long a thread has been in a state, all told. */
export function timeIn(memory: Memory, control: L.Address, state: number, now: number): number {
  const counters = control + CONTROL.counters;
  const current = memory.load(control + CONTROL.state) === state ? now - memory.float(counters + COUNTER.since) : 0;
  return memory.float(counters + L.stateCounter(state)) + Math.max(current, 0);
}

export class Recorder {
  state: number = STATE.unstarted;
  private readonly memory: Memory;
  private readonly plan: Plan;
  private readonly counters: L.Address;

  constructor(
    private readonly mutator: Mutator,
    private readonly platform: Pick<Platform, "now">,
  ) {
    ({ memory: this.memory, plan: this.plan } = mutator);
    this.counters = mutator.control + CONTROL.counters;
  }

  get tracing(): boolean {
    return this.plan.eventCapacity > 0;
  }

  now(): number {
    return this.platform.now();
  }

  stateOf(thread: number): number {
    return this.memory.load(this.plan.controls[thread]! + CONTROL.state);
  }

  enter(state: number): void {
    if (state === this.state) return;
    const { memory, counters } = this;
    const now = this.now();
    const spent = now - memory.float(counters + COUNTER.since);
    memory.setFloat(counters + COUNTER.since, now);
    memory.addFloat(counters + L.stateCounter(this.state === STATE.unstarted ? STATE.idle : this.state), spent);
    memory.store(this.mutator.control + CONTROL.state, state);
    this.state = state;
    if (state !== STATE.ended) this.record(L.EVENT_KIND.state, state);
  }

  during<Result>(state: number, action: () => Result): Result {
    const before = this.state;
    this.enter(state);
    const result = action();
    this.enter(before);
    return result;
  }

  /** The time that the thread has spent running and in its own collections. */
  workedMs(): number {
    const [{ memory }, { control }, now] = [this, this.mutator, this.now()];
    return timeIn(memory, control, STATE.running, now) + timeIn(memory, control, STATE.minor, now);
  }

  count(counter: L.Bytes, by = 1): void {
    this.memory.addFloat(this.counters + counter, by);
  }

  record(kind: number, first: number, second = 0, third = 0, fourth = 0): void {
    // A partner is no worker.
    if (!this.tracing || this.mutator.id >= this.plan.threads) return;
    const { memory, plan } = this;
    const index = memory.add(L.GLOBAL.eventCount, 1);
    if (index >= plan.eventCapacity) return;
    const event = plan.events + index * EVENT.bytes;
    memory.setFloat(event + EVENT.time, this.now());
    memory.set(event + EVENT.worker, this.mutator.id);
    memory.set(event + EVENT.first, first);
    memory.set(event + EVENT.second, second);
    memory.set(event + EVENT.third, third);
    memory.set(event + EVENT.fourth, fourth);
    memory.set(event + EVENT.kind, kind);
  }
}
