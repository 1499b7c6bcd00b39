// Saves what a run measured, in the files that were asked for.
import type { Built } from "../build.ts";
import type { Executed } from "../execute.ts";
import { saveFile, saveJson } from "../files.ts";
import { runPage } from "../report/run.ts";
import { chromeTrace } from "./trace.ts";

export interface Destinations {
  readonly statsJson?: string | undefined;
  readonly trace?: string | undefined;
  readonly report?: string | undefined;
}

/** The name that a run goes by in traces and reports. */
export function titleOf({ request }: Built, args: readonly string[] = []): string {
  return request.goal.kind === "expression" ? request.goal.text : [request.script?.path, ...args].join(" ");
}

export function saveMeasurements(
  built: Built,
  { stats, trace = { events: [], omitted: 0 }, error, counts }: Executed,
  to: Destinations & { readonly args?: readonly string[] },
): void {
  const title = titleOf(built, to.args);
  if (to.statsJson)
    saveJson(to.statsJson, { ...stats, ...counts, maxResidentBytes: process.resourceUsage().maxRSS * 1024 });
  if (to.trace) saveFile(to.trace, JSON.stringify(chromeTrace(trace, stats, title)));
  if (to.report) saveFile(to.report, runPage({ title, built, stats, trace, error }));
}
