// How diagnostics are raised and collected.
import type { Diagnostic, Span } from "./source.ts";

export function problem(
  phase: Diagnostic["phase"],
  message: string,
  span: Span | undefined,
  ...notes: string[]
): Diagnostic {
  return { severity: "error", phase, message: printable(message), ...(span && { span }), notes: notes.map(printable) };
}

/** Replaces control characters, so that text quoted from a script cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "\ufffd");
}

export function warning(message: string, span: Span, ...notes: string[]): Diagnostic {
  return { severity: "warning", phase: "name", message, span, notes };
}

/** Abandons the declaration in hand. */
export class Refusal extends Error {
  readonly diagnostic: Diagnostic;

  constructor(diagnostic: Diagnostic) {
    super(diagnostic.message);
    this.diagnostic = diagnostic;
  }
}

export function refuse(phase: Diagnostic["phase"], message: string, span: Span | undefined, ...notes: string[]): never {
  throw new Refusal(problem(phase, message, span, ...notes));
}

export class Problems {
  readonly all: Diagnostic[] = [];
  errorCount = 0;

  add(diagnostic: Diagnostic): void {
    this.all.push(diagnostic);
    if (diagnostic.severity === "error") this.errorCount++;
  }

  error(phase: Diagnostic["phase"], message: string, span: Span | undefined, ...notes: string[]): void {
    this.add(problem(phase, message, span, ...notes));
  }

  /** Runs `action`, and records its refusal if there is one. */
  attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.add(error.diagnostic);
      return undefined;
    }
  }
}

export function plural(count: number, noun: string): string {
  return `${count === 0 ? "no" : count} ${noun}${count === 1 ? "" : "s"}`;
}
