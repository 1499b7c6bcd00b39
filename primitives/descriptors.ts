// Synchronous reads and writes on file descriptors.
//
// A thread inside a blocking system call cannot be terminated, and Node waits for it on exit. So input that may keep
// us waiting is opened non-blocking, and the waiting is done in `Atomics.wait`, which termination interrupts.
import { constants, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import type { Terminal } from "./world.ts";

export const CHUNK_BYTES = 64 * 1024;
const FIRST_PAUSE_MS = 0.05;
const LONGEST_PAUSE_MS = 10;

/** Loads one of Node's own modules at the moment it is needed. */
export function loadBuiltin<Module>(name: string): Module {
  return createRequire(process.execPath)(name) as Module;
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

function whenReady(attempt: () => number): number {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      return attempt();
    } catch (error) {
      if (errorCode(error) !== "EAGAIN" && errorCode(error) !== "EINTR") throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += whenReady(() => writeSync(descriptor, bytes, done));
}

/** Undefined at the end of the input. */
export function readChunk(descriptor: number): Uint8Array | undefined {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const count = whenReady(() => readSync(descriptor, buffer));
  return count === 0 ? undefined : buffer.subarray(0, count);
}

function openStandardInput(): number {
  try {
    const status = fstatSync(0);
    // Opening it afresh leaves the descriptor that we share with other processes as it was.
    if (status.isFIFO() || status.isCharacterDevice()) {
      return openSync("/dev/stdin", constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    }
    // A socket cannot be opened by name, but wrapping it makes it non-blocking.
    if (status.isSocket()) {
      const { Socket } = loadBuiltin<typeof import("node:net")>("node:net");
      const options = { fd: 0, pauseOnCreate: true };
      new Socket(options).unref();
    }
  } catch {
    // A blocking read gives the same bytes.
  }
  return 0;
}

let standardInput: number | undefined;

/** The standard streams of this process, from any of its threads. */
export function processTerminal(): Terminal {
  return {
    write: (stream, bytes) => writeAll(stream === "stdout" ? 1 : 2, bytes),
    read() {
      try {
        return readChunk((standardInput ??= openStandardInput()));
      } catch (error) {
        // Windows ends a pipe with an error, and a closed descriptor is empty input.
        if (errorCode(error) === "EOF" || errorCode(error) === "EBADF") return undefined;
        throw error;
      }
    },
  };
}
