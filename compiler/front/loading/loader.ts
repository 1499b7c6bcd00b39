// Loads a script and all that it includes. A script with `%free` is checked afresh for each inclusion.
import { basename } from "node:path";
import { refuse, type Problems } from "../../../base/problems.ts";
import type { SourceFile, Span } from "../../../base/source.ts";
import { parseScript } from "../syntax/parser.ts";
import type * as Tree from "../syntax/tree.ts";
import { Trail, type Files } from "./files.ts";
import { withExtension, type Interface } from "../modules/interface.ts";
import { LIBRARY_PARTS, libraryInterface, standardEnvironment } from "./library.ts";
import { checkModule, type Module } from "../modules/module.ts";
import { Scope } from "../modules/scope.ts";

export const SCRIPT_PREFIX = "script";
export const GOAL_PREFIX = "goal";

export class Loader {
  /** Each after those that it includes. */
  readonly modules: Module[] = [];
  private readonly files: Files;
  private readonly problems: Problems;
  private readonly trail = new Trail("%include");
  /** By the identity of the file. A faulty script is undefined. */
  private readonly loaded = new Map<string, Module | undefined>();
  private readonly prefixUses = new Map([...LIBRARY_PARTS, SCRIPT_PREFIX, GOAL_PREFIX].map((name) => [name, 1]));

  constructor(files: Files, problems: Problems) {
    this.files = files;
    this.problems = problems;
  }

  /** Undefined if there are syntax errors. */
  parse(file: SourceFile): Tree.Script | undefined {
    const errors = this.problems.errorCount;
    const script = parseScript(this.files.tokens(file), this.problems);
    return this.problems.errorCount === errors ? script : undefined;
  }

  /** Undefined if the script, or one that it includes, is at fault. */
  check(script: Tree.Script, path: string | undefined, prefix: string, span?: Span): Module | undefined {
    const includeAll = (): (Interface | undefined)[] =>
      script.includes.map(({ file }) => this.problems.attempt(() => this.include(file)));
    const included = path ? this.trail.within(path, this.files.reader.identify(path), span, includeAll) : [];
    if (!included.every((found) => found !== undefined)) return undefined;
    const errors = this.problems.errorCount;
    const module = checkModule(script, included, new Scope(prefix, false, standardEnvironment(), this.problems));
    this.modules.push(module);
    return this.problems.errorCount === errors ? module : undefined;
  }

  private include(name: Tree.FileName): Interface | undefined {
    const { span } = name;
    const part = name.library ? name.text.replace(/\.m$/, "") : "";
    if (part === "parallel") return libraryInterface(part);
    if (part === "stdenv") refuse("file", "<stdenv> is already part of every script", span);
    if (LIBRARY_PARTS.includes(part)) refuse("file", `<${part}> is internal to the compiler`, span);

    const file = this.files.find({ ...name, text: withExtension(name.text) });
    const { path } = file;
    const identity = this.files.reader.identify(path);
    if (this.loaded.has(identity)) return this.loaded.get(identity);
    const script = this.parse(file);
    if (script?.free) this.files.countCopy(span);
    const module = script && this.check(script, path, this.prefixFor(path), span);
    if (!module || !script?.free) this.loaded.set(identity, module);
    return module;
  }

  private prefixFor(path: string): string {
    const name = basename(path)
      .replace(/(\.lit)?\.m$/, "")
      .replace(/\W/g, "_");
    const uses = (this.prefixUses.get(name) ?? 0) + 1;
    this.prefixUses.set(name, uses);
    return uses === 1 ? name : `${name}'${uses}`;
  }
}
