// The VS Code extension: recognises Miranda scripts, and starts `ariel lsp` when the first one opens.
import { languages, workspace, type ExtensionContext, type TextDocument } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { isMiranda } from "./recognise.ts";

const LANGUAGE = "miranda";
/** What VS Code takes a `.m` file for. */
const GUESSES = ["objective-c", "matlab", "plaintext"];

let client: LanguageClient | undefined;

function startClient(): LanguageClient {
  const path = workspace.getConfiguration("ariel").get("path", "ariel");
  // On Windows, npm installs a command as a batch file, which only a shell can start.
  const shell = process.platform === "win32";
  const server = { command: shell ? `"${path}"` : path, args: ["lsp", "--stdio"], options: { shell } };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ language: LANGUAGE, scheme }));
  const started = new LanguageClient("ariel", "Ariel", server, { documentSelector });
  // The client tells the user if the command cannot be started.
  started.start().catch(() => {});
  return started;
}

export function activate({ subscriptions }: ExtensionContext): void {
  /** Each is claimed once at the most, so that a language chosen by hand stays. */
  const claimed = new Set<string>();
  const consider = (document: TextDocument): void => {
    const { languageId, fileName, uri } = document;
    if (languageId === LANGUAGE) {
      claimed.add(uri.toString());
      client ??= startClient();
    } else if (fileName.endsWith(".m") && GUESSES.includes(languageId) && !claimed.has(uri.toString())) {
      const wanted = workspace.getConfiguration("ariel", uri).get("recogniseScripts", true);
      if (wanted && isMiranda(document.getText())) void languages.setTextDocumentLanguage(document, LANGUAGE);
    }
  };
  subscriptions.push(workspace.onDidOpenTextDocument(consider), workspace.onDidSaveTextDocument(consider));
  workspace.textDocuments.forEach(consider);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
