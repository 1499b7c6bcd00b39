// A caller of release 0.1.0 that names every type and option. The test of the package type-checks it, as installed.
import { compile, CompileError, formatDiagnostics, OptionError, run } from "ariel-miranda";
import type * as Ariel from "ariel-miranda";

const allow: Ariel.Allowances = { files: true, environment: false, shell: false };
const stdin: Ariel.Input = ["a", new Uint8Array(1)];
const stderr: Ariel.WritableLike = { write: (_chunk, done) => done() };
const stdout: Ariel.Output = (chunk) => chunk.length;

const script: Ariel.CompileOptions = {
  source: "",
  file: "a.m",
  expression: "1",
  optimise: false,
  disable: ["inline"],
  machine: "ski",
  allow,
};
const options: Ariel.RunOptions = {
  args: ["1"],
  workers: 2,
  policy: "steal",
  maxHeap: "64M",
  maxStack: 2 ** 26,
  stdin,
  stdout,
  stderr,
  signal: AbortSignal.timeout(1),
  allow: true,
  stats: true,
  statsJson: "a.json",
  trace: "b.json",
  report: "c.html",
  profile: true,
  stress: true,
};

const program: Ariel.Program = await compile(script);
const result: Ariel.RunResult = await (Math.random() ? program.run(options) : run({ ...script, ...options }));
export const texts: string[] = [result.stdout, result.stderr, formatDiagnostics(program.diagnostics, true)];
export const numbers: (number | undefined)[] = [result.exitCode, result.counts?.reductions, result.counts?.nodes];
export const stats: Ariel.Statistics = result.stats;
export const sparks: Ariel.SparkCounts = stats.sparks;
export const workers: readonly Ariel.WorkerStatistics[] = stats.perWorker;
export const sites: readonly Ariel.SiteStatistics[] = stats.sites;
export const trace: Ariel.Trace | undefined = result.trace;
export const events: readonly Ariel.TraceEvent[] | undefined = trace?.events;
export const profile: Ariel.Profile | undefined = result.profile;
export const origin: Ariel.Origin | undefined = sites[0]?.origin;
export const span: Ariel.Span | undefined = result.diagnostics[0]?.span;

export function causes(error: unknown): readonly Ariel.Diagnostic[] | string {
  return error instanceof CompileError ? error.diagnostics : error instanceof OptionError ? error.message : "";
}

const limit: Ariel.PolicyParameter = { default: 1, summary: "" };
export const policy: Ariel.Policy = {
  name: "every decision",
  summary: "",
  parameters: { limit },
  start: (worker: Ariel.WorkerView): Ariel.Decisions => ({
    pace: "asked",
    speculate: worker.parameters.limit,
    promote: (offers: readonly Ariel.Offer[]) => offers.filter(({ depth, resting }) => depth > 0 && !resting),
    queue: ({ site }: { site: Ariel.SparkSite }) => site.id % worker.threads,
    take: (): Ariel.Take => ({ from: worker.id, end: "oldest", count: worker.queued() }),
    ask: () => worker.busy(),
    idle: (attempts) => attempts + worker.now(),
    blocked: () => "help",
    finished: ({ depth, stolen, ms }: Ariel.SparkReport) => void (stolen && Atomics.add(worker.counters, depth, ms)),
  }),
};

// @ts-expect-error: the declarations are not just `any`
await run({ workers: "two" });
