// The language server: the conversation with an editor, and what keeps the workspace in step with it.
import {
  CodeActionKind,
  DidChangeWatchedFilesNotification,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import type { Connection, ServerCapabilities } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Background } from "./background.ts";
import { Publisher } from "./publisher.ts";
import { answerQueries, type Session } from "./queries.ts";
import { Surveys } from "./surveys.ts";
import { pathOf, Workspace } from "./workspace.ts";

const CAPABILITIES: ServerCapabilities = {
  positionEncoding: "utf-16",
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  completionProvider: { triggerCharacters: ["%", "<", '"', "/"] },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  inlayHintProvider: true,
};

export function startServer(connection: Connection): void {
  const documents = new TextDocuments(TextDocument);
  const workspace = new Workspace();
  const log = (problem: unknown): void => connection.console.error(String(problem));
  const surveys = new Surveys(workspace, new Background(log));
  const session: Session = { workspace, surveys, client: {}, folders: [] };
  const publisher = new Publisher(workspace, {
    publish: (params) => void connection.sendDiagnostics(params),
    version: (uri) => documents.get(uri)?.version,
    settled() {
      if (session.client.workspace?.inlayHint?.refreshSupport && surveys.outdated)
        connection.languages.inlayHint.refresh().catch(log);
    },
    failed: (error) => log(`internal error: ${String(error)}`),
  });
  const filesChanged = (): void => {
    workspace.refresh();
    publisher.update();
  };

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    session.client = capabilities ?? {};
    session.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).map(pathOf);
    return { capabilities: CAPABILITIES, serverInfo: { name: "ariel" } };
  });
  connection.onInitialized(() => {
    if (!session.client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*.m" }] })
      .catch(log);
  });
  connection.onDidChangeWatchedFiles(filesChanged);
  documents.onDidSave(filesChanged);
  documents.onDidChangeContent(({ document }) => {
    workspace.set(document.uri, document.getText());
    publisher.update(document.uri);
  });
  documents.onDidClose(({ document }) => {
    workspace.close(document.uri);
    surveys.forget(document.uri);
    publisher.update(document.uri);
  });
  answerQueries(connection, session);
  documents.listen(connection);
  connection.listen();
}
