// Telling a user what is wrong with their policy, and where in its file.
import { readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { format } from "node:util";
import type { Diagnostic } from "../../base/source.ts";
import { loadBuiltin } from "../../primitives/descriptors.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { Halt } from "../../runtime/errors.ts";

export type Place = Pick<Diagnostic, "span" | "sourceLine">;

const FRAME = /^\s+at (?:.*? \()?((?:file:\/\/|\/|[A-Z]:\\).*):(\d+):(\d+)\)?$/gm;
/** What `node --check` prints first: the place, the line, and a mark under the fault. */
const SYNTAX_ERROR = /^(.*):(\d+)\n.*\n([ \t]*)/;

export function blame(name: string, fault: string, place?: Place, ...notes: string[]): Halt {
  return new Halt({ ...Halt.because("run", `the policy ${name} ${fault}`, ...notes).diagnostic!, ...place });
}

export const reason = (error: unknown): string => (error instanceof Error ? error.message : format("%O", error));

export function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

export function placeIn(file: string, line: number, column: number, width = 1): Place {
  const near = relative(".", file);
  const path = near.startsWith("..") ? resolve(file) : near;
  const sourceLine = textOf(file).split(/\r?\n/)[line - 1]?.replaceAll("\t", " ");
  return { span: { path, line, column, endLine: line, endColumn: column + width }, sourceLine };
}

/** The innermost call that is neither Node's nor Ariel's. */
export function placeOf(error: unknown): Place | undefined {
  const ours = shippedFile("dist");
  for (const [, where, line, column] of String(error instanceof Error && error.stack).matchAll(FRAME)) {
    const file = where!.startsWith("file:") ? fileURLToPath(where!) : where!;
    if (!file.startsWith(ours)) return placeIn(file, Number(line), Number(column));
  }
  return undefined;
}

/** Node keeps the place of a module's syntax error to itself, unless it is asked to check the file. */
export function placeOfSyntaxError(path: string): Place | undefined {
  const { spawnSync } = loadBuiltin<typeof import("node:child_process")>("node:child_process");
  const { stderr } = spawnSync(process.execPath, ["--check", resolve(path)], { encoding: "utf8" });
  const [, , line, indent] = SYNTAX_ERROR.exec(stderr ?? "") ?? [];
  return line === undefined ? undefined : placeIn(path, Number(line), indent!.length + 1);
}
