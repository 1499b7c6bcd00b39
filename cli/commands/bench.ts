// `ariel bench`: times scripts on each number of workers under each policy, and checks that the outputs agree.
import { cpus } from "node:os";
import type { Outcome } from "../../abi/job.ts";
import type { SparkCounts, Statistics } from "../../abi/statistics.ts";
import { type Built, usesSparks } from "../../api/build.ts";
import { refuseOverwrites, saveFile, saveJson } from "../../api/files.ts";
import { benchCsv } from "../../api/measure/csv.ts";
import {
  basisOf,
  BENCH_VERSION,
  type BenchResult,
  benchTable,
  compare,
  meanCounters,
  meansOver,
  meansTable,
  noiseWarning,
  type Pairing,
  pairingName,
  scriptName,
  type ScriptResult,
  scriptsOf,
} from "../../api/measure/speedup.ts";
import { splitPolicies } from "../../api/measure/sweep.ts";
import { type Schedule, timeInTurns } from "../../api/measure/timing.ts";
import { formatTable } from "../../api/measure/units.ts";
import { joinWords, readScriptList } from "../../api/measure/words.ts";
import {
  DEFAULT_POLICY,
  defaultWorkers,
  readPolicy,
  readSimulated,
  readWorkers,
  simulationOf,
} from "../../api/options.ts";
import { benchPicture } from "../../api/report/bench-charts.ts";
import { benchPage, type Sample, sampleOf } from "../../api/report/bench.ts";
import { usableCores } from "../../primitives/cores.ts";
import { type Engine, startEngine } from "../../scheduler/engine/engine.ts";
import { type Command, SCRIPT_AND_ARGUMENTS } from "../command.ts";
import { COMPILER_OPTIONS, LIMIT_OPTIONS, REPORT_OPTION, SIMULATION_OPTIONS } from "../common-options.ts";
import { runQuietly } from "../measure.ts";
import { count, type Invocation, type Option, type Options, outputFile } from "../options.ts";
import { buildOrReport, noteSurplus, requestFor, type RunOptions, runSettings } from "../script.ts";
import { print, ReportedFailure, showProgress, warn } from "../terminal.ts";

function readPolicies(given: string, option: string): string[] {
  return splitPolicies(given).map((policy) => readPolicy(policy, option));
}

function countList(summary: string, readOne: typeof readWorkers): Option<number[]> {
  const read = (given: string, option: string): number[] =>
    [...new Set(given.split(",").map((piece) => readOne(piece, option)))].sort((a, b) => a - b);
  return { value: "N,...", summary, read };
}

const OPTIONS = {
  workers: countList("Worker counts (default: 1, 2, 4... up to the cores)", readWorkers),
  simulate: countList("Counts of virtual cores; each round has the next seed", readSimulated),
  ...SIMULATION_OPTIONS,
  policy: {
    value: "NAME,...",
    summary: "Policies (default: steal); throttle:limit=1,2,4 is a sweep",
    read: readPolicies,
  },
  also: {
    value: "SCRIPT,...",
    summary: 'More scripts, each with its arguments, as in "queens.m 10"',
    repeats: true,
    read: readScriptList,
  },
  rounds: count(1, "Timed runs of each (default: 5)"),
  warmup: count(0, "Untimed runs of each, first (default: 1, or none if simulated)"),
  json: outputFile("FILE", "Save the results as JSON"),
  csv: outputFile("FILE", "Save the results as CSV"),
  svg: outputFile("FILE", "Save the charts of speed-up as SVG"),
  report: REPORT_OPTION,
  ...LIMIT_OPTIONS,
  ...COMPILER_OPTIONS,
} satisfies Options;

const OUTPUTS = ["json", "csv", "svg", "report"] as const;

function doublingUpTo(most: number): number[] {
  return [...Array.from({ length: Math.ceil(Math.log2(most)) }, (_, power) => 2 ** power), most];
}

/** A script with its arguments, compiled. */
interface Subject {
  readonly words: readonly string[];
  readonly built: Built;
  /** Ends the command if the output is not that of the first run. */
  run(pairing: Pairing, engine: Engine, trace: boolean, round: number): Promise<Outcome>;
}

function prepare(words: readonly string[], pairings: readonly Pairing[], options: RunOptions): Subject {
  const request = requestFor(words[0], { kind: "main" });
  const built = buildOrReport(request, options);
  // One worker runs what `ariel run` would give it, so a speed-up includes the cost of the spark sites.
  const sequential = pairings.every(usesSparks) ? built : buildOrReport(request, options, false);
  const settings = runSettings(words, options);
  let expected: string | undefined;
  async function run(pairing: Pairing, engine: Engine, trace: boolean, round: number): Promise<Outcome> {
    const program = usesSparks(pairing) ? built : sequential;
    const simulation = settings.simulation && {
      ...settings.simulation,
      seed: (settings.simulation.seed + round) >>> 0,
    };
    const outcome = await runQuietly(program, { ...settings, ...pairing, simulation, trace }, engine);
    if (outcome.digest === (expected ??= outcome.digest)) return outcome;
    showProgress("");
    const what = `${joinWords(words)} under ${pairingName(pairing)}`;
    warn(`ariel: the output of ${what} differs from that of the first run, ${pairingName(pairings[0]!)}.\n`);
    throw new ReportedFailure();
  }
  return { words, built, run };
}

