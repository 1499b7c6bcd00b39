// Renaming. The edits are tried first, and refused unless every name then means what it did.
import { LSPErrorCodes, ResponseError, type TextEdit, type WorkspaceEdit } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Entity } from "../../compiler/front/names/entities.ts";
import type { Mention } from "../../compiler/front/names/mentions.ts";
import { KEYWORDS } from "../../compiler/front/syntax/lexer.ts";
import { editsFor } from "./edits.ts";
import { isLocal, mentionsIn } from "./mentions.ts";
import { findReferences, modulesOf } from "./references.ts";
import { isShipped, Workspace } from "./workspace.ts";

function decline(reason: string): never {
  throw new ResponseError(LSPErrorCodes.RequestFailed, reason);
}

/** An alias is the script's own, whatever it stands for. */
export function checkRenameable({ text, entity, span }: Mention): void {
  const shipped = entity.span === undefined || isShipped(entity.span.path);
  if (isShipped(span.path) || (shipped && text === entity.name)) decline(`\`${text}\` belongs to Ariel's library`);
}

function checkSpelling(name: string, { kind }: Entity): void {
  if (KEYWORDS.has(name)) decline(`\`${name}\` is a reserved word`);
  if (!/^[A-Za-z][\w']*$/.test(name)) decline("a name is a letter, and then letters, digits, _ and '");
  if (/^[A-Z]/.test(name) !== (kind === "constructor")) {
    decline(`the name of a ${kind} starts with a ${kind === "constructor" ? "capital" : "small"} letter`);
  }
}

/** Which mentions mean the same thing, and which abstract types can be shown, whatever the names are. */
function structure(roots: readonly string[], workspace: Workspace): string {
  return roots
    .map((root) => {
      const numbers = new Map<Entity, number>();
      return modulesOf([root], workspace)
        .flatMap((module) => mentionsIn(module, workspace).all)
        .map(({ entity }) => {
          numbers.set(entity, numbers.get(entity) ?? numbers.size);
          return `${numbers.get(entity)}${entity.kind === "type" && entity.shower ? "s" : ""}`;
        });
    })
    .join();
}

function errorsIn(roots: readonly string[], workspace: Workspace): string[] {
  return roots
    .flatMap((root) => workspace.analysis(root).findings)
    .flatMap(({ severity, message }) => (severity === "error" ? [message] : []));
}

export function rename(
  mention: Mention,
  name: string,
  path: string,
  folders: readonly string[],
  workspace: Workspace,
): WorkspaceEdit {
  const { text: old, entity } = mention;
  checkRenameable(mention);
  checkSpelling(name, entity);
  if (name === old) return { changes: {} };
  if (entity.kind === "type" && entity.shower && old === entity.name) {
    decline(`\`show\` finds \`${entity.shower.name}\` by the name of this type: rename the two by hand`);
  }
  const { mentions, roots } = findReferences(mention, path, folders, workspace, name);
  const renamed = mentions.filter(({ text }) => text === old);
  const clashes = modulesOf(roots, workspace).some(({ scope }) => scope.get(old) === entity && scope.get(name));
  if (clashes && !isLocal(entity)) decline(`\`${name}\` is already defined`);

  const changes: Record<string, TextEdit[]> = {};
  const trial = new Workspace(workspace.contents);
  for (const file of new Set(renamed.map(({ span }) => span.path))) {
    const [text, uri] = [workspace.text(file), workspace.uriOf(file)];
    const own = renamed.filter(({ span }) => span.path === file);
    changes[uri] = editsFor(
      text,
      own.map(({ span }) => ({ ...text.stretch(span), text: name })),
    );
    trial.set(uri, TextDocument.applyEdits(TextDocument.create(uri, "", 0, text.content), changes[uri]));
  }
  const [before, after] = [errorsIn(roots, workspace), errorsIn(roots, trial)];
  if (after.length > before.length) {
    decline(`renaming would cause an error: ${after.find((message) => !before.includes(message)) ?? after[0]}`);
  }
  if (structure(roots, trial) !== structure(roots, workspace)) {
    decline(`renaming \`${old}\` to \`${name}\` would change what a name refers to`);
  }
  return { changes };
}
