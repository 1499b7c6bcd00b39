// Under a limit on its address space, the command starts again as a Node that needs far less for a heap.
import { GUARDED_MEMORY, guardsMemories, spareAddressSpace, UNGUARDED_FLAG } from "../primitives/address-space.ts";
import { loadBuiltin } from "../primitives/descriptors.ts";
import { isTerminal, STDIN } from "./terminal.ts";

/** Room for the threads, and for the second heap that `$+` may need. */
const AMPLE = 3 * GUARDED_MEMORY;

export function needsRelaunch(): boolean {
  return spareAddressSpace() < AMPLE && guardsMemories() && process.allowedNodeEnvironmentFlags.has(UNGUARDED_FLAG);
}

/** Gives the exit status, or ends by the signal that ended the other process. */
export function relaunch(): Promise<number> {
  const { spawn } = loadBuiltin<typeof import("node:child_process")>("node:child_process");
  const child = spawn(process.execPath, [UNGUARDED_FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: "inherit",
  });
  // A terminal sends its Ctrl-C to both processes.
  process.on("SIGINT", () => isTerminal(STDIN) || child.kill("SIGINT"));
  for (const name of ["SIGTERM", "SIGHUP"] as const) process.on(name, () => child.kill(name));
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", (status, signal) => {
      if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
      resolve(status ?? 1);
    });
  });
}
