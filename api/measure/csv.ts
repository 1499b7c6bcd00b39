// The results of `ariel bench` as CSV. Every row stands alone, so that the rows of several files can be pooled.
import { changedCosts } from "./simulated.ts";
import { type BenchResult, counterNames, counterOf, scriptsOf } from "./speedup.ts";
import { joinWords } from "./words.ts";

/** A new column goes after these, which readers may know by position. */
const FIGURES = [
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

/** A spreadsheet would take text that starts with one of these signs for a formula, so it gets an apostrophe. */
export function csvCell(value: string | number): string {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function benchCsv(bench: BenchResult): string {
  const { version, rounds, host, simulated } = bench;
  const parameters = [...new Set(bench.results.flatMap((row) => Object.keys(row.parameters)))];
  const counters = counterNames(scriptsOf(bench).flatMap(({ results }) => results));
  const records = scriptsOf(bench).flatMap(({ script, arguments: args, results }) =>
    results.map((row) => ({
      version,
      script,
      ...Object.fromEntries(FIGURES.map((column) => [column, row[column]])),
      withinNoise: String(row.withinNoise),
      arguments: joinWords(args),
      rounds,
      ...host,
      simulated: String(simulated !== undefined),
      seed: simulated?.seed ?? "",
      costs: simulated ? changedCosts(simulated.costs) : "",
      ...Object.fromEntries(parameters.map((name) => [`parameters.${name}`, row.parameters[name] ?? ""])),
      ...Object.fromEntries(counters.map((name) => [`counters.${name}`, counterOf(row, name) ?? ""])),
    })),
  );
  const lines = [Object.keys(records[0]!), ...records.map((record) => Object.values(record))];
  return lines.map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
}
