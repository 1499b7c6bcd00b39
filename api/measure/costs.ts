// From samples to what each function and line of the source costs, and to the tree of calls.
import type { PlaceId, Samples } from "../../abi/places.ts";
import type { Origin } from "../../base/source.ts";
import type { Built } from "../build.ts";
import type { FunctionCost, LineCost, SourceFunction } from "./figures.ts";
import { duration, percent, size, type Table } from "./units.ts";

export interface Call {
  readonly callee: SourceFunction;
  readonly calls: Map<SourceFunction, Call>;
  totalMs: number;
}

const GENERATED: SourceFunction = { name: "(generated)", shipped: true };
const keyOf = ({ span, within }: Origin): string => `${span.path}\n${within}`;

export function entryOf<Key, Value>(table: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!table.has(key)) table.set(key, make());
  return table.get(key)!;
}

/** What the places of a program with probes stand for. */
export class Source {
  private readonly functions = new Map<string, SourceFunction>();

  constructor(private readonly built: Built) {
    for (const { origin } of built.result!.program.definitions) this.around(origin);
  }

  originOf(place: PlaceId): Origin | undefined {
    return this.built.image!.map!.places[place]!.origin;
  }

  functionOf(place: PlaceId): SourceFunction {
    return this.around(this.originOf(place));
  }

  /** Inlined code counts as called by the function that it is in. A recursion shows once, and again if it is running. */
  pathOf(stack: readonly PlaceId[]): SourceFunction[] {
    const { places } = this.built.image!.map!;
    const origins = stack.flatMap((place) => [places[place]!.owner, places[place]!.origin]);
    const path = [...new Set(origins.flatMap((origin) => (origin ? this.around(origin) : [])))];
    const running = this.functionOf(stack.at(-1)!);
    return path.at(-1) === running ? path : [...path, running];
  }

  private around(origin: Origin | undefined): SourceFunction {
    if (!origin) return GENERATED;
    const { within: name, span, shipped } = origin;
    return entryOf(this.functions, keyOf(origin), () => ({ name, span, shipped }));
  }
}

/** Visits each stack that was seen, with all its time. */
function eachStack(threads: readonly Samples[], visit: (stack: readonly PlaceId[], ms: number) => void): void {
  for (const { stacks, taken } of threads) {
    const totals = new Float64Array(stacks.length);
    for (const { stack, ms } of taken) totals[stack]! += ms;
    totals.forEach((ms, stack) => ms > 0 && visit(stacks[stack]!, ms));
  }
}

function eachAllocation(threads: readonly Samples[], visit: (place: PlaceId, bytes: number) => void): void {
  for (const { allocated } of threads) allocated.forEach((bytes, place) => bytes > 0 && visit(place, bytes));
}

type Cost = Pick<LineCost, "selfMs" | "allocatedBytes">;
const costliestFirst = (a: Cost, b: Cost): number => b.selfMs - a.selfMs || b.allocatedBytes - a.allocatedBytes;

export function functionCosts(source: Source, threads: readonly Samples[]): FunctionCost[] {
  const costs = new Map<SourceFunction, { selfMs: number; totalMs: number; allocatedBytes: number }>();
  const of = (fn: SourceFunction) => entryOf(costs, fn, () => ({ selfMs: 0, totalMs: 0, allocatedBytes: 0 }));
  eachStack(threads, (stack, ms) => {
    const path = source.pathOf(stack);
    of(path.at(-1)!).selfMs += ms;
    for (const fn of new Set(path)) of(fn).totalMs += ms;
  });
  eachAllocation(threads, (place, bytes) => (of(source.functionOf(place)).allocatedBytes += bytes));
  return [...costs].map(([fn, cost]) => ({ ...fn, ...cost })).sort(costliestFirst);
}

/** Of the script's own lines. */
export function lineCosts(source: Source, threads: readonly Samples[]): LineCost[] {
  const costs = new Map<string, { -readonly [Name in keyof LineCost]: LineCost[Name] }>();
  function charge(place: PlaceId, kind: keyof Cost, amount: number): void {
    const origin = source.originOf(place);
    if (!origin || origin.shipped) return;
    const { path, line } = origin.span;
    const start = () => ({ path, line, within: origin.within, selfMs: 0, allocatedBytes: 0 });
    entryOf(costs, `${line} ${path}`, start)[kind] += amount;
  }
  eachStack(threads, (stack, ms) => charge(stack.at(-1)!, "selfMs", ms));
  eachAllocation(threads, (place, bytes) => charge(place, "allocatedBytes", bytes));
  return [...costs.values()].sort(costliestFirst);
}

/** Gives the last call of the path, which it adds to the tree if need be. */
export function charged(root: Call, path: readonly SourceFunction[], ms: number): Call {
  root.totalMs += ms;
  return path.reduce((caller, callee) => {
    const call = entryOf(caller.calls, callee, (): Call => ({ callee, calls: new Map(), totalMs: 0 }));
    call.totalMs += ms;
    return call;
  }, root);
}

export const emptyTree = (): Call => ({ callee: { name: "(root)", shipped: true }, calls: new Map(), totalMs: 0 });

export function callTree(source: Source, threads: readonly Samples[]): Call {
  const root = emptyTree();
  eachStack(threads, (stack, ms) => charged(root, source.pathOf(stack), ms));
  return root;
}

export const whereIs = ({ span, shipped }: SourceFunction): string =>
  !span ? "" : shipped ? "library" : `${span.path}:${span.line}`;

export const sampledMs = (costs: readonly Pick<Cost, "selfMs">[]): number =>
  costs.reduce((sum, { selfMs }) => sum + selfMs, 0);

/** The first `most`, and any other that has a tenth of the time beneath it, or of the allocation. */
function notable<Row extends Cost & { totalMs?: number }>(
  rows: readonly Row[],
  most: number,
  all: readonly Cost[],
): Row[] {
  const [ms, bytes] = [sampledMs(all), all.reduce((sum, { allocatedBytes }) => sum + allocatedBytes, 0)];
  return rows.filter((row, rank) => rank < most || (row.totalMs ?? 0) > ms / 10 || row.allocatedBytes > bytes / 10);
}

export function functionTable(functions: readonly FunctionCost[], most: number): Table {
  const all = sampledMs(functions);
  return {
    heading: ["function", "defined at", "self", "share", "total", "allocated"],
    rows: notable(functions, most, functions).map((fn) => [
      ...[fn.name, whereIs(fn), duration(fn.selfMs), percent(fn.selfMs / all)],
      ...[duration(fn.totalMs), size(fn.allocatedBytes)],
    ]),
    textColumns: 2,
  };
}

export function lineTable(lines: readonly LineCost[], functions: readonly FunctionCost[], most: number): Table {
  const all = sampledMs(functions);
  return {
    heading: ["line", "in", "self", "share", "allocated"],
    rows: notable(lines, most, functions).map(({ path, line, within, selfMs, allocatedBytes }) => [
      ...[`${path}:${line}`, within],
      ...[duration(selfMs), percent(selfMs / all), size(allocatedBytes)],
    ]),
    textColumns: 2,
  };
}
