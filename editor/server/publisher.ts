// Keeps the editor's diagnostics up to date: the text that changed first, then the other open ones, one at a time.
import type { Diagnostic, PublishDiagnosticsParams } from "vscode-languageserver";
import { diagnose } from "./diagnostics.ts";
import { pathOf, type Workspace } from "./workspace.ts";

/** The protocol reads one message in each turn of the event loop, so this many turns let a burst of edits arrive. */
const TURNS_TO_WAIT = 4;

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
  private queue: string[] = [];
  private turns: number | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly audience: Audience,
  ) {}

  /** Something has changed: the text at `uri`, which then hears even if its diagnostics are the same. */
  update(uri?: string): void {
    const open = this.workspace.contents.map(([each]) => each);
    this.queue = [...new Set([uri ?? [], this.queue, open].flat())];
    if (uri !== undefined) this.shown.set(uri, "");
    if (this.turns === undefined) setImmediate(this.turn);
    this.turns = TURNS_TO_WAIT;
  }

  private readonly turn = (): void => {
    if (this.turns) this.turns--;
    else {
      try {
        this.check(this.queue.shift());
      } catch (error) {
        this.audience.failed(error);
      }
      this.turns = this.queue.length > 0 ? TURNS_TO_WAIT : undefined;
    }
    if (this.turns === undefined) this.audience.settled();
    else setImmediate(this.turn);
  };

  private check(uri: string | undefined): void {
    if (uri === undefined) return;
    const earlier = this.reports.get(uri)?.keys() ?? [];
    if (this.audience.version(uri) === undefined) this.reports.delete(uri);
    else this.reports.set(uri, diagnose(pathOf(uri), this.workspace));
    for (const file of new Set([uri, ...earlier, ...(this.reports.get(uri)?.keys() ?? [])])) this.show(file);
  }

  /** An open text speaks for itself, once it has been checked. Any other file is judged by those that include it. */
  private show(uri: string): void {
    const version = this.audience.version(uri);
    if (version !== undefined && this.queue.includes(uri)) return;
    const report = this.reports.get(uri) ?? [...this.reports.values()].find((each) => each.has(uri));
    const diagnostics = report?.get(uri) ?? [];
    const written = JSON.stringify(diagnostics);
    if (written === (this.shown.get(uri) ?? "[]")) return;
    if (diagnostics.length > 0) this.shown.set(uri, written);
    else this.shown.delete(uri);
    this.audience.publish({ uri, version, diagnostics });
  }
}
