// Finding a policy by its name or path, with its parameters.
import { pathToFileURL } from "node:url";
import { writeAll } from "../../primitives/descriptors.ts";
import { Halt } from "../../runtime/errors.ts";
import { blame, placeOf, placeOfSyntaxError, reason } from "./blame.ts";
import type { Board } from "./board.ts";
import { applySettings, isPolicyFile, POLICIES, readPolicySpec } from "./built-in.ts";
import type { Policy } from "./interface.ts";
import { checkSpelling } from "./spelling.ts";

export interface LoadedPolicy {
  readonly name: string;
  /** A built-in policy has none. */
  readonly path: string | undefined;
  readonly policy: Policy;
  readonly parameters: Readonly<Record<string, number>>;
  readonly board: Board;
}

export type Importer = (url: string) => Promise<unknown>;

const STDERR = 2;
const WRONG_COMMAND_LINE = 2;
const PARTS = ["name", "summary", "parameters", "start"] satisfies (keyof Policy)[];

/** A busy thread's streams would never be emptied, and standard output is the script's alone. The console uses these. */
function printAtOnce(): void {
  process.stdout.write = process.stderr.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const encoding = rest.find((each) => typeof each === "string") as BufferEncoding | undefined;
    writeAll(STDERR, typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
    (rest.find((each) => typeof each === "function") as (() => void) | undefined)?.();
    return true;
  };
}

async function importPolicy(path: string, importModule: Importer, board: Board): Promise<Policy> {
  printAtOnce();
  board.enter("its module");
  const { default: policy } = (await importModule(pathToFileURL(path).href)
    .catch((error: unknown) => {
      const place = placeOf(error) ?? (error instanceof SyntaxError ? placeOfSyntaxError(path) : undefined);
      throw blame(path, `cannot be loaded: ${reason(error)}`, place);
    })
    .finally(() => board.leave())) as { default?: Partial<Policy> };
  if (typeof policy === "object" && policy !== null)
    checkSpelling({ name: path, path }, policy, PARTS, "part of a policy");
  if (typeof policy?.start === "function") return policy as Policy;
  throw blame(path, "must have as its default export an object with a method start(worker)");
}

export async function loadPolicy(text: string, importModule: Importer, board: Board): Promise<LoadedPolicy> {
  const spec = readPolicySpec(text);
  const path = isPolicyFile(spec.name) ? spec.name : undefined;
  const policy = path
    ? await importPolicy(path, importModule, board)
    : POLICIES.find(({ name }) => name === spec.name)!;
  const parameters = applySettings(spec, policy);
  if (typeof parameters === "string") {
    throw new Halt(Halt.because("run", `--policy: ${parameters}`).diagnostic, WRONG_COMMAND_LINE);
  }
  const name = policy.name === undefined || policy.name === spec.name ? spec.name : `${policy.name} (${spec.name})`;
  return { name, path, policy, parameters, board };
}
