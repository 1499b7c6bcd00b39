// Shell commands. They run beside the host's event loop, since a thread that waits for one could not be stopped.
import type { ChildProcess, StdioOptions } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import type { Readable } from "node:stream";
import { loadBuiltin } from "./descriptors.ts";
import type { CommandResult, Surroundings } from "./world.ts";

const MOST_CAPTURED_BYTES = 256 * 2 ** 20;
/** How long a command has to clear up after a signal, before it is killed. */
const GRACE_MS = 500;
const PIPED: StdioOptions = ["ignore", "pipe", "pipe"];

type Output = (stream: "stdout" | "stderr", bytes: Uint8Array) => void | Promise<void>;

const childProcess = (): typeof import("node:child_process") => loadBuiltin("node:child_process");

function statusOf(code: number | null, signal: NodeJS.Signals | null): number {
  return code ?? 128 + loadBuiltin<typeof import("node:os")>("node:os").constants.signals[signal!];
}

/** For a script that runs on the host's own thread, where a signal ends both it and the command. */
export function runBlocking(command: string): CommandResult {
  const options = { shell: true, stdio: PIPED, maxBuffer: MOST_CAPTURED_BYTES };
  const { stdout, stderr, status, signal, error } = childProcess().spawnSync(command, options);
  if (error !== undefined) throw error;
  return { stdout: stdout.toString(), stderr: stderr.toString(), status: statusOf(status, signal) };
}

/** The commands of one run, which come one at a time. */
export class Commands {
  private running: ChildProcess | undefined;
  private stopped = false;

  constructor(private readonly streams: Surroundings["streams"]) {}

  async run(command: string, capture: boolean): Promise<CommandResult> {
    if (capture) return this.capture(command);
    const { streams } = this;
    const start = (output?: Output): Promise<number> => this.start(command, output);
    const status = await (streams === "inherit"
      ? start()
      : (streams.lendTerminal?.(start) ?? start((stream, bytes) => streams.write(stream, bytes))));
    return { stdout: "", stderr: "", status };
  }

  /** Ends the command in hand and all that it has started, and starts no other. */
  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.stopped = true;
    if (this.running) await endFamily(this.running, signal);
  }

  private async capture(command: string): Promise<CommandResult> {
    const kept = { stdout: [] as Uint8Array[], stderr: [] as Uint8Array[] };
    let total = 0;
    const status = await this.start(command, (stream, bytes) => {
      kept[stream].push(bytes);
      if ((total += bytes.length) > MOST_CAPTURED_BYTES) throw Object.assign(new Error(), { code: "ENOBUFS" });
    });
    return { stdout: Buffer.concat(kept.stdout).toString(), stderr: Buffer.concat(kept.stderr).toString(), status };
  }

  /** Without `output`, the command has this process's own streams. */
  private async start(command: string, output?: Output): Promise<number> {
    if (this.stopped) throw new Error("the run is over");
    const child = (this.running = childProcess().spawn(command, { shell: true, stdio: output ? PIPED : "inherit" }));
    async function pass(stream: "stdout" | "stderr", source: Readable | null): Promise<void> {
      for await (const bytes of source ?? []) await output!(stream, bytes as Uint8Array);
    }
    const ended = new Promise<number>((resolve, reject) =>
      child.on("error", reject).on("exit", (code, signal) => resolve(statusOf(code, signal))),
    );
    try {
      return (await Promise.all([ended, pass("stdout", child.stdout), pass("stderr", child.stderr)]))[0];
    } catch (error) {
      if (!this.stopped) await endFamily(child, "SIGTERM");
      throw error;
    } finally {
      this.running = undefined;
    }
  }
}

/** Each living process, with its parent. */
function parents(): Map<number, number> {
  const statusLine = (name: string): string => {
    try {
      return readFileSync(`/proc/${name}/stat`, "latin1").replace(/\(.*\)/s, "");
    } catch {
      return "";
    }
  };
  const lines =
    process.platform === "linux"
      ? readdirSync("/proc").filter(Number).map(statusLine)
      : String(childProcess().spawnSync("ps", ["-A", "-o", "pid=", "-o", "state=", "-o", "ppid="]).stdout).split("\n");
  const rows = lines.map((line) => line.trim().split(/\s+/, 3)).filter(([, state = "Z"]) => !state.startsWith("Z"));
  return new Map(rows.map(([id, , parent]) => [Number(id), Number(parent)]));
}

/** Those of `ancestors` that still live, and their descendants. */
function familyOf(ancestors: readonly number[]): number[] {
  const living = parents();
  const family = new Set(ancestors.filter((id) => living.has(id)));
  for (const member of family) for (const [id, parent] of living) if (parent === member) family.add(id);
  return [...family];
}

function signalAll(ids: readonly number[], signal: NodeJS.Signals): void {
  for (const id of ids) {
    try {
      process.kill(id, signal);
    } catch {
      // It has just ended, or has become another user's.
    }
  }
}

/** Gives the family, held still: a member that started a child and then died would leave one that is not found. */
function freeze(ancestors: readonly number[]): number[] {
  let family: number[] = [];
  for (let found = familyOf(ancestors); found.some((id) => !family.includes(id)); found = familyOf(family)) {
    signalAll((family = found), "SIGSTOP");
  }
  return family;
}

/** A process group of its own would be simpler to end, but would cut the command off from the terminal. */
async function endFamily(child: ChildProcess, signal: NodeJS.Signals): Promise<void> {
  const shell = child.pid !== undefined && child.exitCode === null && child.signalCode === null ? [child.pid] : [];
  if (process.platform === "win32") {
    for (const id of shell) childProcess().spawnSync("taskkill", ["/pid", String(id), "/t", "/f"]);
  } else {
    let family = freeze(shell);
    signalAll(family, signal);
    signalAll(family, "SIGCONT");
    for (const end = performance.now() + GRACE_MS; family.length > 0 && performance.now() < end;) {
      await new Promise((resolve) => setTimeout(resolve, GRACE_MS / 25));
      family = familyOf(family);
    }
    signalAll(freeze(family), "SIGKILL");
  }
  child.stdout?.destroy();
  child.stderr?.destroy();
}
