// The front end: from the bytes of a script to a program in Core, or to diagnostics.
import { Problems } from "../../base/problems.ts";
import type { Diagnostic, SourceFile } from "../../base/source.ts";
import { isStackOverflow } from "../../primitives/values.ts";
import { globalsOf } from "../core/walk.ts";
import { provideEntry } from "./desugar/entry.ts";
import { Linker } from "./desugar/linker.ts";
import { provideBinding, provideModule } from "./desugar/top-level.ts";
import { describeNames } from "./loading/describe.ts";
import { Files } from "./loading/files.ts";
import { checkGoal, checkRunnable } from "./loading/goal.ts";
import { libraryEntry, libraryTypes } from "./loading/library.ts";
import { GOAL_PREFIX, Loader, type Loaded, type Memory } from "./loading/loader.ts";
import type { Decoded } from "./modules/archive.ts";
import { present } from "./present.ts";
import type { Elaborated, Elaboration, Goal, Request, Source } from "./script.ts";
import type { Finding } from "./syntax/findings.ts";
import { printType } from "./types/print.ts";

const ENTRY = `${GOAL_PREFIX}.entry`;

/** A script with its names resolved and its types inferred, as far as its errors allow. */
export interface Checked {
  /** Absent if nothing of the script could be read. */
  readonly main: Loaded | undefined;
  /** Each after those that it includes. */
  readonly modules: readonly Loaded[];
  readonly files: ReadonlyMap<string, SourceFile>;
  readonly findings: readonly Finding[];
  readonly path: string | undefined;
}

export function elaborate(request: Request): Elaboration {
  return link(check(request), request.goal);
}

export function check({ script, additions, reader }: Source, memory?: Memory): Checked {
  const problems = new Problems();
  const files = new Files(reader);
  const loader = new Loader(files, memory);
  const path = script?.path;
  const main = guarded(path, problems, () => {
    const file =
      script && (script.text === undefined ? files.read(script.path) : files.provide(script.path, script.text));
    return loader.main(file, additions && files.provide(additions.path, additions.text));
  });
  const { modules } = loader;
  return {
    main,
    modules,
    files: files.all,
    findings: [...problems.all, ...modules.flatMap(({ findings }) => findings)],
    path,
  };
}

/** One checked script can be linked for any number of goals. */
export function link(checked: Checked, goal: Goal): Elaboration {
  const problems = new Problems();
  const files = new Map(checked.files);
  const result = guarded(checked.path, problems, () => translate(checked, goal, files, problems));
  return {
    ...(result && { result }),
    diagnostics: present([...checked.findings, ...problems.all], files).map(withoutExtras),
    files: [...checked.files.values()],
  };
}

function withoutExtras({ severity, phase, message, span, sourceLine, notes }: Finding): Diagnostic {
  return { severity, phase, message, ...(span && { span }), notes, ...(sourceLine !== undefined && { sourceLine }) };
}

function guarded<T>(path: string | undefined, problems: Problems, action: () => T): T | undefined {
  try {
    return problems.attempt(action);
  } catch (error) {
    // Each limit holds on its own, but a script that comes near several at once can still exhaust the stack.
    if (!isStackOverflow(error)) throw error;
    problems.error("limit", `${path ?? "the expression"} is nested too deeply to compile`, undefined);
    return undefined;
  }
}

function translate(
  { main, modules, path }: Checked,
  goal: Goal,
  files: Map<string, SourceFile>,
  problems: Problems,
): Elaborated | undefined {
  if (main && goal.kind === "main") problems.attempt(() => checkRunnable(main.script));
  if (!main?.sound) return undefined;
  const { value, bindings } = checkGoal(goal, main.scope, path, files, problems);
  if (problems.errorCount > 0) return undefined;

  const linker = goal.kind === "expression" ? expressionLinker(main, modules) : scriptLinker(modules, [main]);
  for (const binding of bindings) provideBinding(binding, linker, false);
  provideEntry(linker, ENTRY, value, goal.kind === "expression" && goal.type !== undefined);
  linker.require(ENTRY);
  return {
    program: { definitions: linker.link(), types: new Map([...libraryTypes(), ...linker.types]), entry: ENTRY },
    names: () => describeNames(main.scope, [...files.values()]),
    ...(value?.type && { goalType: printType(value.type) }),
  };
}

/** A linker that knows all the modules, and will keep every definition of the `kept` ones. */
function scriptLinker(modules: readonly Loaded[], kept: readonly Loaded[]): Linker {
  const linker = new Linker(libraryEntry);
  const keeps = new Set(kept);
  for (const module of modules) {
    const globals = provideModule(module, linker);
    if (keeps.has(module)) for (const name of globals) linker.require(name);
  }
  return linker;
}

const desugared = new WeakMap<
  Loaded,
  { readonly entries: ReadonlyMap<string, Decoded>; readonly types: Linker["types"] }
>();

/** A prompt links many expressions with one script. They share its definitions, which are desugared once. */
function expressionLinker(main: Loaded, modules: readonly Loaded[]): Linker {
  let script = desugared.get(main);
  if (script === undefined) {
    const whole = scriptLinker(modules, modules);
    const entries = whole
      .link()
      .map((definition) => [definition.name, { definition, uses: [...globalsOf(definition.value)] }] as const);
    desugared.set(main, (script = { entries: new Map(entries), types: whole.types }));
  }
  const { entries, types } = script;
  const linker = new Linker((name) => entries.get(name) ?? libraryEntry(name));
  for (const [name, constructors] of types) linker.types.set(name, constructors);
  return linker;
}
