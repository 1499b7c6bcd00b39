// `ariel eval`: evaluates an expression, in the scope of a script if one is named.
import type { Command } from "../command.ts";
import { RUN_OPTIONS } from "../common-options.ts";
import { launch } from "../launch.ts";
import { type Invocation, type Options, text } from "../options.ts";
import { requestFor } from "../script.ts";

const OPTIONS = {
  script: text("FILE", "Evaluate in the scope of this script"),
  ...RUN_OPTIONS,
} satisfies Options;

function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  const [text = "", ...args] = operands;
  return launch(
    requestFor(options.script, { kind: "expression", text }),
    [options.script ?? "ariel", ...args],
    options,
  );
}

export const command: Command<typeof OPTIONS> = {
  usage: "EXPR [-- args]",
  needs: "an expression",
  mostOperands: Infinity,
  summary: "Evaluate an expression",
  options: OPTIONS,
  examples: ["eval 'product [1..30]'", "eval 'queens 8 ! 0' --script queens.m"],
  execute,
};
