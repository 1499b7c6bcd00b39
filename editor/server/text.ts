// Positions. The compiler counts characters, with a tab stop every 8, in text whose line endings it has normalised.
// The protocol counts UTF-16 units in the text as it is. Both are converted to offsets in that text.
import type { Position, Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Problems } from "../../base/problems.ts";
import type { Span } from "../../base/source.ts";
import { nextTabStop } from "../../base/spans.ts";
import { normaliseText, programText } from "../../compiler/front/syntax/decode.ts";
import { tokenise, type Token } from "../../compiler/front/syntax/lexer.ts";

/** Offsets. The end is exclusive. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

/** The column that text ends at, if it starts at `column`. */
export function columnAfter(text: string, column = 1): number {
  for (const character of text) column = character === "\t" ? nextTabStop(column) : column + 1;
  return column;
}

export class Text {
  private readonly document: TextDocument;
  /** The compiler's lines, without their endings. */
  private readonly lines: (Stretch & { readonly plain: boolean })[] = [];
  /** For the lines with tabs or surrogates, the offset of each column. */
  private readonly columns = new Map<number, number[]>();
  private lexed: readonly Token[] | undefined;

  constructor(
    readonly path: string,
    readonly content: string,
  ) {
    this.document = TextDocument.create("", "", 0, content);
    let start = content.startsWith("\ufeff") ? 1 : 0;
    for (const { index: end, 0: ending } of content.matchAll(/\r\r?\n|\r|\n|$/g)) {
      this.lines.push({ start, end, plain: !/[\t\ud800-\udfff]/.test(content.slice(start, end)) });
      start = end + ending.length;
    }
  }

  /** Without the one that marks the end. */
  get tokens(): readonly Token[] {
    const { path, content } = this;
    return (this.lexed ??= tokenise(path, programText(path, normaliseText(content), new Problems())).slice(0, -1));
  }

  /** Lines count from 1. */
  line(line: number): Stretch {
    return this.lines[line - 1] ?? { start: this.content.length, end: this.content.length };
  }

  offsetOf(line: number, column: number): number {
    const { start, end } = this.line(line);
    if (this.lines[line - 1]?.plain) return Math.min(start + column - 1, end);
    let offsets = this.columns.get(line);
    if (offsets === undefined) {
      this.columns.set(line, (offsets = [start]));
      let offset = start;
      for (const character of this.content.slice(start, end)) {
        offset += character.length;
        for (const reached = columnAfter(character, offsets.length); offsets.length < reached;) offsets.push(offset);
      }
    }
    return offsets[column - 1] ?? end;
  }

  stretch({ line, column, endLine, endColumn }: Span): Stretch {
    return { start: this.offsetOf(line, column), end: this.offsetOf(endLine, endColumn) };
  }

  offsetAt(position: Position): number {
    return this.document.offsetAt(position);
  }

  positionAt(offset: number): Position {
    return this.document.positionAt(offset);
  }

  rangeOf({ start, end }: Stretch): Range {
    return { start: this.positionAt(start), end: this.positionAt(end) };
  }

  range(span: Span): Range {
    return this.rangeOf(this.stretch(span));
  }

  /** Whether the span holds the offset, or ends at it. */
  touches(span: Span, offset: number): boolean {
    if (span.path !== this.path || offset < this.line(span.line).start || offset > this.line(span.endLine).end)
      return false;
    const { start, end } = this.stretch(span);
    return start <= offset && offset <= end;
  }
}
