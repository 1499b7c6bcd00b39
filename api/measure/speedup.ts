// The results of `ariel bench`: speed-up and efficiency with their uncertainty, as a table and as CSV.
import type { SparkCounts } from "../../abi/statistics.ts";
import type { Timing } from "./timing.ts";
import { duration, grouped, percent, type Table } from "./units.ts";

export const BENCH_VERSION = 1;

export interface Measured extends Timing {
  readonly policy: string;
  readonly workers: number;
  /** Those of the last run. */
  readonly sparks: SparkCounts;
}

export interface BenchRow extends Measured {
  readonly speedup: number;
  readonly speedupMargin: number;
  readonly efficiency: number;
  readonly efficiencyMargin: number;
}

/** What `ariel bench --json` saves. */
export interface BenchResult {
  readonly version: number;
  readonly script: string;
  readonly arguments: readonly string[];
  readonly rounds: number;
  readonly host: { readonly cores: number; readonly processor: string; readonly node: string };
  readonly baseline: { readonly policy: string; readonly workers: number };
  readonly results: readonly BenchRow[];
}

/** The relative errors of two independent means add in quadrature in their ratio. */
export function compare(row: Measured, baseline: Measured): BenchRow {
  const speedup = baseline.meanMs / row.meanMs;
  const error = row === baseline ? 0 : Math.hypot(row.marginMs / row.meanMs, baseline.marginMs / baseline.meanMs);
  const efficiency = (speedup * baseline.workers) / row.workers;
  return { ...row, speedup, speedupMargin: speedup * error, efficiency, efficiencyMargin: efficiency * error };
}

export function benchTable({ results, rounds }: BenchResult): Table {
  const within = (show: (figure: number) => string, figure: number, margin: number): string =>
    rounds > 1 ? `${show(figure)} ± ${show(margin)}` : show(figure);
  return {
    heading: ["policy", "workers", "time", "speed-up", "efficiency", "sparks", "stolen"],
    rows: results.map((row) => [
      row.policy,
      String(row.workers),
      within(duration, row.meanMs, row.marginMs),
      within((figure) => figure.toFixed(2), row.speedup, row.speedupMargin),
      within(percent, row.efficiency, row.efficiencyMargin),
      grouped(row.sparks.created),
      grouped(row.sparks.stolen),
    ]),
    textColumns: 1,
  };
}

/** A spreadsheet would take text that starts with one of these signs for a formula, so it gets an apostrophe. */
export function csvCell(value: string | number): string {
  if (typeof value === "number") return String(Number(value.toPrecision(6)));
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function benchCsv({ version, script, results }: BenchResult): string {
  const columns = [
    "policy",
    "workers",
    "meanMs",
    "marginMs",
    "bestMs",
    "speedup",
    "speedupMargin",
    "efficiency",
    "efficiencyMargin",
  ] as const;
  const rows = results.map((row) => [version, script, ...columns.map((column) => row[column])]);
  return [["version", "script", ...columns], ...rows].map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
}
