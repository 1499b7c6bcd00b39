// Live data over time (book 23.3, 23.5).
import type { Census } from "../../abi/places.ts";
import { entryOf, type Source, whereIs } from "./costs.ts";
import type { Breakdown, HeapCensus, SourceFunction } from "./figures.ts";
import { duration, percent, size, type Table } from "./units.ts";

const breakdown = (bytes: ReadonlyMap<string, number>): Breakdown =>
  Object.fromEntries([...bytes].sort(([, a], [, b]) => b - a));

export const liveBytes = ({ byConstructor }: HeapCensus): number =>
  Object.values(byConstructor).reduce((sum, bytes) => sum + bytes, 0);

export function heapProfile(source: Source, censuses: readonly Census[]): HeapCensus[] {
  const owners = new Map<string, SourceFunction>();
  /** A second function of one name is told apart by its place. */
  const nameOf = (fn: SourceFunction): string =>
    entryOf(owners, fn.name, () => fn) === fn ? fn.name : `${fn.name} (${whereIs(fn)})`;
  return censuses.map(({ ms, byConstructor, byPlace }) => {
    const byFunction = new Map<string, number>();
    for (const [place, bytes] of byPlace) {
      const name = nameOf(source.functionOf(place));
      byFunction.set(name, (byFunction.get(name) ?? 0) + bytes);
    }
    return { ms, byConstructor: breakdown(byConstructor), byFunction: breakdown(byFunction) };
  });
}

/** There must be a census. */
export const peakOf = (heap: readonly HeapCensus[]): HeapCensus =>
  heap.reduce((peak, census) => (liveBytes(census) > liveBytes(peak) ? census : peak));

export function heapSummary(heap: readonly HeapCensus[]): string {
  if (heap.length === 0) return "The run ended before a census could be taken.";
  const peak = peakOf(heap);
  return `The most that any of ${heap.length} censuses found alive is ${size(liveBytes(peak))}, after ${duration(peak.ms)}.`;
}

/** By constructor and by function, at the peak. */
export function peakTables(heap: readonly HeapCensus[], most: number): Table[] {
  if (heap.length === 0) return [];
  const peak = peakOf(heap);
  const table = (title: string, parts: Breakdown): Table => ({
    heading: [title, "alive", "share"],
    rows: Object.entries(parts)
      .slice(0, most)
      .map(([name, bytes]) => [name, size(bytes), percent(bytes / liveBytes(peak))]),
    textColumns: 1,
  });
  return [table("constructor", peak.byConstructor), table("made by", peak.byFunction)];
}
