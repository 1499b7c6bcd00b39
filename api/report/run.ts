// The report page of `ariel run` and `ariel eval`.
import type { Statistics } from "../../abi/statistics.ts";
import type { Diagnostic } from "../../base/source.ts";
import { formatDiagnostics } from "../errors.ts";
import { simulationNote } from "../measure/simulated.ts";
import { pairingName } from "../measure/speedup.ts";
import { counterTable, sequentialHint, siteTable, sparkSummary, workerTable } from "../measure/statistics.ts";
import { counted, duration, grouped, percent, size } from "../measure/units.ts";
import { type Figures, report, type Subject } from "./frame.ts";
import { type Content, markup, table } from "./markup.ts";
import { type Mark, sourceSection } from "./source.ts";
import { timelineFrame, timelineKey, timelineOf, type TracedRun } from "./timeline.ts";

export function siteMarks({ sites }: Statistics): Mark[] {
  return sites.map(({ origin, created, likely, stolen, stolenWorkMs }) => {
    const guesses = likely === 0 ? "" : likely === created ? " (guessed)" : ` (${grouped(likely)} guessed)`;
    const note = `${counted(created, "spark")}${guesses}, ${grouped(stolen)} stolen, ${duration(stolenWorkMs)} of work`;
    return { origin, note };
  });
}

export function runFigures(stats: Statistics): Figures {
  const running = stats.perWorker.reduce((total, worker) => total + worker.runningMs, 0);
  return {
    [stats.simulated ? "simulated time" : "time"]: duration(stats.runMs),
    running: percent(running / (stats.runMs * stats.workers)),
    "sparks stolen": `${grouped(stats.sparks.stolen)} of ${grouped(stats.sparks.created)}`,
    allocated: size(stats.allocatedBytes),
    "most live": size(stats.maxLiveBytes),
  };
}

/** By their headings. A run's own page has them, and so does each side of a comparison. */
export function runDetails(stats: Statistics): [heading: string, content: Content][] {
  const lines = sparkSummary(stats).map(([noun, text]) => markup`<strong>${noun}</strong> ${text}<br>`);
  const details: [string, Content][] = [
    ["Workers", table(workerTable(stats))],
    ["Sparks", markup`<p>${lines}</p>${stats.sites.length > 0 && table(siteTable(stats))}`],
  ];
  const counters = counterTable(stats);
  return counters.rows.length === 0 ? details : [...details, ["The policy's counters", table(counters)]];
}

export function runPage(run: Subject & TracedRun & { readonly error?: Diagnostic | undefined }): string {
  const { title, stats, trace, built, error } = run;
  const hint = sequentialHint(stats, built.request.script?.path);
  const figures = { ...runFigures(stats), workers: String(stats.workers), policy: stats.policy };
  const body = markup`${error && markup`<pre class="error">${formatDiagnostics([error])}</pre>`}
${stats.simulated && markup`<p class="notice">${simulationNote(stats.simulated)}</p>`}
${hint && markup`<p class="notice">${hint}</p>`}
<section><h2>Timeline</h2>${timelineKey()}${timelineFrame(0, trace.omitted)}</section>
${sourceSection(built.files, siteMarks(stats))}
${runDetails(stats).map(([heading, content]) => markup`<section><h2>${heading}</h2>${content}</section>`)}`;
  return report("run", title, figures, body, { timelines: [timelineOf(`${title}, ${pairingName(stats)}`, run)] });
}
