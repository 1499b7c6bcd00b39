// The public interface of the package.
export { CompileError, formatDiagnostics } from "./api/errors.ts";
export { compile, run } from "./api/library.ts";
export type { FunctionCost, HeapCensus, LineCost } from "./api/measure/figures.ts";
export { OptionError } from "./api/options.ts";
export type { Input } from "./api/streams/input.ts";
export type { Output, WritableLike } from "./api/streams/output.ts";
export type { Allowances, CompileOptions, Program, RunOptions, RunResult, Statistics } from "./api/types.ts";
export type { Diagnostic, Origin, Span } from "./base/source.ts";
export type * from "./scheduler/policy/interface.ts";
export type { Costs } from "./abi/simulation.ts";
export type { Profile, SiteStatistics, SparkCounts, Trace, TraceEvent, WorkerStatistics } from "./abi/statistics.ts";
