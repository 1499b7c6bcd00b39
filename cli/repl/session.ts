// What a line at the prompt means. `=` both compares and defines, so a line is an expression wherever it can be one,
// unless it plainly defines a name of the prompt's again, or gives a case that the last one lacks.
import type { Goal } from "../../compiler/front/script.ts";
import { reportDiagnostics, type RunOptions } from "../script.ts";
import { print } from "../terminal.ts";
import { continues, type Declaration, expandTabs, readDeclaration } from "./declarations.ts";
import { Evaluator } from "./evaluator.ts";
import type { Lines } from "./lines.ts";
import { Scope } from "./scope.ts";

const LET = /^let\s+/;

/** A declaration as typed so far, sound or not, and those that there were before it. */
interface Draft {
  readonly lines: readonly string[];
  readonly before: readonly Declaration[];
  readonly extension: boolean;
}

export class Session {
  readonly evaluator: Evaluator;
  readonly scope: Scope;
  /** The last expression, preceded by those that it reaches through `$$`. */
  #previous: readonly string[] = [];
  #draft: Draft | undefined;

  constructor(script: string | undefined, options: RunOptions) {
    this.evaluator = new Evaluator(options);
    this.scope = new Scope(script);
  }

  load(script: string | undefined): void {
    if (script !== this.scope.script) this.#previous = [];
    this.#draft = undefined;
    this.scope.load(script);
  }

  reloadIfChanged(): void {
    if (this.scope.reloadIfChanged()) this.#draft = undefined;
  }

  printType(text: string): void {
    const { result, diagnostics } = this.scope.loaded.link(this.#goal(text));
    if (result) print(`${result.goalType}\n`);
    else reportDiagnostics(diagnostics.filter(({ severity }) => severity === "error"));
  }

  /** Takes an expression or a declaration, with whatever lines of it have already arrived. */
  async enter(line: string, lines: Lines): Promise<void> {
    const draft = this.#draft;
    this.#draft = undefined;
    const withRest = (typed: readonly string[]): string[] => [
      ...typed,
      ...lines.takeWhile((next) => continues(typed[0]!, next)),
    ];
    if (draft && continues(draft.lines[0]!, line))
      return this.#declare({ ...draft, lines: withRest([...draft.lines, line]) }, lines);

    const isExpression = (typed: readonly string[]): boolean =>
      this.scope.loaded.link(this.#goal(this.#textOf(typed))).result !== undefined;
    const isForced = LET.test(line.trim()) && !this.scope.has("let");
    const stands = !isForced && !this.#mustDeclare(readDeclaration(line.trim()), draft) && isExpression([line]);
    const typed = stands ? [line] : withRest([line]);
    const declaration = stands ? undefined : readDeclaration(this.#textOf(typed));
    if (declaration && (isForced || this.#mustDeclare(declaration, draft) || !isExpression(typed))) {
      const extension = !isForced && this.#extends(declaration, draft);
      return this.#declare({ lines: typed, before: this.scope.declarations, extension }, lines);
    }
    const [text, { loaded, script = "ariel" }] = [this.#textOf(typed), this.scope];
    const faults = await this.evaluator.evaluate(loaded, script, this.#goal(text), lines);
    reportDiagnostics(faults.filter(({ severity }) => severity === "error"));
    if (faults.length === 0) this.#previous = text.includes("$$") ? [...this.#previous, text] : [text];
  }

  #goal(text: string): Goal {
    return { kind: "expression", text, previous: text.includes("$$") ? this.#previous : [] };
  }

  /** Moves the lines left together, past the first one's indentation and any `let`. */
  #textOf(typed: readonly string[]): string {
    const [first = "", ...rest] = typed.map(expandTabs);
    const start = this.scope.has("let") ? first.trimStart() : first.trimStart().replace(LET, "");
    const margin = new RegExp(`^ {0,${first.length - start.length}}`);
    return [start, ...rest.map((line) => line.replace(margin, ""))].join("\n").trimEnd();
  }

  #mustDeclare(declaration: Declaration | undefined, draft: Draft | undefined): boolean {
    if (declaration?.kind !== "equation") return false;
    const [name = ""] = declaration.names;
    const isAwaited = !this.scope.isTyped(name) && this.scope.declarations.some(({ names }) => names.includes(name));
    return isAwaited || (declaration.plain && this.scope.isTyped(name)) || this.#extends(declaration, draft);
  }

  #extends({ kind, names: [name = ""] }: Declaration, draft: Draft | undefined): boolean {
    const last = draft && this.scope.declarations.at(-1);
    return kind === "equation" && last?.kind === "equation" && last.names[0] === name && this.scope.lacksCase(name);
  }

  #declare(draft: Draft, lines: Lines): void {
    this.#draft = draft;
    const text = this.#textOf(draft.lines);
    const declaration = readDeclaration(text) ?? { text, kind: "other", names: [], plain: false };
    const errors = this.scope.declare(draft.before, declaration, draft.extension);
    // `a == b` is far more often a comparison written as in Haskell.
    if (errors.length > 0 && declaration.kind === "synonym" && this.scope.has(declaration.names[0]!))
      return this.printType(text);
    reportDiagnostics(errors);
    if (errors.length > 0 || !lines.interactive || declaration.kind !== "equation") return;
    for (const { name, type } of this.scope.names())
      if (declaration.names.includes(name)) print(`${name} :: ${type}\n`);
  }
}
