// Built as dist/lsp.cjs, which only `ariel lsp` loads. The server starts the same file as its background thread.
import { isMainThread } from "node:worker_threads";
import { createConnection } from "vscode-languageserver/node";
import { startServer } from "./server.ts";
import { serveSurveys } from "./survey.ts";

/** The connection ends the process, when it is told to exit or its input ends. */
export function serve(): void {
  startServer(createConnection(process.stdin, process.stdout));
}

if (!isMainThread) serveSurveys();
