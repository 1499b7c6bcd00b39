// Fits a run into the address space that the process has left: fewer cores, then shorter stacks and a smaller heap.
import type { Bytes } from "../../abi/layout.ts";
import {
  GUARDED_MEMORY,
  guardsMemories,
  NO_ADDRESS_SPACE,
  spareAddressSpace,
  UNGUARDED_FLAG,
} from "../../primitives/address-space.ts";
import { Halt } from "../../runtime/errors.ts";
import { LARGEST_MEMORY } from "../../runtime/plan.ts";

const MB = 2 ** 20;
/** What a thread reserves besides its stack: V8's heap and code, and an arena of `malloc`. */
const THREAD_BYTES = 130 * MB;
/** For the compiler, for Wasm's code, and for the arenas of V8's own threads. */
const MARGIN_BYTES = 400 * MB;
const LEAST = { stack: 16 * MB, memory: 64 * MB };
/** Several cores are not worth having at the price of a shorter stack than this. */
const FAIR_STACK = 128 * MB;

export interface Room {
  /** The most threads that may run at once. None, if there is no room for a run. */
  readonly cores: number;
  readonly maxStack: Bytes;
  readonly memory: Bytes;
}

/** `hasMemory` is true if one is waiting to be used. */
export function findRoom(wanted: number, maxStack: Bytes, hasMemory: boolean): Room {
  const spare = spareAddressSpace() - MARGIN_BYTES;
  if (spare === Infinity) return { cores: Infinity, maxStack, memory: LARGEST_MEMORY };
  const guarded = guardsMemories();
  const memory = guarded ? LARGEST_MEMORY : Math.min(LARGEST_MEMORY, Math.floor(spare / 2 / MB) * MB);
  const forThreads = spare - (hasMemory ? 0 : guarded ? GUARDED_MEMORY : memory);
  const stackOn = (cores: number): Bytes => Math.floor((forThreads / cores - THREAD_BYTES) / MB) * MB;
  if (stackOn(1) < LEAST.stack || memory < LEAST.memory) return { cores: 0, maxStack, memory };
  let cores = 1;
  while (cores < wanted && stackOn(cores + 1) >= Math.min(FAIR_STACK, maxStack)) cores++;
  return { cores, maxStack: Math.min(maxStack, stackOn(cores)), memory };
}

export function lackOfRoom(): Halt {
  const advice = guardsMemories() ? [`Node needs 10 GB less for each run under its option ${UNGUARDED_FLAG}`] : [];
  return Halt.because("limit", NO_ADDRESS_SPACE, ...advice);
}
