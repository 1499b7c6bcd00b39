// Finding the names that a misspelt one may stand for.

const LONGEST_COMPARED = 60;
const MOST_SUGGESTIONS = 3;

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
