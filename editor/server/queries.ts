// Answers the editor's questions about the text at a place.
import { setTimeout as sleep } from "node:timers/promises";
import { DocumentHighlightKind, LSPErrorCodes, MarkupKind, ResponseError } from "vscode-languageserver";
import type { ClientCapabilities, Connection, TextDocumentPositionParams } from "vscode-languageserver";
import { commentsIn } from "../../compiler/front/loading/comments.ts";
import { declarationOf } from "../../compiler/front/loading/describe.ts";
import { isLoaded } from "../../compiler/front/loading/loader.ts";
import type { Mention } from "../../compiler/front/names/mentions.ts";
import { complete } from "./completion.ts";
import { quickFixes } from "./diagnostics.ts";
import { describe, type Strictness } from "./hover.ts";
import { inlayHints } from "./inlay.ts";
import { isLocal, mentionAt, mentionsIn } from "./mentions.ts";
import { findReferences, modulesOf } from "./references.ts";
import { checkRenameable, rename } from "./rename.ts";
import type { Surveys } from "./surveys.ts";
import { flatten, outline } from "./symbols.ts";
import { pathOf, type Workspace } from "./workspace.ts";

/** A hover waits this long for the strictness, and then goes without. */
const PATIENCE_MS = 2000;

export interface Session {
  readonly workspace: Workspace;
  readonly surveys: Surveys;
  client: ClientCapabilities;
  /** The folders that the editor has open. */
  folders: readonly string[];
}

export function answerQueries(connection: Connection, session: Session): void {
  const { workspace, surveys } = session;

  const at = ({ textDocument, position }: TextDocumentPositionParams) => {
    const path = pathOf(textDocument.uri);
    const [text, { main, files }] = [workspace.text(path), workspace.analysis(path)];
    const mention = main && mentionAt(main, workspace, text, text.offsetAt(position));
    return { path, text, main, files, mention };
  };

  /** Reads the files that are not open afresh, for an editor that does not watch them. */
  const afresh = (params: TextDocumentPositionParams): ReturnType<typeof at> => {
    workspace.refresh();
    return at(params);
  };

  const strictnessOf = async (uri: string, { text, entity }: Mention): Promise<Strictness | undefined> => {
    if (entity.kind !== "value" || isLocal(entity) || entity.arity === 0) return undefined;
    const survey = await Promise.race([surveys.of(uri), sleep(PATIENCE_MS, undefined)]);
    const found = survey?.explanation.functions.find(({ name }) => name === text);
    const changed = found?.span?.path === pathOf(uri) && survey?.locate(found.span) === undefined;
    return changed || found?.strict.length !== entity.arity ? undefined : found;
  };

  connection.onHover(async (params) => {
    const { text, files, mention } = at(params);
    if (mention === undefined) return null;
    const { entity } = mention;
    const formats = session.client.textDocument?.hover?.contentFormat ?? [MarkupKind.Markdown];
    const kind = formats.includes(MarkupKind.Markdown) ? MarkupKind.Markdown : MarkupKind.PlainText;
    const [declaration, comment] = [declarationOf(mention.text, entity), commentsIn([...files.values()])(entity)];
    const contents = describe(kind, declaration, comment, await strictnessOf(params.textDocument.uri, mention));
    return { contents, range: text.range(mention.span) };
  });

  connection.onDefinition((params) => {
    const { text, main, mention } = at(params);
    if (mention) return mention.entity.span ? workspace.location(mention.entity.span) : null;
    const index = main?.script.includes.findIndex(({ file }) =>
      text.touches(file.span, text.offsetAt(params.position)),
    );
    const exported = main?.included[index ?? -1];
    const path = exported && (isLoaded(exported) ? exported.file?.path : [...exported.exports.values()][0]?.span?.path);
    return path ? workspace.location({ path, line: 1, column: 1, endLine: 1, endColumn: 1 }) : null;
  });

  connection.onReferences((params) => {
    const { path, mention } = afresh(params);
    if (mention === undefined) return null;
    return findReferences(mention, path, session.folders, workspace)
      .mentions.filter(({ declares }) => params.context?.includeDeclaration !== false || !declares)
      .map(({ span }) => workspace.location(span));
  });

  connection.onDocumentHighlight((params) => {
    const { path, text, main, mention } = at(params);
    if (main === undefined || mention === undefined) return null;
    return mentionsIn(main, workspace)
      .all.filter(({ entity, span }) => entity === mention.entity && span.path === path)
      .map(({ span, declares }) => ({
        range: text.range(span),
        kind: DocumentHighlightKind[declares ? "Write" : "Read"],
      }));
  });

  connection.onPrepareRename((params) => {
    const { text, mention } = at(params);
    if (mention) checkRenameable(mention);
    return mention ? text.range(mention.span) : null;
  });

  connection.onRenameRequest((params) => {
    const { path, mention } = afresh(params);
    return mention ? rename(mention, params.newName, path, session.folders, workspace) : null;
  });

  connection.onCompletion(({ textDocument, position, context }) => {
    const path = pathOf(textDocument.uri);
    return complete(path, workspace.text(path).offsetAt(position), context?.triggerCharacter !== undefined, workspace);
  });

  connection.onCodeAction(({ textDocument, range, context }) =>
    context?.only && !context.only.includes("quickfix") ? [] : quickFixes(pathOf(textDocument.uri), range, workspace),
  );

  connection.onDocumentSymbol(({ textDocument: { uri } }) => {
    const { main } = workspace.analysis(pathOf(uri));
    const symbols = main ? outline(main, workspace) : [];
    return session.client.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport
      ? symbols
      : flatten(symbols, uri);
  });

  connection.onWorkspaceSymbol(({ query }) => {
    const modules = new Map(
      modulesOf(workspace.openPaths, workspace).map((each) => [workspace.uriOf(each.file?.path ?? ""), each]),
    );
    return [...modules]
      .flatMap(([uri, module]) => flatten(outline(module, workspace), uri))
      .filter(({ name }) => name.toLowerCase().includes(query.toLowerCase()));
  });

  connection.languages.inlayHint.on(async ({ textDocument: { uri }, range }) => {
    const text = workspace.text(pathOf(uri));
    const survey = await surveys.of(uri);
    if (workspace.content(text.path) !== text.content)
      throw new ResponseError(LSPErrorCodes.ContentModified, "the text has changed");
    return survey ? inlayHints(survey, text, range) : [];
  });
}
