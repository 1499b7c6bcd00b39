// The `ariel` command: reads the line, runs the command, and turns whatever is thrown into a message and a status.
import type { Worker } from "node:worker_threads";
import { SaveError } from "../api/files.ts";
import { OptionError } from "../api/options.ts";
import { handOver } from "../primitives/threads.ts";
import { OutputClosed } from "../primitives/world.ts";
import { readWords, splitQuickly } from "./parse.ts";
import { needsRelaunch, relaunch } from "./relaunch.ts";
import { loadCommand } from "./table.ts";
import { print, ReportedFailure, warn } from "./terminal.ts";

function reportFailure(error: unknown): number {
  if (error instanceof OutputClosed) return 0;
  if (error instanceof ReportedFailure) return 1;
  if (error instanceof OptionError) {
    warn(`ariel: ${error.message}\nSee \`ariel --help\`.\n`);
    return 2;
  }
  if (error instanceof SaveError) warn(`ariel: ${error.message}\n`);
  else if (process.env.ARIEL_DEBUG && error instanceof Error) warn(`${error.stack}\n`);
  else warn(`ariel: internal error: ${String(error)}\nThis is a fault in Ariel. ARIEL_DEBUG=1 shows where it arose.\n`);
  return 1;
}

/** Gives the exit status. `thread` is one that has been started for the engine. */
export async function main(argv: readonly string[], thread?: Worker): Promise<number> {
  try {
    if (thread) handOver(thread);
    else if (needsRelaunch()) return await relaunch();
    const words = (await splitQuickly(argv)) ?? (await (await import("./yargs.ts")).splitWithYargs(argv));
    if (typeof words === "string") {
      print(words);
      return 0;
    }
    const command = await loadCommand(words.command);
    return await command.execute(readWords(words, command));
  } catch (error) {
    return reportFailure(error);
  }
}
