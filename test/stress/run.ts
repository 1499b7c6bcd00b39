// `npm run stress`: differential testing at length. It exits with 1 if any run differs, crashes or hangs.
import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import yargs from "yargs";
import { MAX_SIMULATED } from "../../api/options.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { buildChecker, Checker } from "./pool.ts";

const REPORTS = shippedFile(".cache/stress");
const PROGRESS_MS = 30_000;

const options = yargs(process.argv.slice(2))
  .usage("npm run stress -- [options]")
  .options({
    programs: { default: 10_000, describe: "Generated programs to check" },
    "parallel-every": {
      default: 9,
      describe: "Run one program in this many on several workers, with and without stress",
    },
    schedules: { default: 0, describe: "In place of the usual runs, simulate each program this many times" },
    "most-cores": { default: 64, describe: "A simulated run has from 3 to this many cores" },
    seed: { default: 1, describe: "The seed of the first program; each next has the next" },
    jobs: { default: availableParallelism(), describe: "Processes" },
    timeout: { default: 20, describe: "Seconds after which a run counts as hung" },
    shrink: { default: 60, describe: "Seconds to spend on shrinking each difference" },
    "stop-after": { default: 5, describe: "Differences to report before giving up" },
  })
  .check((given) => {
    const wrong = Object.keys(given).find((name) => !["_", "$0"].includes(name) && !(Number(given[name]) >= 0));
    if (wrong === undefined && !(given["most-cores"] >= 3 && given["most-cores"] <= MAX_SIMULATED))
      return `--most-cores must be from 3 to ${MAX_SIMULATED}`;
    return wrong === undefined || `--${wrong} must be a number, and not negative`;
  })
  .version(false)
  .strict()
  .parseSync();

const totals = new Map<string, number>();
const started = performance.now();
let next = options.seed;
let underway = 0;
let differences = 0;

function showTotals(): void {
  const figures = [...totals].map(([name, count]) => `${count.toLocaleString("en")} ${name}`);
  console.log(
    `${Math.round((performance.now() - started) / 1000)} s: ${[...figures, `${differences} differences`].join(", ")}`,
  );
}

async function work(): Promise<void> {
  const checker = new Checker();
  while ((totals.get("programs") ?? 0) + underway < options.programs && differences < options.stopAfter) {
    const seed = next++;
    underway++;
    const { tally, report } = await checker.check({
      seed,
      parallel: seed % options.parallelEvery === 0,
      simulated: options.schedules > 0 ? { schedules: options.schedules, mostCores: options.mostCores } : undefined,
      timeoutMs: options.timeout * 1000,
      shrinkMs: options.shrink * 1000,
    });
    underway--;
    for (const [name, count] of Object.entries(tally)) totals.set(name, (totals.get(name) ?? 0) + count);
    if (report === undefined) continue;
    differences++;
    const path = join(REPORTS, `${seed}.m`);
    writeFileSync(path, report);
    console.log(`\n${path}\n${report.match(/^\|\| .*/gm)!.join("\n")}\n`);
  }
  checker.stop();
}

mkdirSync(REPORTS, { recursive: true });
await buildChecker();
const progress = setInterval(showTotals, PROGRESS_MS);
await Promise.all(Array.from({ length: options.jobs }, work));
clearInterval(progress);
showTotals();
process.exitCode = differences === 0 ? 0 : 1;
