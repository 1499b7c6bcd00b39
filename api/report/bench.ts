// The report page of `ariel bench`.
import type { Statistics } from "../../abi/statistics.ts";
import type { Built } from "../build.ts";
import {
  type BenchResult,
  benchTable,
  fastestOf,
  meansTable,
  noiseWarning,
  pairingName,
  scriptName,
  type ScriptResult,
  scriptsOf,
} from "../measure/speedup.ts";
import { counted, type Table } from "../measure/units.ts";
import { overallCharts, roundsChart, scriptCharts } from "./bench-charts.ts";
import { type Chart, figure } from "./chart.ts";
import type { Timeline } from "./data.ts";
import { report, tiles } from "./frame.ts";
import { type Content, markup, table } from "./markup.ts";
import { runDetails, runFigures, siteMarks } from "./run.ts";
import { sourceSection } from "./source.ts";
import { timelineFrame, timelineKey, timelineOf, type TracedRun } from "./timeline.ts";

/** The points of the graphs of the pool and of the heap, shared among a page's timelines, and the least for each. */
const GRAPH_POINTS = { page: 200_000, least: 2000 };

/** What a page keeps of a traced run. */
export interface Sample {
  readonly stats: Statistics;
  readonly timeline: Timeline;
  readonly omittedEvents: number;
}

/** A script, and a traced run of each of its pairings. */
export interface Sampled {
  readonly built: Built;
  readonly samples: readonly Sample[];
}

export function sampleOf(title: string, run: TracedRun, runsInPage: number): Sample {
  const timeline = timelineOf(title, run, Math.max(GRAPH_POINTS.page / runsInPage, GRAPH_POINTS.least));
  return { stats: run.stats, timeline, omittedEvents: run.trace.omitted };
}

function results(heading: string, charts: readonly Chart[], figures: Table): Content {
  return markup`<section><h2>${heading}</h2><div class="charts">${charts.map(figure)}${table(figures)}</div></section>`;
}

/** The index of the fastest pairing on the most workers, other than the baseline, and preferring those that made sparks. */
function challenger({ results }: ScriptResult): number {
  const rivals = results.slice(1).filter(({ workers }) => workers === results.at(-1)!.workers);
  const choice = [rivals.filter(({ sparks }) => sparks.created > 0), rivals].find((some) => some.length > 0);
  return choice ? results.indexOf(fastestOf(choice)) : 0;
}

function comparison(samples: readonly Sample[], chosen: readonly number[]): Content {
  const templates = samples.map(({ stats, omittedEvents }, index) => {
    const details = runDetails(stats).map(([heading, content]) => markup`<h3>${heading}</h3>${content}`);
    return markup`<template id="run${index}">${tiles(runFigures(stats))}${timelineFrame(index, omittedEvents)}${details}</template>`;
  });
  const sides = chosen.map((choice, side) => {
    const options = samples.map(
      ({ timeline }, index) =>
        markup`<option value="${index}"${index === choice && " selected"}>${timeline.title}</option>`,
    );
    return markup`<div class="side"><select aria-label="Run ${side + 1}">${options}</select><div></div></div>`;
  });
  return markup`<section><h2>Timelines</h2><p>Each pairing was run once more, with tracing. Those shown share their scales.</p>
${timelineKey()}<div class="sides">${sides}</div>${templates}</section>`;
}

export function benchPage(bench: BenchResult, sampled: readonly Sampled[]): string {
  const { baseline, rounds, host, means, simulated } = bench;
  const scripts = scriptsOf(bench);
  const samples = sampled.flatMap((script) => script.samples);
  const best = Math.max(...(means ?? bench.results).map((row) => row.speedup));
  const figures = {
    [means ? "best mean speed-up" : "best speed-up"]: best.toFixed(2),
    baseline: pairingName({ ...baseline, simulated }),
    rounds: String(rounds),
    cores: simulated ? "simulated" : String(host.cores),
  };
  const warning = noiseWarning(bench);
  const body = [
    warning && markup`<p class="notice">Warning: ${warning}</p>`,
    means &&
      results(`Speed-up over ${counted(scripts.length, "script")}`, overallCharts(bench), meansTable(means, rounds)),
    scripts.map((script) => {
      const charts = [...scriptCharts(bench, script), ...(rounds > 1 ? [roundsChart(bench, script)] : [])];
      return results(means ? scriptName(script) : "Speed-up", charts, benchTable(script, rounds));
    }),
    comparison(samples, samples.length > 1 ? [0, challenger(bench) || 1] : [0]),
    scripts.map((script, index) => {
      const { built, samples: own } = sampled[index]!;
      const { stats, timeline } = own[challenger(script)]!;
      return sourceSection(built.files, siteMarks(stats), `Spark sites of ${timeline.title}`);
    }),
  ];
  const title = scripts.map(scriptName).join(", ");
  return report("bench", title, figures, body, { timelines: samples.map(({ timeline }) => timeline) });
}
