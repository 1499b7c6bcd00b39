// `ariel run`: evaluates a script's `main`.
import { launch } from "../launch.ts";
import type { Invocation } from "../options.ts";
import { requestFor } from "../script.ts";
import type { RUN_OPTIONS } from "../table.ts";

export function execute({ operands, options }: Invocation<typeof RUN_OPTIONS>): Promise<number> {
  return launch(requestFor(operands[0], { kind: "main" }), operands, options);
}
