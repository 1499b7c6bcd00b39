// The state of a REPL: the current script, kept fresh as its files change, and the expressions that `$$` recalls.
import { statSync } from "node:fs";
import { build, usesSparks } from "../../api/build.ts";
import { execute } from "../../api/execute.ts";
import { formatStatistics } from "../../api/measure/statistics.ts";
import { elaborate } from "../../compiler/front/elaborate.ts";
import type { Elaboration, NameInfo, Request } from "../../compiler/front/script.ts";
import type { Streams } from "../../primitives/world.ts";
import { buildSettings, reportDiagnostics, requestFor, type RunOptions, runSettings } from "../script.ts";
import { print, warn } from "../terminal.ts";
import type { Lines } from "./lines.ts";

const LONGEST_PROMPT = 1000;

function stamp(path: string): string {
  try {
    const { mtimeMs, size } = statSync(path);
    return `${mtimeMs} ${size}`;
  } catch {
    return "absent";
  }
}

export class Session {
  options: RunOptions;
  #script: string | undefined;
  #loaded!: Elaboration;
  #stamps = new Map<string, string>();
  /** The last expression, preceded by those that it reaches through `$$`. */
  #previous: readonly string[] = [];
  #running: AbortController | undefined;

  constructor(script: string | undefined, options: RunOptions) {
    this.options = options;
    this.load(script);
  }

  get script(): string | undefined {
    return this.#script;
  }

  /** The script, unless it has errors: until they are mended, expressions see the standard environment alone. */
  get #scope(): string | undefined {
    return this.#loaded.result && this.#script;
  }

  /** Where an editor should open. */
  get firstError(): { readonly path: string; readonly line: number } | undefined {
    return this.#loaded.diagnostics.find(({ severity, span }) => severity === "error" && span)?.span;
  }

  names(): readonly NameInfo[] {
    return (this.#loaded.result ?? elaborate(requestFor(undefined, { kind: "none" })).result!).names();
  }

  load(script: string | undefined): void {
    if (script !== this.#script) this.#previous = [];
    this.#script = script;
    this.#loaded = elaborate(requestFor(script, { kind: "none" }));
    const paths = [...(script === undefined ? [] : [script]), ...this.#loaded.files.map(({ path }) => path)];
    this.#stamps = new Map(paths.map((path) => [path, stamp(path)]));
    reportDiagnostics(this.#loaded.diagnostics);
    if (!this.#loaded.result) warn(`${script} is not loaded. Edit it with /e; it loads again when it changes.\n`);
  }

  reloadIfChanged(): void {
    if ([...this.#stamps].every(([path, seen]) => stamp(path) === seen)) return;
    warn(`reloading ${this.#script}\n`);
    this.load(this.#script);
  }

  #request(text: string): Request {
    return requestFor(this.#scope, { kind: "expression", text, previous: text.includes("$$") ? this.#previous : [] });
  }

  #reportErrors({ diagnostics }: Elaboration): void {
    reportDiagnostics(diagnostics.filter(({ severity }) => severity === "error"));
  }

  printType(text: string): void {
    const elaboration = elaborate(this.#request(text));
    if (elaboration.result) print(`${elaboration.result.goalType}\n`);
    else this.#reportErrors(elaboration);
  }

  /** Stops the evaluation under way, and says whether there was one. */
  interrupt(): boolean {
    this.#running?.abort();
    return this.#running !== undefined;
  }

  async evaluate(text: string, lines: Lines): Promise<void> {
    const settings = runSettings([this.#script ?? "ariel"], this.options);
    const built = build(this.#request(text), buildSettings(this.options, usesSparks(settings)));
    if (!built.result) return this.#reportErrors(built);
    this.#previous = text.includes("$$") ? [...this.#previous, text] : [text];

    const running = (this.#running = new AbortController());
    let unfinishedLine = "";
    let failure: unknown;
    const streams: Streams = {
      write(stream, bytes) {
        if (stream === "stderr") return warn(bytes);
        const written = unfinishedLine + Buffer.from(bytes).toString();
        unfinishedLine = written.slice(written.lastIndexOf("\n") + 1).slice(-LONGEST_PROMPT);
        try {
          print(bytes);
        } catch (error) {
          failure = error;
          running.abort();
        }
      },
      async read() {
        // The line editor redraws the whole line, so the script's own prompt must be made its prompt.
        const line = await lines.next(unfinishedLine);
        if (line !== undefined && lines.interactive) unfinishedLine = "";
        return line === undefined ? undefined : Buffer.from(`${line}\n`);
      },
    };
    const outcome = await execute(built, { ...settings, streams, signal: running.signal }).finally(() => {
      this.#running = undefined;
      lines.abandon();
    });
    if (failure) throw failure;
    if (unfinishedLine !== "") print("\n");
    if (outcome.aborted) warn("interrupted\n");
    else if (outcome.error) reportDiagnostics([outcome.error]);
    if (this.options.stats) warn(formatStatistics(outcome, built));
  }
}
