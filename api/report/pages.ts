// The report pages of `run`, `bench` and `profile`. Text and tables are laid out here; browser/ draws the charts.
import type { Diagnostic } from "../../base/source.ts";
import type { Statistics, Trace } from "../../abi/statistics.ts";
import type { Built } from "../build.ts";
import { formatDiagnostics } from "../errors.ts";
import { criticalPathTable, PREDICTION_CAVEAT, predictionTable, type ProfileResult } from "../measure/prediction.ts";
import { type BenchResult, benchTable } from "../measure/speedup.ts";
import { sequentialHint, siteTable, workerName, workerTable } from "../measure/statistics.ts";
import { STATE_NAMES, stretchesOf, traceEnd } from "../measure/trace.ts";
import { counted, duration, grouped, percent, place, size } from "../measure/units.ts";
import type { ReportData, Timeline } from "./data.ts";
import { type Content, markup, page, table } from "./page.ts";
import { type Mark, sourceSection } from "./source.ts";

interface Subject {
  readonly title: string;
  readonly built: Built;
}

interface TracedRun {
  readonly stats: Statistics;
  readonly trace: Trace;
}

function report(
  command: string,
  title: string,
  figures: Record<string, string>,
  body: Content,
  data: ReportData,
): string {
  const tiles = Object.entries(figures).map(([label, value]) => markup`<div><dt>${label}</dt><dd>${value}</dd></div>`);
  const header = markup`<header><h1><span>ariel ${command}</span> ${title}</h1><dl>${tiles}</dl></header>`;
  return page({ title: `ariel ${command} ${title}`, body: [header, body], bundle: "report", data });
}

function timelineOf({ stats, trace }: TracedRun): Timeline {
  const round = (ms: number): number => Math.round(ms * 1000) / 1000;
  const stretches = stretchesOf(trace, stats);
  const laneOf = new Map(stats.perWorker.map(({ worker }, lane) => [worker, lane]));
  const sites = new Map(stats.sites.map(({ site, origin }) => [site, place(origin)]));
  const pool = trace.events.filter((event) => event.kind === "spark" || event.kind === "steal");
  const heap = trace.events.filter((event) => event.kind === "heap");
  return {
    endMs: traceEnd(trace, stats),
    lanes: stats.perWorker.map((worker) => {
      const own = stretches.filter((stretch) => stretch.worker === worker.worker);
      return {
        name: workerName(worker),
        starts: own.map(({ start }) => round(start)),
        states: own.map(({ state }) => state),
      };
    }),
    steals: pool
      .filter((event) => event.kind === "steal")
      .map(({ time, worker, victim, site }) => ({
        time: round(time),
        thief: laneOf.get(worker) ?? 0,
        victim: laneOf.get(victim) ?? laneOf.get(worker) ?? 0,
        site: sites.get(site) ?? place(undefined),
      })),
    pool: { times: pool.map(({ time }) => round(time)), values: pool.map((event) => event.pool) },
    heap: { times: heap.map(({ time }) => round(time)), values: heap.map(({ bytes }) => bytes) },
  };
}

