// Shows what profiling costs: `npx tsx bench/profiling.ts [--rounds N] [SUITE|PROGRAM...]`, after a build. Each program
// runs on one worker as it is, then sampled by function, then with work and span measured too, as `ariel profile` does.
import { parseArgs } from "node:util";
import { build, type Built } from "../api/build.ts";
import { execute } from "../api/execute.ts";
import { openReader } from "../api/files.ts";
import { duration, formatTable } from "../api/measure/units.ts";
import { processorMs } from "../scheduler/platform.ts";
import { type Benchmark, BENCHMARKS, sourceOf } from "./programs.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "3" }, cpu: { type: "boolean" } },
});
const wanted = positionals.length > 0 ? positionals : ["kernels"];

/** With `--cpu`, for a busy machine, the time is that of all the threads. */
async function time(built: Built, { full }: Benchmark, profile: boolean): Promise<number> {
  let output = "";
  const before = processorMs();
  const { stats } = await execute(built, {
    ...{ workers: 1, policy: "steal", arguments: [built.request.script!.path, full.arg], profile },
    permissions: { files: false, environment: false, shell: false },
    streams: { write: (_, bytes) => void (output += Buffer.from(bytes).toString()), read: async () => undefined },
  });
  if (output !== full.out) throw new Error(`${built.request.script!.path} gave the wrong output`);
  return values.cpu ? processorMs() - before : stats.runMs;
}

const rows: string[][] = [];
const ratios: number[][] = [];
for (const program of BENCHMARKS.filter(({ suite, name }) => wanted.includes(suite) || wanted.includes(name))) {
  const request = { script: { path: sourceOf(program) }, goal: { kind: "main" }, reader: openReader } as const;
  const [plain, probed] = [build(request, {}), build(request, { probes: true })];
  const ways = [() => time(plain, program, false), ...[false, true].map((span) => () => time(probed, program, span))];
  const best = ways.map(() => Infinity);
  for (let round = 0; round < Number(values.rounds); round++)
    for (const [index, way] of ways.entries()) best[index] = Math.min(best[index]!, await way());
  ratios.push(best.slice(1).map((ms) => ms / best[0]!));
  rows.push([program.name, duration(best[0]!), ...ratios.at(-1)!.map((ratio) => ratio.toFixed(2))]);
}
const mean = (column: number): string =>
  Math.exp(ratios.reduce((sum, each) => sum + Math.log(each[column]!), 0) / ratios.length).toFixed(2);
rows.push(["geometric mean", "", mean(0), mean(1)]);
console.log(formatTable({ heading: ["program", "plain", "by function", "and span"], rows, textColumns: 1 }));
