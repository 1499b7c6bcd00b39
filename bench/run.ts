// `npm run bench`: times the benchmark programs on Ariel, beside GHC where that is installed, and checks every output.
//
// A time is that of the whole process on the full size less that on the small size, which takes out start-up and
// compilation. Each is the best of the rounds, and the contenders take turns.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import yargs from "yargs";
import { saveJson } from "../api/files.ts";
import { type Contender, timeInTurns } from "../api/measure/timing.ts";
import { counted, duration, formatTable, size } from "../api/measure/units.ts";
import { defaultWorkers } from "../api/options.ts";
import { showProgress } from "../cli/terminal.ts";
import { shippedFile } from "../primitives/shipped.ts";
import { type Benchmark, BENCHMARKS, type Size, sourceOf } from "./programs.ts";

const RESULTS_VERSION = 1;
const START_UP = "start-up";
const START_UP_ROUNDS = 20;
const ARIEL = [process.execPath, shippedFile("dist/ariel.js"), "run"];
/** The allocation area that suits the twins best. */
const GHC_RUNTIME = ["+RTS", "-A16m"];

const options = yargs(process.argv.slice(2))
  .scriptName("npm run bench --")
  .options({
    only: { type: "string", description: `Programs or kinds, separated by commas, or ${START_UP}` },
    rounds: { type: "number", default: 3 },
    workers: { type: "number", default: Math.max(2, defaultWorkers()), description: "For the parallel runs" },
    policy: { type: "string", default: "steal" },
    ghc: { type: "boolean", default: true, description: "--no-ghc times Ariel alone" },
    json: { type: "string", description: "Save the results in this file" },
  })
  .strict()
  .version(false)
  .parseSync();

