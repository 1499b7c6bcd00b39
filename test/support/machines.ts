// Compiles scripts to Core and runs them on the reference machines, in this thread.
import { openReader } from "../../api/files.ts";
import type { Program } from "../../compiler/core/syntax.ts";
import { elaborate } from "../../compiler/front/elaborate.ts";
import type { Request } from "../../compiler/front/script.ts";
import { MACHINES, runMachine } from "../../machines/index.ts";
import { createWorld } from "../../primitives/node-world.ts";
import { ScriptError } from "../../primitives/values.ts";

export const NO_PERMISSIONS = { files: false, environment: false, shell: false };

/** Every machine, with every combination of its options. */
export const VARIANTS = MACHINES.flatMap(({ name, options }) =>
  Object.entries(options)
    .reduce(
      (specs, [key, choices]) => specs.flatMap((spec) => choices.map((choice) => `${spec},${key}=${choice}`)),
      [name],
    )
    .map((spec) => spec.replace(",", ":")),
);

export function requestOf(text: string): Request {
  return {
    script: { path: "script.m", text },
    goal: { kind: "main" },
    reader: openReader,
  };
}

export function elaborated(text: string) {
  const { result, diagnostics } = elaborate(requestOf(text));
  if (result) return result;
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  throw new Error(
    errors.map(({ span, message, notes }) => [`line ${span?.line}`, message, ...notes].join(": ")).join("\n"),
  );
}

export const coreOf = (text: string): Program => elaborated(text).program;

/** A world that may touch nothing, and that keeps what is written to it. */
export function captureWorld({ args = [] as string[], input = "", permissions = NO_PERMISSIONS } = {}) {
  const written = { stdout: [] as Uint8Array[], stderr: [] as Uint8Array[] };
  const unread = input === "" ? [] : [Buffer.from(input)];
  const world = createWorld({
    arguments: ["script.m", ...args],
    permissions,
    terminal: { inherited: false, read: () => unread.shift(), write: (stream, bytes) => written[stream].push(bytes) },
    evaluate(_, expression) {
      throw new ScriptError(`cannot evaluate ${expression}`);
    },
  });
  return { world, text: (stream: "stdout" | "stderr") => Buffer.concat(written[stream]).toString() };
}

export async function runCore(
  spec: string,
  program: Program,
  options: { args?: string[]; input?: string; fuel?: number; maxStack?: number; finalNewline?: boolean } = {},
) {
  const { world, text } = captureWorld(options);
  const outcome = await runMachine(spec, program, world, options);
  return { ...outcome, stdout: text("stdout"), stderr: text("stderr") };
}
