// The report page of `ariel profile`.
import { criticalPathTable, PREDICTION_CAVEAT, predictionTable, type ProfileResult } from "../measure/prediction.ts";
import { duration, grouped } from "../measure/units.ts";
import { type Chart, figure, type Series } from "./chart.ts";
import { report, type Subject } from "./frame.ts";
import { markup, table } from "./markup.ts";
import { sourceSection } from "./source.ts";

export function profilePage({ title, built }: Subject, profile: ProfileResult): string {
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
  const body = markup`<section><h2>Predicted speed-up</h2><p>${PREDICTION_CAVEAT}</p>
<div class="beside">${figure(chart)}${table(predictionTable(profile))}</div></section>
<section><h2>Critical path</h2>${table(criticalPathTable(profile))}</section>
${sourceSection(built.files, marks)}`;
  return report("profile", title, figures, body);
}
