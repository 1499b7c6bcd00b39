// The memory as a virtual core's TypeScript sees it. Each access takes virtual time, which is how the scheduler's own
// work is counted, and why a loop that spins lets the other cores run.
import type { Address } from "../../abi/layout.ts";
import { type Blocking, Memory } from "../../runtime/memory.ts";

/** In simple instructions, with the TypeScript that goes around one. */
const PLAIN = 40;
const ATOMIC = 160;

export interface Spender extends Blocking {
  /** May let other cores run first. */
  spend(instructions: number): void;
  /** How many locks it holds. */
  locks: number;
}

export class SimulatedMemory extends Memory {
  constructor(
    wasm: WebAssembly.Memory,
    private readonly core: Spender,
  ) {
    super(wasm, core);
  }

  override get(at: Address): number {
    this.core.spend(PLAIN);
    return super.get(at);
  }

  override set(at: Address, value: number): void {
    this.core.spend(PLAIN);
    super.set(at, value);
  }

  override high(at: Address): number {
    this.core.spend(PLAIN);
    return super.high(at);
  }

  override load(at: Address): number {
    this.core.spend(PLAIN);
    return super.load(at);
  }

  override store(at: Address, value: number): void {
    this.core.spend(ATOMIC);
    super.store(at, value);
  }

  override add(at: Address, value: number): number {
    this.core.spend(ATOMIC);
    return super.add(at, value);
  }

  override or(at: Address, bits: number): number {
    this.core.spend(ATOMIC);
    return super.or(at, bits);
  }

  override exchange(at: Address, value: number): number {
    this.core.spend(ATOMIC);
    return super.exchange(at, value);
  }

  override compareExchange(at: Address, expected: number, value: number): number {
    this.core.spend(ATOMIC);
    return super.compareExchange(at, expected, value);
  }

  override lock(at: Address): void {
    super.lock(at);
    this.core.locks++;
  }

  override unlock(at: Address): void {
    super.unlock(at);
    this.core.locks--;
  }
}
