// Simulated speed-ups of the benchmark programs. With --calibrate, simulated runs on one and two cores beside real ones.
import yargs from "yargs";
import { DEFAULT_COSTS } from "../abi/simulation.ts";
import { build, type Built, usesSparks } from "../api/build.ts";
import { execute } from "../api/execute.ts";
import { openReader } from "../api/files.ts";
import { simulationNote } from "../api/measure/simulated.ts";
import { DEFAULT_POLICY, readCosts, readSimulated } from "../api/options.ts";
import { Capture } from "../api/streams/output.ts";
import { startEngine } from "../scheduler/engine/engine.ts";
import { type Benchmark, BENCHMARKS, sourceOf } from "./programs.ts";

/** A simulated speed-up counts as right if it is this close to the real one. */
const TOLERANCE = 0.15;
const TIMED_CORES = 16;

const options = yargs(process.argv.slice(2))
  .scriptName("npx tsx bench/simulation.ts")
  .options({
    only: { default: "kernels,applications,shapes", description: "Suites, kinds or programs" },
    cores: { type: "string", default: "2,8,16,64", description: "Counts of virtual cores" },
    costs: { type: "string", description: "As for `ariel run`" },
    policy: { default: DEFAULT_POLICY },
    calibrate: { type: "boolean", description: "Compare with real runs, which needs two idle cores" },
    rounds: { default: 3, description: "Take the best of so many real runs" },
  })
  .strict()
  .version(false)
  .parseSync();

const counts = options.cores.split(",").map((count) => readSimulated(count, "--cores"));
const simulation = { seed: 1, costs: { ...DEFAULT_COSTS, ...(options.costs && readCosts(options.costs, "--costs")) } };
const programs = BENCHMARKS.filter(({ suite, kind, name }) =>
  options.only.split(",").some((it) => [suite, kind, name].includes(it)),
);
// Real runs have threads of their own, whose TypeScript has not been compiled for a virtual core.
const engines = [false, true].map((simulated) => startEngine(1, undefined, { reusable: true, simulated }));

/** Runs the program at full size. Gives the run's own time, and what the host spent on it. */
function runner(program: Benchmark): (workers: number, simulated: boolean) => Promise<{ ms: number; hostMs: number }> {
  const path = sourceOf(program);
  const built = (sparks: boolean): Built =>
    build({ script: { path }, goal: { kind: "main" }, reader: openReader }, { sparks });
  const [alone, sparked] = [built(false), built(true)];
  return async (workers, simulated) => {
    const output = new Capture();
    const settings = {
      workers,
      policy: options.policy,
      simulation: simulated ? simulation : undefined,
      arguments: [path, program.full.arg],
      permissions: { files: false, environment: false, shell: false },
      streams: { write: (_: string, bytes: Uint8Array) => output.write(bytes), read: async () => undefined },
    };
    const started = performance.now();
    const { stats, error } = await execute(usesSparks(settings) ? sparked : alone, settings, engines[+simulated]);
    if (output.text() !== program.full.out)
      throw new Error(`${path} on ${workers}: ${error?.message ?? "wrong output"}`);
    return { ms: stats.runMs, hostMs: performance.now() - started };
  };
}

/** The time on one core, and then ratios. */
async function speedUps(program: Benchmark): Promise<number[]> {
  const run = runner(program);
  const row = [(await run(1, true)).ms];
  for (const cores of counts) row.push(row[0]! / (await run(cores, true)).ms);
  return row;
}

async function calibration(program: Benchmark): Promise<number[]> {
  const run = runner(program);
  let [one, two] = [Infinity, Infinity];
  for (let round = 0; round < options.rounds; round++) {
    one = Math.min(one, (await run(1, false)).ms);
    two = Math.min(two, (await run(2, false)).ms);
  }
  const [virtualOne, virtualTwo] = [(await run(1, true)).ms, (await run(2, true)).ms];
  const [real, simulated] = [one / two, virtualOne / virtualTwo];
  return [one, virtualOne / one, real, simulated, simulated / real, (await run(TIMED_CORES, true)).hostMs / one];
}

const heading = options.calibrate
  ? ["real ms on 1", "simulated / real", "real on 2", "simulated on 2", "ratio", `simulating ${TIMED_CORES} / real`]
  : ["simulated ms on 1", ...counts.map((cores) => `on ${cores}`)];
const print = (cells: readonly string[]): void => console.log(`| ${cells.join(" | ")} |`);
const figures = (row: readonly number[]): string[] => row.map((figure, column) => figure.toFixed(column ? 2 : 0));

print(["program", ...heading]);
print(["---", ...heading.map(() => "---:")]);
const rows = new Map<Benchmark, number[]>();
for (const program of programs) {
  rows.set(program, await (options.calibrate ? calibration : speedUps)(program));
  print([program.name, ...figures(rows.get(program)!)]);
}
for (const suite of new Set(programs.map((program) => program.suite))) {
  const own = programs.filter((program) => program.suite === suite).map((program) => rows.get(program)!);
  const means = heading.map((_, at) => Math.exp(own.reduce((sum, row) => sum + Math.log(row[at]!), 0) / own.length));
  print([`${suite}, geometric mean`, ...figures(means)]);
}
console.log(`\n${simulationNote(simulation)}`);
if (options.calibrate) {
  const misses = programs.filter((program) => Math.abs(rows.get(program)![heading.indexOf("ratio")]! - 1) > TOLERANCE);
  console.log(`${programs.length - misses.length} of ${programs.length} are within ${100 * TOLERANCE}% on 2.`);
  if (misses.length > 0) console.log(`The others: ${misses.map(({ name }) => name).join(", ")}.`);
}
await Promise.all(engines.map((engine) => engine.dispose()));
