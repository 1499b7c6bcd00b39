// Runs the prompt's expressions, on threads that are kept from one to the next.
import { usesSparks } from "../../api/build.ts";
import { engineFor, execute, type RunSettings } from "../../api/execute.ts";
import type { LoadedScript } from "../../api/expressions/loaded.ts";
import { formatStatistics } from "../../api/measure/statistics.ts";
import type { Diagnostic } from "../../base/source.ts";
import type { Goal } from "../../compiler/front/script.ts";
import type { Streams } from "../../primitives/world.ts";
import type { Engine } from "../../scheduler/engine/engine.ts";
import { isPolicyFile } from "../../scheduler/policy/built-in.ts";
import { buildSettings, noteSurplus, reportDiagnostics, type RunOptions, runSettings } from "../script.ts";
import { print, warn } from "../terminal.ts";
import type { Lines } from "./lines.ts";

const LONGEST_PROMPT = 1000;

/** The script's standard streams, which it shares with the prompt. */
class SharedStreams implements Streams {
  unfinishedLine = "";
  failure: unknown;
  readonly lendTerminal: Streams["lendTerminal"];

  constructor(
    private readonly lines: Lines,
    private readonly running: AbortController,
  ) {
    if (lines.interactive) this.lendTerminal = (work) => lines.lend(work);
  }

  write(stream: "stdout" | "stderr", bytes: Uint8Array): void {
    if (stream === "stderr") return warn(bytes);
    const written = this.unfinishedLine + Buffer.from(bytes).toString();
    this.unfinishedLine = written.slice(written.lastIndexOf("\n") + 1).slice(-LONGEST_PROMPT);
    try {
      print(bytes);
    } catch (error) {
      this.failure = error;
      this.running.abort();
    }
  }

  async read(): Promise<Uint8Array | undefined> {
    // The line editor redraws the whole line, so the script's own prompt must be made its prompt.
    const line = await this.lines.next(this.unfinishedLine);
    if (line !== undefined && this.lines.interactive) this.unfinishedLine = "";
    return line === undefined ? undefined : Buffer.from(`${line}\n`);
  }
}

export class Evaluator {
  readonly #engine: Engine | undefined;
  #running: AbortController | undefined;

  constructor(public options: RunOptions) {
    const settings = runSettings([], options);
    if (options.machine === undefined) this.#engine = engineFor(settings, true);
    noteSurplus(options);
  }

  /** Stops the evaluation under way, and says whether there was one. */
  interrupt(): boolean {
    this.#running?.abort("SIGINT");
    return this.#running !== undefined;
  }

  /** Gives the errors for which the expression was refused, if it was. */
  async evaluate(script: LoadedScript, name: string, goal: Goal, lines: Lines): Promise<readonly Diagnostic[]> {
    const { options } = this;
    const settings: RunSettings = runSettings([name], options);
    // A thread imports a policy's file only once, and the file may have been edited since.
    const hasOwnPolicy = isPolicyFile(settings.policy.replace(/:[^/\\]*$/, ""));
    const mustRun = Boolean(options.stats || options.stress || options.simulate || hasOwnPolicy);
    const built = script.prepare(goal, buildSettings(options, usesSparks(settings)), { mustRun });
    if (typeof built === "string") {
      print(built === "" || built.endsWith("\n") ? built : `${built}\n`);
      return [];
    }
    if (!built.result) return built.diagnostics;

    const running = (this.#running = new AbortController());
    const streams = new SharedStreams(lines, running);
    const outcome = await execute(built, { ...settings, streams, signal: running.signal }, this.#engine).finally(() => {
      this.#running = undefined;
      lines.abandon();
    });
    if (hasOwnPolicy) await this.#engine?.dispose();
    if (streams.failure) throw streams.failure;
    if (streams.unfinishedLine !== "") print("\n");
    if (outcome.aborted) warn("interrupted\n");
    else if (outcome.error) reportDiagnostics([outcome.error]);
    if (options.stats) warn(formatStatistics(outcome, built));
    return [];
  }
}
