// All that the scheduler takes from the machine: time, blocking, spinning, randomness, a timer and the count of cores.
import type { Host } from "../abi/imports.ts";
import type { Address, Bytes } from "../abi/layout.ts";
import { usableCores } from "../primitives/cores.ts";
import type { Kernel } from "../runtime/kernel/index.ts";
import { Memory } from "../runtime/memory.ts";

/** What one thread of a run is given: a real core, or one of simulation/core.ts. */
export interface Platform {
  /** A thread sleeps on its words, and is woken through them. */
  readonly memory: Memory;
  /** Milliseconds since the run began, on a clock that all its threads share. */
  now(): number;
  /** At least 0, and less than 1. */
  random(): number;
  /** One turn of a loop that spins on a word for at most `ms` more. `burn` takes a few microseconds, or less. */
  relax(burn: () => void, at: Address, ms: number): void;
  /** What a simulation needs in order to charge for work. A real run has no imports, and gets back what it gives. */
  readonly imports: object;
  meterHost(host: Host): Host;
  meterKernel(kernel: Kernel, copied: () => Bytes): Kernel;
  /** The thread has done with the other threads. */
  leave(): void;
}

/** What the thread that starts a run is given. */
export interface HostPlatform {
  cores(): number;
  /** Milliseconds from some fixed moment. */
  clock(): number;
  /** Gives the means to cancel it. */
  after(ms: number, action: () => void): () => void;
}

/** The cheapest reading that every thread shares. */
const clock = (): number => process.uptime() * 1e3;

/** What all the threads have used. Only the profiler asks, and it is never simulated. */
export function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export const HOST_PLATFORM: HostPlatform = {
  cores: usableCores,
  clock,
  after(ms, action) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
};

/** `started` is by the host's clock. */
export function threadPlatform(memory: WebAssembly.Memory, started: number): Platform {
  return {
    memory: new Memory(memory),
    now: () => clock() - started,
    random: Math.random,
    relax: (burn) => burn(),
    imports: {},
    meterHost: (host) => host,
    meterKernel: (kernel) => kernel,
    leave() {},
  };
}
