// Finding a policy by its name or path, with its parameters.
import { writeSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { format } from "node:util";
import { Halt } from "../../runtime/errors.ts";
import { applySettings, isPolicyFile, POLICIES, readPolicySpec } from "./built-in.ts";
import type { Policy } from "./interface.ts";

export interface LoadedPolicy {
  readonly name: string;
  readonly policy: Policy;
  readonly parameters: Readonly<Record<string, number>>;
}

export type Importer = (url: string) => Promise<unknown>;

const STDERR = 2;
const WRONG_COMMAND_LINE = 2;
export const blame = (name: string, fault: string): Halt => Halt.because("run", `the policy ${name} ${fault}`);
export const reason = (error: unknown): string => (error instanceof Error ? error.message : format("%O", error));

async function importPolicy(path: string, importModule: Importer): Promise<Policy> {
  // A busy thread's console would never be emptied, and standard output is the script's alone.
  for (const method of ["log", "info", "warn", "error", "debug"] as const) {
    console[method] = (...parts: unknown[]) => void writeSync(STDERR, `${format(...parts)}\n`);
  }
  const module = (await importModule(pathToFileURL(path).href).catch((error: unknown) => {
    throw blame(path, `cannot be loaded: ${reason(error)}`);
  })) as { default?: Partial<Policy> };
  if (typeof module.default?.start === "function") return module.default as Policy;
  throw blame(path, "must have as its default export an object with a method start(worker)");
}

export async function loadPolicy(text: string, importModule: Importer): Promise<LoadedPolicy> {
  const spec = readPolicySpec(text);
  const policy = isPolicyFile(spec.name)
    ? await importPolicy(spec.name, importModule)
    : POLICIES.find(({ name }) => name === spec.name)!;
  const parameters = applySettings(spec, policy);
  if (typeof parameters === "string") {
    throw new Halt(Halt.because("run", `--policy: ${parameters}`).diagnostic, WRONG_COMMAND_LINE);
  }
  const name = policy.name === undefined || policy.name === spec.name ? spec.name : `${policy.name} (${spec.name})`;
  return { name, policy, parameters };
}
