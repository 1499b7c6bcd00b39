// `ariel bench`: times a script on each number of workers under each policy, and checks that the outputs agree.
import { availableParallelism, cpus } from "node:os";
import { usesSparks } from "../../api/build.ts";
import { saveFile, saveJson } from "../../api/files.ts";
import { titleOf } from "../../api/measure/save.ts";
import { BENCH_VERSION, benchCsv, type BenchResult, benchTable, compare } from "../../api/measure/speedup.ts";
import { timeInTurns } from "../../api/measure/timing.ts";
import { counted, formatTable } from "../../api/measure/units.ts";
import { DEFAULT_POLICY, defaultWorkers, readPolicy, readWorkers } from "../../api/options.ts";
import { benchPage } from "../../api/report/pages.ts";
import { startEngine } from "../../scheduler/engine/engine.ts";
import type { SparkCounts } from "../../abi/statistics.ts";
import { type Command, SCRIPT_AND_ARGUMENTS } from "../command.ts";
import { COMPILER_OPTIONS, LIMIT_OPTIONS, REPORT_OPTION } from "../common-options.ts";
import { runQuietly } from "../measure.ts";
import { count, type Invocation, type Options, outputFile } from "../options.ts";
import { buildOrReport, requestFor, runSettings } from "../script.ts";
import { print, ReportedFailure, showProgress, warn } from "../terminal.ts";

/** In `a:x=1,y=2,b` a piece with `=` and no `:` is one more parameter of the policy before it. */
function readPolicies(given: string, option: string): string[] {
  return [...new Set(given.split(/,(?![^,:/]*=)/))].map((policy) => readPolicy(policy, option));
}

function readWorkerCounts(given: string, option: string): number[] {
  return [...new Set(given.split(",").map((piece) => readWorkers(piece, option)))].sort((a, b) => a - b);
}

const OPTIONS = {
  workers: { value: "N,...", summary: "Worker counts (default: 1, 2, 4... up to the cores)", read: readWorkerCounts },
  policy: { value: "NAME,...", summary: "Policies (default: steal)", read: readPolicies },
  rounds: count(1, "Timed runs of each (default: 5)"),
  warmup: count(0, "Untimed runs of each, first (default: 1)"),
  json: outputFile("FILE", "Save the results as JSON"),
  csv: outputFile("FILE", "Save the results as CSV"),
  report: REPORT_OPTION,
  ...LIMIT_OPTIONS,
  ...COMPILER_OPTIONS,
} satisfies Options;

interface Configuration {
  readonly policy: string;
  readonly workers: number;
}

const nameOf = ({ policy, workers }: Configuration): string => `${policy} on ${counted(workers, "worker")}`;

function doublingUpTo(most: number): number[] {
  return [...Array.from({ length: Math.ceil(Math.log2(most)) }, (_, power) => 2 ** power), most];
}

async function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  const { workers: counts = doublingUpTo(defaultWorkers()), policy: policies = [DEFAULT_POLICY], ...common } = options;
  const { rounds = 5, warmup = 1 } = options;
  const [script = "", ...args] = operands;
  const request = requestFor(script, { kind: "main" });
  const built = buildOrReport(request, common);
  // One worker runs what `ariel run` would give it, so a speed-up includes the cost of the spark sites.
  const sequential = counts[0] === 1 ? buildOrReport(request, common, false) : built;
  const settings = runSettings(operands, common);
  // The threads are kept, so that starting them is in no time but the first.
  const engine = startEngine(counts.at(-1)!, settings.maxStack, { reusable: true });
  const runAs = (configuration: Configuration, trace = false): ReturnType<typeof runQuietly> =>
    runQuietly(usesSparks(configuration) ? built : sequential, { ...settings, ...configuration, trace }, engine);
  const cores = availableParallelism();
  if (counts.at(-1)! > cores) {
    warn(
      `warning: ${counts.at(-1)} workers is more than the ${counted(cores, "core")} available, so only ${cores} will run at a time.\n`,
    );
  }

  const configurations = policies.flatMap((policy) => counts.map((workers) => ({ policy, workers })));
  const baseline = configurations[0]!;
  const sparks = new Map<Configuration, SparkCounts>();
  let expected: string | undefined;
  async function time(configuration: Configuration): Promise<number> {
    const { stats, digest } = await runAs(configuration);
    if (digest !== (expected ??= digest)) {
      showProgress("");
      warn(`ariel: the output of ${nameOf(configuration)} differs from that of the first run, ${nameOf(baseline)}.\n`);
      throw new ReportedFailure();
    }
    sparks.set(configuration, stats.sparks);
    return stats.runMs;
  }
  const timings = await timeInTurns(
    configurations.map((configuration) => ({ name: nameOf(configuration), run: () => time(configuration) })),
    { rounds, warmup, progress: (name, done, total) => showProgress(`run ${done + 1} of ${total}: ${name}`) },
  );
  showProgress("");

  const measured = configurations.map((it, index) => ({ ...it, ...timings[index]!, sparks: sparks.get(it)! }));
  const bench: BenchResult = {
    version: BENCH_VERSION,
    script,
    arguments: args,
    rounds,
    host: { cores, processor: cpus()[0]?.model.trim() ?? "an unknown processor", node: process.versions.node },
    baseline,
    results: measured.map((row) => compare(row, measured[0]!)),
  };
  print(formatTable(benchTable(bench)));
  const basis = rounds > 1 ? `Means of ${rounds} runs, with 95% confidence intervals` : "One run each";
  print(`\n${basis}. Speed-up is against ${nameOf(baseline)}. All outputs agree.\n`);
  if (options.json) saveJson(options.json, bench);
  if (options.csv) saveFile(options.csv, benchCsv(bench));
  if (options.report) {
    const { policy, workers } = measured.reduce((best, row) => (row.meanMs < best.meanMs ? row : best));
    const { stats, trace } = await runAs({ policy, workers }, true);
    saveFile(options.report, benchPage({ title: titleOf(built, args), built }, bench, { stats, trace: trace! }));
  }
  return 0;
}

export const command: Command<typeof OPTIONS> = {
  ...SCRIPT_AND_ARGUMENTS,
  summary: "Measure speed-up, by workers and policies",
  options: OPTIONS,
  examples: ["bench queens.m 11 --workers 1,2,4 --policy steal,eager --report bench.html"],
  execute,
};
