// One virtual core: a real thread that runs only while it holds the baton, by a clock that counts what it does.
// It keeps the baton until it is a quantum ahead of the core that is due next. docs/simulation.md has the model.
import type { Host } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import type { Costs } from "../../abi/simulation.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import { Memory } from "../../runtime/memory.ts";
import { isPointer } from "../../runtime/nodes.ts";
import type { Plan } from "../../runtime/plan.ts";
import type { Assignment } from "../engine/assignment.ts";
import { tick } from "../engine/timer.ts";
import type { Platform } from "../platform.ts";
import { SimulatedMemory, type Spender } from "./memory.ts";
import { NS_PER_MS, Timetable } from "./timetable.ts";

const { CONTROL, COUNTER } = L;
const MOST_BUDGET = 2 ** 30;
/** What waking a core costs the one that does it, as a share of the latency. */
const WAKER_SHARE = 0.1;
/** Nothing announces a change in a node, so a core that spins on one looks at it this many times in a quantum. */
const LOOKS_PER_QUANTUM = 2;
/** Under stress a quantum is shortened by up to this factor, so that cores meet within the steps of a protocol. */
const STRESS_SHORTENING = 256;
/** In simple instructions, for each byte of the big integers that an operation of the host takes and gives. */
const HOST_BYTE = 100;

