// The figures that follow from a suite's times, and their tables in Markdown.
import type { Table } from "../api/measure/units.ts";
import type { Contender, Row } from "./measure.ts";

const MEBIBYTE = 2 ** 20;

/** A figure that needs a contender who did not run is NaN. */
function best(row: Row, contender: Contender, size: "small" | "full"): number {
  const timed = row.times[contender];
  return timed ? Math.min(...timed[size]) : NaN;
}

const net = (row: Row, who: Contender): number => Math.max(best(row, who, "full") - best(row, who, "small"), 1);
const ratio = (over: Contender, under: Contender) => (row: Row) => net(row, over) / net(row, under);

interface Column {
  readonly heading: string;
  readonly digits: number;
  /** Whether its geometric mean is in the summary, and whether it is in the table of programs. */
  readonly shown: "means" | "programs" | "both";
  of(row: Row): number;
}

function columnsFor(workers: number): Column[] {
  const amount = (heading: string, of: Column["of"]): Column => ({ heading, digits: 0, shown: "programs", of });
  const time = (heading: string, who: Contender): Column => amount(heading, (row) => net(row, who));
  const factor = (heading: string, of: Column["of"]): Column => ({ heading, digits: 2, shown: "both", of });
  const whole = (row: Row, who: Contender): number => net(row, who) + (row.waits[who] ?? best(row, who, "small"));
  const againstGhc = (time: typeof net) => (row: Row) =>
    time(row, "arielN") / Math.min(time(row, "ghc1"), time(row, "ghcN"));
  return [
    time("Ariel, 1", "ariel1"),
    time(`Ariel, ${workers}`, "arielN"),
    time("GHC, 1", "ghc1"),
    time(`GHC, ${workers}`, "ghcN"),
    factor("Speed-up", ratio("ariel1", "arielN")),
    factor("By hand", ratio("ariel1", "byHandN")),
    factor("GHC's speed-up", ratio("ghc1", "ghcN")),
    factor("vs GHC, 1", ratio("ariel1", "ghc1")),
    factor(`vs GHC, ${workers}`, againstGhc(net)),
    { ...factor(`vs GHC, ${workers}, with the wait`, againstGhc(whole)), shown: "means" },
    factor("Other's speed-up", ratio("beside1", "besideN")),
    factor("vs other, 1", ratio("ariel1", "beside1")),
    factor(`vs other, ${workers}`, ratio("arielN", "besideN")),
    { ...amount("Wait", (row) => row.waits.arielN ?? NaN), shown: "both" },
    { ...amount("Other's wait", (row) => row.waits.besideN ?? NaN), shown: "means" },
    amount("Memory", (row) => (row.memory?.maxResidentBytes ?? NaN) / MEBIBYTE),
    amount("Live", (row) => (row.memory?.maxLiveBytes ?? NaN) / MEBIBYTE),
  ];
}

/** Of the figures that there are. */
function geometricMean(figures: readonly number[]): number {
  const known = figures.filter(Number.isFinite);
  return Math.exp(known.reduce((sum, figure) => sum + Math.log(figure), 0) / known.length);
}

const cell = (figure: number, digits: number): string => (Number.isFinite(figure) ? figure.toFixed(digits) : "");

/** The speed-up that the machine allowed: what sequential runs gained by running at once, sharing nothing. */
function ceiling(rows: readonly Row[], workers: number): number {
  return workers * geometricMean(rows.map((row) => ratio(row.times.ghc1 ? "ghc1" : "ariel1", "crowd")(row)));
}

function withoutEmptyColumns({ heading, rows, textColumns }: Table): Table {
  const filled = (_: string, column: number): boolean => rows.some((cells) => cells[column] !== "");
  return { heading: heading.filter(filled), rows: rows.map((cells) => cells.filter(filled)), textColumns };
}

export function programTable(rows: readonly Row[], workers: number): Table {
  const columns = columnsFor(workers).filter(({ shown }) => shown !== "means");
  return withoutEmptyColumns({
    heading: ["Program", "Kind", ...columns.map(({ heading }) => heading)],
    rows: rows.map((row) => [`\`${row.name}\``, row.kind, ...columns.map(({ of, digits }) => cell(of(row), digits))]),
    textColumns: 2,
  });
}

/** Geometric means, for each suite and for each of its kinds. */
export function summaryTable(suites: Readonly<Record<string, readonly Row[]>>, workers: number): Table {
  const columns = columnsFor(workers).filter(({ shown }) => shown !== "programs");
  const means = (rows: readonly Row[]): string[] => [
    String(rows.length),
    cell(Math.min(...rows.map(ratio("ariel1", "arielN"))), 2),
    ...columns.map(({ of, digits }) => cell(geometricMean(rows.map(of)), digits)),
  ];
  return withoutEmptyColumns({
    heading: ["Suite", "Kind", "Programs", "Least speed-up", ...columns.map(({ heading }) => heading), "Ceiling"],
    rows: Object.entries(suites).flatMap(([suite, rows]) => {
      const kinds = [...new Set(rows.map(({ kind }) => kind))];
      const parts = kinds.map((kind) => ["", kind, ...means(rows.filter((row) => row.kind === kind)), ""]);
      const total = [...means(rows), cell(ceiling(rows, workers), 2)];
      return kinds.length === 1 ? [[suite, kinds[0]!, ...total]] : [[suite, "all", ...total], ...parts];
    }),
    textColumns: 2,
  });
}

/** Padded, so that it also reads well on a terminal. */
export function markdown({ heading, rows, textColumns }: Table): string {
  const widths = heading.map((title, column) => Math.max(title.length, ...rows.map((cells) => cells[column]!.length)));
  const line = (cells: readonly string[]): string => {
    const padded = cells.map((text, at) => (at < textColumns ? text.padEnd(widths[at]!) : text.padStart(widths[at]!)));
    return `| ${padded.join(" | ")} |\n`;
  };
  const rule = widths.map((width, column) => (column < textColumns ? "-" : ":").padStart(width, "-"));
  return [heading, rule, ...rows].map(line).join("");
}
