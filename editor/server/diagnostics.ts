// Errors and warnings, and their quick fixes.
import { basename } from "node:path";
import {
  CodeActionKind,
  DiagnosticSeverity,
  type CodeAction,
  type Diagnostic,
  type Range,
} from "vscode-languageserver";
import { isLoaded, type Loaded } from "../../compiler/front/loading/loader.ts";
import type { Finding } from "../../compiler/front/syntax/findings.ts";
import { editsFor } from "./edits.ts";
import { isShipped, type Workspace } from "./workspace.ts";

const START: Range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

const isError = ({ severity }: Finding): boolean => severity === "error";

function convert({ severity, phase, message, span, notes }: Finding, workspace: Workspace): Diagnostic {
  return {
    range: span ? workspace.text(span.path).range(span) : START,
    severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    source: "ariel",
    code: phase,
    message: [message, ...notes].join("\n"),
  };
}

function firstError(module: Loaded): Finding | undefined {
  const faulty = module.included.filter(isLoaded).find(({ sound }) => !sound);
  return module.findings.find(isError) ?? (faulty && firstError(faulty));
}

/** What the analysis of a script says of each file, by URI. Of other files than its own it reports only errors. */
export function diagnose(path: string, workspace: Workspace): Map<string, Diagnostic[]> {
  const own: Diagnostic[] = [];
  const byUri = new Map([[workspace.uriOf(path), own]]);
  if (isShipped(path)) return byUri;
  const { main, diagnostics } = workspace.analysis(path);
  for (const found of diagnostics) {
    const home = found.span?.path ?? path;
    if (home !== path && !isError(found)) continue;
    const uri = workspace.uriOf(home);
    byUri
      .set(uri, byUri.get(uri) ?? [])
      .get(uri)
      ?.push(convert(found, workspace));
  }
  main?.script.includes.forEach(({ file }, index) => {
    const included = main.included[index];
    const cause = included && isLoaded(included) && !included.sound ? firstError(included) : undefined;
    if (cause?.span === undefined || file.span.path !== path) return;
    const message = `${basename(cause.span.path)} has an error at line ${cause.span.line}: ${cause.message}`;
    own.push({
      ...convert({ severity: "error", phase: "file", message, span: file.span, notes: [] }, workspace),
      relatedInformation: [{ location: workspace.location(cause.span), message: cause.message }],
    });
  });
  return byUri;
}

/** The fixes for the diagnostics on these lines. */
export function quickFixes(path: string, { start, end }: Range, workspace: Workspace): CodeAction[] {
  if (isShipped(path)) return [];
  const text = workspace.text(path);
  return workspace.analysis(path).diagnostics.flatMap((found): CodeAction[] => {
    const { fix, span } = found;
    if (fix?.span.path !== path || span?.path !== path) return [];
    const diagnostic = convert(found, workspace);
    if (diagnostic.range.end.line < start.line || diagnostic.range.start.line > end.line) return [];
    const stretch = text.stretch(fix.span);
    const old = text.content.slice(stretch.start, stretch.end);
    const joins = (left = "", right = ""): string => (/\w/.test(left) && /\w/.test(right) ? " " : "");
    const spaced =
      joins(text.content[stretch.start - 1], fix.text[0]) +
      fix.text +
      joins(fix.text.at(-1), text.content[stretch.end]);
    const title =
      fix.text.trim() === ""
        ? "Indent this line"
        : old === ""
          ? `Insert \`${fix.text}\``
          : `Change \`${old.trim()}\` to \`${fix.text}\``;
    const edit = { changes: { [workspace.uriOf(path)]: editsFor(text, [{ ...stretch, text: spaced }]) } };
    return [{ title, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic], isPreferred: true, edit }];
  });
}
