// Runs a compiled script once: the one path from the library and from every command to the engine.
import { check } from "../compiler/front/elaborate.ts";
import { EXPRESSION_PATH } from "../compiler/front/loading/goal.ts";
import { normaliseText } from "../compiler/front/syntax/decode.ts";
import { tokenise } from "../compiler/front/syntax/lexer.ts";
import type { Diagnostic } from "../base/source.ts";
import type { Counts } from "../machines/index.ts";
import type { Streams } from "../primitives/world.ts";
import { type Engine, startEngine } from "../scheduler/engine/engine.ts";
import { emptyStatistics } from "../abi/statistics.ts";
import { problem } from "../base/problems.ts";
import { NO_ADDRESS_SPACE, spareAddressSpace } from "../primitives/address-space.ts";
import { Commands } from "../primitives/commands.ts";
import type { Job, Outcome } from "../abi/job.ts";
import type { Built } from "./build.ts";
import { machineCodeIn } from "./cache/machine-code.ts";
import { LoadedScript } from "./expressions/loaded.ts";
import { LITERAL } from "./expressions/shape.ts";
import { withPlace } from "./places.ts";
import { Capture } from "./streams/output.ts";
import type { Statistics } from "./types.ts";

/** What the thread of a reference machine reserves before it has made a node. */
const MACHINE_ADDRESS_SPACE = 2 ** 30;

export type RunSettings = Omit<Job, "evaluate" | "shell" | "machineCode" | "compileMs">;

/** Only a reference machine has `counts`. */
export type Executed = Outcome & { readonly stats: Statistics; readonly counts?: Counts };

/** Starts the threads that such a run will use. */
export function engineFor(settings: Pick<Job, "workers" | "maxStack" | "simulation">, reusable = false): Engine {
  return startEngine(settings.workers, settings.maxStack, { reusable, simulated: settings.simulation !== undefined });
}

function withSourceLine(error: Diagnostic, { files, request: { goal }, instance }: Built): Diagnostic {
  if (error.span === undefined) return error;
  const span = instance?.relocate(error.span) ?? error.span;
  const texts = goal.kind === "expression" ? [...files, { path: EXPRESSION_PATH, text: goal.text }] : files;
  const sourceLine = texts.find((file) => file.path === span.path)?.text.split("\n")[span.line - 1];
  return sourceLine === undefined ? error : { ...error, span, sourceLine };
}

/** Serves `$+` and `readvals`: each value that is not a literal is an expression in the script's scope. */
class Values {
  #script: LoadedScript | undefined;
  #engine: Engine | undefined;
  #over = false;

  constructor(
    private readonly built: Built,
    private readonly settings: RunSettings,
  ) {}

  async evaluate(type: string, text: string): ReturnType<Job["evaluate"]> {
    const { built, settings } = this;
    if (type === LITERAL) return { shown: built.instance!.literals[Number(text)]! };
    if (this.#over || tokenise("", normaliseText(text)).length === 1) return { shown: "" };
    this.#script ??= new LoadedScript(built.request, check(built.request));
    const program = this.#script.prepare(
      { kind: "expression", text, type },
      { ...built.settings, sparks: false, probes: false },
    );
    if (typeof program === "string") return { shown: program };
    const fault = program.diagnostics.find(({ severity }) => severity === "error");
    if (fault) return { problem: [fault.message, ...fault.notes].join("; ") };
    if (program.image) this.#engine ??= startEngine(1, settings.maxStack, { reusable: true });
    const shown = new Capture();
    const streams: Streams = { write: (_, bytes) => shown.write(bytes), read: async () => undefined };
    const alone = {
      workers: 1,
      simulation: undefined,
      policy: "none",
      finalNewline: false,
      trace: false,
      profile: false,
    };
    const { error } = await execute(program, { ...settings, ...alone, streams }, this.#engine);
    return error ? { problem: error.message } : { shown: shown.text() };
  }

  async close(): Promise<void> {
    this.#over = true;
    await this.#engine?.dispose();
  }
}

/** The script must have been accepted. `engine` is one that was started while it was being compiled. */
export async function execute(built: Built, settings: RunSettings, engine?: Engine): Promise<Executed> {
  const commands = new Commands(settings.streams);
  const values = new Values(built, settings);
  const job: Job = {
    ...settings,
    machineCode: built.settings.cache === undefined ? undefined : machineCodeIn(built.settings.cache),
    compileMs: built.compileMs,
    evaluate: (type, text) => values.evaluate(type, text),
    shell: (command, capture) => commands.run(command, capture),
  };
  // The command of a run that is interrupted gets the same signal.
  const outcome = await runJob(built, job, engine).finally(() =>
    Promise.all([commands.stop(settings.signal?.reason === "SIGINT" ? "SIGINT" : "SIGTERM"), values.close()]),
  );
  const stats = { ...outcome.stats, cached: built.cached };
  const error = outcome.evidence ? withPlace(outcome.error!, outcome.evidence, built) : outcome.error;
  return { ...outcome, stats, ...(error && { error: withSourceLine(error, built) }) };
}

async function runJob({ settings: { machine }, image, result }: Built, job: Job, engine?: Engine): Promise<Outcome> {
  if (machine === undefined) return (engine ?? engineFor(job)).run(image!, job);
  if (spareAddressSpace() < MACHINE_ADDRESS_SPACE) {
    return {
      exitCode: 1,
      aborted: false,
      error: problem("limit", NO_ADDRESS_SPACE, undefined),
      stats: emptyStatistics(job),
    };
  }
  return (await import("../machines/host.ts")).hostMachine(machine, result!.program, job);
}
