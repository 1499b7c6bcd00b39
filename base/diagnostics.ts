// Lays a diagnostic out for a person: position, cause, the source line with the span marked, and notes.
import { printable } from "./problems.ts";
import type { Diagnostic, Span } from "./source.ts";
import { nextTabStop } from "./spans.ts";

/** A longer source line is cut down to the part around the span. */
const WIDEST_EXCERPT = 160;

/** How the message of the script's own `error` starts. */
export const PROGRAM_ERROR = "program error: ";

const STYLES = { bold: "1", error: "1;31", warning: "1;33", gutter: "1;34" } as const;

/** The text has no final newline. */
export function formatDiagnostic(diagnostic: Diagnostic, options: { readonly colour?: boolean } = {}): string {
  const paint = (style: keyof typeof STYLES, text: string): string =>
    options.colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  const { severity, message, span, sourceLine, notes } = diagnostic;
  const position = span ? paint("bold", `${span.path}:${span.line}:${span.column}:`) + " " : "";
  const isOwn = message.startsWith(PROGRAM_ERROR);
  const [kind, cause] = isOwn ? [PROGRAM_ERROR, message.slice(PROGRAM_ERROR.length)] : [`${severity}: `, message];
  const lines = [`${position}${paint(severity, kind.trimEnd())} ${paint("bold", cause)}`];
  const margin = " ".repeat(span ? String(span.line).length + 1 : 1);
  if (span && sourceLine !== undefined) {
    const { text, start, width } = excerpt(sourceLine, span);
    lines.push(`${paint("gutter", ` ${span.line} |`)} ${text}`);
    lines.push(`${paint("gutter", `${margin} |`)} ${" ".repeat(start)}${paint(severity, "^".repeat(width))}`);
  }
  for (const note of notes) lines.push(`${paint("gutter", `${margin} =`)} ${note}`);
  return lines.join("\n");
}

function excerpt(line: string, span: Span): { text: string; start: number; width: number } {
  const cells = displayCells(line.trimEnd());
  const start = span.column - 1;
  const end = span.endLine === span.line ? span.endColumn - 1 : cells.length;
  const first = cells.length > WIDEST_EXCERPT ? Math.max(0, start - WIDEST_EXCERPT / 2) : 0;
  const last = first + WIDEST_EXCERPT;
  const before = first > 0 ? "..." : "";
  return {
    text: before + cells.slice(first, last).join("") + (last < cells.length ? "..." : ""),
    start: start - first + before.length,
    width: Math.max(1, Math.min(end, last) - start),
  };
}

/** One entry for each column. */
function displayCells(line: string): string[] {
  const cells: string[] = [];
  for (const character of line) {
    if (character !== "\t") cells.push(printable(character));
    else for (const stop = nextTabStop(cells.length + 1); cells.length + 1 < stop;) cells.push(" ");
  }
  return cells;
}
