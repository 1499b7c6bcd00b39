// Starts the engine's threads. A thread takes longer to come up than the command does to load, so the command starts
// one before anything else, and hands it over.
import { SHARE_ENV, Worker } from "node:worker_threads";
import { shippedFile } from "./shipped.ts";

const MB = 2 ** 20;
/** Node needs some stack of its own. */
const LEAST_STACK_MB = 4;
/** For a thread's JavaScript, where V8 would reserve 512 MB. Wasm's code lies elsewhere. */
const CODE_RANGE_MB = 32;

export const DEFAULT_MAX_STACK = 1024 * MB;

/** Windows commits all of a thread's stack when it starts. A task that finds its stack too short is only revoked. */
const WINDOWS_HELPER_STACK = 64 * MB;

/** The stack of every thread but the first. */
export function helperStack(maxStack: number, platform = process.platform): number {
  return platform === "win32" ? Math.min(maxStack, WINDOWS_HELPER_STACK) : maxStack;
}

let early: Worker | undefined;

/** The thread must have the default stack. */
export function handOver(thread: Worker): void {
  early = thread;
}

export function startThread(maxStack = DEFAULT_MAX_STACK): Worker {
  const started = maxStack === DEFAULT_MAX_STACK ? early : undefined;
  if (started) early = undefined;
  return (
    started ??
    new Worker(shippedFile("dist/worker.cjs"), {
      execArgv: [],
      env: SHARE_ENV,
      stdout: true,
      stderr: true,
      resourceLimits: { stackSizeMb: Math.max(maxStack / MB, LEAST_STACK_MB), codeRangeSizeMb: CODE_RANGE_MB },
    })
  );
}
