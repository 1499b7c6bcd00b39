// Turns replacements into edits that keep the layout. Under the offside rule, changing the width of anything to the
// left of an `=` moves a margin, so the lines that hang from it must move too:
//
//     f x = a, if p          size x = a, if p
//         = b, otherwise            = b, otherwise
//
// A line hangs from the nearest line above that is indented less, and keeps its place under the same token there.
import type { TextEdit } from "vscode-languageserver";
import type { Token } from "../../compiler/front/syntax/lexer.ts";
import { columnAfter, type Stretch, type Text } from "./text.ts";

/** It lies within one line. */
export interface Replacement extends Stretch {
  readonly text: string;
}

/** What follows one of these on its line sets a margin. */
const SETS_MARGIN = /^(=|==|::=?|where|with|%\w+)$/;

interface Parent {
  readonly column: number;
  /** Where a line that hangs from this one at a column should now start. */
  move(column: number): number;
}

export function editsFor(text: Text, replacements: readonly Replacement[]): TextEdit[] {
  const sorted = replacements.toSorted((a, b) => a.start - b.start);
  const all = [...sorted];
  const parents: Parent[] = [];
  let next = 0;
  let lastLine = 0;
  const indent = (line: number, column: number): number => {
    const moved = parents.findLast((parent) => parent.column < column)?.move(column) ?? column;
    if (moved !== column) all.push(indentation(text, line, column, moved));
    return moved;
  };
  for (const tokens of linesOf(text.tokens)) {
    const { line, column } = (tokens[0] as Token).span;
    for (let between = lastLine + 1; between < line; between++) {
      const { start, end } = text.line(between);
      const lead = /^>?[ \t]+(?=\|\|)/.exec(text.content.slice(start, end))?.[0];
      if (lead !== undefined) indent(between, columnAfter(lead));
    }
    lastLine = (tokens.at(-1) as Token).span.endLine;
    const first = next;
    while (next < sorted.length && (sorted[next] as Replacement).start <= text.line(lastLine).end) next++;
    const moved = indent(line, column);
    while (parents.length > 0 && (parents.at(-1) as Parent).column >= column) parents.pop();
    const own = sorted.slice(first, next);
    parents.push({
      column,
      move: moved === column && own.length === 0 ? (same) => same : mover(text, tokens, moved, own),
    });
  }
  return all
    .sort((a, b) => a.start - b.start || a.end - b.end)
    .map((each) => ({ range: text.rangeOf(each), newText: each.text }));
}

/** A line that starts inside a string counts with the one before, so that nothing is put into the string. */
function linesOf(tokens: readonly Token[]): Token[][] {
  const lines: Token[][] = [];
  tokens.forEach((token, index) => {
    if (token.span.line === tokens[index - 1]?.span.endLine) lines.at(-1)?.push(token);
    else lines.push([token]);
  });
  return lines;
}

function mover(
  text: Text,
  line: readonly Token[],
  start: number,
  replacements: readonly Replacement[],
): Parent["move"] {
  const tokens = line.filter(({ span }) => span.line === line[0]?.span.line);
  const before = tokens.map(({ span }) => span.column);
  let [offset, column, next] = [text.stretch((tokens[0] as Token).span).start, start, 0];
  const after = tokens.map(({ span }) => {
    const target = text.stretch(span).start;
    for (let change; (change = replacements[next]) && change.end <= target; next++) {
      column = columnAfter(text.content.slice(offset, change.start) + change.text, column);
      offset = change.end;
    }
    const reached = columnAfter(text.content.slice(offset, target), column);
    if ((replacements[next]?.start ?? Infinity) >= target) [offset, column] = [target, reached];
    return reached;
  });
  const setsMargin = tokens.slice(0, -1).some((token) => SETS_MARGIN.test(token.text));
  return (old) => {
    const anchor = setsMargin ? before.findLastIndex((each) => each <= old) : 0;
    const [from = old, to = old] = [before[anchor], after[anchor]];
    const limit = setsMargin ? (after[anchor + 1] ?? Infinity) - 1 : Infinity;
    return old === from ? to : Math.max(to + 1, Math.min(to + old - from, limit));
  };
}

/** A line that was indented with tabs still is. */
function indentation(text: Text, line: number, old: number, column: number): Replacement {
  const end = text.offsetOf(line, old);
  const literate = text.content[text.line(line).start] === ">" && old > 1;
  const start = text.line(line).start + (literate ? 1 : 0);
  let blank = literate ? ">" : "";
  if (text.content.slice(start, end).includes("\t")) while (columnAfter(`${blank}\t`) <= column) blank += "\t";
  return { start, end, text: (blank + " ".repeat(Math.max(0, column - columnAfter(blank)))).slice(literate ? 1 : 0) };
}
