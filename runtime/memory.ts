// The shared memory, as TypeScript reads and writes it. Addresses may be signed or unsigned.
import { Halt } from "./errors.ts";
import { type Address, GLOBAL } from "../abi/layout.ts";

const SPINS_BEFORE_SLEEP = 500;
const LOCK_NAP_MS = 0.05;

/** How a thread sleeps on a word, and is woken. */
export interface Blocking {
  wait(words: Int32Array, index: number, expected: number, ms: number): void;
  notify(words: Int32Array, index: number): void;
}

export class Memory {
  readonly bytes: Uint8Array;
  protected readonly unsigned: Uint32Array;
  private readonly signed: Int32Array;
  private readonly floats: Float64Array;
  private readonly words: BigInt64Array;

  constructor(
    readonly wasm: WebAssembly.Memory,
    private readonly blocking: Blocking = Atomics,
  ) {
    this.bytes = new Uint8Array(wasm.buffer);
    this.unsigned = new Uint32Array(wasm.buffer);
    this.signed = new Int32Array(wasm.buffer);
    this.floats = new Float64Array(wasm.buffer);
    this.words = new BigInt64Array(wasm.buffer);
  }

  /** scripts/inline.ts has copies of this, `set`, `high`, `float` and `setFloat`. */
  get(at: Address): number {
    return this.unsigned[at >>> 2]!;
  }

  set(at: Address, value: number): void {
    this.unsigned[at >>> 2] = value;
  }

  float(at: Address): number {
    return this.floats[at >>> 3]!;
  }

  setFloat(at: Address, value: number): void {
    this.floats[at >>> 3] = value;
  }

  addFloat(at: Address, value: number): void {
    this.floats[at >>> 3]! += value;
  }

  word(at: Address): bigint {
    return this.words[at >>> 3]!;
  }

  setWord(at: Address, value: bigint): void {
    this.words[at >>> 3] = value;
  }

  /** The high half of a word: a pointer's address, or a header's shape. */
  high(at: Address): number {
    return this.unsigned[(at >>> 2) + 1]!;
  }

  setHalves(at: Address, low: number, high: number): void {
    const { unsigned } = this;
    unsigned[at >>> 2] = low;
    unsigned[(at >>> 2) + 1] = high;
  }

  copyWord(to: Address, from: Address): void {
    const { unsigned } = this;
    unsigned[to >>> 2] = unsigned[from >>> 2]!;
    unsigned[(to >>> 2) + 1] = unsigned[(from >>> 2) + 1]!;
  }

  load(at: Address): number {
    return Atomics.load(this.unsigned, at >>> 2);
  }

  /** Both halves of a header, as they were at one moment. */
  loadWord(at: Address): bigint {
    return Atomics.load(this.words, at >>> 3);
  }

  store(at: Address, value: number): void {
    Atomics.store(this.unsigned, at >>> 2, value);
  }

  /** This and the next four give the old value. */
  add(at: Address, value: number): number {
    return Atomics.add(this.unsigned, at >>> 2, value);
  }

  or(at: Address, bits: number): number {
    return Atomics.or(this.unsigned, at >>> 2, bits);
  }

  exchange(at: Address, value: number): number {
    return Atomics.exchange(this.unsigned, at >>> 2, value);
  }

  compareExchange(at: Address, expected: number, value: number): number {
    return Atomics.compareExchange(this.unsigned, at >>> 2, expected, value);
  }

  /** Sleeps while the word holds `expected`, for at most `ms`. */
  wait(at: Address, expected: number, ms: number): void {
    this.blocking.wait(this.signed, at >>> 2, expected | 0, ms);
  }

  notify(at: Address): void {
    this.blocking.notify(this.signed, at >>> 2);
  }

  /** Every loop that waits for another thread calls this, so that none outlives the run. */
  haltIfFinished(): void {
    if (this.load(GLOBAL.finished) !== 0) throw new Halt();
  }

  /** For the few instructions that a lock is held, spinning beats sleeping. */
  lock(at: Address): void {
    for (let spins = 0; this.compareExchange(at, 0, 1) !== 0; spins++) {
      if (spins < SPINS_BEFORE_SLEEP) continue;
      this.haltIfFinished();
      this.wait(at, 1, LOCK_NAP_MS);
    }
  }

  unlock(at: Address): void {
    this.store(at, 0);
  }
}
