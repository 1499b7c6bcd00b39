// Timing whole processes, with their output checked.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export type Command = readonly string[];

const LONGEST_MS = 120_000;

let scratch: string | undefined;

/** A path in a folder that lasts as long as this process. */
export function scratchFile(name: string): string {
  if (scratch === undefined) {
    const folder = (scratch = mkdtempSync(join(tmpdir(), "ariel-bench-")));
    process.on("exit", () => rmSync(folder, { recursive: true }));
  }
  return join(scratch, name);
}

/** The command that runs a script on the build whose `ariel.js` is given. */
export function arielRun(build: string, ...args: string[]): Command {
  return [process.execPath, build, "run", ...args];
}

/** The milliseconds that a command takes. Ariel compiles afresh unless it is given a folder for its cache. */
export async function timeCommand([file, ...args]: Command, expected: string, cache = "off"): Promise<number> {
  // Node reads extra certificates at every start, which would flatter the ratio of start-up times.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ARIEL_CACHE: cache };
  const start = performance.now();
  const { stdout } = await promisify(execFile)(file!, args, { env, timeout: LONGEST_MS, killSignal: "SIGKILL" });
  const elapsed = performance.now() - start;
  if (stdout !== expected) throw new Error(`Wrong output from ${file} ${args.join(" ")}:\n${stdout}`);
  return elapsed;
}
