// One server for a file of tests. Each test has a folder of its own under the server's.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, onTestFinished } from "vitest";
import type { Location, Range, WorkspaceEdit } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { startClient } from "../../editor/client.ts";
import { folderWith } from "../support/cli.ts";

export const EVERYWHERE = { start: { line: 0, character: 0 }, end: { line: 1e6, character: 0 } };

const root = folderWith();
export const client = await startClient(root, {
  textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } },
  workspace: { inlayHint: { refreshSupport: true } },
});
afterAll(async () => {
  expect(await client.stop()).toBe(0);
  expect(client.heard.filter((message) => !message.startsWith("workspace/"))).toEqual([]);
});

let projects = 0;

/** Writes the files. What is opened or changed afterwards is not saved. */
export function project(files: Record<string, string> = {}) {
  const folder = `project ${++projects}`;
  const path = (name: string) => join(root, folder, name);
  const full = (name: string) => `${folder}/${name}`;
  const save = (name: string, text: string) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  };
  for (const [name, text] of Object.entries(files)) save(name, text);
  const unsaved = new Map<string, string>();
  onTestFinished(async () => {
    for (const name of unsaved.keys()) await client.close(full(name));
  });
  const nameOf = (uri: string) => fileURLToPath(uri).replace(path("") + "/", "");
  const document = (name: string) =>
    TextDocument.create("", "", 0, unsaved.get(name) ?? readFileSync(name.startsWith("/") ? name : path(name), "utf8"));

  return {
    path,
    save,
    published: (name: string) => client.published(full(name)),
    open(name: string, text = files[name]!) {
      unsaved.set(name, text);
      return client.open(full(name), text);
    },
    /** Replaces the first occurrence of some text, as an incremental change. */
    type(name: string, old: string, text: string) {
      const before = document(name);
      const start = before.getText().indexOf(old);
      const range = { start: before.positionAt(start), end: before.positionAt(start + old.length) };
      unsaved.set(name, TextDocument.applyEdits(before, [{ range, newText: text }]));
      return client.change(full(name), { range, text });
    },
    close(name: string) {
      unsaved.delete(name);
      return client.close(full(name));
    },
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    ask: (method: string, name: string, params: object = {}) => client.ask<any>(method, full(name), params),
    /** Asks at the `‸` in a piece of the text. */
    at(method: string, name: string, piece: string, params: object = {}) {
      const start = document(name).getText().indexOf(piece.replace("‸", ""));
      expect(start, piece).not.toBe(-1);
      return this.ask(method, name, { position: document(name).positionAt(start + piece.indexOf("‸")), ...params });
    },
    text: (name: string, range: Range) => document(name).getText(range),
    /** As `file:line text`. */
    show: ({ uri, range }: Location) =>
      `${nameOf(uri)}:${range.start.line + 1} ${document(nameOf(uri)).getText(range)}`,
    /** The files as the edit would leave them. */
    edited: ({ changes = {} }: WorkspaceEdit) =>
      Object.fromEntries(
        Object.entries(changes).map(([uri, edits]) => [
          nameOf(uri),
          TextDocument.applyEdits(document(nameOf(uri)), edits),
        ]),
      ),
  };
}
