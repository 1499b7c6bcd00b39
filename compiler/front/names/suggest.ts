// "Did you mean", for a name that is not defined.
import { problem } from "../../../base/problems.ts";
import type { Span } from "../../../base/source.ts";
import { similarNames } from "../../../base/spelling.ts";
import type { Finding, Hint } from "../syntax/findings.ts";
import { typeHint } from "../syntax/hints.ts";
import type { Name } from "../syntax/tree.ts";
import type { Entity, Names } from "./entities.ts";
import { FOREIGN_NAMES, PREFIXED, RENAMED, foreignNote } from "./foreign.ts";

/** The error for a name that should have been of this kind. `operand` is its argument, if it has just one. */
export function unknownName(message: string, name: Name, kind: Entity["kind"], names: Names, operand?: Span): Finding {
  const { note, fix } =
    (kind === "type" ? typeHint(name) : foreignHint(name, operand)) ?? guess(name, kind, names) ?? {};
  return { ...problem("name", message, name.span, ...(note ? [note] : [])), unknown: name.text, ...(fix && { fix }) };
}

function foreignHint({ text, span }: Name, operand: Span | undefined): Hint | undefined {
  const note = foreignNote(text);
  if (note === undefined) return undefined;
  const [operator] = PREFIXED.get(text) ?? [];
  if (operator && operand?.line === span.line && operand.column >= span.endColumn) {
    return { note, fix: { span: { ...span, endColumn: operand.column }, text: operator } };
  }
  const own = operator ? `(${operator})` : RENAMED.get(text);
  return { note, fix: own === undefined ? undefined : { span, text: own } };
}

function guess({ text, span }: Name, kind: Entity["kind"], names: Names): Hint | undefined {
  const known = similarNames(text, names.keys(), (candidate) => names.get(candidate)?.kind === kind);
  const [only, other] = known;
  if (only !== undefined) {
    const note = `did you mean ${known.map((found) => `\`${found}\``).join(" or ")}?`;
    return { note, fix: other === undefined ? { span, text: only } : undefined };
  }
  const [foreign] = kind === "value" ? similarNames(text, FOREIGN_NAMES) : [];
  return foreign === undefined ? undefined : { note: `if you mean \`${foreign}\`: ${foreignNote(foreign)}` };
}
