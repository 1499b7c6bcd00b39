// All that the scheduler takes from the machine: time, blocking, spinning, randomness, a timer and the count of cores.
import { availableParallelism } from "node:os";
import type { Blocking } from "../runtime/memory.ts";

/** What one thread of a run is given. */
export interface Platform extends Blocking {
  /** Milliseconds since the run began, on a clock that all its threads share. */
  now(): number;
  /** At least 0, and less than 1. */
  random(): number;
  /** One turn of a loop that spins. `burn` takes a few microseconds, or less if what is awaited happens. */
  relax(burn: () => void): void;
}

/** What the thread that starts a run is given. */
export interface HostPlatform {
  cores(): number;
  /** Milliseconds from some fixed moment. */
  clock(): number;
  /** Gives the means to cancel it. */
  after(ms: number, action: () => void): () => void;
}

function clock(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

export const HOST_PLATFORM: HostPlatform = {
  cores: availableParallelism,
  clock,
  after(ms, action) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
};

/** `started` is by the host's clock. */
export function threadPlatform(started: number): Platform {
  return {
    wait: Atomics.wait,
    notify: Atomics.notify,
    now: () => clock() - started,
    random: Math.random,
    relax: (burn) => burn(),
  };
}
