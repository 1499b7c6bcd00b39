// "Did you mean", for a name that is not defined.
import { nameHint } from "../syntax/hints.ts";
import type { Entity, Names } from "./entities.ts";

const LONGEST_COMPARED = 60;
const MOST_SUGGESTIONS = 3;

/** The notes for an undefined name that should have been of this kind. */
export function suggestions(name: string, kind: Entity["kind"], names: Names): string[] {
  const hint = nameHint(name);
  if (hint !== undefined) return [hint];
  if (name.length > LONGEST_COMPARED) return [];
  let best = Math.min(Math.floor(name.length / 3), 3);
  let nearest: string[] = [];
  for (const candidate of names.keys()) {
    if (Math.abs(candidate.length - name.length) > best) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance > best || (distance > 0 && names.get(candidate)?.kind !== kind)) continue;
    if (distance < best) nearest = [];
    best = distance;
    nearest.push(`\`${candidate}\``);
  }
  return nearest.length === 0 ? [] : [`did you mean ${nearest.slice(0, MOST_SUGGESTIONS).join(" or ")}?`];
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
