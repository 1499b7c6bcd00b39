// The report page of `ariel profile`.
import { type Call, functionTable, sampledMs } from "../measure/costs.ts";
import { type Division, divisionSummary, serialTable } from "../measure/division.ts";
import type { HeapCensus, LineCost } from "../measure/figures.ts";
import { heapSummary, peakTables } from "../measure/heap.ts";
import {
  criticalPathTable,
  type Predicted,
  PREDICTION_CAVEAT,
  predictionTable,
  type ProfileResult,
} from "../measure/prediction.ts";
import { duration, grouped, percent, size } from "../measure/units.ts";
import { divisionFigure, heapFigure } from "./bands.ts";
import { type Chart, figure, type Series } from "./chart.ts";
import { flameGraph } from "./flame.ts";
import { type Figures, report, type Subject } from "./frame.ts";
import { type Content, markup, table } from "./markup.ts";
import { type Mark, sourceSection } from "./source.ts";

const MOST_ROWS = 20;
/** A line with less of the time, and of the allocation, has no figures beside it. */
const LEAST_SHARE = 0.005;

function timeSection({ functions, collectingMs }: ProfileResult, tree: Call): Content {
  if (tree.totalMs === 0)
    return markup`<section><h2>Time</h2><p>The run ended before a sample could be taken.</p></section>`;
  return markup`<section><h2>Time</h2>
<p>Each function lies over those that it called, and over the thunks that it evaluated. Grey is the library. Click one to zoom. Collecting took a further ${duration(collectingMs)}.</p>
${flameGraph(tree)}${table(functionTable(functions, MOST_ROWS))}</section>`;
}

function heapSection(heap: readonly HeapCensus[]): Content {
  const figures = heap.length > 0 && [
    heapFigure("By constructor", heap, "byConstructor"),
    heapFigure("By the function that made it", heap, "byFunction"),
  ];
  return markup`<section><h2>Live data</h2><p>${heapSummary(heap)}</p><div class="charts">${figures}</div>
<div class="sides">${peakTables(heap, MOST_ROWS / 2).map(table)}</div></section>`;
}

function divisionSection(division: Division): Content {
  const serial = division.serial.length > 0 && table(serialTable(division, MOST_ROWS / 2));
  return markup`<section><h2>Why the speed-up is not ${division.workers}</h2><p>${divisionSummary(division)}</p>
<div class="beside">${divisionFigure(division)}${serial}</div></section>`;
}

function lineMarks({ lines, functions }: ProfileResult): Mark[] {
  const [ms, bytes] = [sampledMs(functions), functions.reduce((sum, fn) => sum + fn.allocatedBytes, 0)];
  const mark = ({ path, line, within, selfMs, allocatedBytes }: LineCost): Mark => ({
    origin: { span: { path, line, column: 1, endLine: line, endColumn: 1 }, within, shipped: false },
    note: `${percent(selfMs / ms)} of the time${allocatedBytes > 0 ? `, ${size(allocatedBytes)}` : ""}`,
    heat: selfMs / (lines[0]!.selfMs || 1),
  });
  return lines.filter((it) => it.selfMs > ms * LEAST_SHARE || it.allocatedBytes > bytes * LEAST_SHARE).map(mark);
}

/** For a run that reached a limit, and so has no other figures. */
export function heapPage({ title }: Subject, heap: readonly HeapCensus[]): string {
  return report("profile", title, {}, heapSection(heap));
}

function spanParts(title: string, profile: Predicted): { figures: Figures; marks: Mark[]; sections: Content } {
  const points = [{ workers: 1, speedup: 1, upperBound: 1 }, ...profile.predictions];
  const workers = points.map((point) => point.workers);
  const series: Series[] = [
    { name: "predicted", values: points.map((point) => point.speedup) },
    { name: "at best", values: points.map((point) => point.upperBound) },
    { name: "ideal", values: workers, reference: "bound" },
  ];
  const chart: Chart = {
    title,
    x: { label: "workers", numbers: workers },
    y: { label: "speed-up", logarithmic: 2 },
    series,
    notes: ["Predicted from work and span, not measured."],
  };
  const figures = {
    work: duration(profile.workMs),
    span: duration(profile.spanMs),
    "average parallelism": profile.parallelism.toFixed(1),
    "latent sparks": grouped(profile.latentSparks),
  };
  const marks = profile.criticalPath.map(({ origin, ms }) => ({
    origin,
    note: `${duration(ms)} on the critical path`,
  }));
  const sections = markup`<section><h2>Predicted speed-up</h2><p>${PREDICTION_CAVEAT}</p>
<div class="beside">${figure(chart)}${table(predictionTable(profile))}</div></section>
<section><h2>Critical path</h2>${table(criticalPathTable(profile))}</section>`;
  return { figures, marks, sections };
}

export function profilePage(
  { title, built }: Subject,
  profile: ProfileResult,
  tree: Call,
  predicted?: Predicted,
): string {
  const span = predicted && spanParts(title, predicted);
  return report("profile", title, span?.figures ?? {}, [
    timeSection(profile, tree),
    profile.heap && heapSection(profile.heap),
    profile.division && divisionSection(profile.division),
    span?.sections,
    sourceSection(built.files, [...lineMarks(profile), ...(span?.marks ?? [])]),
  ]);
}
