// What `run` and `eval` do: start the workers, compile while they come up, run, and report.
import { statSync } from "node:fs";
import { usesSparks } from "../api/build.ts";
import { engineFor, execute } from "../api/execute.ts";
import { OptionError } from "../api/options.ts";
import type { Request } from "../compiler/front/script.ts";
import type { Engine } from "../scheduler/engine/engine.ts";
import { buildOrReport, noteSurplus, reportDiagnostics, type RunOptions, runSettings } from "./script.ts";
import { interruptibly } from "./signals.ts";
import { startLine, warn } from "./terminal.ts";

/** A script of a line or two is compiled before the first thread is up, and more threads would only slow the two. */
const SHORT_SCRIPT_BYTES = 100;

function isShort(path: string | undefined): boolean {
  try {
    return path === undefined || statSync(path).size < SHORT_SCRIPT_BYTES;
  } catch {
    return true;
  }
}

export async function launch(
  request: Request,
  scriptArguments: readonly string[],
  options: RunOptions,
): Promise<number> {
  const pictured = (["trace", "report"] as const).find((name) => options[name] !== undefined);
  if (pictured && options.machine !== undefined) {
    throw new OptionError(`--${pictured} shows the engine's workers. For a machine, use \`ariel step --report\`.`);
  }
  const settings = { ...runSettings(scriptArguments, options), finalNewline: request.goal.kind === "expression" };
  // The threads are not stopped after the run, since the end of the process does that sooner.
  const start = (): Engine | undefined => (options.machine === undefined ? engineFor(settings, true) : undefined);
  const started = isShort(request.script?.path) ? undefined : start();
  const built = buildOrReport(request, options, usesSparks(settings));
  const engine = started ?? start();
  noteSurplus(options);
  return interruptibly(async (signal) => {
    const outcome = await execute(built, { ...settings, signal }, engine);
    if (outcome.error) {
      startLine();
      reportDiagnostics([outcome.error]);
    }
    if (options.stats) warn((await import("../api/measure/statistics.ts")).formatStatistics(outcome, built));
    const files = { statsJson: options["stats-json"], trace: options.trace, report: options.report };
    if (Object.values(files).some(Boolean)) {
      const { saveMeasurements } = await import("../api/measure/save.ts");
      saveMeasurements(built, outcome, { ...files, args: scriptArguments.slice(1) });
    }
    return outcome.exitCode;
  });
}
