// Which charts show the results of `ariel bench`: one along each thing that was varied.
import {
  basisOf,
  type BenchResult,
  pairingName,
  scriptName,
  type ScriptResult,
  scriptsOf,
  type Speedup,
} from "../measure/speedup.ts";
import { sweepsOf } from "../measure/sweep.ts";
import { counted } from "../measure/units.ts";
import { type Chart, chartFile, growsByFactors, type Series } from "./chart.ts";

const SPEED_UP = { label: "speed-up" };
/** Figures that differ by more than this factor are drawn by their logarithms. */
const WIDEST_LINEAR = 20;

const distinct = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];
const countsOf = (rows: readonly Speedup[]): number[] => distinct(rows.map(({ workers }) => workers));
const policiesOf = (rows: readonly Speedup[]): string[] => distinct(rows.map(({ policy }) => policy));

function find(rows: readonly Speedup[], policy: string | undefined, workers: number): Speedup | undefined {
  return rows.find((row) => row.policy === policy && row.workers === workers);
}

function seriesOf(name: string, rows: readonly (Speedup | undefined)[]): Series {
  return { name, values: rows.map((row) => row?.speedup), margins: rows.map((row) => row?.speedupMargin) };
}

function fittedAxis(label: string, series: readonly Series[]): Chart["y"] {
  const figures = series.flatMap(({ values }) => values.flatMap((value) => value ?? []));
  const least = figures.reduce((a, b) => Math.min(a, b));
  return { label, logarithmic: figures.some((figure) => figure > WIDEST_LINEAR * least) ? 10 : undefined };
}

function byWorkers(title: string, rows: readonly Speedup[]): Chart {
  const counts = countsOf(rows);
  const curves = policiesOf(rows).map((policy) =>
    seriesOf(
      policy,
      counts.map((count) => find(rows, policy, count)),
    ),
  );
  const ideal: Series = { name: "ideal", values: counts.map((count) => count / counts[0]!), reference: "bound" };
  const y: Chart["y"] = { ...SPEED_UP, logarithmic: growsByFactors(counts) ? 2 : undefined };
  return { title, x: { label: "workers", numbers: counts }, y, series: [...curves, ideal] };
}

/** The policies outside every sweep are drawn as levels, on the most workers. */
function byParameter(title: string, rows: readonly Speedup[]): Chart[] {
  const counts = countsOf(rows);
  const sweeps = sweepsOf(policiesOf(rows));
  const swept = sweeps.flatMap(({ families }) => families.flatMap(({ policies }) => policies));
  const rivals = rows.filter(({ policy, workers }) => workers === counts.at(-1) && !swept.includes(policy));
  return sweeps.map(({ name, parameter, values, families }) => {
    const curves = families.flatMap(({ others, policies }) =>
      counts.map((workers) =>
        seriesOf(
          pairingName({ policy: others ? `${name}:${others}` : name, workers }),
          policies.map((policy) => find(rows, policy, workers)),
        ),
      ),
    );
    const levels = rivals.map((row): Series => ({
      name: pairingName(row),
      values: values.map(() => row.speedup),
      reference: "level",
    }));
    const x = { label: parameter, numbers: values };
    const series = [...curves, ...levels];
    return { title: `${title}, by ${parameter} of ${name}`, x, y: fittedAxis(SPEED_UP.label, series), series };
  });
}

/** On the most workers. */
function byScript(bench: BenchResult): Chart {
  const most = countsOf(bench.results).at(-1)!;
  const groups = [
    ...scriptsOf(bench).map((script) => ({ name: scriptName(script), rows: script.results })),
    ...(bench.means ? [{ name: "geomean", rows: bench.means }] : []),
  ];
  return {
    title: `On ${counted(most, "worker")}`,
    x: { label: "", names: groups.map(({ name }) => name) },
    y: SPEED_UP,
    series: policiesOf(bench.results).map((policy) =>
      seriesOf(
        policy,
        groups.map(({ rows }) => find(rows, policy, most)),
      ),
    ),
  };
}

function hostOf({ host, simulated }: BenchResult): string {
  if (simulated) return `Simulated cores, from seed ${simulated.seed}.`;
  return `${host.processor}, ${counted(host.cores, "core")}, Node ${host.node}.`;
}

const noted = (bench: BenchResult, charts: readonly Chart[]): Chart[] =>
  charts.map((chart) => ({ ...chart, notes: [...basisOf(bench), hostOf(bench)] }));

function along(title: string, rows: readonly Speedup[]): Chart[] {
  return [...(countsOf(rows).length > 1 ? [byWorkers(title, rows)] : []), ...byParameter(title, rows)];
}

/** Those that are about all the scripts together, if there are several. */
export function overallCharts(bench: BenchResult): Chart[] {
  return bench.means ? noted(bench, [byScript(bench), ...along("Geometric mean", bench.means)]) : [];
}

export function scriptCharts(bench: BenchResult, script: ScriptResult): Chart[] {
  const bars = !bench.also && countsOf(script.results).length === 1 ? [byScript(bench)] : [];
  return noted(bench, [...bars, ...along(scriptName(script), script.results)]);
}

/** Shows drift, and a run that was disturbed. */
export function roundsChart(bench: BenchResult, script: ScriptResult): Chart {
  const series = script.results.map((row) => ({ name: pairingName(row), values: row.samplesMs }));
  return {
    title: `${scriptName(script)}, each run in order`,
    x: { label: "round", numbers: Array.from({ length: bench.rounds }, (_, index) => index + 1) },
    y: fittedAxis("milliseconds", series),
    series,
    notes: [hostOf(bench)],
  };
}

/** What `--svg` saves. */
export function benchPicture(bench: BenchResult): string {
  const charts = [...overallCharts(bench), ...scriptsOf(bench).flatMap((script) => scriptCharts(bench, script))];
  return chartFile("Speed-up", charts);
}
