// Checks the script of one seed, and turns a difference into a small script and the passes to blame.
import fc from "fast-check";
import { PASSES } from "../../compiler/pipeline.ts";
import { scripts } from "../generate/programs.ts";
import { commandLine, setupsFor, simulatedSetups, type Setup } from "./setups.ts";
import { Trial, type Difference, type Observation } from "./trial.ts";

export interface Task {
  readonly seed: number;
  readonly parallel: boolean;
  /** In place of the usual runs, this many simulated ones. */
  readonly simulated?: { readonly schedules: number; readonly mostCores: number };
  /** For one run. */
  readonly timeoutMs: number;
  /** The time to spend on shrinking a difference. */
  readonly shrinkMs: number;
}

export interface Result {
  /** What was done, under the names that a summary gives it. */
  readonly tally: Readonly<Record<string, number>>;
  /** The script and what went wrong, as Miranda with comments. */
  readonly report?: string;
}

const scriptOf = (seed: number): string => fc.sample(scripts, { seed, numRuns: 1 })[0]!;

async function differenceIn(script: string, setup: Setup, timeoutMs: number): Promise<Difference | undefined> {
  let trial: Trial;
  try {
    trial = new Trial(script, timeoutMs);
  } catch {
    // Shrinking has moved a variable out of its scope.
    return undefined;
  }
  return (await trial.canJudge()) ? trial.judge(setup) : undefined;
}

async function shrink({ seed, timeoutMs, shrinkMs }: Task, first: Difference) {
  let smallest = { script: scriptOf(seed), difference: first };
  const deadline = performance.now() + shrinkMs;
  const agrees = async (script: string): Promise<boolean> => {
    if (performance.now() > deadline) return true;
    const difference = await differenceIn(script, first.setup, timeoutMs);
    if (difference?.found.status !== first.found.status) return true;
    smallest = { script, difference };
    return false;
  };
  await fc.check(fc.asyncProperty(scripts, agrees), { seed, numRuns: 1 });
  return smallest;
}

/** The passes without any one of which the difference goes away. */
async function blame(script: string, setup: Setup, timeoutMs: number): Promise<string[]> {
  if ("machine" in setup) return [];
  const trial = new Trial(script, timeoutMs);
  const culprits: string[] = [];
  for (const pass of PASSES.filter((each) => !setup.disable.includes(each))) {
    if (!(await trial.judge({ ...setup, disable: [...setup.disable, pass] }))) culprits.push(pass);
  }
  return culprits;
}

function describe(setup: Setup, { stdout, status, message, place }: Observation, other: Observation): string[] {
  let same = 0;
  while (same < stdout.length && stdout[same] === other.stdout[same]) same++;
  const excerpt = stdout.slice(Math.max(same - 40, 0), same + 80);
  const error = message === undefined ? [] : `${place ?? ""} ${message}`.split("\n").slice(0, 6);
  return [
    commandLine("script.m", setup),
    ...[`status ${status}, output ${JSON.stringify(excerpt)}`, ...error].map((line) => `  ${line}`),
  ];
}

async function report(task: Task, first: Difference): Promise<string> {
  const { script, difference } = await shrink(task, first);
  const { setup, found, against, expected } = difference;
  const worthBlaming = task.shrinkMs > 0 && found.status !== "hang";
  const culprits = worthBlaming ? await blame(script, setup, task.timeoutMs) : [];
  const notes = [
    `Seed ${task.seed}`,
    ...describe(against, expected, found),
    ...describe(setup, found, expected),
    ...(culprits.length > 0 ? [`They agree without any one of: ${culprits.join(", ")}`] : []),
  ];
  // The notes come last, so that the positions in them hold.
  return `${script}\n${notes.map((line) => `|| ${line}\n`).join("")}`;
}

export async function check(task: Task): Promise<Result> {
  const trial = new Trial(scriptOf(task.seed), task.timeoutMs);
  const { seed, simulated } = task;
  const setups = simulated
    ? simulatedSetups(seed, simulated.schedules, simulated.mostCores)
    : setupsFor(seed, task.parallel);
  if (!(await trial.canJudge())) return { tally: { "passed over as too slow": 1 } };
  let difference: Difference | undefined;
  for (const setup of setups) difference ??= await trial.judge(setup);
  const total = (count: (run: Trial["runs"][number]) => number) => trial.runs.reduce((sum, run) => sum + count(run), 0);
  const tally = {
    programs: 1,
    "that end in an error": Number((await trial.observe(setups[0]!)).message !== undefined),
    "errors reordered by strictness": trial.reordered,
    "engine runs": trial.runs.length,
    "stressed parallel runs": total(({ setup }) => Number(setup.stress && setup.workers > 1)),
    ...(simulated && { "simulated schedules": total(({ stats }) => Number("simulated" in stats)) }),
    "sparks stolen": total(({ stats }) => stats.sparks.stolen),
    "guesses started": total(({ stats }) => stats.guesses.started),
    "guesses revoked": total(({ stats }) => stats.guesses.revoked),
    collections: total(({ stats }) => stats.collections.minor + stats.collections.major),
  };
  return { tally, report: difference && (await report(task, difference)) };
}
