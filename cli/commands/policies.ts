// `ariel policies`: lists the built-in scheduling policies.
import { formatTable } from "../../api/measure/units.ts";
import { DEFAULT_POLICY } from "../../api/options.ts";
import { POLICIES } from "../../scheduler/policy/built-in.ts";
import { type Command, NO_OPERANDS } from "../command.ts";
import { print } from "../terminal.ts";

async function execute(): Promise<number> {
  const rows = POLICIES.flatMap(({ name, summary, parameters }) => [
    [name, name === DEFAULT_POLICY ? `${summary} (default)` : summary],
    ...Object.entries(parameters).map(([key, parameter]) => [
      `  ${key}=${parameter.default}`,
      `  ${parameter.summary}`,
    ]),
  ]);
  print(formatTable({ heading: ["policy and parameters", ""], rows, textColumns: 2 }));
  print("\nChoose one with --policy NAME or --policy NAME:key=value,... and your own with --policy ./mine.mjs\n");
  return 0;
}

export const command: Command = {
  ...NO_OPERANDS,
  summary: "List the scheduling policies and their parameters",
  options: {},
  execute,
};
