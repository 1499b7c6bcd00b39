// A diagnostic with what an editor needs besides: the repair, where its hint is certain.
import { problem } from "../../../base/problems.ts";
import type { Diagnostic, Span } from "../../../base/source.ts";

/** New text for a span, which is empty for an insertion. */
export interface Fix {
  readonly span: Span;
  readonly text: string;
}

export interface Finding extends Diagnostic {
  readonly fix?: Fix | undefined;
  /** The name, if the fault is that it is not defined. */
  readonly unknown?: string;
}

export interface Hint {
  readonly note: string;
  readonly fix?: Fix | undefined;
}

/** A syntax error, with the notes of its hints and the first of their fixes. */
export function syntaxError(message: string, span: Span, ...hints: readonly Hint[]): Finding {
  const fix = hints.find((hint) => hint.fix)?.fix;
  return { ...problem("syntax", message, span, ...hints.map(({ note }) => note)), ...(fix && { fix }) };
}

export function insertAfter({ path, endLine, endColumn }: Span, text: string): Fix {
  return { span: { path, line: endLine, column: endColumn, endLine, endColumn }, text };
}

export function insertBefore(span: Span, text: string): Fix {
  return { span: { ...span, endLine: span.line, endColumn: span.column }, text };
}
