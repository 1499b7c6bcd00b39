// The cache's entries for the machine code that V8 has made of a Wasm module.
import type { MachineCodeStore } from "../../abi/job.ts";
import { hash, readEntry, writeEntry } from "./folder.ts";

/** V8 trusts that the code is of the module that it is given with, so the entry holds the whole module. */
interface Entry {
  readonly wasm: Uint8Array;
  readonly code: Uint8Array;
}

export function machineCodeIn(folder: string): MachineCodeStore {
  // Node's own options can change the code, as when they take away the guard pages of a memory.
  const node = [process.version, process.arch, process.execArgv, process.env.NODE_OPTIONS];
  const keyOf = (wasm: Uint8Array): string => JSON.stringify(["machine code", node, hash(wasm)]);
  return {
    read(wasm) {
      const entry = readEntry<Entry>(folder, keyOf(wasm));
      return entry && Buffer.compare(entry.wasm, wasm) === 0 ? entry.code : undefined;
    },
    write: (wasm, code) => writeEntry(folder, keyOf(wasm), { wasm, code } satisfies Entry),
  };
}
