// What the commands share: from options to a compiled script and the settings of a run.
import { build, type BuildSettings, type Built, readPasses } from "../api/build.ts";
import { defaultCacheFolder } from "../api/cache/folder.ts";
import { formatDiagnostics } from "../api/errors.ts";
import type { RunSettings } from "../api/execute.ts";
import { openReader } from "../api/files.ts";
import { counted } from "../api/measure/units.ts";
import { DEFAULT_POLICY, defaultWorkers, simulationOf } from "../api/options.ts";
import type { Goal, Request } from "../compiler/front/script.ts";
import type { Diagnostic } from "../base/source.ts";
import { usableCores } from "../primitives/cores.ts";
import type { RUN_OPTIONS } from "./common-options.ts";
import type { Invocation } from "./options.ts";
import { ReportedFailure, STDERR, wantsColour, warn } from "./terminal.ts";

export type RunOptions = Invocation<typeof RUN_OPTIONS>["options"];

export function requestFor(path: string | undefined, goal: Goal): Request {
  return { script: path === undefined ? undefined : { path }, goal, reader: openReader };
}

export function reportDiagnostics(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0) warn(formatDiagnostics(diagnostics, wantsColour(STDERR)));
}

export function buildSettings(options: RunOptions, sparks = true): BuildSettings {
  const { disable, machine } = options;
  const cache = options["no-cache"] ? undefined : defaultCacheFolder();
  return {
    optimise: !options["no-optimise"],
    disable: disable && readPasses(disable, "--disable"),
    machine,
    sparks,
    cache,
  };
}

/** A script that is rejected ends the command. Warnings alone are left to `ariel check`. */
export function buildOrReport(request: Request, options: RunOptions, sparks = true): Built {
  return accepted(build(request, buildSettings(options, sparks)));
}

export function accepted(built: Built): Built {
  if (built.result) return built;
  reportDiagnostics(built.diagnostics);
  throw new ReportedFailure();
}

/** Says so if fewer workers will run than were asked for. */
export function noteSurplus({ workers = 1, stress, machine }: RunOptions): void {
  if (workers === 1 || workers <= usableCores() || stress || machine !== undefined) return;
  const cores = usableCores();
  warn(
    `warning: ${workers} workers is more than the ${counted(cores, "core")} available, so only ${cores} will run. ` +
      `--simulate ${workers} shows what ${workers} cores would do.\n`,
  );
}

export function runSettings(scriptArguments: readonly string[], options: RunOptions): RunSettings {
  return {
    workers: options.simulate ?? options.workers ?? defaultWorkers(),
    simulation: simulationOf(options, "--"),
    policy: options.policy ?? DEFAULT_POLICY,
    maxHeap: options["max-heap"],
    maxStack: options["max-stack"],
    arguments: scriptArguments,
    permissions: { files: true, environment: true, shell: true },
    streams: "inherit",
    trace: options.trace !== undefined || options.report !== undefined,
    stress: options.stress,
  };
}
