// The experiment of docs/scheduling.md: the book's pool, work stealing and heartbeat, on real and on simulated cores.
//
//   node examples/experiment.mjs FOLDER [real | simulated]
//
// For each half it leaves HALF.svg, HALF.csv, HALF.json and HALF.html in the folder.
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const EXAMPLES = fileURLToPath(new URL(".", import.meta.url));
const ARIEL = join(EXAMPLES, "../dist/ariel.js");
/** `none` comes first, so that speed-up is against a build without spark sites. */
const POLICIES = "none,pool-fifo,steal,heartbeat";
/** A simulation takes longer than the run, so its scripts are given less to do. */
const HALVES = {
  real: ["nfib.m", "38", "--also", "mandelbrot.m 100000", "--rounds", "5"],
  simulated: ["nfib.m", "32", "--also", "mandelbrot.m 10000", "--simulate", "1,4,16", "--rounds", "4"],
};

const [folder, ...chosen] = process.argv.slice(2);
if (folder === undefined || chosen.some((half) => !Object.hasOwn(HALVES, half))) {
  console.error("usage: node experiment.mjs FOLDER [real | simulated]");
  process.exit(2);
}
mkdirSync(folder, { recursive: true });
for (const half of chosen.length > 0 ? chosen : Object.keys(HALVES)) {
  const saved = Object.entries({ svg: "svg", csv: "csv", json: "json", report: "html" }).flatMap(([option, ending]) => [
    `--${option}`,
    resolve(folder, `${half}.${ending}`),
  ]);
  const words = [ARIEL, "bench", ...HALVES[half], "--policy", POLICIES, ...saved];
  const { status } = spawnSync(process.execPath, words, { cwd: EXAMPLES, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
