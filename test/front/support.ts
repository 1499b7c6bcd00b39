// Compiles scripts that are held in memory, and runs their unoptimised Core on the denotational machine.
import { readFileSync, readdirSync } from "node:fs";
import { join, normalize } from "node:path";
import { fileURLToPath } from "node:url";
import { lintProgram } from "../../compiler/core/lint.ts";
import { formatDiagnostic } from "../../base/diagnostics.ts";
import { elaborate } from "../../compiler/front/elaborate.ts";
import type { Elaboration, Goal, Reader, Request } from "../../compiler/front/script.ts";
import { createEvaluator } from "../../machines/denotational/index.ts";
import { execute } from "../../machines/shared/execute.ts";
import { createWorld } from "../../primitives/node-world.ts";
import { ScriptError } from "../../primitives/values.ts";

export const MAIN = "main.m";

/** The contents of each file, or the text of `main.m` alone. */
export type Sources = string | Readonly<Record<string, string | Uint8Array>>;

export function memoryReader(files: Exclude<Sources, string>): Reader {
  return {
    identify: normalize,
    read(path) {
      const found = Object.hasOwn(files, normalize(path)) ? files[normalize(path)] : undefined;
      return typeof found === "string" ? Buffer.from(found) : (found ?? { problem: "does not exist" });
    },
  };
}

export function request(sources: Sources, goal: Goal = { kind: "main" }): Request {
  const files = typeof sources === "string" ? { [MAIN]: sources } : sources;
  return { script: { path: MAIN }, goal, reader: memoryReader(files) };
}

export function compile(wanted: Request): Elaboration {
  const elaboration = elaborate(wanted);
  if (elaboration.result) lintProgram(elaboration.result.program);
  return elaboration;
}

export interface Result {
  readonly stdout: string;
  readonly exitCode: number;
  /** Every diagnostic, of compiling and of running, as the user sees it. */
  readonly report: string;
}

export function run(wanted: Request, stdin = ""): Result {
  const { result, diagnostics } = compile(wanted);
  const report = diagnostics.map((found) => `${formatDiagnostic(found)}\n`).join("");
  if (result === undefined) return { stdout: "", exitCode: 1, report };
  const input = [Buffer.from(stdin)];
  const output: Uint8Array[] = [];
  const world = createWorld({
    arguments: [MAIN],
    permissions: { files: true, environment: false, shell: false },
    terminal: {
      write: (stream, bytes) => void (stream === "stdout" && output.push(Buffer.from(bytes))),
      read: () => input.pop(),
      inherited: false,
    },
    evaluate(type, text) {
      const inner = run({ ...wanted, goal: { kind: "expression", text, type } });
      if (inner.exitCode !== 0) throw new ScriptError(inner.report.split("\n")[0] ?? "");
      return inner.stdout;
    },
  });
  const { program } = result;
  const { exitCode, error } = execute({ createEvaluator }, {}, program, world, {});
  const failure = error ? `${formatDiagnostic({ ...error, notes: [] })}\n` : "";
  return { stdout: Buffer.concat(output).toString(), exitCode, report: report + failure };
}

export interface Case {
  readonly title: string;
  /** The script is `main.m`. Besides files there may be `stdin`, and the expected `stdout` and `report`. */
  readonly parts: Readonly<Record<string, string>>;
}

/** Reads a file of cases. Each starts with `=== title` and its script; `--- name` starts another part. */
export function readCases(path: string): Case[] {
  const [, ...cases] = readFileSync(path, "utf8").split(/^=== /m);
  return cases.map((text) => {
    const [head = "", ...rest] = text.split(/^--- (\S+)\n/m);
    const parts = { [MAIN]: head.slice(head.indexOf("\n") + 1) } as Record<string, string>;
    for (let index = 0; index < rest.length; index += 2) parts[rest[index] ?? ""] = rest[index + 1] ?? "";
    return { title: head.slice(0, head.indexOf("\n")), parts };
  });
}

const CASES = fileURLToPath(new URL("cases", import.meta.url));

/** The path of each file of cases, by its name. */
export const CASE_FILES = Object.fromEntries(readdirSync(CASES).map((name) => [name, join(CASES, name)]));
