// The front end: from the bytes of a script to a program in Core, or to diagnostics.
import { isStackOverflow } from "../../primitives/values.ts";
import { advise } from "./advice.ts";
import { provideEntry } from "./desugar/entry.ts";
import { Linker } from "./desugar/linker.ts";
import { provideBinding, provideModule } from "./desugar/top-level.ts";
import { describeNames } from "./loading/describe.ts";
import { Files } from "./loading/files.ts";
import { checkGoal, checkRunnable } from "./loading/goal.ts";
import { libraryEntry, libraryTypes } from "./loading/library.ts";
import { GOAL_PREFIX, Loader, SCRIPT_PREFIX } from "./loading/loader.ts";
import { Problems } from "../../base/problems.ts";
import type { Elaborated, Elaboration, Request } from "./script.ts";
import type { Diagnostic, SourceFile } from "../../base/source.ts";
import { emptyScript } from "./syntax/parser.ts";
import { printType } from "./types/print.ts";

const ENTRY = `${GOAL_PREFIX}.entry`;

/** More than this many of one severity are of no use to a reader. */
const MOST_DIAGNOSTICS = 50;

export function elaborate(request: Request): Elaboration {
  const problems = new Problems();
  const files = new Files(request.reader, problems);
  let result: Elaborated | undefined;
  try {
    result = problems.attempt(() => translate(request, files, problems));
  } catch (error) {
    // Each limit holds on its own, but a script that comes near several at once can still exhaust the stack.
    if (!isStackOverflow(error)) throw error;
    problems.error("limit", `${request.script?.path ?? "the expression"} is nested too deeply to compile`, undefined);
  }
  return {
    ...(result && { result }),
    diagnostics: present(problems.all, files.all),
    files: [...files.all.values()].filter(({ path }) => !path.startsWith("<expression")),
  };
}

function translate({ script: source, goal }: Request, files: Files, problems: Problems): Elaborated | undefined {
  const loader = new Loader(files, problems);
  const file =
    source && (source.text === undefined ? files.read(source.path) : files.provide(source.path, source.text));
  const script = file ? loader.parse(file) : emptyScript();
  if (script === undefined) return undefined;
  if (goal.kind === "main") problems.attempt(() => checkRunnable(script));
  const main = loader.check(script, file?.path, SCRIPT_PREFIX);
  if (main === undefined) return undefined;
  const { value, bindings } = checkGoal(goal, main.scope, files, file?.path);
  if (problems.errorCount > 0) return undefined;

  const linker = new Linker(libraryEntry);
  for (const module of loader.modules) {
    const globals = provideModule(module, linker);
    if (module === main) for (const name of globals) linker.require(name);
  }
  for (const binding of bindings) provideBinding(binding, linker, false);
  provideEntry(linker, ENTRY, value, goal.kind === "expression" && goal.type !== undefined);
  linker.require(ENTRY);
  return {
    program: { definitions: linker.link(), types: new Map([...libraryTypes(), ...linker.types]), entry: ENTRY },
    names: () => describeNames(main.scope),
    ...(value?.type && { goalType: printType(value.type) }),
  };
}

/** Puts diagnostics in the order of the text, drops repeats, and adds the source lines. */
function present(all: readonly Diagnostic[], files: ReadonlyMap<string, SourceFile>): Diagnostic[] {
  const order = new Map([...files.keys()].map((path, index) => [path, index]));
  const place = ({ span }: Diagnostic): number[] => (span ? [order.get(span.path) ?? 0, span.line, span.column] : []);
  const distinct = new Map(all.map((found) => [`${place(found).join(":")} ${found.message}`, found]));
  const counts = { error: 0, warning: 0 };
  const lines = new Map<string, string[]>();
  return [...distinct.values()]
    .sort((a, b) => {
      const other = place(b);
      return (
        place(a)
          .map((key, index) => key - (other[index] ?? 0))
          .find((difference) => difference !== 0) ?? 0
      );
    })
    .filter(({ severity }) => ++counts[severity] <= MOST_DIAGNOSTICS)
    .map((found) => {
      if (found.span === undefined) return found;
      const { path, line } = found.span;
      if (!lines.has(path)) lines.set(path, files.get(path)?.text.split("\n") ?? []);
      const sourceLine = lines.get(path)?.[line - 1];
      return sourceLine === undefined
        ? found
        : { ...found, sourceLine, notes: [...found.notes, ...advise(found, sourceLine)] };
    });
}
