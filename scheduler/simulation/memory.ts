// The memory as a virtual core's TypeScript sees it. Each access takes virtual time, which is how the scheduler's own
// work is counted, and why a loop that spins lets the other cores run.
import type { Address } from "../../abi/layout.ts";
import { type Blocking, Memory } from "../../runtime/memory.ts";

/** In simple instructions, with the TypeScript that goes around one. */
const ACCESS = 40;
/** What an atomic write adds. */
const ATOMIC = 120;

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
    // The build writes the plain accessors into their callers, so it is the view that counts them.
    const { unsigned } = this;
    Object.defineProperty(this, "unsigned", { get: () => (core.spend(ACCESS), unsigned) });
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
