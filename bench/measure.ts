// Times the programs of one suite.
//
// A time is that of the whole process on the full size less that on the small size, which takes out start-up and
// compilation. Ariel's come from the cache, as the noise of compiling twice would swamp a short run. Each is the best of the rounds. A round goes through the whole suite, so a burst of noise spoils at
// most one run of each thing.
import { readFileSync, writeFileSync } from "node:fs";
import { showProgress } from "../cli/terminal.ts";
import { shippedFile } from "../primitives/shipped.ts";
import { arielRun, type Command, scratchFile, timeCommand } from "./process.ts";
import { annotate, type Benchmark, sourceOf } from "./programs.ts";
import { GHC_RUNTIME, twinsOf } from "./twins.ts";

export const THIS_BUILD = shippedFile("dist/ariel.js");
/** The ceiling is the machine's more than a program's, so it is enough to take it on one program in so many. */
const CEILING_EVERY = 4;

export interface Settings {
  readonly rounds: number;
  readonly workers: number;
  readonly policy?: string | undefined;
  /** Its version, if the twins are to be timed. */
  readonly ghc?: string | undefined;
  readonly byHand: boolean;
  /** The `ariel.js` of another build. */
  readonly beside?: string | undefined;
}

/** `N` is on all the workers, and `crowd` is as many sequential runs at once. */
export type Contender = "ariel1" | "arielN" | "ghc1" | "ghcN" | "byHandN" | "beside1" | "besideN" | "crowd";

export interface Timed {
  /** The milliseconds of each round. */
  readonly small: number[];
  readonly full: number[];
}

export interface Row {
  readonly name: string;
  readonly kind: string;
  readonly times: Partial<Record<Contender, Timed>>;
  /** The first run, on the small size from an empty cache. */
  readonly waits: Partial<Record<Contender, number>>;
  /** Why a contender has no times. */
  readonly failures: Partial<Record<Contender, string>>;
  /** Of the last run on all the workers, at full size. */
  memory?: { readonly maxResidentBytes: number; readonly maxLiveBytes: number };
}

/** From the argument to the commands that run at once. */
type Launch = (arg: string) => readonly Command[];

function contendersFor(program: Benchmark, index: number, settings: Settings): Map<Contender, Launch> {
  const { workers, policy, ghc, byHand, beside } = settings;
  const source = sourceOf(program);
  const script =
    (build: string, path: string, count: number, ...flags: string[]): Launch =>
    (arg) => [arielRun(build, path, arg, "--workers", String(count), ...flags)];
  const chosen = policy === undefined ? [] : ["--policy", policy];
  const contenders = new Map<Contender, Launch>([
    ["ariel1", script(THIS_BUILD, source, 1)],
    ["arielN", script(THIS_BUILD, source, workers, ...chosen, "--stats-json", scratchFile("statistics.json"))],
  ]);
  const twins = ghc === undefined ? undefined : twinsOf(program, ghc);
  if (twins) {
    contenders.set("ghc1", (arg) => [[twins.sequential, arg, ...GHC_RUNTIME]]);
    contenders.set("ghcN", (arg) => [[twins.parallel, arg, ...GHC_RUNTIME, `-N${workers}`]]);
  }
  if (byHand && program.annotation) {
    const path = scratchFile(`${program.name}.m`);
    writeFileSync(path, annotate(program, program.annotation));
    contenders.set("byHandN", script(THIS_BUILD, path, workers, ...chosen));
  }
  if (beside !== undefined) {
    contenders.set("beside1", script(beside, source, 1)).set("besideN", script(beside, source, workers));
  }
  if (index % CEILING_EVERY === 0) {
    const sequential = contenders.get("ghc1") ?? contenders.get("ariel1")!;
    contenders.set("crowd", (arg) => Array.from({ length: workers }, () => sequential(arg)).flat());
  }
  return contenders;
}

/** A contender that fails is left out from then on, and the others go on. */
async function takeTurn(program: Benchmark, row: Row, contender: Contender, launch: Launch): Promise<void> {
  if (row.failures[contender] !== undefined) return;
  try {
    const timed = (row.times[contender] ??= { small: [], full: [] });
    const cache = scratchFile(`cache-${program.suite}-${program.name}-${contender}`);
    if (timed.small.length === 0 && !contender.startsWith("ghc")) {
      row.waits[contender] = await timeCommand(launch(program.small.arg)[0]!, program.small.out, cache);
    }
    for (const size of ["small", "full"] as const) {
      const { arg, out } = program[size];
      timed[size].push(
        Math.max(...(await Promise.all(launch(arg).map((command) => timeCommand(command, out, cache))))),
      );
    }
    if (contender !== "arielN") return;
    const { maxResidentBytes, maxLiveBytes } = JSON.parse(readFileSync(scratchFile("statistics.json"), "utf8"));
    row.memory = { maxResidentBytes, maxLiveBytes };
  } catch (error) {
    delete row.times[contender];
    row.failures[contender] = (error as Error).message.trim();
  }
}

export async function measureSuite(programs: readonly Benchmark[], settings: Settings): Promise<Row[]> {
  const entries = programs.map((program, index) => {
    const row: Row = { name: program.name, kind: program.kind, times: {}, waits: {}, failures: {} };
    return { program, row, contenders: contendersFor(program, index, settings) };
  });
  for (let round = 1; round <= settings.rounds; round++) {
    for (const { program, row, contenders } of entries) {
      showProgress(`${program.suite}, round ${round} of ${settings.rounds}: ${program.name}`);
      for (const [contender, launch] of contenders) await takeTurn(program, row, contender, launch);
    }
  }
  showProgress("");
  return entries.map(({ row }) => row);
}
