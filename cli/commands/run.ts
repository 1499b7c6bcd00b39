// `ariel run`: evaluates a script's `main`.
import { type Command, SCRIPT_AND_ARGUMENTS } from "../command.ts";
import { RUN_OPTIONS } from "../common-options.ts";
import { launch } from "../launch.ts";
import type { Invocation } from "../options.ts";
import { requestFor } from "../script.ts";

function execute({ operands, options }: Invocation<typeof RUN_OPTIONS>): Promise<number> {
  return launch(requestFor(operands[0], { kind: "main" }), operands, options);
}

export const command: Command<typeof RUN_OPTIONS> = {
  ...SCRIPT_AND_ARGUMENTS,
  summary: "Evaluate a script's `main`; the word `run` may be left out",
  options: RUN_OPTIONS,
  examples: ["run queens.m 12 --workers 2 --stats", "tool.m -- --its-own-option"],
  execute,
};
