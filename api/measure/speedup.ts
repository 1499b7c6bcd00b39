// The results of `ariel bench`: speed-up and efficiency with their uncertainty, and the tables of them.
import type { Simulation } from "../../abi/simulation.ts";
import type { SparkCounts } from "../../abi/statistics.ts";
import { simulationNote } from "./simulated.ts";
import { counterFigure } from "./statistics.ts";
import { parametersOf } from "./sweep.ts";
import type { Timing } from "./timing.ts";
import { counted, duration, grouped, percent, type Table } from "./units.ts";
import { joinWords } from "./words.ts";

export const BENCH_VERSION = 1;
const TOO_CLOSE = "too close to";

export interface Pairing {
  readonly policy: string;
  readonly workers: number;
}

export interface Measured extends Pairing, Timing {
  /** Those of the last run. */
  readonly sparks: SparkCounts;
  /** The policy's counters, as means over the timed runs. Only a policy that counts has them. */
  readonly counters?: Readonly<Record<string, number>>;
}

export interface Speedup extends Pairing {
  readonly speedup: number;
  readonly speedupMargin: number;
}

export interface BenchRow extends Measured, Speedup {
  readonly parameters: Readonly<Record<string, number>>;
  readonly efficiency: number;
  readonly efficiencyMargin: number;
  /** Whether noise swamps its difference from the baseline. */
  readonly withinNoise: boolean;
}

export interface ScriptResult {
  readonly script: string;
  readonly arguments: readonly string[];
  /** The first is the baseline's. Every script has the same pairings in the same order. */
  readonly results: readonly BenchRow[];
}

/** What `ariel bench --json` saves. Its own `script`, `arguments` and `results` are those of the first script. */
export interface BenchResult extends ScriptResult {
  readonly version: number;
  readonly rounds: number;
  /** In a file without this key, `samplesMs` is sorted. */
  readonly samplesInRunOrder: true;
  readonly host: { readonly cores: number; readonly processor: string; readonly node: string };
  /** Present if the workers were virtual cores, and the times virtual. Each round after the first had the next seed. */
  readonly simulated?: Simulation;
  readonly baseline: Pairing;
  /** The further scripts, and the geometric means over all, if there are any further. */
  readonly also?: readonly ScriptResult[];
  readonly means?: readonly Speedup[];
}

export function pairingName({ policy, workers, simulated }: Pairing & { readonly simulated?: Simulation }): string {
  return `${policy} on ${counted(workers, simulated ? "simulated core" : "worker")}`;
}

export const scriptName = (it: ScriptResult): string => joinWords([it.script, ...it.arguments]);
export const scriptsOf = (bench: BenchResult): readonly ScriptResult[] => [bench, ...(bench.also ?? [])];

export function fastestOf(rows: readonly BenchRow[]): BenchRow {
  return rows.reduce((best, row) => (row.meanMs < best.meanMs ? row : best));
}

/** The relative errors of two independent means add in quadrature in their ratio. */
function errorOfRatio(a: Timing, b: Timing): number {
  return a === b ? 0 : Math.hypot(a.marginMs / a.meanMs, b.marginMs / b.meanMs);
}

/** Whether the interval of the speed-up against the rival includes 1. */
function withinNoise(row: Timing, rival: Timing): boolean {
  const speedup = rival.meanMs / row.meanMs;
  return Math.abs(speedup - 1) < speedup * errorOfRatio(row, rival);
}

export function compare(row: Measured, baseline: Measured): BenchRow {
  const speedup = baseline.meanMs / row.meanMs;
  const error = errorOfRatio(row, baseline);
  const efficiency = (speedup * baseline.workers) / row.workers;
  return {
    ...row,
    parameters: parametersOf(row.policy),
    speedup,
    speedupMargin: speedup * error,
    efficiency,
    efficiencyMargin: efficiency * error,
    withinNoise: withinNoise(row, baseline),
  };
}

