// The REPL's input, a line at a time, from a terminal or a pipe. The prompt and a running script read from it in turn.
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { createInterface, type Interface, type Key } from "node:readline";
import { isTerminal, print, STDIN, STDOUT } from "../terminal.ts";

const HISTORY_LINES = 1000;

function historyFile(): string {
  return process.env.ARIEL_HISTORY ?? join(homedir(), ".ariel_history");
}

/** The latest comes first. A history that cannot be kept is no reason to stop, so failures pass in silence. */
function loadHistory(): string[] {
  try {
    const lines = readFileSync(historyFile(), "utf8").split("\n").filter(Boolean);
    const kept = lines.slice(-HISTORY_LINES);
    if (lines.length > 2 * HISTORY_LINES) writeFileSync(historyFile(), `${kept.join("\n")}\n`);
    return kept.reverse();
  } catch {
    return [];
  }
}

/**
 * While text is pasted, readline switches off completion, and then adds each character at the end of the line wherever
 * the cursor is. So away from the end it is switched on again, for one key at a time.
 */
function mendPasting(editor: Interface & { isCompletionEnabled?: boolean }): void {
  let mending = false;
  function before(_: string, key: Key): void {
    mending = editor.isCompletionEnabled === false && editor.cursor < editor.line.length;
    if (!mending) return;
    editor.isCompletionEnabled = true;
    if (key.name === "tab") key.name = undefined;
  }
  const after = (): void => void (mending && (editor.isCompletionEnabled = false));
  process.stdin.prependListener("keypress", before).on("keypress", after);
  editor.on("close", () => process.stdin.off("keypress", before).off("keypress", after));
}

export interface Hooks {
  complete(line: string): [string[], string];
  /** Ctrl-C. True if there was an evaluation to stop. */
  interrupt(): boolean;
}

export class Lines {
  readonly interactive = isTerminal(STDIN) && isTerminal(STDOUT);
  readonly #hooks: Hooks;
  /** Lines that came before anyone asked. Undefined stands for Ctrl-D. */
  readonly #ahead: (string | undefined)[] = [];
  #history = this.interactive ? loadHistory() : [];
  #editor: Interface | undefined;
  #waiting: ((line: string | undefined) => void) | undefined;

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
    this.#editor = this.#open();
  }

  #open(): Interface {
    const editor = createInterface({
      input: process.stdin,
      output: this.interactive ? process.stdout : undefined,
      terminal: this.interactive,
      crlfDelay: Infinity,
      completer: (line: string) => this.#hooks.complete(line),
      history: this.#history,
      historySize: HISTORY_LINES,
    });
    if (this.interactive) mendPasting(editor);
    editor.on("history", (history) => (this.#history = history));
    editor.on("line", (line) => this.#deliver(line));
    editor.on("SIGINT", () => {
      if (this.#hooks.interrupt()) return;
      editor.write("", { ctrl: true, name: "e" });
      if (editor.line === "") print("\n(/q or Ctrl-D quits)\n");
      editor.write("", { ctrl: true, name: "u" });
    });
    editor.on("close", () => {
      // At a terminal, Ctrl-D ends only what is being read, and more may be typed afterwards.
      this.#editor = undefined;
      if (this.interactive && !process.stdin.readableEnded) setImmediate(() => (this.#editor ??= this.#open()));
      setImmediate(() => this.#deliver(undefined));
    });
    return editor;
  }

  #deliver(line: string | undefined): void {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    if (waiting) waiting(line);
    else this.#ahead.push(line);
  }

  /** Undefined at the end of the input. A later call takes the place of one that is still waiting. */
  async next(prompt: string): Promise<string | undefined> {
    if (this.#ahead.length > 0 || !this.#editor) return this.#ahead.shift();
    if (this.interactive) {
      this.#editor.setPrompt(prompt);
      this.#editor.prompt(true);
    }
    return new Promise((resolve) => (this.#waiting = resolve));
  }

  /** Takes lines that have already arrived, as when they were pasted or piped, for as long as they pass the test. */
  takeWhile(test: (line: string) => boolean): string[] {
    const other = this.#ahead.findIndex((line) => line === undefined || !test(line));
    const taken = this.#ahead.splice(0, other < 0 ? Infinity : other) as string[];
    for (const line of taken) this.remember(line);
    return taken;
  }

  /** Forgets a call of `next` that is still waiting. */
  abandon(): void {
    this.#waiting = undefined;
    this.#editor?.setPrompt("");
  }

  remember(line: string): void {
    try {
      if (this.interactive) appendFileSync(historyFile(), `${line}\n`, { mode: 0o600 });
    } catch {
      // As for `loadHistory`.
    }
  }

  /** Hands the terminal to another program while `work` lasts. */
  async lend<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    if (!this.interactive) return work();
    process.stdin.pause().setRawMode(false);
    try {
      return await work();
    } finally {
      process.stdin.setRawMode(true).resume();
    }
  }
}
