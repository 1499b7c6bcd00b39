// Checks that the library's options have the types that they are declared with, since JavaScript will not.
import { OptionError, refuse } from "./options.ts";
import { checkInput } from "./streams/input.ts";
import { checkOutput } from "./streams/output.ts";
import type { CompileOptions, RunOptions } from "./types.ts";

const PERMISSIONS = ["files", "environment", "shell"];

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function check(given: Readonly<Record<string, unknown>>, wanted: string, fits: (value: unknown) => boolean): void {
  for (const [name, value] of Object.entries(given))
    if (value !== undefined && !fits(value)) refuse(name, wanted, value);
}

function checkFlags(given: Readonly<Record<string, unknown>>): void {
  check(given, "true or false", (value) => typeof value === "boolean" || value === null);
}

function checkAllowances(allow: unknown): void {
  check({ allow }, "true, false or an object of permissions", (value) => typeof value === "boolean" || isRecord(value));
  for (const [name, value] of isRecord(allow) ? Object.entries(allow) : []) {
    if (PERMISSIONS.includes(name)) checkFlags({ [`allow.${name}`]: value });
    else
      throw new OptionError(`allow: there is no permission "${name}". The permissions are ${PERMISSIONS.join(", ")}.`);
  }
}

export function checkCompileOptions(options: CompileOptions): void {
  if (!isRecord(options)) refuse("the options", "an object, such as { source }", options);
  const { source, file, expression, machine, optimise, disable, cache, allow } = options;
  check({ source, file, expression, machine }, "a string", (value) => typeof value === "string");
  check(
    { disable },
    "an array of names",
    (value) => Array.isArray(value) && value.every((it) => typeof it === "string"),
  );
  check({ cache }, "true, false or the path of a folder", (value) => ["boolean", "string"].includes(typeof value));
  checkFlags({ optimise });
  checkAllowances(allow);
}

export function checkRunOptions(options: RunOptions): void {
  if (!isRecord(options)) refuse("the options", "an object", options);
  const { args, signal, stats, profile, heap, stress, allow } = options;
  const isWord = (value: unknown): boolean => ["string", "number", "bigint", "boolean"].includes(typeof value);
  check({ args }, "an array of strings", (value) => Array.isArray(value) && value.every(isWord));
  check({ signal }, "an AbortSignal", (value) => value === null || "throwIfAborted" in Object(value));
  checkFlags({ stats, profile, heap, stress });
  checkAllowances(allow);
  checkInput(options.stdin);
  checkOutput(options.stdout, "stdout");
  checkOutput(options.stderr, "stderr");
}
