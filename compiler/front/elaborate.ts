// The front end: from the bytes of a script to a program in Core, or to diagnostics.
import { Problems } from "../../base/problems.ts";
import type { Diagnostic, SourceFile } from "../../base/source.ts";
import { isStackOverflow } from "../../primitives/values.ts";
import { provideEntry } from "./desugar/entry.ts";
import { Linker } from "./desugar/linker.ts";
import { provideBinding, provideModule } from "./desugar/top-level.ts";
import { describeNames } from "./loading/describe.ts";
import { Files } from "./loading/files.ts";
import { checkGoal, checkRunnable } from "./loading/goal.ts";
import { libraryEntry, libraryTypes } from "./loading/library.ts";
import { GOAL_PREFIX, Loader, type Loaded, type Memory } from "./loading/loader.ts";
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

export function check({ script, reader }: Source, memory?: Memory): Checked {
  const problems = new Problems();
  const files = new Files(reader);
  const loader = new Loader(files, memory);
  const path = script?.path;
  const main = guarded(path, problems, () =>
    loader.main(
      script && (script.text === undefined ? files.read(script.path) : files.provide(script.path, script.text)),
    ),
  );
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

  const linker = new Linker(libraryEntry);
  for (const module of modules) {
    const globals = provideModule(module, linker);
    if (module === main) for (const name of globals) linker.require(name);
  }
  for (const binding of bindings) provideBinding(binding, linker, false);
  provideEntry(linker, ENTRY, value, goal.kind === "expression" && goal.type !== undefined);
  linker.require(ENTRY);
  return {
    program: { definitions: linker.link(), types: new Map([...libraryTypes(), ...linker.types]), entry: ENTRY },
    names: () => describeNames(main.scope, [...files.values()]),
    ...(value?.type && { goalType: printType(value.type) }),
  };
}
