// Runs a job on a machine as the engine would: on a thread of its own, which can be stopped and whose heap has a limit.
import { Worker } from "node:worker_threads";
import type { Program } from "../compiler/core/syntax.ts";
import { errorCode } from "../primitives/descriptors.ts";
import { serveWorld, type WorldLink } from "../primitives/remote.ts";
import { shippedFile } from "../primitives/shipped.ts";
import type { Job, Outcome } from "../abi/job.ts";
import { emptyStatistics } from "../abi/statistics.ts";
import type { Counts, MachineOptions, MachineOutcome } from "./index.ts";

export interface Assignment {
  readonly spec: string;
  readonly program: Program;
  readonly link: WorldLink;
  readonly options: MachineOptions;
}

const MEGABYTE = 2 ** 20;
const DEFAULT_HEAP_BYTES = 2 ** 31;
/** Node needs about this much before a machine has made its first node. */
const LEAST_HEAP_MB = 16;
/** Only the translation of a term recurses. */
const STACK_MB = 256;

const NO_COUNTS: Counts = { reductions: 0, nodes: 0 };

function stopped(message: string): MachineOutcome {
  return { exitCode: 1, error: { severity: "error", phase: "limit", message, notes: [] }, counts: NO_COUNTS };
}

/** Undefined if the job is aborted. */
async function runOnThread(spec: string, program: Program, job: Job): Promise<MachineOutcome | undefined> {
  const { signal, finalNewline, maxStack, maxHeap = DEFAULT_HEAP_BYTES } = job;
  if (signal?.aborted) return undefined;
  const { link, close } = serveWorld(job);
  let thread: Worker | undefined;
  let abort = (): void => {};
  try {
    thread = new Worker(shippedFile("dist/machine.cjs"), {
      workerData: { spec, program, link, options: { finalNewline, maxStack } } satisfies Assignment,
      transferList: [link.port],
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: Math.max(maxHeap / MEGABYTE, LEAST_HEAP_MB), stackSizeMb: STACK_MB },
    });
    return await new Promise((resolve, reject) => {
      signal?.addEventListener("abort", (abort = () => resolve(undefined)));
      thread!.on("message", resolve).on("error", reject);
      thread!.on("exit", () => reject(new Error("the machine's thread ended early")));
    });
  } catch (error) {
    if (errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY")
      return stopped("the heap is full; --max-heap raises the limit");
    if (error instanceof RangeError) return stopped("a term is nested too deeply for a reference machine");
    throw error;
  } finally {
    signal?.removeEventListener("abort", abort);
    close();
    await thread?.terminate();
  }
}

/** A machine has no sparks and no collector of its own, so of the statistics only the times say anything. */
export async function hostMachine(spec: string, program: Program, job: Job): Promise<Outcome & { counts: Counts }> {
  const start = performance.now();
  const outcome = await runOnThread(spec, program, job);
  const stats = { ...emptyStatistics({ ...job, workers: 1, policy: "none" }), runMs: performance.now() - start };
  return outcome ? { ...outcome, aborted: false, stats } : { exitCode: 1, aborted: true, stats, counts: NO_COUNTS };
}
