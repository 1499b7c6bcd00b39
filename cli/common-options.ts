// The options that several commands take.
import { readCosts, readMachine, readPolicy, readSeed, readSimulated, readSize, readWorkers } from "../api/options.ts";
import { flag, type Options, outputFile } from "./options.ts";

export const COMPILER_OPTIONS = {
  "no-optimise": flag("Switch off every optimisation"),
  disable: { value: "PASS,...", summary: "Switch off these passes", read: (given: string) => given.split(",") },
  "no-cache": flag("Compile afresh, and keep nothing in the cache"),
} satisfies Options;

export const LIMIT_OPTIONS = {
  "max-heap": { value: "SIZE", summary: "Limit the live data, as in 64M or 1G (default: 1280M)", read: readSize },
  "max-stack": { value: "SIZE", summary: "Limit each worker's stack (default: 1G)", read: readSize },
} satisfies Options;

export const SIMULATION_OPTIONS = {
  seed: { value: "S", summary: "Pick the simulated schedule (default: 1)", read: readSeed },
  costs: { value: "NAME=TIME,...", summary: "Simulated costs, as in steal=100us,publish=4ns", read: readCosts },
} satisfies Options;

export const REPL_OPTIONS = {
  workers: { value: "N", summary: "Worker threads (default: the cores available)", read: readWorkers },
  simulate: { value: "N", summary: "Run on N virtual cores, in virtual time", read: readSimulated },
  ...SIMULATION_OPTIONS,
  policy: { value: "NAME|FILE", summary: "Scheduling policy (default: steal); see `ariel policies`", read: readPolicy },
  stats: flag("Print statistics on stderr"),
  ...LIMIT_OPTIONS,
  machine: { value: "NAME", summary: "Run on a reference machine, not the engine", read: readMachine },
  ...COMPILER_OPTIONS,
  stress: { ...flag("Use a tiny nursery, make every spark real, and verify the heap"), hidden: true },
} satisfies Options;

export const REPORT_OPTION = outputFile("FILE.html", "Save a report page");

export const RUN_OPTIONS = {
  ...REPL_OPTIONS,
  "stats-json": outputFile("FILE", "Save statistics as JSON"),
  trace: outputFile("FILE", "Save a trace that Perfetto opens"),
  report: REPORT_OPTION,
} satisfies Options;
