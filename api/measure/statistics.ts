// The statistics of a run, as tables: `--stats` prints them and the report page draws them.
import type { Statistics } from "../../abi/statistics.ts";
import type { Built } from "../build.ts";
import type { Executed } from "../execute.ts";
import { simulationNote } from "./simulated.ts";
import { counted, duration, formatTable, grouped, place, size, type Table } from "./units.ts";

/** A run shorter than this is too short for anyone to want it faster. */
const LONG_RUN_MS = 250;
/** With fewer workers than this busy on average, a run was sequential. */
const SEQUENTIAL_BELOW = 1.1;
const SITES_LISTED = 12;

export function workerName({ worker, spare }: { readonly worker: number; readonly spare: boolean }): string {
  return `${spare ? "spare" : "worker"} ${worker}`;
}

export function coresOf({ workers, simulated }: Statistics): string {
  return simulated ? `${counted(workers, "simulated core")}, seed ${simulated.seed}` : counted(workers, "worker");
}

export function workerTable({ perWorker }: Statistics): Table {
  return {
    heading: ["", "running", "collecting", "blocked", "idle", "allocated", "sparks run"],
    rows: perWorker.map((worker) => [
      workerName(worker),
      ...[worker.runningMs, worker.collectingMs, worker.blockedMs, worker.idleMs].map(duration),
      size(worker.allocatedBytes),
      grouped(worker.sparksRun),
    ]),
    textColumns: 1,
  };
}

/** The sites that gave the most work to other workers come first. */
export function siteTable({ sites }: Statistics): Table {
  return {
    heading: ["spark site", "kind", "created", "guesses", "revoked", "stolen", "work stolen"],
    rows: sites
      .toSorted((a, b) => b.stolenWorkMs - a.stolenWorkMs || b.created - a.created)
      .map((site) => [
        place(site.origin),
        site.kind,
        grouped(site.created),
        grouped(site.likely),
        grouped(site.revoked),
        grouped(site.stolen),
        duration(site.stolenWorkMs),
      ]),
    textColumns: 2,
  };
}

export const counterFigure = (count: number): string =>
  Number.isInteger(count) ? grouped(count) : count.toLocaleString("en-US", { maximumSignificantDigits: 6 });

export function counterTable({ counters }: Statistics): Table {
  const rows = Object.entries(counters).map(([name, count]) => [name, counterFigure(count)]);
  return { heading: ["counter", "total"], rows, textColumns: 1 };
}

/** What became of the sparks, of the guesses among them, and of the evaluations that were taken back. */
export function sparkSummary({ sparks, guesses, revocations }: Statistics): [noun: string, text: string][] {
  const fates = (["stolen", "inlined", "fizzled", "dropped"] as const).map(
    (fate) => `${grouped(sparks[fate])} ${fate}`,
  );
  const causes = Object.entries(revocations).sort(([, a], [, b]) => b - a);
  const total = causes.reduce((sum, [, count]) => sum + count, 0);
  const why = causes.map(([cause, count]) => `${grouped(count)} ${cause}`).join(", ");
  const lines: [string, string][] = [
    ["sparks", `${grouped(sparks.created)} created: ${fates.join(", ")}`],
    [
      "guesses",
      `${grouped(guesses.started)} started, ${grouped(guesses.revoked)} revoked; ${duration(guesses.wastedMs)} wasted`,
    ],
  ];
  return total === 0 ? lines : [...lines, ["revoked", `${counted(total, "evaluation")}, by cause: ${why}`]];
}

/** Advice for a long run that had several workers and kept only one of them busy. */
export function sequentialHint(stats: Statistics, script: string | undefined): string | undefined {
  const running = stats.perWorker.reduce((total, worker) => total + worker.runningMs, 0);
  const available = stats.runMs - Math.max(0, ...stats.perWorker.map((worker) => worker.collectingMs));
  if (stats.workers === 1 || stats.runMs < LONG_RUN_MS || running >= SEQUENTIAL_BELOW * available) return undefined;
  const advice =
    stats.policy === "none"
      ? "The policy `none` makes no sparks."
      : `\`ariel explain ${script ?? "SCRIPT"}\` shows the spark sites, and why a loop stays sequential.`;
  return `This run used only one of its ${stats.workers} workers at a time. ${advice}`;
}

export function formatStatistics({ stats, counts }: Executed, { request, settings }: Built): string {
  if (counts) {
    const figures = Object.entries(counts).map(([noun, count]) => `${grouped(count)} ${noun}`);
    return `\n${settings.machine}: ${figures.join(", ")} in ${duration(stats.runMs)}\n`;
  }
  const { collections } = stats;
  const sites = siteTable(stats);
  const unlisted = sites.rows.length - SITES_LISTED;
  const hint = sequentialHint(stats, request.script?.path);
  const summary = [
    `run     ${duration(stats.runMs)} on ${coresOf(stats)}, policy ${stats.policy}; compiled in ${duration(stats.compileMs)}`,
    `heap    ${size(stats.allocatedBytes)} allocated, at most ${size(stats.maxLiveBytes)} live; ` +
      `${grouped(collections.minor)} minor and ${grouped(collections.major)} major collections in ${duration(stats.gcMs)}`,
    ...sparkSummary(stats).map(([noun, text]) => `${noun.padEnd(8)}${text}`),
  ];
  const sections = [`\n${summary.join("\n")}\n`, formatTable(workerTable(stats))];
  if (sites.rows.length > 0) {
    const more = unlisted > 0 ? `and ${grouped(unlisted)} more, which --stats-json lists\n` : "";
    sections.push(formatTable({ ...sites, rows: sites.rows.slice(0, SITES_LISTED) }) + more);
  }
  if (Object.keys(stats.counters).length > 0) sections.push(formatTable(counterTable(stats)));
  if (stats.simulated) sections.push(`${simulationNote(stats.simulated)}\n`);
  if (hint) sections.push(`${hint}\n`);
  return sections.join("\n");
}
