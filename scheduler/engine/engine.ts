// Running an image on worker threads: the engine's interface, and what a run needs before and after.
import { totalmem } from "node:os";
import { DEFAULT_MAX_STACK, helperStack } from "../../primitives/threads.ts";
import { Halt } from "../../runtime/errors.ts";
import type { Image } from "../../abi/image.ts";
import { without } from "../../abi/packed.ts";
import { Memory } from "../../runtime/memory.ts";
import { load, makePlan } from "../../runtime/plan.ts";
import type { Assignment } from "./assignment.ts";
import type { Job, Outcome } from "../../abi/job.ts";
import { HOST_PLATFORM } from "../platform.ts";
import { readStatistics, readTrace } from "../measure/results.ts";
import { newBoard } from "../policy/board.ts";
import { mayWantEveryOffer } from "../policy/built-in.ts";
import { unmetered } from "../simulation/metering.ts";
import { Timetable } from "../simulation/timetable.ts";
import { SYNCH } from "../tuning.ts";
import { canKeepMachineCode, keepMachineCode } from "./machine-code.ts";
import { PooledThread } from "./pool.ts";
import { armedModule, hasSpentMemory, fixedModule, obtainMemory, programModule, returnMemory } from "./resources.ts";
import { findRoom, lackOfRoom } from "./room.ts";
import { Run } from "./run.ts";
import { emptyStatistics } from "../../abi/statistics.ts";

const POLICY_COUNTERS = 256;

export interface Engine {
  /** Unless the engine is reusable, its threads end with the run. */
  run(image: Image, job: Job): Promise<Outcome>;
  dispose(): Promise<void>;
}

/**
 * Starts the threads at once, so that they come up while the script is compiled. No more of them run than
 * there are cores, except under stress, which wants every interleaving, and in a simulation.
 */
export function startEngine(
  workers: number,
  stackWanted = DEFAULT_MAX_STACK,
  { reusable = false, simulated = false } = {},
): Engine {
  const room = findRoom(simulated ? workers : HOST_PLATFORM.cores(), stackWanted, hasSpentMemory());
  const { maxStack } = room;
  let threads: PooledThread[] = [];
  const thread = (id: number): PooledThread =>
    (threads[id] ??= new PooledThread(id === 0 ? maxStack : helperStack(maxStack)));
  for (let id = 0; id < Math.min(workers, simulated ? Infinity : HOST_PLATFORM.cores(), room.cores); id++) thread(id);

  async function dispose(): Promise<void> {
    const stopping = threads.map((it) => it.stop());
    threads = [];
    await Promise.all(stopping);
  }

  async function run(image: Image, job: Job): Promise<Outcome> {
    const { simulation } = job;
    const simulated = simulation !== undefined;
    if (room.cores < (simulated ? job.workers : 1)) throw lackOfRoom();
    const cores = Math.min(job.workers, job.stress || simulated ? Infinity : HOST_PLATFORM.cores(), room.cores);
    // A simulation is the same on every machine.
    const physicalBytes = simulated ? Infinity : Math.min(totalmem(), process.constrainedMemory() || Infinity);
    const memory = new Memory(obtainMemory(room.memory));
    const partners = image.synchronises && !job.profile ? Math.min(SYNCH.partners, room.cores - cores) : 0;
    const needs = { ...job, maxStack, physicalBytes, threads: cores, partners };
    const plan = makePlan(image, memory.bytes.length, needs);
    load(memory, plan, image);
    const tables = without(image, "wasm", "data");
    const timetable = simulation && Timetable.create(plan.controls.length);
    const store = canKeepMachineCode ? job.machineCode : undefined;
    const how = { simulated, store };
    const common: Omit<Assignment, "id"> = {
      plan,
      memory: memory.wasm,
      kernel: fixedModule("kernel", how),
      walker: fixedModule("walker", how),
      program: programModule(image.wasm, how),
      armed: mayWantEveryOffer(job.policy) && !job.profile ? armedModule(image.wasm, how) : undefined,
      keepsMachineCode: store !== undefined,
      image: tables,
      policy: job.policy,
      counters: new Int32Array(new SharedArrayBuffer(POLICY_COUNTERS * Int32Array.BYTES_PER_ELEMENT)),
      board: newBoard(plan.controls.length),
      arguments: job.arguments,
      finalNewline: job.finalNewline ?? false,
      profile: job.profile ?? false,
      census: job.census,
      started: HOST_PLATFORM.clock(),
      simulation: simulation && { ...simulation, timetable: timetable!.buffer },
    };
    const {
      intact,
      runMs,
      exitCode = 1,
      error,
      evidence,
      profile,
      samples,
      optimised = [],
    } = await new Run(thread, memory, common, HOST_PLATFORM, timetable).perform(job);
    const aborted = job.signal?.aborted ?? false;
    for (const name of optimised) keepMachineCode(common[name]!, store!);
    if (!intact || !reusable) await dispose();
    const stats = readStatistics(memory, plan, image, job, runMs, common.board);
    const trace = job.trace ? readTrace(memory, plan, job, common.board) : undefined;
    const calls = evidence?.calls && (simulated ? unmetered(image.wasm, evidence.calls) : evidence.calls);
    returnMemory(memory.wasm);
    return {
      exitCode,
      aborted,
      stats: simulation ? { ...stats, simulated: { cores, virtualMs: runMs, ...simulation } } : stats,
      ...(error && !aborted && { error, evidence: evidence && { ...evidence, calls } }),
      ...(trace && { trace }),
      ...(profile && { profile }),
      ...(samples && { samples }),
    };
  }

  return {
    dispose,
    async run(image, job) {
      const stats = emptyStatistics(job);
      try {
        if (!job.signal?.aborted) return await run(image, job);
        await dispose();
        return { exitCode: 1, aborted: true, stats };
      } catch (error) {
        await dispose();
        if (error instanceof Halt) return { exitCode: 1, aborted: false, error: error.diagnostic, stats };
        throw error;
      }
    },
  };
}
