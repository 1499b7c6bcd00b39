// Every command, in the order of the help. Each is loaded only when it is wanted, so that none slows another's start.
import type { Command } from "./command.ts";

const COMMANDS: Readonly<Record<string, () => Promise<{ readonly command: Command }>>> = {
  run: () => import("./commands/run.ts"),
  eval: () => import("./commands/eval.ts"),
  repl: () => import("./commands/repl.ts"),
  check: () => import("./commands/check.ts"),
  explain: () => import("./commands/explain.ts"),
  bench: () => import("./commands/bench.ts"),
  profile: () => import("./commands/profile.ts"),
  step: () => import("./commands/step.ts"),
  lsp: () => import("./commands/lsp.ts"),
  policies: () => import("./commands/policies.ts"),
};

export const COMMAND_NAMES: readonly string[] = Object.keys(COMMANDS);

export async function loadCommand(name: string): Promise<Command> {
  return (await COMMANDS[name]!()).command;
}

export async function loadCommands(): Promise<ReadonlyMap<string, Command>> {
  return new Map(await Promise.all(COMMAND_NAMES.map(async (name) => [name, await loadCommand(name)] as const)));
}
