// What a run takes from V8: a shared memory and compiled modules.
import { readFileSync } from "node:fs";
import { loadBuiltin } from "../../primitives/descriptors.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { Halt } from "../../runtime/errors.ts";
import type { Bytes } from "../../abi/layout.ts";
import { withHooksArmed } from "../../abi/order.ts";
import { metered } from "../simulation/metering.ts";

const PAGE = 2 ** 16;
const LEAST_PAGES = 2 ** 10;
/** From this version on, V8 heeds branch hints unasked. */
const FIRST_V8_WITH_HINTS = 14;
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

export function compileModule(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  // The flag affects the whole process, and V8 reads it only while it decodes a module.
  const { setFlagsFromString } = loadBuiltin<typeof import("node:v8")>("node:v8");
  const needsFlag = Number.parseInt(process.versions.v8) < FIRST_V8_WITH_HINTS;
  if (needsFlag) setFlagsFromString("--experimental-wasm-branch-hinting");
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    if (needsFlag) setFlagsFromString("--no-experimental-wasm-branch-hinting");
  }
}

/** One program is often simulated many times. */
export function programModule(bytes: Uint8Array<ArrayBuffer>, simulated: boolean): WebAssembly.Module {
  if (!simulated) return compileModule(bytes);
  if (!simulations.has(bytes)) simulations.set(bytes, compileModule(metered(bytes)));
  return simulations.get(bytes)!;
}

export function armedModule(bytes: Uint8Array<ArrayBuffer>, simulated: boolean): WebAssembly.Module {
  if (!armed.has(bytes)) armed.set(bytes, withHooksArmed(bytes));
  return programModule(armed.get(bytes)!, simulated);
}

export function fixedModule(name: keyof typeof FIXED_MODULES, simulated: boolean): WebAssembly.Module {
  const key = `${name} ${simulated}`;
  if (!fixed.has(key)) fixed.set(key, programModule(readFileSync(shippedFile(FIXED_MODULES[name])), simulated));
  return fixed.get(key)!;
}
