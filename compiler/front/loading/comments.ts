// The comment that belongs to a name: the one directly above its specification, or else above its definition.
import { readFileSync } from "node:fs";
import type { SourceFile } from "../../../base/source.ts";
import { shippedFile } from "../../../primitives/shipped.ts";
import { LIBRARY_PARTS, libraryPath } from "../modules/archive.ts";
import type { Entity } from "../names/entities.ts";
import { isLiterate, normaliseText } from "../syntax/decode.ts";

const SPECIFIED = /^>?\s*(?:with\s+)?([\w', ]+)::(?!=)/;
const COMMENT = /^>?\s*\|\|+ ?(.*)/;
/** What may stand before a name on a line that is the name's own. */
const LEAD = /^>?\s*(?:(?:where|abstype|with)\s+|\|\s*|::=\s*)?([\w']+)/;

/** The file that a path such as `<stdenv>` stands for. */
export function librarySource(path: string): string | undefined {
  const part = LIBRARY_PARTS.find((each) => libraryPath(each) === path);
  return part && shippedFile(`library/${part}.m`);
}

class Page {
  private readonly lines: readonly string[];
  private readonly literate: boolean;
  /** The index of the line that specifies each name. */
  private readonly specifications = new Map<string, number>();

  constructor(path: string, text: string) {
    this.lines = text.split("\n");
    this.literate = isLiterate(path, text);
    this.lines.forEach((line, index) => {
      const names = line.includes("::") && (!this.literate || line.startsWith(">")) ? SPECIFIED.exec(line)?.[1] : "";
      for (const name of names?.split(",") ?? []) this.specifications.set(name.trim(), index);
    });
  }

  commentOn(entity: Entity, line: number): string | undefined {
    const local = entity.kind === "value" && entity.global === undefined;
    const specified = local ? undefined : this.specifications.get(entity.name);
    const leads = LEAD.exec(this.lines[line] ?? "")?.[1] === entity.name;
    return (specified === undefined ? undefined : this.above(specified)) ?? (leads ? this.above(line) : undefined);
  }

  private above(line: number): string | undefined {
    const comment = this.paragraph(line, (text) => COMMENT.exec(text)?.[1]);
    if (comment !== undefined || !this.literate || this.lines[line - 1]?.trim() !== "") return comment;
    // In a literate script the prose before a paragraph of program is its comment.
    return this.paragraph(line - 1, (text) => (text.trim() === "" || text.startsWith(">") ? undefined : text));
  }

  /** The lines that `read` accepts, going up from the one before `end`. */
  private paragraph(end: number, read: (line: string) => string | undefined): string | undefined {
    const found: string[] = [];
    for (let index = end - 1, text; index >= 0 && (text = read(this.lines[index] ?? "")) !== undefined; index--) {
      found.push(text.trimEnd());
    }
    return found.reverse().join("\n").trim() || undefined;
  }
}

/** Gives the comment of a name that is defined in one of these files, or in the library. */
export function commentsIn(files: readonly SourceFile[]): (entity: Entity) => string | undefined {
  const pages = new Map<string, Page>();
  const textOf = (path: string): string => {
    const shipped = librarySource(path);
    return shipped
      ? normaliseText(readFileSync(shipped, "utf8"))
      : (files.find((file) => file.path === path)?.text ?? "");
  };
  return (entity) => {
    if (entity.span === undefined) return undefined;
    const { path, line } = entity.span;
    const page = pages.get(path) ?? new Page(path, textOf(path));
    pages.set(path, page);
    return page.commentOn(entity, line - 1);
  };
}