function timelineSection(heading: string, { trace }: TracedRun): Content {
  const keys = Object.entries({ ...STATE_NAMES, steal: "steal" }).map(
    ([state, name]) => markup`<li><i class="${state}"></i>${name}</li>`,
  );
  return markup`<section><h2>${heading}</h2>
<div class="key"><ul>${keys}</ul><p>Drag to zoom, shift and scroll to move, double-click to see it all.</p></div>
<div id="timeline"></div><p id="readout"></p>
${trace.omitted > 0 && markup`<p class="notice">To bound the trace's size, ${counted(trace.omitted, "event")} went unrecorded.</p>`}
</section>`;
}

function siteMarks({ sites }: Statistics): Mark[] {
  return sites.map(({ origin, created, stolen, stolenMs }) => ({
    origin,
    note: `${counted(created, "spark")}, ${grouped(stolen)} stolen, ${duration(stolenMs)} of work`,
  }));
}

export function runPage(run: Subject & TracedRun & { readonly error?: Diagnostic | undefined }): string {
  const { stats, built, error } = run;
  const { created, stolen, inlined, fizzled, dropped } = stats.sparks;
  const running = stats.perWorker.reduce((total, worker) => total + worker.runningMs, 0);
  const hint = sequentialHint(stats, built.request.script?.path);
  const figures = {
    time: duration(stats.runMs),
    workers: String(stats.workers),
    policy: stats.policy,
    running: percent(running / (stats.runMs * stats.workers)),
    "sparks stolen": `${grouped(stolen)} of ${grouped(created)}`,
    allocated: size(stats.allocatedBytes),
    "most live": size(stats.maxLiveBytes),
  };
  const body = markup`${error && markup`<pre class="error">${formatDiagnostics([error])}</pre>`}
${hint && markup`<p class="notice">${hint}</p>`}
${timelineSection("Timeline", run)}
${sourceSection(built.files, siteMarks(stats))}
<section><h2>Workers</h2>${table(workerTable(stats))}</section>
<section><h2>Sparks</h2>
<p>${grouped(created)} created: ${grouped(stolen)} stolen, ${grouped(inlined)} inlined, ${grouped(fizzled)} fizzled, ${grouped(dropped)} dropped.</p>
${stats.sites.length > 0 && table(siteTable(stats))}</section>`;
  return report("run", run.title, figures, body, { timeline: timelineOf(run) });
}

/** `sample` is a further run of the fastest configuration, traced. */
export function benchPage({ title, built }: Subject, bench: BenchResult, sample: TracedRun): string {
  const { results, baseline, host } = bench;
  const workers = [...new Set(results.map((row) => row.workers))];
  const policies = [...new Set(results.map((row) => row.policy))];
  const curves = policies.map((name) => {
    const rows = results.filter((row) => row.policy === name);
    return { name, values: rows.map((row) => row.speedup), margins: rows.map((row) => row.speedupMargin) };
  });
  const ideal = { name: "ideal", values: workers.map((count) => count / baseline.workers), reference: true };
  const figures = {
    "best speed-up": Math.max(...results.map((row) => row.speedup)).toFixed(2),
    baseline: `${baseline.policy}, ${counted(baseline.workers, "worker")}`,
    rounds: String(bench.rounds),
    cores: String(host.cores),
  };
  const body = markup`<section><h2>Speed-up</h2><div id="speedups"></div>${table(benchTable(bench))}
<p>Means with 95% confidence intervals, on ${host.processor} under Node ${host.node}.</p></section>
${timelineSection(`Timeline of the fastest: ${sample.stats.policy} on ${counted(sample.stats.workers, "worker")}`, sample)}
${sourceSection(built.files, siteMarks(sample.stats))}`;
  const speedups = { workers, curves: [...curves, ideal], logarithmic: false };
  return report("bench", title, figures, body, { speedups, timeline: timelineOf(sample) });
}

export function profilePage({ title, built }: Subject, profile: ProfileResult): string {
  const points = [{ workers: 1, speedup: 1, upperBound: 1 }, ...profile.predictions];
  const workers = points.map((point) => point.workers);
  const curves = [
    { name: "predicted", values: points.map((point) => point.speedup) },
    { name: "at best", values: points.map((point) => point.upperBound) },
    { name: "ideal", values: workers, reference: true },
  ];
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
  const body = markup`<section><h2>Predicted speed-up</h2><p>${PREDICTION_CAVEAT}</p>
<div class="beside"><div id="speedups"></div>${table(predictionTable(profile))}</div></section>
<section><h2>Critical path</h2>${table(criticalPathTable(profile))}</section>
${sourceSection(built.files, marks)}`;
  return report("profile", title, figures, body, { speedups: { workers, curves, logarithmic: true } });
}
