// What a run takes from V8: a shared memory and compiled modules.
import { readFileSync } from "node:fs";
import { shippedFile } from "../../primitives/shipped.ts";
import { Halt } from "../../runtime/errors.ts";
import type { MachineCodeStore } from "../../abi/job.ts";
import type { Bytes } from "../../abi/layout.ts";
import { withHooksArmed } from "../../abi/order.ts";
import { metered } from "../simulation/metering.ts";
import { compileModule } from "./machine-code.ts";

const PAGE = 2 ** 16;
const LEAST_PAGES = 2 ** 10;
/** The modules that are the same for every program. */
export const FIXED_MODULES = { kernel: "dist/kernel.wasm", walker: "dist/walker.wasm" } as const;

/** V8 frees a memory only when it happens to collect its object, so until then one is used again. */
const spent: WeakRef<WebAssembly.Memory>[] = [];
const armed = new WeakMap<Uint8Array, Uint8Array<ArrayBuffer>>();
const fixed = new Map<string, WebAssembly.Module>();
const simulations = new WeakMap<Uint8Array, WebAssembly.Module>();

/** It has its full size from the start, so no view of it goes stale. Pages that are never touched cost nothing. */
export function obtainMemory(most: Bytes): WebAssembly.Memory {
  while (spent.length > 0) {
    const memory = spent.pop()!.deref();
    if (memory) return memory;
  }
  for (let pages = most / PAGE; pages >= LEAST_PAGES; pages >>= 1) {
    try {
      return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw Halt.because(
    "limit",
    "the system refused the memory for a heap",
    "is virtual memory limited, as by ulimit -v?",
  );
}

export const hasSpentMemory = (): boolean => spent.some((memory) => memory.deref());

/** No thread may still be using it. */
export function returnMemory(memory: WebAssembly.Memory): void {
  spent.push(new WeakRef(memory));
}

export interface Compiling {
  readonly simulated: boolean;
  readonly store: MachineCodeStore | undefined;
}

/** One program is often simulated many times. */
export function programModule(bytes: Uint8Array<ArrayBuffer>, { simulated, store }: Compiling): WebAssembly.Module {
  if (!simulated) return compileModule(bytes, store);
  if (!simulations.has(bytes)) simulations.set(bytes, compileModule(metered(bytes), store));
  return simulations.get(bytes)!;
}

export function armedModule(bytes: Uint8Array<ArrayBuffer>, how: Compiling): WebAssembly.Module {
  if (!armed.has(bytes)) armed.set(bytes, withHooksArmed(bytes));
  return programModule(armed.get(bytes)!, how);
}

export function fixedModule(name: keyof typeof FIXED_MODULES, how: Compiling): WebAssembly.Module {
  const key = `${name} ${how.simulated}`;
  if (!fixed.has(key)) fixed.set(key, programModule(readFileSync(shippedFile(FIXED_MODULES[name])), how));
  return fixed.get(key)!;
}
