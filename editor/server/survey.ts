// The background thread: optimises a script, to say where its parallelism is. It compiles, and never runs anything.
import { setPriority } from "node:os";
import { parentPort } from "node:worker_threads";
import { explain, type Explanation } from "../../compiler/explain/index.ts";
import type { Analysis } from "../../compiler/front/analyse.ts";
import { startsWithin } from "./mentions.ts";
import { pathOf, Workspace } from "./workspace.ts";

/** Leaving out a definition makes errors of its uses. After this many rounds of that, nothing is said. */
const MOST_ROUNDS = 12;
const LOW_PRIORITY = 10;

export interface Order {
  readonly uri: string;
  readonly contents: Workspace["contents"];
}

export type Answer = { readonly explanation?: Explanation | undefined; readonly failure?: string | undefined };

/** The text with the lines of each faulty definition blank, or undefined if the fault lies elsewhere. */
function withoutFaults({ main, findings }: Analysis): string | undefined {
  if (main?.file === undefined) return undefined;
  const { path, text } = main.file;
  const lines = text.split("\n");
  const extents = main.script.extents.filter((extent) => extent.path === path);
  const subjects = extents.map(({ line }) => /[%\w']+/.exec(lines[line - 1] ?? "")?.[0]);
  const errors = findings.flatMap(({ severity, span }) => (severity === "error" && span?.path === path ? [span] : []));
  const faulty = new Set(
    errors.map(
      (span) => subjects[extents.findLastIndex((extent) => startsWithin(span, extent) || extent.line <= span.line)],
    ),
  );
  for (const { line, endLine } of extents.filter((_, index) => faulty.has(subjects[index]))) {
    for (let at = line - 1; at < endLine; at++) lines[at] = lines[at]?.startsWith(">") ? ">" : "";
  }
  const rest = lines.join("\n");
  return rest === text ? undefined : rest;
}

/** A script with errors is explained as far as its sound definitions go. */
function survey({ uri, contents }: Order, workspace: Workspace): Explanation | undefined {
  workspace.replace(contents);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const analysis = workspace.analysis(pathOf(uri));
    const { result } = analysis.link();
    if (result) {
      // The strictness of every function that the program holds is wanted, not only of the script's own.
      const linked = new Set(result.program.definitions.map(({ name }) => name));
      const names = result.names().map((name) => Object.assign(name, { own: linked.has(name.global ?? "") }));
      return explain({ ...result, names: () => names }, { disabled: new Set() });
    }
    const rest = withoutFaults(analysis);
    if (rest === undefined) break;
    workspace.set(uri, rest);
  }
  return undefined;
}

export function serveSurveys(): void {
  // Only on Linux is a priority the thread's own.
  if (process.platform === "linux") {
    try {
      setPriority(LOW_PRIORITY);
    } catch {
      // It is lower already.
    }
  }
  const workspace = new Workspace();
  parentPort?.on("message", (order: Order) => {
    let answer: Answer;
    try {
      answer = { explanation: survey(order, workspace) };
    } catch (error) {
      answer = { failure: String(error) };
    }
    parentPort?.postMessage(answer);
  });
}
