// The names that the prompt sees: those of the current script, kept fresh as its files change, and those typed in.
import { statSync } from "node:fs";
import { recording, stillHold } from "../../api/cache/readings.ts";
import { LoadedScript } from "../../api/expressions/loaded.ts";
import { openReader } from "../../api/files.ts";
import type { Diagnostic, Span } from "../../base/source.ts";
import { type Analysis, analyse } from "../../compiler/front/analyse.ts";
import type { NameInfo, Source } from "../../compiler/front/script.ts";
import { MISSING_CASE } from "../../compiler/front/warnings/coverage.ts";
import { reportDiagnostics } from "../script.ts";
import { warn } from "../terminal.ts";
import { type Declaration, PROMPT_PATH, withDeclaration } from "./declarations.ts";

const isError = ({ severity }: Diagnostic): boolean => severity === "error";

function isPipe(path: string): boolean {
  try {
    return statSync(path).isFIFO();
  } catch {
    return false;
  }
}

export class Scope {
  script: string | undefined;
  /** Where an editor should open. */
  firstError: Span | undefined;
  loaded!: LoadedScript;
  /** Those typed at the prompt, and those of them that do not go with the script as it now is. */
  declarations: readonly Declaration[] = [];
  #setAside: readonly Declaration[] = [];
  #reader = recording(openReader);
  #faulty = false;
  #analysis!: Analysis;
  #names: readonly NameInfo[] | undefined;

  constructor(script: string | undefined) {
    this.load(script);
  }

  names(): readonly NameInfo[] {
    return (this.#names ??= this.loaded.link({ kind: "none" }).result!.names());
  }

  has(name: string): boolean {
    return this.#analysis.main!.scope.get(name) !== undefined;
  }

  /** Whether its equations were typed at the prompt. */
  isTyped(name: string): boolean {
    return this.declarations.some(({ kind, names }) => kind === "equation" && names.includes(name));
  }

  lacksCase(name: string): boolean {
    return this.#analysis.diagnostics.some(({ message }) => message === `${MISSING_CASE} \`${name}\``);
  }

  /** Until a script's errors are mended, expressions do without it. */
  load(script: string | undefined): void {
    const [inUse, typed] = [this.declarations, [...this.declarations, ...this.#setAside]];
    [this.script, this.firstError, this.#reader] = [script, undefined, recording(openReader)];
    this.#faulty = false;
    const diagnostics = this.#adopt([]);
    reportDiagnostics(diagnostics);
    if (diagnostics.some(isError)) {
      warn(`${script} is not loaded. Edit it with /e; it loads again when it changes.\n`);
      [this.#faulty, this.firstError] = [true, diagnostics.find((found) => isError(found) && found.span)?.span];
      this.#adopt([]);
    }
    const fits = (more: readonly Declaration[]): boolean => !this.#adopt([...this.declarations, ...more]).some(isError);
    this.#setAside = typed.length === 0 || fits(typed) ? [] : typed.filter((declaration) => !fits([declaration]));
    for (const { text } of this.#setAside.filter((declaration) => inUse.includes(declaration))) {
      warn(`set aside, as it does not go with the script: ${text.split("\n", 1)[0]}\n`);
    }
  }

  /** Says whether it did. A pipe cannot be read again. */
  reloadIfChanged(): boolean {
    const contents = new Map([...this.#reader.readings.contents].filter(([path]) => !isPipe(path)));
    if (stillHold({ contents, identities: new Map() }, openReader)) return false;
    warn(`reloading ${this.script}\n`);
    this.load(this.script);
    return true;
  }

  /** Makes `latest` follow the declarations `before`, and gives the errors. With any, it changes nothing. */
  declare(before: readonly Declaration[], latest: Declaration, extension: boolean): readonly Diagnostic[] {
    const next = extension ? [...before, latest] : withDeclaration(before, latest);
    const errors = this.#adopt(next).filter(isError);
    if (errors.length === 0) this.#setAside = withDeclaration(this.#setAside, latest).slice(0, -1);
    const linesBefore = next.slice(0, -1).reduce((count, { text }) => count + text.split("\n").length, 0);
    return errors.map((error) => {
      const { span } = error;
      if (span?.path !== PROMPT_PATH || span.line <= linesBefore) return error;
      return { ...error, span: { ...span, line: span.line - linesBefore, endLine: span.endLine - linesBefore } };
    });
  }

  /** Checks the script with these declarations, and makes that the scope unless there are errors. */
  #adopt(declarations: readonly Declaration[]): readonly Diagnostic[] {
    const source: Source = {
      script: this.script === undefined || this.#faulty ? undefined : { path: this.script },
      additions: { path: PROMPT_PATH, text: declarations.map(({ text }) => `${text}\n`).join("") },
      reader: this.#reader,
    };
    const analysis = analyse(source);
    if (!analysis.diagnostics.some(isError)) {
      [this.declarations, this.#analysis, this.#names] = [declarations, analysis, undefined];
      this.loaded = new LoadedScript(source, analysis);
    }
    return analysis.diagnostics;
  }
}
