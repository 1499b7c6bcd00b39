// `ariel profile`: work and span from an instrumented run, and the speed-up that they predict.
import { saveFile, saveJson } from "../../api/files.ts";
import { criticalPathTable, predict, PREDICTION_CAVEAT, predictionTable } from "../../api/measure/prediction.ts";
import { titleOf } from "../../api/measure/save.ts";
import { duration, formatTable, grouped } from "../../api/measure/units.ts";
import { profilePage } from "../../api/report/profile.ts";
import { type Command, SCRIPT_AND_ARGUMENTS } from "../command.ts";
import { COMPILER_OPTIONS, LIMIT_OPTIONS, REPORT_OPTION } from "../common-options.ts";
import { runQuietly } from "../measure.ts";
import { type Invocation, type Options, outputFile } from "../options.ts";
import { buildOrReport, requestFor, runSettings } from "../script.ts";
import { print } from "../terminal.ts";

const OPTIONS = {
  json: outputFile("FILE", "Save the profile as JSON"),
  report: REPORT_OPTION,
  ...LIMIT_OPTIONS,
  ...COMPILER_OPTIONS,
} satisfies Options;

async function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  const built = buildOrReport(requestFor(operands[0], { kind: "main" }), options);
  const outcome = await runQuietly(built, {
    ...runSettings(operands, options),
    workers: 1,
    trace: false,
    profile: true,
  });
  const profile = predict(outcome.profile!);
  const summary = [
    `work           ${duration(profile.workMs)}, the time on one worker`,
    `span           ${duration(profile.spanMs)}, the longest chain of work that must be done in order`,
    `parallelism    ${profile.parallelism.toFixed(1)} on average`,
    `latent sparks  ${grouped(profile.latentSparks)} sampled\n`,
  ];
  const tables = [criticalPathTable(profile), predictionTable(profile)].map(formatTable);
  print([summary.join("\n"), ...tables, `${PREDICTION_CAVEAT}\n`].join("\n"));
  if (options.json) saveJson(options.json, profile);
  if (options.report)
    saveFile(options.report, profilePage({ title: titleOf(built, operands.slice(1)), built }, profile));
  return 0;
}

export const command: Command<typeof OPTIONS> = {
  ...SCRIPT_AND_ARGUMENTS,
  summary: "Measure work and span, and predict speed-up on more cores",
  options: OPTIONS,
  execute,
};
