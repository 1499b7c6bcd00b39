// `ariel lsp`: the language server. It is a bundle of its own, so that no other command pays for it.
import { createRequire } from "node:module";
import { shippedFile } from "../../primitives/shipped.ts";
import { type Command, NO_OPERANDS } from "../command.ts";
import { flag, type Options, text } from "../options.ts";

const OPTIONS = {
  stdio: flag("Talk to the editor on stdin and stdout, which is the only way"),
  clientProcessId: { ...text("PID", "End when this process does"), hidden: true },
} satisfies Options;

function execute(): Promise<number> {
  const server = createRequire(import.meta.url)(
    shippedFile("dist/lsp.cjs"),
  ) as typeof import("../../editor/server/main.ts");
  server.serve();
  return new Promise(() => {});
}

export const command: Command<typeof OPTIONS> = {
  ...NO_OPERANDS,
  summary: "Serve an editor, by the Language Server Protocol",
  options: OPTIONS,
  examples: ["lsp --stdio"],
  execute,
};
