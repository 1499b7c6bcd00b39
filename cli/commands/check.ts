// `ariel check`: reports a script's errors and warnings. Every one of them is the front end's, so it stops there.
import { elaborate } from "../../compiler/front/elaborate.ts";
import type { Invocation } from "../options.ts";
import { reportDiagnostics, requestFor } from "../script.ts";

export async function execute({ operands }: Invocation): Promise<number> {
  const { result, diagnostics } = elaborate(requestFor(operands[0], { kind: "none" }));
  reportDiagnostics(diagnostics);
  return result ? 0 : 1;
}
