// Why the speed-up is not N: what the workers' time went on, and what ran while only one of them was busy.
import type { Samples } from "../../abi/places.ts";
import type { Statistics, WorkerStatistics } from "../../abi/statistics.ts";
import { functionCosts, type Source, whereIs } from "./costs.ts";
import type { SourceFunction } from "./figures.ts";
import { counted, duration, percent, type Table } from "./units.ts";

export const USES = {
  usefulMs: "useful work",
  wastedMs: "wasted guesses",
  publishingMs: "publishing",
  schedulingMs: "scheduling",
  collectingMs: "collecting",
  blockedMs: "blocked",
  idleMs: "idle",
} as const;

/** The `USES` add up to `workers` times `runMs`. */
export interface Division extends Readonly<Record<keyof typeof USES, number>> {
  readonly workers: number;
  readonly policy: string;
  readonly runMs: number;
  /** The longest first. */
  readonly serial: readonly (SourceFunction & { readonly selfMs: number; readonly totalMs: number })[];
}

export function divide(source: Source, stats: Statistics, threads: readonly Samples[]): Division {
  const { perWorker, runMs, policy } = stats;
  const spent = (pick: (worker: WorkerStatistics) => number): number =>
    perWorker.reduce((sum, it) => sum + pick(it), 0);
  const sampled = (kind: "publishingMs" | "schedulingMs"): number => threads.reduce((sum, it) => sum + it[kind], 0);
  const [publishingMs, schedulingMs] = [sampled("publishingMs"), sampled("schedulingMs")];
  const runningMs = spent((it) => it.runningMs);
  const [collectingMs, blockedMs] = [spent((it) => it.collectingMs), spent((it) => it.blockedMs)];
  const scriptMs = Math.max(runningMs - publishingMs - schedulingMs, 0);
  const wastedMs = Math.min(stats.guesses.wastedMs, scriptMs);
  const alone = threads.map((it) => ({ ...it, taken: it.taken.filter((sample) => sample.alone) }));
  const serial = functionCosts(source, alone).flatMap(({ name, span, shipped, selfMs, totalMs }) =>
    totalMs > 0 ? { name, span, shipped, selfMs, totalMs } : [],
  );
  // A worker that has not started yet is idle too.
  const idleMs = Math.max(perWorker.length * runMs - runningMs - collectingMs - blockedMs, 0);
  const uses = { usefulMs: scriptMs - wastedMs, wastedMs, publishingMs, schedulingMs, collectingMs, blockedMs, idleMs };
  return { workers: perWorker.length, policy, runMs, ...uses, serial };
}

export function usesOf(division: Division): { name: string; ms: number; share: number }[] {
  return Object.entries(USES).map(([key, name]) => {
    const ms = division[key as keyof typeof USES];
    return { name, ms, share: ms / (division.workers * division.runMs) };
  });
}

export function divisionSummary({ workers, policy, runMs, usefulMs }: Division): string {
  const busy = (usefulMs / runMs).toFixed(2);
  return `On ${counted(workers, "worker")} under ${policy} it took ${duration(runMs)}, with ${busy} doing useful work on average.`;
}

export function divisionTable(division: Division): Table {
  const rows = usesOf(division).map(({ name, ms, share }) => [name, duration(ms), percent(share)]);
  return { heading: ["the workers' time", "time", "share"], rows, textColumns: 1 };
}

export function serialTable({ serial, runMs }: Division, most: number): Table {
  return {
    heading: ["with one worker busy", "defined at", "self", "of the run", "total"],
    rows: serial
      .slice(0, most)
      .map((fn) => [fn.name, whereIs(fn), duration(fn.selfMs), percent(fn.selfMs / runMs), duration(fn.totalMs)]),
    textColumns: 2,
  };
}
