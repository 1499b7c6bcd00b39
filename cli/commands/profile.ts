// `ariel profile`: where time and memory go, work and span, and why the speed-up is what it is.
import { build } from "../../api/build.ts";
import { saveFile, saveJson } from "../../api/files.ts";
import { callTree, functionCosts, functionTable, lineCosts, lineTable, Source } from "../../api/measure/costs.ts";
import { cpuProfile } from "../../api/measure/cpuprofile.ts";
import { divide, type Division, divisionSummary, divisionTable, serialTable } from "../../api/measure/division.ts";
import type { HeapCensus } from "../../api/measure/figures.ts";
import { heapProfile, heapSummary, peakTables } from "../../api/measure/heap.ts";
import { criticalPathTable, predict, PREDICTION_CAVEAT, predictionTable } from "../../api/measure/prediction.ts";
import { type Predicted, PROFILE_VERSION, type ProfileResult } from "../../api/measure/prediction.ts";
import { titleOf } from "../../api/measure/save.ts";
import { duration, formatTable, grouped, type Table } from "../../api/measure/units.ts";
import { heapPage, profilePage } from "../../api/report/profile.ts";
import { usableCores } from "../../primitives/cores.ts";
import { type Command, SCRIPT_AND_ARGUMENTS } from "../command.ts";
import { COMPILER_OPTIONS, LIMIT_OPTIONS, REPORT_OPTION, RUN_OPTIONS } from "../common-options.ts";
import { runQuietly, succeeded, tryQuietly } from "../measure.ts";
import { flag, type Invocation, type Options, outputFile } from "../options.ts";
import { accepted, buildSettings, noteSurplus, requestFor, runSettings } from "../script.ts";
import { print } from "../terminal.ts";

const OPTIONS = {
  heap: flag("Run again, to count the live data over time"),
  workers: { ...RUN_OPTIONS.workers, summary: "Run again on N workers, to see where their time goes" },
  policy: RUN_OPTIONS.policy,
  "no-span": flag("Leave out work and span, which slow the run"),
  json: outputFile("FILE", "Save the profile as JSON"),
  cpuprofile: outputFile("FILE", "Save the samples for Chrome's tools or speedscope"),
  report: REPORT_OPTION,
  ...LIMIT_OPTIONS,
  ...COMPILER_OPTIONS,
} satisfies Options;

const MOST_ROWS = 8;

const formatted = (...tables: Table[]): string[] => tables.filter(({ rows }) => rows.length > 0).map(formatTable);
const heapText = (heap: readonly HeapCensus[]): string[] => [
  `${heapSummary(heap)}\n`,
  ...formatted(...peakTables(heap, MOST_ROWS)),
];
const divisionText = (division: Division): string[] => [
  `${divisionSummary(division)}\n`,
  ...formatted(divisionTable(division), serialTable(division, MOST_ROWS)),
];

function spanText(profile: Predicted): string[] {
  const summary = [
    `work           ${duration(profile.workMs)}, the time on one worker`,
    `span           ${duration(profile.spanMs)}, the longest chain of work that must be done in order`,
    `parallelism    ${profile.parallelism.toFixed(1)} on average`,
    `latent sparks  ${grouped(profile.latentSparks)} sampled\n`,
  ];
  return [
    summary.join("\n"),
    ...formatted(criticalPathTable(profile), predictionTable(profile)),
    `${PREDICTION_CAVEAT}\n`,
  ];
}

function profileText(
  { functions, lines, collectingMs, heap, division }: ProfileResult,
  predicted?: Predicted,
): string[] {
  return [
    ...formatted(functionTable(functions, MOST_ROWS), lineTable(lines, functions, MOST_ROWS)),
    `Collecting took a further ${duration(collectingMs)}.\n`,
    ...(predicted ? spanText(predicted) : []),
    ...(heap ? heapText(heap) : []),
    ...(division ? divisionText(division) : []),
  ];
}

/** Censuses and other workers would disturb the times, so each has a run of its own. */
async function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  noteSurplus(options);
  const built = accepted(build(requestFor(operands[0], { kind: "main" }), { ...buildSettings(options), probes: true }));
  const source = new Source(built);
  const subject = { title: titleOf(built, operands.slice(1)), built };
  const together = { ...runSettings(operands, options), trace: false };
  const alone = { ...runSettings(operands, { ...options, policy: undefined }), trace: false, workers: 1 };

  const counted = options.heap && (await tryQuietly(built, { ...alone, census: true }));
  const heap = counted && heapProfile(source, counted.samples?.[0]?.censuses ?? []);
  // A leak is most wanted when it has filled the heap.
  if (heap && heap.length > 0 && counted.error?.phase === "limit") {
    print(heapText(heap).join("\n"));
    if (options.json) saveJson(options.json, { version: PROFILE_VERSION, heap });
    if (options.report) saveFile(options.report, heapPage(subject, heap));
  }
  if (counted) succeeded(counted);

  const {
    samples = [],
    stats,
    profile: measured,
  } = await runQuietly(built, { ...alone, profile: !options["no-span"] });
  const workers = Math.min(together.workers, usableCores());
  const parallel =
    (options.workers ?? options.policy) === undefined ? undefined : await runQuietly(built, { ...together, workers });
  const predicted = measured && predict(measured);
  const profile: ProfileResult = {
    functions: functionCosts(source, samples),
    lines: lineCosts(source, samples),
    collectingMs: stats.gcMs,
    heap,
    division: parallel && divide(source, parallel.stats, parallel.samples!),
  };
  print(profileText(profile, predicted).join("\n"));
  if (options.json) saveJson(options.json, { version: PROFILE_VERSION, ...predicted, ...profile });
  if (options.cpuprofile) saveFile(options.cpuprofile, JSON.stringify(cpuProfile(source, samples[0]!)));
  if (options.report) saveFile(options.report, profilePage(subject, profile, callTree(source, samples), predicted));
  return 0;
}

export const command: Command<typeof OPTIONS> = {
  ...SCRIPT_AND_ARGUMENTS,
  summary: "Show where time and memory go, and predict speed-up on more cores",
  options: OPTIONS,
  execute,
};
