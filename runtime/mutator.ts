// One thread's standing towards the others: requests, sleep, and stopping the world. README.md has the protocol.
import { type Address, CONTROL, GLOBAL, PHASE, REQUEST, STATE } from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import type { Plan } from "./plan.ts";

/** A thread that waits for a stop to end looks up this often, in case the run has. */
const WATCH_MS = 50;
const SPINS = 200;

/** Sets bits of `REQUEST` for the thread with this control block. It sees them at its next poll, or wakes for them. */
export function request(memory: Memory, control: Address, bits: number): void {
  memory.or(control + CONTROL.requests, bits);
  memory.store(control + CONTROL.pollLimit, 0);
  memory.notify(control + CONTROL.requests);
}

/** Ends the run: every thread throws `Halt` at its next poll or wait. */
export function finish(memory: Memory, plan: Plan): void {
  memory.store(GLOBAL.finished, 1);
  memory.notify(GLOBAL.stopping);
  for (const control of plan.controls) {
    request(memory, control, REQUEST.wake);
    memory.notify(control + CONTROL.mutating);
  }
}

export function isWorkless(memory: Memory, control: Address): boolean {
  const state = memory.load(control + CONTROL.state);
  return state === STATE.idle || state === STATE.blocked;
}

export interface Bystander {
  /** Waits for another thread's major collection to end. */
  standBy(wait: () => void): void;
  /** Takes part in a major collection, until its copying is done. */
  copy(): void;
}

export class Mutator {
  readonly control: Address;
  bystander: Bystander | undefined;

  constructor(
    readonly memory: Memory,
    readonly plan: Plan,
    readonly id: number,
  ) {
    this.control = plan.controls[id]!;
  }

  request(thread: number, bits: number): void {
    request(this.memory, this.plan.controls[thread]!, bits);
  }

  /** The threads that a major collection would hold up, with this one. */
  get working(): number {
    return this.plan.controls.filter((other) => other === this.control || !isWorkless(this.memory, other)).length;
  }

  get hasRequests(): boolean {
    return this.memory.load(this.control + CONTROL.requests) !== 0;
  }

  /** The requests are looked at second, so that none which came meanwhile is missed. */
  armPoll(): void {
    const { memory, control } = this;
    const limit = memory.get(control + CONTROL.keepTripped) ? 0 : memory.get(control + CONTROL.stackLimit);
    memory.store(control + CONTROL.pollLimit, limit);
    if (this.hasRequests) memory.store(control + CONTROL.pollLimit, 0);
  }

  takeRequests(): number {
    const { memory, control } = this;
    const bits = memory.exchange(control + CONTROL.requests, 0);
    this.armPoll();
    memory.haltIfFinished();
    if (bits & REQUEST.stop) this.outside(() => {});
    return bits;
  }

  enter(): void {
    const { memory } = this;
    for (;;) {
      memory.store(this.control + CONTROL.mutating, 1);
      const phase = memory.load(GLOBAL.stopping);
      if (phase === PHASE.running) return;
      this.leave();
      if (phase === PHASE.inspecting) this.waitOutStop();
      else this.bystander!.standBy(() => this.waitOutStop());
    }
  }

  leave(): void {
    this.memory.store(this.control + CONTROL.mutating, 0);
    if (this.memory.load(GLOBAL.stopping) !== PHASE.running) this.memory.notify(this.control + CONTROL.mutating);
  }

  /** Runs something that does not touch the heap and may take long. Any node may move meanwhile. */
  outside<Result>(action: () => Result): Result {
    this.leave();
    try {
      return action();
    } finally {
      this.enter();
    }
  }

  /** Returns at the next request, or after `ms`. */
  sleep(ms: number): void {
    this.leave();
    this.memory.wait(this.control + CONTROL.requests, 0, ms);
    this.enter();
  }

  /** Runs `action` while no other thread touches the heap. If another is doing the same, gives way and returns false. */
  stopTheWorld(action: () => void, phase: number = PHASE.inspecting): boolean {
    const { memory } = this;
    if (memory.compareExchange(GLOBAL.stopping, PHASE.running, phase) !== PHASE.running) {
      this.outside(() => {});
      return false;
    }
    const others = this.plan.controls.filter((control) => control !== this.control);
    for (const control of others) if (memory.load(control + CONTROL.mutating)) request(memory, control, REQUEST.stop);
    for (const control of others) this.waitWhile(control + CONTROL.mutating, 1);
    action();
    this.announce(PHASE.running);
    return true;
  }

  announce(phase: number): void {
    this.memory.store(GLOBAL.stopping, phase);
    this.memory.notify(GLOBAL.stopping);
  }

  private waitOutStop(): void {
    for (let phase; (phase = this.memory.load(GLOBAL.stopping)) !== PHASE.running;) {
      if (phase === PHASE.copying) this.bystander!.copy();
      else this.waitWhile(GLOBAL.stopping, phase);
    }
  }

  private waitWhile(at: Address, value: number): void {
    for (let spins = 0; this.memory.load(at) === value; spins++) {
      if (spins < SPINS) continue;
      this.memory.haltIfFinished();
      this.memory.wait(at, value, WATCH_MS);
    }
  }
}