async function measure(
  subjects: readonly Subject[],
  pairings: readonly Pairing[],
  engine: Engine,
  schedule: Schedule,
): Promise<ScriptResult[]> {
  const trials = subjects.flatMap((subject) => pairings.map((pairing) => ({ subject, pairing })));
  const sparks: SparkCounts[] = [];
  const counters = trials.map((): Statistics["counters"][] => []);
  const rounds = trials.map(() => -schedule.warmup);
  const contenders = trials.map(({ subject, pairing }, index) => ({
    name: `${joinWords(subject.words)}, ${pairingName(pairing)}`,
    async run(): Promise<number> {
      const { stats } = await subject.run(pairing, engine, false, rounds[index]!++);
      sparks[index] = stats.sparks;
      counters[index]!.push(stats.counters);
      return stats.runMs;
    },
  }));
  const timings = await timeInTurns(contenders, schedule);
  const measured = trials.map(({ pairing }, index) => ({
    ...pairing,
    ...timings[index]!,
    sparks: sparks[index]!,
    ...meanCounters(counters[index]!.slice(schedule.warmup)),
  }));
  return subjects.map(({ words: [script = "", ...args] }, index) => {
    const own = measured.slice(index * pairings.length, (index + 1) * pairings.length);
    return { script, arguments: args, results: own.map((row) => compare(row, own[0]!)) };
  });
}

/** Tracing takes time, so the timelines are of further runs. */
async function sample(subjects: readonly Subject[], pairings: readonly Pairing[], engine: Engine): Promise<Sample[][]> {
  const samples = subjects.map((): Sample[] => []);
  for (const [index, { words, run }] of subjects.entries()) {
    for (const pairing of pairings) {
      showProgress(`tracing ${joinWords(words)}, ${pairingName(pairing)}`);
      const { stats, trace } = await run(pairing, engine, true, 0);
      samples[index]!.push(
        sampleOf(
          `${joinWords(words)}, ${pairingName(stats)}`,
          { stats, trace: trace! },
          subjects.length * pairings.length,
        ),
      );
    }
  }
  showProgress("");
  return samples;
}

function printResults(bench: BenchResult): void {
  const { rounds, means } = bench;
  for (const script of scriptsOf(bench)) {
    print(`${means ? `${scriptName(script)}\n` : ""}${formatTable(benchTable(script, rounds))}\n`);
  }
  if (means) print(`Geometric means\n${formatTable(meansTable(means, rounds))}\n`);
  print(`${basisOf(bench).join(" ")} All outputs agree.\n`);
  const warning = noiseWarning(bench);
  if (warning) warn(`warning: ${warning}\n`);
}

async function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  const simulated = simulationOf(options, "--");
  const { workers, simulate, policy: policies = [DEFAULT_POLICY], ...rest } = options;
  const counts = simulate ?? workers ?? doublingUpTo(defaultWorkers());
  const common = { ...rest, simulate: simulate?.[0] };
  const { rounds = 5, warmup = simulated ? 0 : 1, also = [] } = options;
  refuseOverwrites(
    OUTPUTS.flatMap((name) => (options[name] === undefined ? [] : [[`--${name}`, options[name]] as const])),
    also.map(([script]) => script),
  );
  const pairings = policies.flatMap((policy) => counts.map((workers) => ({ policy, workers })));
  const subjects = [operands, ...also].map((words) => prepare(words, pairings, common));
  const [most, cores] = [counts.at(-1)!, usableCores()];
  // The threads are kept, so that starting them is in no time but the first.
  const engine = startEngine(most, options["max-stack"], { reusable: true, simulated: simulated !== undefined });
  if (!simulated) noteSurplus({ workers: most });

  const progress: Schedule["progress"] = (name, done, total) => showProgress(`run ${done + 1} of ${total}: ${name}`);
  const scripts = await measure(subjects, pairings, engine, { rounds, warmup, progress });
  showProgress("");
  const bench: BenchResult = {
    version: BENCH_VERSION,
    rounds,
    samplesInRunOrder: true,
    host: { cores, processor: cpus()[0]?.model.trim() ?? "an unknown processor", node: process.versions.node },
    ...(simulated && { simulated }),
    baseline: pairings[0]!,
    ...scripts[0]!,
    ...(also.length > 0 && { also: scripts.slice(1), means: meansOver(scripts) }),
  };
  printResults(bench);
  if (options.json) saveJson(options.json, bench);
  if (options.csv) saveFile(options.csv, benchCsv(bench));
  if (options.svg) saveFile(options.svg, benchPicture(bench));
  if (options.report) {
    const samples = await sample(subjects, pairings, engine);
    saveFile(
      options.report,
      benchPage(
        bench,
        subjects.map(({ built }, index) => ({ built, samples: samples[index]! })),
      ),
    );
  }
  return 0;
}

export const command: Command<typeof OPTIONS> = {
  ...SCRIPT_AND_ARGUMENTS,
  summary: "Measure speed-up, by workers and policies",
  options: OPTIONS,
  examples: [
    "bench queens.m 11 --workers 1,2,4 --policy steal,eager --report bench.html",
    "bench queens.m 11 --simulate 1,4,16,64 --costs steal=100us --svg curve.svg",
    'bench queens.m 11 --also "nfib.m 32" --policy none,heartbeat:ms=1,4,16 --svg beat.svg',
  ],
  execute,
};