/** A generator with 32 bits of state (splitmix32). Its arithmetic is exact, and so the same everywhere. */
function seeded(seed: number, stream: number): () => number {
  const mix = (value: number): number => {
    value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
    value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
    return (value ^ (value >>> 15)) >>> 0;
  };
  let state = mix(mix(seed) + stream);
  return () => mix((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
}

export class VirtualCore implements Platform, Spender {
  readonly memory: Memory;
  readonly random: () => number;
  readonly imports = { simulator: { overdrawn: () => this.overdrawn() } };
  locks = 0;
  private readonly id: number;
  private readonly plan: Plan;
  private readonly costs: Costs;
  private readonly table: Timetable;
  /** Using it takes no time. It wakes cores as the timer does. */
  private readonly unmetered: Memory;
  private readonly control: L.Address;
  private readonly words: Int32Array;
  private readonly budgetAt: number;
  private readonly hostRandom = Math.random;
  /** The time at which the core was given `granted` instructions. */
  private clock = 0;
  private granted = 0;
  private deadline = 0;
  /** What its counters have cost so far. */
  private counted = 0;

  constructor({ id, plan, memory, simulation }: Assignment) {
    [this.id, this.plan, this.costs] = [id, plan, simulation!.costs];
    this.table = new Timetable(simulation!.timetable, plan.controls.length);
    this.random = seeded(simulation!.seed, id);
    this.memory = new SimulatedMemory(memory, this);
    this.unmetered = new Memory(memory, { wait() {}, notify: (_, word) => this.table.wake(word, this.table.nextTick) });
    this.control = plan.controls[id]!;
    this.words = new Int32Array(memory.buffer);
    this.budgetAt = (this.control + CONTROL.budget) >>> 2;
    // A policy's own random choices follow the seed too.
    Math.random = this.random;
    this.resume();
  }

  now(): number {
    this.account();
    return this.clock / NS_PER_MS;
  }

  spend(instructions: number): void {
    if ((this.words[this.budgetAt]! -= instructions) < 0) this.overdrawn();
  }

  wait(words: Int32Array, index: number, expected: number, ms: number): void {
    if (this.table.isAbandoned) Atomics.wait(words, index, expected, ms);
    else if (words[index] === expected) this.sleep(index, ms * NS_PER_MS, this.costs.wake);
  }

  notify(_: Int32Array, index: number): void {
    this.account();
    const latency = this.table.wake(index, this.clock);
    this.clock += latency * WAKER_SHARE;
    this.deadline = Math.min(this.deadline, this.clock + this.costs.quantum);
    this.grant();
  }

  relax(_: () => void, at: L.Address, ms: number): void {
    const requests = this.control + CONTROL.requests;
    const most = at === requests ? Infinity : this.costs.quantum / LOOKS_PER_QUANTUM;
    if (this.words[requests >>> 2] === 0) this.sleep(requests >>> 2, Math.min(ms * NS_PER_MS, most), 0);
  }

  meterHost(host: Host): Host {
    const { unmetered, control } = this;
    const bytesAt = (offset: L.Bytes): L.Bytes => {
      const tag = unmetered.get(control + offset);
      const isBig = isPointer(tag) && (tag === L.TAG.positive || tag === L.TAG.negative);
      return isBig ? L.WORD * (unmetered.high(unmetered.high(control + offset)) & L.FIELDS_MASK) : 0;
    };
    const primitive = (op: number): void => {
      const operands = bytesAt(CONTROL.first);
      host.primitive(op);
      this.clock += (operands + bytesAt(CONTROL.result)) * HOST_BYTE * this.costs.instruction;
      this.account();
    };
    return { ...host, primitive };
  }

  meterKernel(kernel: Kernel, copied: () => L.Bytes): Kernel {
    const charging =
      (collect: (...args: number[]) => void) =>
      (first: number, second: number): void => {
        const before = copied();
        collect(first, second);
        const bytes = copied() - before;
        this.clock += bytes * this.costs.copy;
        this.account();
      };
    const collecting = Object.entries(kernel).filter(([name]) => /^m(in|aj)or/.test(name));
    return { ...kernel, ...Object.fromEntries(collecting.map(([name, collect]) => [name, charging(collect)])) };
  }

  leave(): void {
    const { table, id } = this;
    Math.random = this.hostRandom;
    table.awaitBaton(id);
    this.account();
    table.retire(id, this.clock);
    this.locks = Infinity;
    const next = table.earliest(id);
    if (next !== id) table.pass(id, next);
  }

  /** A lock is held for far less than a quantum, so only stress lets another core find it taken. */
  private overdrawn(): void {
    if (this.locks > 0 && (!this.plan.stress || this.locks === Infinity)) return;
    this.account();
    if (this.clock < this.deadline) return;
    this.table.ready(this.id, this.clock);
    this.giveWay();
  }

  private sleep(word: number, ns: number, latency: number): void {
    this.account();
    this.table.sleep(this.id, word, this.clock, this.clock + ns, latency);
    this.giveWay();
  }

  private giveWay(): void {
    const { table, id } = this;
    let next = table.earliest();
    for (; table.nextTick <= table.dueAt(next) && !table.isAbandoned; next = table.earliest())
      table.nextTick += NS_PER_MS * tick(this.unmetered, this.plan, table.nextTick / NS_PER_MS);
    if (next !== id && next >= 0) table.pass(id, next);
    this.resume();
  }

  private resume(): void {
    const { table, id, costs } = this;
    table.awaitBaton(id);
    this.clock = table.dueAt(id);
    table.ready(id, this.clock);
    const rival = table.earliest(id);
    const due = Math.min(rival === id ? Infinity : table.dueAt(rival), table.nextTick);
    const shortening = this.plan.stress ? STRESS_SHORTENING >> Math.floor(this.random() * 9) : 1;
    this.deadline = due + (costs.quantum * (0.5 + this.random())) / shortening;
    this.grant();
  }

  /** Brings the clock up to date. */
  private account(): void {
    const { costs, unmetered } = this;
    const counters = this.control + CONTROL.counters;
    const counted =
      unmetered.float(counters + COUNTER.stolen) * costs.steal +
      unmetered.float(counters + COUNTER.published) * costs.publish;
    this.clock += (this.granted - this.words[this.budgetAt]!) * costs.instruction + (counted - this.counted);
    this.counted = counted;
    this.grant();
  }

  private grant(): void {
    const instructions = Math.ceil((this.deadline - this.clock) / this.costs.instruction);
    this.words[this.budgetAt] = this.granted = Math.min(Math.max(instructions, 0), MOST_BUDGET);
  }
}
