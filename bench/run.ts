// `npm run bench`: times the suites on Ariel, beside GHC where that is installed, and prints tables in Markdown.
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import yargs from "yargs";
import { readOutputPath, saveJson } from "../api/files.ts";
import { counted } from "../api/measure/units.ts";
import { defaultWorkers, OptionError, readCount, readPolicy, readWorkers } from "../api/options.ts";
import { showProgress } from "../cli/terminal.ts";
import { measureSuite, type Row, type Settings } from "./measure.ts";
import { type Benchmark, BENCHMARKS } from "./programs.ts";
import { measureStartUp, type StartUp, startUpTable } from "./start-up.ts";
import { markdown, programTable, summaryTable } from "./tables.ts";
import { findGhc, twinsOf } from "./twins.ts";

const RESULTS_VERSION = 2;
const START_UP = "start-up";

const namesOf = ({ suite, kind, name }: Benchmark): string[] => [suite, kind, name, `${suite}/${name}`];

function readNames(given: string, option: string): string[] {
  const names = given.split(",");
  const unknown = names.find((name) => name !== START_UP && !BENCHMARKS.flatMap(namesOf).includes(name));
  if (unknown === undefined) return names;
  const suites = [...new Set(BENCHMARKS.map(({ suite }) => suite)), START_UP].join(", ");
  throw new OptionError(`${option}: "${unknown}" is not a program, a kind, or one of ${suites}`);
}

function readBuild(given: string, option: string): string {
  const path = given.endsWith(".js") ? given : join(given, "dist", "ariel.js");
  if (!existsSync(path)) throw new OptionError(`${option}: there is no ${path}`);
  return resolve(path);
}

function checked<Value>(name: string, read: (given: string, option: string) => Value, description: string) {
  return { type: "string", description, coerce: (given: string) => read(String(given), `--${name}`) } as const;
}

const options = yargs(process.argv.slice(2))
  .scriptName("npm run bench --")
  .options({
    only: checked("only", readNames, `Suites, kinds or programs, separated by commas, or ${START_UP}`),
    except: checked("except", readNames, "The same, to leave out"),
    rounds: checked("rounds", (given, option) => readCount(given, option, 1), "Take the best of so many (default: 3)"),
    workers: checked("workers", readWorkers, "For the parallel runs (default: the cores)"),
    policy: checked("policy", readPolicy, "For this build's parallel runs"),
    ghc: { type: "boolean", default: true, description: "--no-ghc times Ariel alone" },
    "by-hand": { type: "boolean", default: false, description: "Also time programs with sparks placed by hand" },
    beside: checked("beside", readBuild, "Also time the build of Ariel in this folder"),
    prepare: { type: "boolean", description: "Compile the twins, and time nothing" },
    json: checked("json", readOutputPath, "Save every time of every round in this file"),
  })
  .strict()
  .version(false)
  .showHelpOnFail(false)
  .parseSync();

const { rounds = 3, workers = Math.max(2, defaultWorkers()), policy, byHand, beside, only, except } = options;
const settings: Settings = { rounds, workers, policy, byHand, beside, ghc: options.ghc ? findGhc() : undefined };
const wanted = (names: readonly string[]): boolean =>
  names.some((name) => only?.includes(name) ?? true) && !names.some((name) => except?.includes(name));
const programs = BENCHMARKS.filter((program) => wanted(namesOf(program)));

if (options.ghc && !settings.ghc) console.error("For the comparison, install GHC and its `parallel` package.");
// All the compiling is over before anything is timed.
if (settings.ghc) for (const program of programs) twinsOf(program, settings.ghc);
showProgress("");
if (options.prepare) process.exit(0);

const host = [cpus()[0]?.model.trim(), counted(defaultWorkers(), "core"), `Node ${process.versions.node}`]
  .concat(settings.ghc ? [`GHC ${settings.ghc}`] : [])
  .join(", ");
const results: { suites: Record<string, Row[]>; startUp?: StartUp[] } = { suites: {} };

/** Each part is printed and saved as it ends, so that a run that is stopped keeps what it has. */
function publish(title: string, text: string): void {
  console.log(`## ${title}\n\n${text}`);
  if (options.json) saveJson(options.json, { version: RESULTS_VERSION, host, ...settings, ...results });
}

for (const suite of new Set(programs.map((program) => program.suite))) {
  const members = programs.filter((program) => program.suite === suite);
  const rows = (results.suites[suite] = await measureSuite(members, settings));
  publish(suite, markdown(programTable(rows, workers)));
  for (const [contender, reason] of rows.flatMap(({ failures }) => Object.entries(failures))) {
    console.error(`${reason}\n`);
    // An older build may lack what a program uses.
    if (!contender.startsWith("beside")) process.exitCode = 1;
  }
}
if (programs.length > 0) publish("Geometric means", markdown(summaryTable(results.suites, workers)));
if (wanted([START_UP])) publish(START_UP, markdown(startUpTable((results.startUp = await measureStartUp(settings)))));
console.log(`${host}. Best of ${rounds}. Times are in milliseconds and memory in MiB. Under "vs", below 1 is faster.`);
