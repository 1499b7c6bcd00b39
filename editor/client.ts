// A small client of the language server, for the tests and the benchmark.
import { spawn } from "node:child_process";
import { pathToFileURL } from "node:url";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import type {
  ClientCapabilities,
  Diagnostic,
  PublishDiagnosticsParams,
  TextDocumentContentChangeEvent,
} from "vscode-languageserver";
import { shippedFile } from "../primitives/shipped.ts";

export async function startClient(
  folder: string,
  capabilities: ClientCapabilities = {},
  nodeOptions: readonly string[] = [],
) {
  const line = [...nodeOptions, shippedFile("dist/ariel.js"), "lsp", "--stdio"];
  const child = spawn(process.execPath, line, { cwd: folder, stdio: ["pipe", "pipe", "inherit"] });
  const exited = new Promise<number | null>((resolve) => child.on("exit", resolve));
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const rootUri = pathToFileURL(folder).href;
  const uri = (name: string): string => (name.includes(":") ? name : pathToFileURL(`${folder}/${name}`).href);
  const versions = new Map<string, number>();
  const listeners = new Set<(params: PublishDiagnosticsParams) => void>();
  /** What the server has logged, and the methods that it has called. */
  const heard: string[] = [];
  connection.onNotification("textDocument/publishDiagnostics", (params) =>
    listeners.forEach((listen) => listen(params)),
  );
  connection.onNotification("window/logMessage", ({ message }) => void heard.push(message));
  connection.onRequest((method) => void heard.push(method));
  connection.onClose(() => connection.dispose());
  connection.listen();
  await connection.sendRequest("initialize", { processId: process.pid, rootUri, capabilities });
  await connection.sendNotification("initialized", {});

  /** The next diagnostics for a file, at its present version if it is open. */
  const published = (name: string): Promise<Diagnostic[]> =>
    new Promise((resolve) => {
      const listen = (params: PublishDiagnosticsParams): void => {
        if (params.uri !== uri(name) || params.version !== versions.get(name)) return;
        listeners.delete(listen);
        resolve(params.diagnostics);
      };
      listeners.add(listen);
    });
  const tell = (method: string, name: string, more: object, document: object = {}): Promise<Diagnostic[]> => {
    const textDocument = { uri: uri(name), version: versions.get(name), ...document };
    void connection.sendNotification(`textDocument/${method}`, { textDocument, ...more });
    return published(name);
  };

  return {
    child,
    exited,
    connection,
    heard,
    uri,
    published,
    open(name: string, text: string): Promise<Diagnostic[]> {
      versions.set(name, 1);
      return tell("didOpen", name, {}, { languageId: "miranda", text });
    },
    change(name: string, ...contentChanges: TextDocumentContentChangeEvent[]): Promise<Diagnostic[]> {
      versions.set(name, (versions.get(name) ?? 0) + 1);
      return tell("didChange", name, { contentChanges });
    },
    close(name: string): Promise<Diagnostic[]> {
      versions.delete(name);
      return tell("didClose", name, {});
    },
    ask: <Result>(method: string, name: string, params: object = {}): Promise<Result> =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uri(name) }, ...params }),
    async stop(): Promise<number | null> {
      await connection.sendRequest("shutdown");
      await connection.sendNotification("exit");
      return exited;
    },
  };
}
