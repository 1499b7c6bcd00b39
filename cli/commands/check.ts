// `ariel check`: reports a script's errors and warnings. Every one of them is the front end's, so it stops there.
import { analyse } from "../../compiler/front/analyse.ts";
import { type Command, SCRIPT } from "../command.ts";
import type { Invocation } from "../options.ts";
import { reportDiagnostics, requestFor } from "../script.ts";

async function execute({ operands }: Invocation): Promise<number> {
  const { main, diagnostics } = analyse(requestFor(operands[0], { kind: "none" }));
  reportDiagnostics(diagnostics);
  return main?.sound ? 0 : 1;
}

export const command: Command = {
  ...SCRIPT,
  summary: "Compile a script without running it",
  options: {},
  execute,
};
