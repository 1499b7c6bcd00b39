// How the front end raises and collects diagnostics, and the limits that it enforces.
import { MAX_RANK } from "../runtime/layout.ts";
import type { Diagnostic, Span } from "./source.ts";

/** Each limit keeps some recursion, here or in a later pass, within the default stack. */
export const LIMITS = {
  /** The constructors of one type. */
  constructors: MAX_RANK + 1,
  /** Brackets and `where` clauses inside one another, and the arrows of one type. */
  nesting: 500,
  /** `where` clauses and the qualifiers of comprehensions inside one another. */
  scopes: 100,
  /** Parameters, arguments, fields, components of a tuple, and operands of a continued relation. */
  width: 250,
  /** The parts of all the patterns of one equation. */
  patternSize: 500,
  typeDepth: 1000,
  typeSize: 100_000,
  /** `%include` or `%insert` inside one another. */
  fileDepth: 100,
  /** Insertions, and inclusions of scripts that have `%free`, in one program. */
  fileCopies: 2000,
} as const;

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

export function checkWidth(count: number, what: string, span: Span): void {
  if (count > LIMITS.width) refuse("limit", `there are more than ${LIMITS.width} ${what} here`, span);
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
