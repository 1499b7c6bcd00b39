// Keeps the editor's diagnostics up to date: the text that changed first, then the other open ones, one at a time.
import type { Diagnostic, PublishDiagnosticsParams } from "vscode-languageserver";
import { diagnose } from "./diagnostics.ts";
import { pathOf, type Workspace } from "./workspace.ts";

/** The protocol reads one message in each turn of the event loop, so this many turns let a burst of edits arrive. */
const TURNS_TO_WAIT = 4;
/** The texts that have not changed themselves wait for a pause in the typing, so as not to delay the next edit. */
const PAUSE_MS = 250;

export interface Audience {
  publish(params: PublishDiagnosticsParams): void;
  /** Undefined unless the text is open. */
  version(uri: string): number | undefined;
  /** All the open texts have been checked. */
  settled(): void;
  failed(error: unknown): void;
}

export class Publisher {
  /** What the analysis of each open text says of each file. */
  private readonly reports = new Map<string, Map<string, Diagnostic[]>>();
  private readonly shown = new Map<string, string>();
  /** The texts that wait to be checked: those that have changed, and the rest. */
  private readonly changed = new Set<string>();
  private readonly affected = new Set<string>();
  private turns: number | undefined;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly audience: Audience,
  ) {}

  /** Something has changed: the text at `uri`, which then hears even if its diagnostics are the same. */
  update(uri?: string): void {
    for (const [open] of this.workspace.contents) this.affected.add(open);
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      this.pause = undefined;
      this.wake();
    }, PAUSE_MS);
    if (uri === undefined) return;
    this.changed.add(uri);
    this.shown.set(uri, "");
    this.wake();
  }

  private wake(): void {
    if (this.turns === undefined) setImmediate(this.turn);
    this.turns = TURNS_TO_WAIT;
  }

  private readonly turn = (): void => {
    if (this.turns) {
      this.turns--;
      return void setImmediate(this.turn);
    }
    this.turns = undefined;
    const [uri] = this.changed.size > 0 || this.pause ? this.changed : this.affected;
    if (uri !== undefined) this.wake();
    try {
      if (uri !== undefined) this.check(uri);
      else if (!this.pause) this.audience.settled();
    } catch (error) {
      this.audience.failed(error);
    }
  };

  private check(uri: string): void {
    this.changed.delete(uri);
    this.affected.delete(uri);
    const earlier = this.reports.get(uri)?.keys() ?? [];
    if (this.audience.version(uri) === undefined) this.reports.delete(uri);
    else this.reports.set(uri, diagnose(pathOf(uri), this.workspace));
    for (const file of new Set([uri, ...earlier, ...(this.reports.get(uri)?.keys() ?? [])])) this.show(file);
  }

  /** An open text speaks for itself, once it has been checked. Any other file is judged by those that include it. */
  private show(uri: string): void {
    const version = this.audience.version(uri);
    if (version !== undefined && this.affected.has(uri)) return;
    const report = this.reports.get(uri) ?? [...this.reports.values()].find((each) => each.has(uri));
    const diagnostics = report?.get(uri) ?? [];
    const written = JSON.stringify(diagnostics);
    if (written === (this.shown.get(uri) ?? "[]")) return;
    if (diagnostics.length > 0) this.shown.set(uri, written);
    else this.shown.delete(uri);
    this.audience.publish({ uri, version, diagnostics });
  }
}
