// Every command and its options. Both yargs and the quick parser are driven from here.
import { readMachine, readPolicy, readSize, readWorkers } from "../api/options.ts";
import { count, flag, type Invocation, type Options, outputFile, text } from "./options.ts";

export interface Command {
  /** The operands, as the help shows them. */
  readonly usage: string;
  readonly summary: string;
  /** What the first operand is, where one is required. */
  readonly needs?: string;
  readonly mostOperands: number;
  readonly options: Options;
  readonly examples?: readonly string[];
  /** The command's `execute` gives the exit status. */
  load(): Promise<{ execute(invocation: Invocation<never>): Promise<number> }>;
}

/** In `a:x=1,y=2,b` a piece with `=` and no `:` is one more parameter of the policy before it. */
function readPolicies(given: string, option: string): string[] {
  return [...new Set(given.split(/,(?![^,:/]*=)/))].map((policy) => readPolicy(policy, option));
}

function readWorkerCounts(given: string, option: string): number[] {
  return [...new Set(given.split(",").map((piece) => readWorkers(piece, option)))].sort((a, b) => a - b);
}

export const COMPILER_OPTIONS = {
  "no-optimise": flag("Switch off every optimisation"),
  disable: { value: "PASS,...", summary: "Switch off these passes", read: (given: string) => given.split(",") },
} satisfies Options;

export const LIMIT_OPTIONS = {
  "max-heap": { value: "SIZE", summary: "Limit the live data, as in 64M or 1G (default: 1280M)", read: readSize },
  "max-stack": { value: "SIZE", summary: "Limit each worker's stack (default: 1G)", read: readSize },
} satisfies Options;

export const REPL_OPTIONS = {
  workers: { value: "N", summary: "Worker threads (default: the cores available)", read: readWorkers },
  policy: { value: "NAME|FILE", summary: "Scheduling policy (default: steal); see `ariel policies`", read: readPolicy },
  stats: flag("Print statistics on stderr"),
  ...LIMIT_OPTIONS,
  machine: { value: "NAME", summary: "Run on a reference machine, not the engine", read: readMachine },
  ...COMPILER_OPTIONS,
  stress: { ...flag("Use a tiny nursery, make every spark real, and verify the heap"), hidden: true },
} satisfies Options;

const report = outputFile("FILE.html", "Save a report page");

export const RUN_OPTIONS = {
  ...REPL_OPTIONS,
  "stats-json": outputFile("FILE", "Save statistics as JSON"),
  trace: outputFile("FILE", "Save a trace that Perfetto opens"),
  report,
} satisfies Options;

export const EVAL_OPTIONS = {
  script: text("FILE", "Evaluate in the scope of this script"),
  ...RUN_OPTIONS,
} satisfies Options;

export const EXPLAIN_OPTIONS = {
  stage: text("NAME", "Print the output of one pass, or `gcode`"),
  machine: { value: "NAME", summary: "The variant of the G-machine, for `--stage gcode`", read: readMachine },
  json: flag("Print JSON"),
  ...COMPILER_OPTIONS,
} satisfies Options;

export const BENCH_OPTIONS = {
  workers: { value: "N,...", summary: "Worker counts (default: 1, 2, 4... up to the cores)", read: readWorkerCounts },
  policy: { value: "NAME,...", summary: "Policies (default: steal)", read: readPolicies },
  rounds: count(1, "Timed runs of each (default: 5)"),
  warmup: count(0, "Untimed runs of each, first (default: 1)"),
  json: outputFile("FILE", "Save the results as JSON"),
  csv: outputFile("FILE", "Save the results as CSV"),
  report,
  ...LIMIT_OPTIONS,
  ...COMPILER_OPTIONS,
} satisfies Options;

export const PROFILE_OPTIONS = {
  json: outputFile("FILE", "Save the profile as JSON"),
  report,
  ...LIMIT_OPTIONS,
  ...COMPILER_OPTIONS,
} satisfies Options;

export const STEP_OPTIONS = {
  machine: text("NAME", "The machine (default: template; for a term, need or ski)"),
  term: text("TERM", "Reduce a lambda or combinator term, not a script"),
  limit: count(1, "Stop after this many steps (default: 1000)"),
  report: outputFile("FILE.html", "Save a page that draws each step"),
} satisfies Options;

const SCRIPT = { usage: "script.m", needs: "a script", mostOperands: 1 };
const SCRIPT_AND_ARGUMENTS = { usage: "script.m [args]", needs: "a script", mostOperands: Infinity };

export const COMMANDS: Readonly<Record<string, Command>> = {
  run: {
    ...SCRIPT_AND_ARGUMENTS,
    summary: "Evaluate a script's `main`; the word `run` may be left out",
    options: RUN_OPTIONS,
    examples: ["run queens.m 12 --workers 2 --stats", "tool.m -- --its-own-option"],
    load: () => import("./commands/run.ts"),
  },
  eval: {
    usage: "EXPR [-- args]",
    needs: "an expression",
    mostOperands: Infinity,
    summary: "Evaluate an expression",
    options: EVAL_OPTIONS,
    examples: ["eval 'product [1..30]'", "eval 'queens 8 ! 0' --script queens.m"],
    load: () => import("./commands/eval.ts"),
  },
  repl: {
    usage: "[script.m]",
    mostOperands: 1,
    summary: "Evaluate expressions interactively",
    options: REPL_OPTIONS,
    load: () => import("./commands/repl.ts"),
  },
  check: {
    ...SCRIPT,
    summary: "Compile a script without running it",
    options: {},
    load: () => import("./commands/check.ts"),
  },
  explain: {
    ...SCRIPT,
    summary: "Show types, strictness and spark sites, or the output of one pass",
    options: EXPLAIN_OPTIONS,
    load: () => import("./commands/explain.ts"),
  },
  bench: {
    ...SCRIPT_AND_ARGUMENTS,
    summary: "Measure speed-up, by workers and policies",
    options: BENCH_OPTIONS,
    examples: ["bench queens.m 11 --workers 1,2,4 --policy steal,eager --report bench.html"],
    load: () => import("./commands/bench.ts"),
  },
  profile: {
    ...SCRIPT_AND_ARGUMENTS,
    summary: "Measure work and span, and predict speed-up on more cores",
    options: PROFILE_OPTIONS,
    load: () => import("./commands/profile.ts"),
  },
  step: {
    usage: "[script.m] [args]",
    mostOperands: Infinity,
    summary: "Show reduction on a reference machine, step by step",
    options: STEP_OPTIONS,
    examples: ["step square.m --machine gmachine --report steps.html", "step --term 'S K K x' --machine ski"],
    load: () => import("./commands/step.ts"),
  },
  policies: {
    usage: "",
    mostOperands: 0,
    summary: "List the scheduling policies and their parameters",
    options: {},
    load: () => import("./commands/policies.ts"),
  },
};
