// `run` and `compile`: checks what the caller gave, and runs the script inside the limits that the caller set.
import type { Request } from "../compiler/front/script.ts";
import type { Permissions } from "../primitives/world.ts";
import type { Engine } from "../scheduler/engine/engine.ts";
import type { Outcome } from "../abi/job.ts";
import { emptyStatistics } from "../abi/statistics.ts";
import { build, type Built, readPasses, usesSparks } from "./build.ts";
import { defaultCacheFolder } from "./cache/folder.ts";
import { CompileError, formatDiagnostics } from "./errors.ts";
import { engineFor, execute, type RunSettings } from "./execute.ts";
import { confinedReader, openReader, readOutputPath, refuseOverwrites } from "./files.ts";
import { functionCosts, lineCosts, Source } from "./measure/costs.ts";
import { heapProfile } from "./measure/heap.ts";
import { formatStatistics } from "./measure/statistics.ts";
import { saveMeasurements } from "./measure/save.ts";
import {
  DEFAULT_POLICY,
  defaultWorkers,
  OptionError,
  readCosts,
  readMachine,
  readSeed,
  readSimulated,
  simulationOf,
  readPolicy,
  readSize,
  readWorkers,
} from "./options.ts";
import { connect } from "./streams/index.ts";
import { checkCompileOptions, checkRunOptions } from "./shapes.ts";
import type { Allowances, CompileOptions, Program, RunOptions, RunResult } from "./types.ts";

/** What a script given as text is called in diagnostics and in `$*`. */
const UNNAMED = "script.m";

type Limits = Omit<RunSettings, "streams">;

function permissionsOf(allow: Allowances | boolean = false): Permissions {
  const allows = (what: keyof Allowances): boolean => (typeof allow === "object" ? allow[what] : allow) === true;
  return { files: allows("files"), environment: allows("environment"), shell: allows("shell") };
}

function buildScript(options: CompileOptions, sparks = true, probes?: true): Built {
  const { source, file, expression, optimise, disable, machine, cache } = options;
  const hasScript = source !== undefined || file !== undefined;
  if (!hasScript && expression === undefined) throw new OptionError("give a script, as `source` or as `file`");
  const request: Request = {
    script: hasScript ? { path: file ?? UNNAMED, text: source } : undefined,
    goal: expression === undefined ? { kind: "main" } : { kind: "expression", text: expression },
    reader: permissionsOf(options.allow).files ? openReader : confinedReader(file),
  };
  return build(request, {
    optimise,
    sparks,
    probes,
    cache: cache === true ? defaultCacheFolder() : cache || undefined,
    machine: machine === undefined ? undefined : readMachine(machine, "machine"),
    disable: disable && readPasses(disable, "disable"),
  });
}

function coresOf({ machine }: CompileOptions, options: RunOptions): Pick<Limits, "workers" | "simulation"> {
  const { workers, simulate } = options;
  const profile = options.profile || options.heap;
  const seed = options.seed === undefined ? undefined : readSeed(options.seed, "seed");
  const costs = options.costs === undefined ? undefined : readCosts(options.costs, "costs");
  const simulation = simulationOf({ simulate, seed, costs, workers, machine, profile }, "");
  if (simulation) return { workers: readSimulated(simulate!, "simulate"), simulation };
  return { workers: profile ? 1 : readWorkers(workers ?? defaultWorkers(), "workers") };
}

function limitsOf(script: CompileOptions, options: RunOptions): Limits {
  checkRunOptions(options);
  const { args = [], maxHeap, maxStack, statsJson, trace, report, profile } = options;
  const files = Object.entries({ statsJson, report, trace: typeof trace === "boolean" ? undefined : trace });
  refuseOverwrites(
    files.flatMap(([name, path]) => (path === undefined ? [] : [[name, readOutputPath(path, name)] as const])),
    [script.file],
  );
  options.signal?.throwIfAborted();
  return {
    ...coresOf(script, options),
    policy: readPolicy(options.policy ?? DEFAULT_POLICY, "policy"),
    maxHeap: maxHeap === undefined ? undefined : readSize(maxHeap, "maxHeap"),
    maxStack: maxStack === undefined ? undefined : readSize(maxStack, "maxStack"),
    arguments: [script.file ?? UNNAMED, ...args.map(String)],
    permissions: permissionsOf(options.allow ?? script.allow),
    finalNewline: script.expression !== undefined,
    trace: Boolean(trace) || report !== undefined,
    profile,
    census: options.heap,
    stress: options.stress,
  };
}

const wantsProbes = ({ profile, census }: Limits): true | undefined => profile || census || undefined;

function profilesOf(
  built: Built,
  { profile, samples }: Outcome,
  { census }: Limits,
): Pick<RunResult, "profile" | "heap"> {
  if (!samples) return {};
  const source = new Source(built);
  return {
    ...(profile && {
      profile: { ...profile, functions: functionCosts(source, samples), lines: lineCosts(source, samples) },
    }),
    ...(census && { heap: heapProfile(source, samples[0]?.censuses ?? []) }),
  };
}

async function runBuilt(built: Built, limits: Limits, options: RunOptions, engine?: Engine): Promise<RunResult> {
  const { streams, signal, texts, release } = connect(options);
  async function report(text: string): Promise<void> {
    if (text !== "" && !signal.aborted) {
      const aborted = new Promise((resolve) => signal.addEventListener("abort", resolve));
      await Promise.race([aborted, streams.write("stderr", Buffer.from(text))]);
    }
    signal.throwIfAborted();
  }
  try {
    if (!built.result) {
      await report(formatDiagnostics(built.diagnostics));
      const stats = { ...emptyStatistics({ ...limits, compileMs: built.compileMs }), cached: false };
      return { ...texts(), exitCode: 1, diagnostics: built.diagnostics, stats };
    }
    const outcome = await execute(built, { ...limits, signal, streams }, engine);
    const { error, exitCode, stats, trace, counts } = outcome;
    saveMeasurements(built, outcome, {
      ...options,
      trace: typeof options.trace === "string" ? options.trace : undefined,
    });
    const errors = error ? [error] : [];
    await report(formatDiagnostics(errors) + (options.stats ? formatStatistics(outcome, built) : ""));
    return {
      ...texts(),
      exitCode,
      diagnostics: [...built.diagnostics, ...errors],
      stats,
      ...(counts && { counts }),
      ...(trace && { trace }),
      ...profilesOf(built, outcome, limits),
    };
  } finally {
    release();
  }
}

/** Compiles a script, to be run any number of times. Rejects with a `CompileError` if the script has errors. */
export async function compile(script: CompileOptions): Promise<Program> {
  checkCompileOptions(script);
  const built = buildScript(script);
  if (!built.result) throw new CompileError(built.diagnostics);
  let probed: Built | undefined;
  const withProbes = (): Built => (probed ??= build(built.request, { ...built.settings, probes: true }));
  return {
    diagnostics: built.diagnostics,
    async run(options = {}) {
      const limits = limitsOf(script, options);
      return runBuilt(wantsProbes(limits) ? withProbes() : built, limits, options);
    },
  };
}

/** Compiles a script and runs it. An error in the script is a result, with `exitCode` 1, and not a rejection. */
export async function run(options: CompileOptions & RunOptions): Promise<RunResult> {
  checkCompileOptions(options);
  const limits = limitsOf(options, options);
  const engine = options.machine === undefined ? engineFor(limits) : undefined;
  try {
    return await runBuilt(buildScript(options, usesSparks(limits), wantsProbes(limits)), limits, options, engine);
  } finally {
    await engine?.dispose();
  }
}
