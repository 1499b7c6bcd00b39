// The user's source, with spark sites marked and each one's figures beside its line.
import type { Origin, SourceFile } from "../../base/source.ts";
import { type Content, markup } from "./markup.ts";

export interface Mark {
  readonly origin?: Origin | undefined;
  readonly note: string;
  /** From 0 to 1: how much of its line to shade. */
  readonly heat?: number;
}

/** A longer file is shown only around its marks. */
const WHOLE_FILE_LINES = 400;
const CONTEXT_LINES = 8;

function listing(file: SourceFile, marks: readonly Mark[]): Content {
  const here = marks.flatMap(({ origin, ...rest }) =>
    origin?.span.path === file.path ? [{ ...origin.span, ...rest }] : [],
  );
  const lines = file.text.replace(/\n$/, "").split("\n");
  const shown = (number: number): boolean =>
    lines.length <= WHOLE_FILE_LINES || here.some(({ line }) => Math.abs(line - number) <= CONTEXT_LINES);
  const rows = lines.map((text, index) => {
    const number = index + 1;
    if (!shown(number)) return shown(number - 1) && markup`<tr><th>⋮</th><td></td><td></td></tr>`;
    const onLine = here.filter(({ line }) => line === number).sort((a, b) => a.column - b.column);
    const characters = [...text];
    const pieces: Content[] = [];
    let done = 0;
    for (const { column, endLine, endColumn, note } of onLine) {
      const start = Math.max(column - 1, done);
      const end = Math.max(endLine === number ? endColumn - 1 : characters.length, start);
      pieces.push(characters.slice(done, start).join(""));
      if (end > start) pieces.push(markup`<mark title="${note}">${characters.slice(start, end).join("")}</mark>`);
      done = end;
    }
    const notes = onLine.map(({ note }) => markup`<div>${note}</div>`);
    const heat = onLine.find((mark) => mark.heat)?.heat;
    const shade = heat !== undefined && markup` style="--heat:${Math.round(100 * heat)}%"`;
    return markup`<tr><th>${number}</th><td class="code"${shade}>${pieces}${characters.slice(done).join("")}</td><td class="note">${notes}</td></tr>`;
  });
  const wanted = here.length > 0 || lines.length <= WHOLE_FILE_LINES;
  return wanted && markup`<h3>${file.path}</h3><div class="scroll"><table class="source">${rows}</table></div>`;
}

export function sourceSection(files: readonly SourceFile[], marks: readonly Mark[], heading = "Source"): Content {
  const listings = files.filter((file) => !file.shipped).map((file) => listing(file, marks));
  return listings.some(Boolean) && markup`<section><h2>${heading}</h2>${listings}</section>`;
}
