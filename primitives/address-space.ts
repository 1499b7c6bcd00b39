// How much more memory the process may reserve, as under `ulimit -v`. V8 ends the process when it is refused some.
import { readFileSync } from "node:fs";

/** With this flag, Node checks the bounds of a Wasm memory in code. Without it, it reserves `GUARDED_MEMORY` for each. */
export const UNGUARDED_FLAG = "--disable-wasm-trap-handler";
export const GUARDED_MEMORY = 10 * 2 ** 30;

export const NO_ADDRESS_SPACE = "there is too little address space for a run; `ulimit -v` sets the limit";

export function guardsMemories(): boolean {
  return ![...process.execArgv, process.env.NODE_OPTIONS].join(" ").includes(UNGUARDED_FLAG);
}

/** Infinite if there is no limit, or none that the system shows. */
export function spareAddressSpace(): number {
  if (process.platform !== "linux") return Infinity;
  try {
    const [, limit] = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1")) ?? [];
    if (limit === undefined) return Infinity;
    return Number(limit) - 1024 * Number(/^VmSize:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "latin1"))![1]);
  } catch {
    return Infinity;
  }
}
