// What a thread does for the host: one run after another.
import { parentPort } from "node:worker_threads";
import { expose } from "comlink";
import { isStackOverflow, ScriptError } from "../../primitives/values.ts";
import { OutputClosed } from "../../primitives/world.ts";
import { Failure, Halt, stackOverflow, TRACE_FRAMES } from "../../runtime/errors.ts";
import * as L from "../../abi/layout.ts";
import { unpack } from "../../abi/packed.ts";
import { Memory } from "../../runtime/memory.ts";
import { finish, request } from "../../runtime/mutator.ts";
import type { Assignment, Ending, Sent, ThreadService } from "./assignment.ts";
import { HOST_PLATFORM, threadPlatform } from "../platform.ts";
import { Board } from "../policy/board.ts";
import type { RunSummary } from "../policy/interface.ts";
import { type Importer, loadPolicy } from "../policy/load.ts";
import { VirtualCore } from "../simulation/core.ts";
import { PROFILES, TICKS } from "../tuning.ts";
import { endpoint } from "./endpoint.ts";
import { optimiseExport } from "./machine-code.ts";
import { createThread, type Thread } from "./thread.ts";

/** Anything that is not the script's fault, or a limit's, is passed on. */
function explain(error: unknown, { plan }: Assignment): Ending {
  if (error instanceof OutputClosed) return { exitCode: 0 };
  if (error instanceof ScriptError) error = Failure.at(undefined, error.message);
  if (isStackOverflow(error)) error = stackOverflow(plan.maxStack, error as Error);
  if (!(error instanceof Halt || error instanceof Failure)) throw error;
  const { diagnostic, evidence } = error;
  return diagnostic ? { exitCode: error instanceof Halt ? error.exitCode : 1, error: diagnostic, evidence } : {};
}

/** A user's policy that has yet to be told of the end of its run. */
let farewell: Thread["decisions"] | undefined;

async function ended(summary: RunSummary): Promise<Ending> {
  try {
    await farewell?.ended(summary);
    return {};
  } catch (error) {
    if (error instanceof Halt) return { exitCode: error.exitCode, error: error.diagnostic };
    throw error;
  } finally {
    farewell = undefined;
  }
}

async function run(assignment: Assignment, importModule: Importer): Promise<Ending> {
  const { simulation, memory, started, plan } = assignment;
  const platform = simulation ? new VirtualCore(assignment) : threadPlatform(memory, started);
  let thread: Thread | undefined;
  let ending: Ending;
  try {
    const policy = await loadPolicy(assignment.policy, importModule, new Board(assignment.board, assignment.id));
    thread = createThread(assignment, policy, platform);
    if (policy.path) farewell = thread.decisions;
    ending = { exitCode: thread.run() };
  } catch (error) {
    ending = explain(error, assignment);
  } finally {
    finish(platform.memory, plan);
    thread?.recorder.enter(L.STATE.ended);
    platform.leave();
  }
  try {
    thread?.output?.close();
  } catch (error) {
    if (!ending.error) ending = explain(error, assignment);
  }
  const samples = thread?.sampling && [thread.sampling.result()];
  const keeps =
    assignment.keepsMachineCode && assignment.id === 0 && HOST_PLATFORM.clock() - started > TICKS.optimisedMs;
  const optimised = keeps ? thread?.exported.flatMap(([name, it]) => (optimiseExport(it) ? name : [])) : undefined;
  return { ...ending, profile: thread?.profiler?.result(), samples, optimised };
}

function beat({ memory: wasm, plan }: Sent): Ending {
  const memory = new Memory(wasm);
  while (memory.load(L.GLOBAL.finished) === 0) {
    memory.wait(L.GLOBAL.finished, 0, PROFILES.sampleMs);
    request(memory, plan.controls[0]!, L.REQUEST.sample);
  }
  return {};
}

export function serve(importModule: Importer): void {
  Error.stackTraceLimit = TRACE_FRAMES;
  const service: ThreadService = {
    ready() {},
    run: (sent) => run({ ...sent, image: unpack(sent.image) }, importModule),
    ended,
    beat,
  };
  expose(service, endpoint(parentPort!));
}