/** The geometric mean of each pairing's speed-up. Its margin is for noise, not for the choice of scripts. */
export function meansOver(scripts: readonly ScriptResult[]): Speedup[] {
  return scripts[0]!.results.map(({ policy, workers }, index) => {
    const rows = scripts.map(({ results }) => results[index]!);
    const speedup = Math.exp(rows.reduce((sum, row) => sum + Math.log(row.speedup), 0) / rows.length);
    const error = Math.hypot(...rows.map((row) => row.speedupMargin / row.speedup)) / rows.length;
    return { policy, workers, speedup, speedupMargin: speedup * error };
  });
}

/** A reader compares a pairing with the baseline, and with the fastest policy on as many workers. */
function tooCloseTo(row: BenchRow, results: readonly BenchRow[]): string[] {
  const fastest = fastestOf(results.filter(({ workers }) => workers === row.workers));
  const rivalled = row !== results[0] && fastest !== results[0] && withinNoise(row, fastest);
  return [...(row.withinNoise ? ["baseline"] : []), ...(rivalled ? [fastest.policy] : [])];
}

export function noiseWarning(bench: BenchResult): string | undefined {
  const rows = scriptsOf(bench).flatMap(({ results }) => results.map((row) => tooCloseTo(row, results)));
  const swamped = rows.filter((rivals) => rivals.length > 0).length;
  if (swamped === 0) return undefined;
  return (
    `noise swamps the difference in ${swamped} of ${rows.length} rows: see "${TOO_CLOSE}". ` +
    `More --rounds${bench.simulated ? " or a longer run" : ", a longer run or a quieter machine"} may help.`
  );
}

/** What the figures rest on, in sentences. */
export function basisOf({ rounds, baseline, simulated }: BenchResult): string[] {
  const runs =
    rounds > 1 ? `Means of ${rounds} runs, with 95% confidence intervals` : "One run each, so the noise is unknown";
  const basis = [`${runs}.`, `Speed-up is against ${pairingName({ ...baseline, simulated })}.`];
  return simulated ? [simulationNote(simulated), ...basis] : basis;
}

const factor = (figure: number): string => figure.toFixed(2);

function within(rounds: number, show: (figure: number) => string, figure: number, margin: number): string {
  return rounds > 1 ? `${show(figure)} ± ${show(margin)}` : show(figure);
}

export const counterNames = (rows: readonly Measured[]): string[] =>
  [...new Set(rows.flatMap(({ counters }) => Object.keys(counters ?? {})))].sort();

/** A run that did not use a counter counts as zero. */
export function meanCounters(runs: readonly Readonly<Record<string, number>>[]): Pick<Measured, "counters"> {
  const totals = new Map<string, number>();
  for (const [name, count] of runs.flatMap(Object.entries)) totals.set(name, (totals.get(name) ?? 0) + count);
  const means = [...totals].map(([name, total]) => [name, total / runs.length] as const);
  return totals.size === 0 ? {} : { counters: Object.fromEntries(means) };
}

export const counterOf = ({ counters = {} }: Measured, name: string): number | undefined =>
  Object.hasOwn(counters, name) ? counters[name] : undefined;

export function benchTable({ results }: ScriptResult, rounds: number): Table {
  const rivals = results.map((row) => tooCloseTo(row, results).join(", "));
  const noisy = rivals.some(Boolean);
  const names = counterNames(results);
  return {
    heading: [
      "policy",
      "workers",
      "time",
      "speed-up",
      "efficiency",
      "sparks",
      "stolen",
      ...names,
      ...(noisy ? [TOO_CLOSE] : []),
    ],
    rows: results.map((row, index) => [
      row.policy,
      String(row.workers),
      within(rounds, duration, row.meanMs, row.marginMs),
      within(rounds, factor, row.speedup, row.speedupMargin),
      within(rounds, percent, row.efficiency, row.efficiencyMargin),
      grouped(row.sparks.created),
      grouped(row.sparks.stolen),
      ...names.map((name) => counterOf(row, name)).map((count) => (count === undefined ? "" : counterFigure(count))),
      ...(noisy ? [rivals[index]!] : []),
    ]),
    textColumns: 1,
  };
}

export function meansTable(means: readonly Speedup[], rounds: number): Table {
  return {
    heading: ["policy", "workers", "speed-up"],
    rows: means.map((row) => [row.policy, String(row.workers), within(rounds, factor, row.speedup, row.speedupMargin)]),
    textColumns: 1,
  };
}
