// Checks scripts in other processes, so that one that crashes or hangs the compiler or Node is reported like any other.
import { fork, type ChildProcess } from "node:child_process";
import { build } from "esbuild";
import { shippedFile } from "../../primitives/shipped.ts";
import type { Result, Task } from "../differential/check.ts";

const BUNDLE = shippedFile(".cache/checker.mjs");
/** The other cores have checkers of their own, so V8 should do little in the background. */
const V8_FLAGS = ["--single-threaded-gc", "--min-semi-space-size=32", "--no-turbo-inlining"];
/** A task has at most this many runs that can time out, apart from those made in shrinking. */
const RUNS_PER_TASK = 6;

/** Bundled, the compiler runs as fast as it does for a user. */
export async function buildChecker(): Promise<void> {
  await build({
    entryPoints: [shippedFile("test/stress/checker.ts")],
    outfile: BUNDLE,
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
    define: { "process.env.ARIEL_BUNDLED": '"1"' },
  });
}

/** One process, which is replaced if it dies. */
export class Checker {
  private child: ChildProcess | undefined;

  check(task: Task): Promise<Result> {
    const child = (this.child ??= fork(BUNDLE, { execArgv: V8_FLAGS }));
    return new Promise((resolve) => {
      const watchdog = setTimeout(() => child.kill("SIGKILL"), RUNS_PER_TASK * task.timeoutMs + 3 * task.shrinkMs);
      const finish = (result: Result): void => {
        clearTimeout(watchdog);
        child.removeAllListeners("message").removeAllListeners("exit");
        resolve(result);
      };
      child.once("message", finish).once("exit", (status, signal) => {
        this.child = undefined;
        const fate = child.killed ? "hung" : `died with ${signal ?? `status ${status}`}`;
        finish({ tally: {}, report: `|| Seed ${task.seed}: the process ${fate}\n` });
      });
      child.send(task);
    });
  }

  stop(): void {
    this.child?.disconnect();
  }
}
