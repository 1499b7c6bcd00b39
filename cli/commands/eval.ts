// `ariel eval`: evaluates an expression, in the scope of a script if one is named.
import { launch } from "../launch.ts";
import type { Invocation } from "../options.ts";
import { requestFor } from "../script.ts";
import type { EVAL_OPTIONS } from "../table.ts";

export function execute({ operands, options }: Invocation<typeof EVAL_OPTIONS>): Promise<number> {
  const [text = "", ...args] = operands;
  return launch(
    requestFor(options.script, { kind: "expression", text }),
    [options.script ?? "ariel", ...args],
    options,
  );
}
