// Loads a script and all that it includes. A script with `%free` is checked afresh for each inclusion.
// A fault stops nothing: what could be read is checked, and only what the fault cannot have caused is reported.
import { basename } from "node:path";
import { Problems, refuse } from "../../../base/problems.ts";
import type { SourceFile, Span } from "../../../base/source.ts";
import { withExtension, type Interface } from "../modules/interface.ts";
import { checkModule, type Module } from "../modules/module.ts";
import { Scope } from "../modules/scope.ts";
import type { Finding } from "../syntax/findings.ts";
import { emptyScript, parseScript } from "../syntax/parser.ts";
import type * as Tree from "../syntax/tree.ts";
import { Trail, type Files } from "./files.ts";
import { LIBRARY_PARTS, libraryInterface, SHIPPED_MODULES, standardEnvironment } from "./library.ts";

export const SCRIPT_PREFIX = "script";
export const GOAL_PREFIX = "goal";

interface Parsed {
  readonly file: SourceFile | undefined;
  readonly script: Tree.Script;
  readonly findings: readonly Finding[];
}

export interface Loaded extends Module, Parsed {
  /** One for each `%include`. */
  readonly included: readonly (Loaded | Interface)[];
  /** It has no error, nor has any script that it includes. */
  readonly sound: boolean;
  /** The names that text which could not be read, here or in an included script, may define. */
  readonly doubtful: ReadonlySet<string> | "any";
}

/** Stands for a script that could not be included. */
const MISSING: Interface = { exports: new Map(), free: new Map() };

export function isLoaded(included: Interface): included is Loaded {
  return "sound" in included;
}

/** What an editor keeps between analyses: each script as it was last checked, with the mentions of its names. */
export class Memory {
  readonly modules = new Map<string, { readonly parsed: Parsed; readonly loaded: Loaded }>();
  readonly prefixUses = new Map([...LIBRARY_PARTS, SCRIPT_PREFIX, GOAL_PREFIX].map((name) => [name, 1]));
}

export class Loader {
  /** Each after those that it includes. */
  readonly modules: Loaded[] = [];
  private readonly files: Files;
  private readonly memory: Memory | undefined;
  private readonly trail = new Trail("%include");
  /** By the identity of the file. */
  private readonly loaded = new Map<string, Loaded>();
  private readonly prefixUses: Map<string, number>;

  constructor(files: Files, memory?: Memory) {
    this.files = files;
    this.memory = memory;
    this.prefixUses = (memory ?? new Memory()).prefixUses;
  }

  /** Without a file, the script is empty. */
  main(file: SourceFile | undefined, additions?: SourceFile): Loaded {
    const parsed = file && !additions ? this.parse(file) : this.parseAfresh(file, additions);
    return this.load(parsed, this.memory ? undefined : SCRIPT_PREFIX);
  }

  private parse(file: SourceFile): Parsed {
    const known = this.memory?.modules.get(file.path)?.parsed;
    return known?.file?.text === file.text && !file.text.includes("%insert") ? known : this.parseAfresh(file);
  }

  private parseAfresh(file: SourceFile | undefined, additions?: SourceFile): Parsed {
    const problems = new Problems();
    const script = emptyScript();
    for (const part of [file, additions]) if (part) parseScript(this.files.tokens(part, problems), problems, script);
    return { file, script, findings: problems.all };
  }

  private load(parsed: Parsed, prefix: string | undefined, span?: Span): Loaded {
    const { file, script } = parsed;
    const problems = new Problems();
    const includeAll = (): Interface[] =>
      script.includes.map((include) => problems.attempt(() => this.include(include.file)) ?? MISSING);
    const included = file
      ? this.trail.within(file.path, this.files.identify(file.path), span, includeAll)
      : includeAll();
    const loaded =
      this.recall(parsed, included) ??
      this.check(parsed, included, problems.all, prefix ?? this.prefixFor(file?.path ?? SCRIPT_PREFIX));
    if (file) this.memory?.modules.set(file.path, { parsed, loaded });
    this.modules.push(loaded);
    return loaded;
  }

