// Runs a compiled script once: the one path from the library and from every command to the engine.
import { EXPRESSION_PATH } from "../compiler/front/loading/goal.ts";
import type { Diagnostic } from "../base/source.ts";
import type { Counts } from "../machines/index.ts";
import { type Engine, startEngine } from "../scheduler/engine/engine.ts";
import { Commands } from "../primitives/commands.ts";
import type { Job, Outcome } from "../abi/job.ts";
import { build, type Built } from "./build.ts";
import { Capture } from "./streams/output.ts";
import type { Statistics } from "./types.ts";

export type RunSettings = Omit<Job, "evaluate" | "shell" | "compileMs">;

/** Only a reference machine has `counts`. */
export type Executed = Outcome & { readonly stats: Statistics; readonly counts?: Counts };

function withSourceLine(error: Diagnostic, { files, request: { goal } }: Built): Diagnostic {
  const { span } = error;
  const texts = goal.kind === "expression" ? [...files, { path: EXPRESSION_PATH, text: goal.text }] : files;
  const sourceLine = span && texts.find((file) => file.path === span.path)?.text.split("\n")[span.line - 1];
  return sourceLine === undefined ? error : { ...error, sourceLine };
}

/** Serves `$+` and `readvals`: each value is a small program of its own, in the script's scope. */
async function evaluate(built: Built, settings: RunSettings, type: string, text: string): ReturnType<Job["evaluate"]> {
  const program = build(
    { ...built.request, goal: { kind: "expression", text, type } },
    { ...built.settings, sparks: false, cache: undefined },
  );
  const fault = program.diagnostics.find(({ severity }) => severity === "error");
  if (fault) return { problem: [fault.message, ...fault.notes].join("; ") };
  const shown = new Capture();
  const { error } = await execute(program, {
    ...settings,
    workers: 1,
    policy: "none",
    finalNewline: false,
    trace: false,
    profile: false,
    streams: { write: (_, bytes) => shown.write(bytes), read: async () => undefined },
  });
  return error ? { problem: error.message } : { shown: shown.text() };
}

/** The script must have been accepted. `engine` is one that was started while it was being compiled. */
export async function execute(built: Built, settings: RunSettings, engine?: Engine): Promise<Executed> {
  const commands = new Commands(settings.streams);
  const job: Job = {
    ...settings,
    compileMs: built.compileMs,
    evaluate: (type, text) => evaluate(built, settings, type, text),
    shell: (command, capture) => commands.run(command, capture),
  };
  // The command of a run that is interrupted gets the same signal.
  const outcome = await runJob(built, job, engine).finally(() =>
    commands.stop(settings.signal?.reason === "SIGINT" ? "SIGINT" : "SIGTERM"),
  );
  const stats = { ...outcome.stats, cached: built.cached };
  return { ...outcome, stats, ...(outcome.error && { error: withSourceLine(outcome.error, built) }) };
}

async function runJob({ settings: { machine }, image, result }: Built, job: Job, engine?: Engine): Promise<Outcome> {
  if (machine === undefined) return (engine ?? startEngine(job.workers, job.maxStack)).run(image!, job);
  return (await import("../machines/host.ts")).hostMachine(machine, result!.program, job);
}
