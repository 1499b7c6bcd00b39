// Positions in source text. A column counts characters, with a tab stop every 8, as the offside rule does.
import type { Span } from "./source.ts";

const TAB_WIDTH = 8;

export function nextTabStop(column: number): number {
  return column + TAB_WIDTH - ((column - 1) % TAB_WIDTH);
}

/** From the start of `first` to the end of `last`, unless an `%insert` has put them in different files. */
export function cover(first: Span, last: Span): Span {
  if (first.path !== last.path) return first;
  return { path: first.path, line: first.line, column: first.column, endLine: last.endLine, endColumn: last.endColumn };
}
