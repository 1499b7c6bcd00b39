// The names that can be written at a place.
import { readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { CompletionItemKind, MarkupKind, type CompletionItem } from "vscode-languageserver";
import { commentsIn } from "../../compiler/front/loading/comments.ts";
import { declarationOf } from "../../compiler/front/loading/describe.ts";
import { SHIPPED_MODULES } from "../../compiler/front/modules/archive.ts";
import type { Entity } from "../../compiler/front/names/entities.ts";
import { isLiterate } from "../../compiler/front/syntax/decode.ts";
import { DIRECTIVES, KEYWORDS } from "../../compiler/front/syntax/lexer.ts";
import { isLocal, mentionsIn, startsWithin } from "./mentions.ts";
import type { Text } from "./text.ts";
import type { Workspace } from "./workspace.ts";

const QUOTED = /"(?:[^"\\]|\\.)*"|(?<![\w'])'(?:[^'\\]|\\[^']*|\\')'/g;

function kindOf(entity: Entity): CompletionItemKind {
  if (entity.kind === "type") return CompletionItemKind.Class;
  if (entity.kind === "constructor") return CompletionItemKind.Constructor;
  if (entity.arity > 0) return CompletionItemKind.Function;
  return isLocal(entity) ? CompletionItemKind.Variable : CompletionItemKind.Constant;
}

function scriptsIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      if (entry.name.startsWith(".")) return [];
      return entry.isDirectory()
        ? [`${entry.name}/`]
        : entry.name.endsWith(".m")
          ? [entry.name.slice(0, -".m".length)]
          : [];
    });
  } catch {
    return [];
  }
}

/** Directives and the files that they name. Undefined if the line so far ends with neither. */
function completeDirective(text: Text, offset: number, line: string): CompletionItem[] | undefined {
  const replacing = (typed: string, kind: CompletionItemKind, labels: readonly string[]): CompletionItem[] => {
    const range = text.rangeOf({ start: offset - typed.length, end: offset });
    return labels.map((label) => ({ label, kind, textEdit: { range, newText: label } }));
  };
  const [, opener, folder = "", typed = ""] = /%include\s+(["<])([^">]*\/)?([^">/]*)$/.exec(line) ?? [];
  if (opener === "<") return replacing(typed, CompletionItemKind.Module, [...SHIPPED_MODULES.keys()]);
  if (opener) return replacing(typed, CompletionItemKind.File, scriptsIn(resolve(dirname(text.path), folder)));
  const directive = /^>?\s*(%[a-z]*)$/.exec(line)?.[1];
  return directive === undefined ? undefined : replacing(directive, CompletionItemKind.Keyword, [...DIRECTIVES]);
}

/** With `triggered`, the editor asks because of a character such as `<`, which is usually an operator. */
export function complete(path: string, offset: number, triggered: boolean, workspace: Workspace): CompletionItem[] {
  const text = workspace.text(path);
  const { content, tokens } = text;
  const line = content
    .slice(text.offsetAt({ ...text.positionAt(offset), character: 0 }), offset)
    .replace(/^\ufeff/, "");
  const directives = completeDirective(text, offset, line);
  if (directives) return directives;
  const { main, files } = workspace.analysis(path);
  const isProse = isLiterate(path, files.get(path)?.text ?? "") && !line.startsWith(">");
  if (main === undefined || triggered || isProse || /"|\|\|/.test(line.replace(QUOTED, ""))) return [];

  // At the margin a new declaration starts. Anywhere else the cursor belongs with the token before it.
  const last = /^(> ?)?$/.test(line) ? undefined : tokens.findLast(({ span }) => text.stretch(span).start < offset);
  const extent = last && main.script.extents.find((each) => startsWithin(last.span, each));
  const before = extent
    ? tokens.filter(({ span }) => startsWithin(span, extent) && text.stretch(span).start < offset)
    : [];
  const sign = before.find((token) => /^(=|==|::=?)$/.test(token.text))?.text;
  const inType = sign !== undefined && sign !== "=" && !before[0]?.text.startsWith("%");

  const visible = new Map<string, Entity>();
  for (const name of main.scope.keys()) visible.set(name, main.scope.get(name) as Entity);
  for (const { value, extent: scope } of mentionsIn(main, workspace).locals) {
    if (last && startsWithin(last.span, scope)) visible.set(value.name, value);
  }
  const commentOn = commentsIn([...files.values()]);
  const names = [...visible]
    .filter(([, { kind }]) => sign === undefined || (kind === "type") === inType)
    .map(([label, entity]): CompletionItem => {
      const comment = commentOn(entity);
      const nearness = isLocal(entity) ? 0 : main.scope.own.has(label) ? 1 : main.scope.acquired.has(label) ? 2 : 3;
      return {
        label,
        kind: kindOf(entity),
        detail: declarationOf(label, entity),
        sortText: `${nearness}${label}`,
        ...(comment && { documentation: { kind: MarkupKind.PlainText, value: comment } }),
      };
    });
  const keywords = inType ? ["type"] : [...KEYWORDS];
  return [...names, ...keywords.map((label) => ({ label, kind: CompletionItemKind.Keyword, sortText: `4${label}` }))];
}
