// The scripts as the editor has them, saved or not, and their analyses.
import { statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location } from "vscode-languageserver";
import { openReader } from "../../api/files.ts";
import type { Span } from "../../base/source.ts";
import { analyse, type Analysis } from "../../compiler/front/analyse.ts";
import { librarySource } from "../../compiler/front/loading/comments.ts";
import { Memory } from "../../compiler/front/loading/loader.ts";
import type { Reader } from "../../compiler/front/script.ts";
import { decodeScript } from "../../compiler/front/syntax/decode.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { Text } from "./text.ts";

/** A text that is not in a file is taken to lie in the working folder. */
export function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return resolve(encodeURIComponent(uri));
  }
}

/** The library's own sources use names that no script can, so they are shown but not judged. */
export function isShipped(path: string): boolean {
  return librarySource(path) !== undefined || path.startsWith(shippedFile("library") + sep);
}

/** Reading a pipe would hang the server, and `/dev/stdin` is its connection. */
function readPlainFile(path: string): ReturnType<Reader["read"]> {
  try {
    const status = statSync(path);
    if (!status.isFile() && !status.isDirectory()) return { problem: "is not an ordinary file" };
  } catch {
    // The reader says why.
  }
  return openReader.read(path);
}

export class Workspace {
  /** The open texts, by the identity of their files. */
  private readonly open = new Map<string, { readonly uri: string; readonly path: string; readonly content: string }>();
  private readonly memory = new Memory();
  private readonly analyses = new Map<string, Analysis>();
  private readonly texts = new Map<string, Text>();
  private readonly identities = new Map<string, string>();

  private readonly reader: Reader = {
    identify: (path) => this.identify(path),
    read: (path) => {
      const content = this.open.get(this.identify(path))?.content;
      return content === undefined ? readPlainFile(path) : Buffer.from(content);
    },
  };

  constructor(contents: Workspace["contents"] = []) {
    this.replace(contents);
  }

  get contents(): [uri: string, content: string][] {
    return [...this.open.values()].map(({ uri, content }) => [uri, content]);
  }

  get openPaths(): string[] {
    return [...this.open.values()].map(({ path }) => path);
  }

  set(uri: string, content: string): void {
    const path = pathOf(uri);
    this.refresh();
    this.open.set(this.identify(path), { uri, path, content });
  }

  replace(contents: Workspace["contents"]): void {
    this.open.clear();
    for (const [uri, content] of contents) this.set(uri, content);
  }

  close(uri: string): void {
    for (const [identity, entry] of this.open) if (entry.uri === uri) this.open.delete(identity);
    this.refresh();
    const wanted = new Set(this.openPaths.flatMap((path) => [...this.analysis(path).files.keys()]));
    for (const path of this.memory.modules.keys()) if (!wanted.has(path)) this.memory.modules.delete(path);
  }

  /** Any file may have changed. Those that have not will not be checked again. */
  refresh(): void {
    this.analyses.clear();
    this.texts.clear();
    this.identities.clear();
  }

  /** The same for every path that leads to one file. */
  identify(path: string): string {
    const identity = this.identities.get(path) ?? openReader.identify(librarySource(path) ?? path);
    this.identities.set(path, identity);
    return identity;
  }

  isOpen(path: string): boolean {
    return this.open.has(this.identify(path));
  }

  analysis(path: string): Analysis {
    const analysis = this.analyses.get(path) ?? analyse({ script: { path }, reader: this.reader }, this.memory);
    this.analyses.set(path, analysis);
    return analysis;
  }

  /** Empty if the file cannot be read. */
  content(path: string): string {
    const open = this.open.get(this.identify(path));
    if (open) return open.content;
    const bytes = readPlainFile(librarySource(path) ?? path);
    return "problem" in bytes ? "" : (decodeScript(bytes) ?? "");
  }

  text(path: string): Text {
    const text = this.texts.get(path) ?? new Text(path, this.content(path));
    this.texts.set(path, text);
    return text;
  }

  uriOf(path: string): string {
    return this.open.get(this.identify(path))?.uri ?? pathToFileURL(librarySource(path) ?? path).href;
  }

  location(span: Span): Location {
    return { uri: this.uriOf(span.path), range: this.text(span.path).range(span) };
  }
}
