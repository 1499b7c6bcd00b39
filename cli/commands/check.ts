// `ariel check`: reports a script's errors and warnings. Every one of them is the front end's, so it stops there.
import { elaborate } from "../../compiler/front/elaborate.ts";
import { type Command, SCRIPT } from "../command.ts";
import type { Invocation } from "../options.ts";
import { reportDiagnostics, requestFor } from "../script.ts";

async function execute({ operands }: Invocation): Promise<number> {
  const { result, diagnostics } = elaborate(requestFor(operands[0], { kind: "none" }));
  reportDiagnostics(diagnostics);
  return result ? 0 : 1;
}

export const command: Command = {
  ...SCRIPT,
  summary: "Compile a script without running it",
  options: {},
  execute,
};