  /** Checking changes nothing outside a script, except to bind what is free and to rename types and constructors. */
  private recall(parsed: Parsed, included: readonly Interface[]): Loaded | undefined {
    const known = parsed.file && this.memory?.modules.get(parsed.file.path);
    if (known?.parsed !== parsed || parsed.script.free) return undefined;
    const { loaded } = known;
    if (included.some((found, index) => found === MISSING || found !== loaded.included[index])) return undefined;
    for (const entity of loaded.scope.own.values()) if (entity.kind !== "value") entity.shownAs = entity.name;
    for (const { to } of parsed.script.includes.flatMap(({ aliases }) => aliases)) {
      const entity = to && loaded.scope.acquired.get(to.text);
      if (to && entity && entity.kind !== "value") entity.shownAs = to.text;
    }
    return loaded;
  }

  private check(parsed: Parsed, included: readonly Interface[], unmet: readonly Finding[], prefix: string): Loaded {
    const { file, script } = parsed;
    const earlier = [...parsed.findings, ...unmet];
    const intact = earlier.length === 0 && included.every((found) => !isLoaded(found) || found.sound);
    const problems = new Problems();
    // Inference withholds what it cannot be sure of once there is an error.
    if (!intact) problems.errorCount++;
    const mentions = this.memory && { all: [], locals: [], faulty: [] };
    const module = checkModule(script, included, new Scope(prefix, false, standardEnvironment(), problems, mentions));
    const doubtful = doubts(script, included);
    const later = intact ? problems.all : problems.all.filter(independentOf(parsed, included, doubtful));
    const sound = problems.errorCount === 0;
    return { ...module, file, script, findings: [...earlier, ...later], included, sound, doubtful };
  }

  private include(name: Tree.FileName): Interface {
    const { span } = name;
    const part = name.library ? name.text.replace(/\.m$/, "") : "";
    const shipped = SHIPPED_MODULES.get(part);
    // A container yields to an installed script of the same name.
    if (shipped && (shipped === part || !this.files.has({ ...name, text: `${part}.m` })))
      return libraryInterface(shipped);
    if (part === "stdenv") refuse("file", "<stdenv> is already part of every script", span);
    if (LIBRARY_PARTS.includes(part)) refuse("file", `<${part}> is internal to the compiler`, span);

    const file = this.files.find({ ...name, text: withExtension(name.text) });
    const identity = this.files.identify(file.path);
    const known = this.loaded.get(identity);
    if (known) return known;
    const parsed = this.parse(file);
    if (parsed.script.free) this.files.countCopy(span);
    const loaded = this.load(parsed, undefined, span);
    if (!loaded.sound || !parsed.script.free) this.loaded.set(identity, loaded);
    return loaded;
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

function doubts({ broken }: Tree.Script, included: readonly Interface[]): Loaded["doubtful"] {
  const names = new Set(broken.flatMap(({ words }) => words.map(({ text }) => text)));
  if (names.has("%include") || names.has("import")) return "any";
  for (const found of included) {
    const inherited = isLoaded(found) ? found.doubtful : found === MISSING ? "any" : [];
    if (inherited === "any" || names.has("%export")) return "any";
    for (const name of inherited) names.add(name);
  }
  return names;
}

/** Tells the errors that would be there even if the syntax, and the included scripts, were mended. */
function independentOf(
  { script, findings }: Parsed,
  included: readonly Interface[],
  doubtful: Loaded["doubtful"],
): (found: Finding) => boolean {
  // Leaving out an equation or a specification only makes types more general. Anything else may change a meaning.
  const contained = findings.length === script.broken.length && script.broken.every(({ subject }) => subject);
  const rebound = included.some((found) => found.free.size > 0);
  return ({ phase, unknown }) => {
    if (!contained) return false;
    return unknown === undefined ? phase === "type" && !rebound : doubtful !== "any" && !doubtful.has(unknown);
  };
}
