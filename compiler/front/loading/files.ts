// Finds and reads the files of a program, and carries out `%insert`.
import { dirname, isAbsolute, join } from "node:path";
import { refuse, type Problems } from "../../../base/problems.ts";
import { LIMITS } from "../limits.ts";
import type { Reader } from "../script.ts";
import type { SourceFile, Span } from "../../../base/source.ts";
import { decodeScript, normaliseText, programText } from "../syntax/decode.ts";
import { tokenise, type Token } from "../syntax/lexer.ts";
import { fileName } from "../syntax/parser.ts";
import type { FileName } from "../syntax/tree.ts";

const LIBRARY_NOTE =
  "Ariel ships only <parallel>, <synch>, <map>, <set> and <array>; for others, set MIRALIB to the folder that holds them";

/** Where Miranda is usually installed. */
const LIBRARY_FOLDERS = ["/usr/lib/miralib", "/usr/local/lib/miralib"];

/** The paths that a name may stand for. One in quotes is relative to the file that holds it. */
function candidates({ text, library, span }: FileName): string[] {
  const { MIRALIB, HOME } = process.env;
  if (library) return (MIRALIB ? [MIRALIB] : LIBRARY_FOLDERS).map((folder) => join(folder, text));
  if (text.startsWith("~/") && HOME) return [join(HOME, text.slice(2))];
  return [isAbsolute(text) ? text : join(dirname(span.path), text)];
}

/** The files that are being read, each from within the one before. */
export class Trail {
  private readonly directive: string;
  private readonly steps: { readonly path: string; readonly identity: string }[] = [];

  constructor(directive: string) {
    this.directive = directive;
  }

  within<T>(path: string, identity: string, span: Span | undefined, action: () => T): T {
    const start = this.steps.findIndex((step) => step.identity === identity);
    if (start >= 0) {
      const cycle = [...this.steps.slice(start).map((step) => step.path), path].join(" -> ");
      refuse("file", `${this.directive} goes round in a cycle: ${cycle}`, span);
    }
    if (this.steps.length > LIMITS.fileDepth) {
      refuse("limit", `${this.directive} is nested more than ${LIMITS.fileDepth} deep`, span);
    }
    this.steps.push({ path, identity });
    try {
      return action();
    } finally {
      this.steps.pop();
    }
  }
}

export class Files {
  readonly all = new Map<string, SourceFile>();
  private readonly reader: Reader;
  private readonly identities = new Map<string, string>();
  private readonly insertions = new Trail("%insert");
  private copies = 0;

  constructor(reader: Reader) {
    this.reader = reader;
  }

  identify(path: string): string {
    const identity = this.identities.get(path) ?? this.reader.identify(path);
    this.identities.set(path, identity);
    return identity;
  }

  provide(path: string, text: string): SourceFile {
    const file = { path, text: normaliseText(text), shipped: false };
    this.all.set(path, file);
    return file;
  }

  /** The file that a directive names. */
  find(name: FileName): SourceFile {
    const paths = candidates(name);
    const readable = paths.length > 1 ? paths.find((path) => !("problem" in this.reader.read(path))) : undefined;
    return this.read(readable ?? (paths[0] as string), name);
  }

  has(name: FileName): boolean {
    return candidates(name).some((path) => !("problem" in this.reader.read(path)));
  }

  /** `name` is in the directive that asks for it. */
  read(path: string, name?: FileName): SourceFile {
    const span = name?.span;
    const known = this.all.get(path);
    if (known) return known;
    const bytes = this.reader.read(path);
    if ("problem" in bytes) refuse("file", `${path} ${bytes.problem}`, span, ...(name?.library ? [LIBRARY_NOTE] : []));
    const text = decodeScript(bytes);
    if (text === undefined) refuse("file", `${path} is a binary file, not a script`, span);
    return this.provide(path, text);
  }

  /** Copies of copies multiply, so their number is limited. */
  countCopy(span: Span | undefined): void {
    if (++this.copies > LIMITS.fileCopies) {
      refuse("limit", `files are inserted or instantiated more than ${LIMITS.fileCopies} times`, span);
    }
  }

  tokens({ path, text }: SourceFile, problems: Problems, span?: Span): Token[] {
    const own = tokenise(path, programText(path, text, problems));
    if (!own.some((token) => token.text === "%insert")) return own;
    return this.insertions.within(path, this.identify(path), span, () => this.insertInto(own, problems));
  }

  private insertInto(own: readonly Token[], problems: Problems): Token[] {
    const tokens: Token[] = [];
    own.forEach((token, index) => {
      if (own[index - 1]?.text === "%insert") return;
      if (token.text !== "%insert") return void tokens.push(token);
      const name = own[index + 1];
      if (name?.kind !== "path") refuse("syntax", 'expected a file name after %insert, as "file"', token.span);
      this.countCopy(name.span);
      for (const inserted of this.tokens(this.find(fileName(name)), problems, name.span).slice(0, -1)) {
        tokens.push({ ...inserted, indent: inserted.indent + token.indent - 1 });
      }
    });
    return tokens;
  }
}
