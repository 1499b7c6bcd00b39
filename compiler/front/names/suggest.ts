// "Did you mean", for a name that is not defined.
import { problem } from "../../../base/problems.ts";
import type { Span } from "../../../base/source.ts";
import type { Finding, Hint } from "../syntax/findings.ts";
import { typeHint } from "../syntax/hints.ts";
import type { Name } from "../syntax/tree.ts";
import type { Entity, Names } from "./entities.ts";
import { FOREIGN_NAMES, PREFIXED, RENAMED, foreignNote } from "./foreign.ts";

const LONGEST_COMPARED = 60;
const MOST_SUGGESTIONS = 3;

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

/** The nearest candidates, if any is near. One that differs only in case need not be `suitable`. */
export function similarNames(
  name: string,
  candidates: Iterable<string>,
  suitable: (candidate: string) => boolean = () => true,
): string[] {
  if (name.length > LONGEST_COMPARED) return [];
  let best = Math.min(Math.floor(name.length / 3), 3);
  let nearest: string[] = [];
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) > best) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance > best || (distance > 0 && !suitable(candidate))) continue;
    if (distance < best) nearest = [];
    best = distance;
    nearest.push(candidate);
  }
  return nearest.slice(0, MOST_SUGGESTIONS);
}

/** Counts insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  const at = (row: readonly number[], index: number): number => row[index] ?? Infinity;
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swap = a[i] === b[j - 1] && a[i - 1] === b[j] ? at(before, j - 1) + 1 : Infinity;
      row.push(Math.min(at(row, j) + 1, at(previous, j + 1) + 1, at(previous, j) + (a[i] === b[j] ? 0 : 1), swap));
    }
    before = previous;
    previous = row;
  }
  return at(previous, b.length);
}
