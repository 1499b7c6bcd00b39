// Runs the built command as a user would, in folders that are removed afterwards.
import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, onTestFinished } from "vitest";
import { shippedFile } from "../../primitives/shipped.ts";

export const ARIEL = shippedFile("dist/ariel.js");
const HANG_MS = 280_000;
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NO_COLOR: undefined, ARIEL_CACHE: "off" };

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

export function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "ariel-test-")));
  folders.push(folder);
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

interface Settings {
  cwd?: string;
  input?: string | Uint8Array;
  encoding?: BufferEncoding;
  env?: Record<string, string | undefined>;
}

export function command(
  file: string,
  args: readonly string[],
  { cwd, input = "", env, encoding = "utf8" }: Settings = {},
) {
  const { stdout, stderr, status, error } = spawnSync(file, args, {
    cwd,
    input,
    env: { ...ENVIRONMENT, ...env },
    encoding,
    timeout: HANG_MS,
    killSignal: "SIGKILL",
    maxBuffer: 2 ** 28,
  });
  if (error && !error.message.includes("EPIPE")) throw error;
  return { stdout, stderr, status };
}

export const ariel = (args: readonly string[], settings?: Settings) =>
  command(process.execPath, [ARIEL, ...args], settings);

/** Runs a line of the shell, in which `ariel` is the built command. */
export const shell = (line: string, settings?: Settings) =>
  command("bash", ["-c", `ariel() { "$0" "${ARIEL}" "$@"; }; ${line}`, process.execPath], settings);

/** Starts a program, to talk to while it runs. It is killed when the test ends. */
export function converse(file: string, args: readonly string[], { cwd, env }: Settings = {}) {
  const child = spawn(file, args, { cwd, env: { ...ENVIRONMENT, ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const seen = { stdout: "", stderr: "" };
  let consumed = 0;
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (seen[name] += chunk));
  const ended = new Promise<typeof seen & { status: number | null; signal: string | null }>((resolve) =>
    child.on("close", (status, signal) => resolve({ ...seen, status, signal })),
  );
  /** Waits until stdout shows the text, after whatever was last waited for. */
  function sees(text: string): Promise<void> {
    return new Promise((resolve, reject) => {
      function look() {
        const at = seen.stdout.indexOf(text, consumed);
        if (at < 0) return void child.stdout.once("data", look);
        consumed = at + text.length;
        resolve();
      }
      look();
      void ended.then(() => reject(new Error(`it ended without printing ${text}: ${JSON.stringify(seen)}`)));
    });
  }
  return { child, ended, sees, type: (text: string) => void child.stdin.write(text) };
}

export const startAriel = (args: readonly string[], settings?: Settings) =>
  converse(process.execPath, [ARIEL, ...args], settings);