const scratch = mkdtempSync(join(tmpdir(), "ariel-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

function fail(message: string): never {
  showProgress("");
  console.error(message);
  process.exit(1);
}

function timed([file, ...args]: readonly string[], expected: string): number {
  const start = performance.now();
  // Node reads extra certificates at every start, which would flatter the ratio of start-up times.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const { stdout, stderr, status } = spawnSync(file!, args, { encoding: "utf8", env });
  const elapsed = performance.now() - start;
  if (status !== 0 || stdout !== expected) fail(`wrong result from ${file} ${args.join(" ")}:\n${stdout}${stderr}`);
  return elapsed;
}

async function bestOf(contenders: readonly Contender[], rounds: number): Promise<number[]> {
  const progress = (name: string, done: number, total: number): void => showProgress(`${done + 1}/${total} ${name}`);
  return (await timeInTurns(contenders, { rounds, warmup: 0, progress })).map(({ bestMs }) => bestMs);
}

function ghcHas(...packages: string[]): boolean {
  return options.ghc && packages.every((name) => spawnSync("ghc-pkg", ["latest", name]).status === 0);
}
const twins = { sequential: ghcHas("base"), parallel: ghcHas("base", "parallel") };

function buildTwin(program: Benchmark, ...flags: string[]): string {
  showProgress(`compiling ${program.name}.hs`);
  const folder = mkdtempSync(join(scratch, program.name));
  const binary = join(folder, program.name);
  execFileSync("ghc", [
    "-O2",
    "-v0",
    "-rtsopts",
    ...flags,
    "-outputdir",
    folder,
    "-o",
    binary,
    sourceOf(program, "hs"),
  ]);
  return binary;
}

/** Times are in milliseconds; `N` stands for the parallel runs. */
type Figures = Partial<Record<(typeof TIMES)[number] | keyof typeof RATIOS, number>>;
const TIMES = ["ariel1", "arielN", "ghc1", "ghcN"] as const;
const RATIOS = { speedup: "speed-up", vsGhc1: "vs GHC, 1", vsGhcN: `vs GHC, ${options.workers}` };

interface Row extends Figures {
  readonly name: string;
  readonly kind: string;
  readonly maxResidentBytes: number;
  readonly maxLiveBytes: number;
}

async function measure(program: Benchmark): Promise<Row> {
  const statistics = join(scratch, "statistics.json");
  const ariel = (workers: number) => (arg: string) => [
    ...[...ARIEL, sourceOf(program), arg],
    ...["--workers", String(workers), "--policy", options.policy, "--stats-json", statistics],
  ];
  const ghc =
    (binary: string, ...flags: string[]) =>
    (arg: string) => [binary, arg, ...GHC_RUNTIME, ...flags];
  const commands = Object.entries({
    ariel1: ariel(1),
    arielN: ariel(options.workers),
    ...(twins.sequential && { ghc1: ghc(buildTwin(program)) }),
    ...(twins.parallel && { ghcN: ghc(buildTwin(program, "-threaded", "-DPAR"), `-N${options.workers}`) }),
  });
  const contenders = commands.flatMap(([name, command]) =>
    [program.small, program.full].map(({ arg, out }: Size) => ({
      name: `${program.name} ${arg}, ${name}`,
      run: async () => timed(command(arg), out),
    })),
  );
  const best = await bestOf(contenders, options.rounds);
  const times: Figures = Object.fromEntries(
    commands.map(([name], at) => [name, Math.max(best[2 * at + 1]! - best[2 * at]!, 1)]),
  );
  const { ariel1 = NaN, arielN = NaN, ghc1, ghcN } = times;
  // The last run to save its statistics was the parallel one on the full size.
  const { maxResidentBytes, maxLiveBytes } = JSON.parse(readFileSync(statistics, "utf8")) as Row;
  return {
    name: program.name,
    kind: program.kind,
    ...times,
    speedup: ariel1 / arielN,
    vsGhc1: ghc1 && ariel1 / ghc1,
    vsGhcN: ghc1 && ghcN && arielN / Math.min(ghc1, ghcN),
    maxResidentBytes,
    maxLiveBytes,
  };
}

async function measureStartUp(): Promise<{ nodeMs: number; arielMs: number }> {
  let fresh = 0;
  async function oneLiner(): Promise<number> {
    const path = join(scratch, `${++fresh}.m`);
    writeFileSync(path, `main = sum [1..${fresh}]\n`);
    return timed([...ARIEL, path], String((fresh * (fresh + 1)) / 2));
  }
  const node = { name: "node", run: async () => timed([process.execPath, "-e", ""], "") };
  const [nodeMs = NaN, arielMs = NaN] = await bestOf([node, { name: START_UP, run: oneLiner }], START_UP_ROUNDS);
  return { nodeMs, arielMs };
}

function table(rows: readonly Row[]): string {
  const times = TIMES.filter((key) => rows[0]![key] !== undefined);
  const ratios = (Object.keys(RATIOS) as (keyof typeof RATIOS)[]).filter((key) => rows[0]![key] !== undefined);
  const kinds = [...new Set(rows.map(({ kind }) => kind))];
  const means = (kinds.length > 1 ? [...kinds, "all"] : kinds).map((kind) => {
    const group = rows.filter((row) => kind === "all" || row.kind === kind);
    const mean = (key: keyof Figures): number =>
      group.reduce((product, row) => product * row[key]!, 1) ** (1 / group.length);
    return ["geometric mean", kind, ...times.map(() => ""), ...ratios.map((key) => mean(key).toFixed(2))];
  });
  const label = (key: string): string =>
    key.replace("ariel", "Ariel, ").replace("ghc", "GHC, ").replace("N", String(options.workers));
  return formatTable({
    heading: ["program", "kind", ...times.map(label), ...ratios.map((key) => RATIOS[key]), "memory", "live"],
    rows: [
      ...rows.map((row) => [
        row.name,
        row.kind,
        ...times.map((key) => duration(row[key]!)),
        ...ratios.map((key) => row[key]!.toFixed(2)),
        size(row.maxResidentBytes),
        size(row.maxLiveBytes),
      ]),
      ...means,
    ],
    textColumns: 2,
  });
}

const known = [...new Set([...BENCHMARKS.flatMap(({ name, kind }) => [kind, name]), START_UP])];
const wanted = options.only?.split(",") ?? known;
const unknown = wanted.find((name) => !known.includes(name));
if (unknown !== undefined) fail(`--only: there is no "${unknown}". Choose from ${known.join(", ")}.`);
if (!Number.isInteger(options.rounds) || options.rounds < 1) fail("--rounds must be a whole number of at least 1");
if (options.ghc && !twins.parallel) console.error("For the comparison, install GHC and its `parallel` package.");

const rows: Row[] = [];
for (const program of BENCHMARKS) {
  if (wanted.includes(program.name) || wanted.includes(program.kind)) rows.push(await measure(program));
}
const startUp = wanted.includes(START_UP) ? await measureStartUp() : undefined;
showProgress("");
const host = `${cpus()[0]?.model.trim()}, ${counted(defaultWorkers(), "core")}, Node ${process.versions.node}`;
if (rows.length > 0)
  console.log(`${table(rows)}\nBest of ${options.rounds}. Under "vs GHC", below 1 is faster than GHC.`);
if (startUp) {
  const { arielMs, nodeMs } = startUp;
  console.log(
    `A new one-line script takes ${duration(arielMs)}, ${(arielMs / nodeMs).toFixed(1)} times \`node -e ''\`.`,
  );
}
console.log(host);
if (options.json) saveJson(options.json, { version: RESULTS_VERSION, host, workers: options.workers, rows, startUp });
