// Shows how compiling grows: `npx tsx bench/compiling.ts [DIMENSION...]`, after a build. For each of the large scripts,
// at its usual size and at ten times that, it gives the cost of a whole `ariel run`, and the time of each pass.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { formatTable } from "../api/measure/units.ts";
import { compileCore } from "../compiler/pipeline.ts";
import { elaborate } from "../compiler/front/elaborate.ts";
import { shippedFile } from "../primitives/shipped.ts";
import { DIMENSIONS, type LargeScript } from "./large-scripts.ts";

const FACTOR = 10;
const TIMEOUT_MS = 120_000;
/** A pass that is quicker than this at both sizes is left out. */
const NOTICEABLE_MS = 20;
/** Makes the command report what it has used, on descriptor 3. */
const METER = `process.on("exit", () => require("node:fs").writeSync(3, JSON.stringify(process.resourceUsage())));`;

type Costs = Record<string, number>;

/** Runs in a process of its own, so that V8 starts cold. A pass that runs several times has one total. */
function timePasses(path: string): Costs {
  const costs: Costs = {};
  let last = performance.now();
  const afterPass = (name: string): void => {
    const now = performance.now();
    costs[name] = (costs[name] ?? 0) + now - last;
    last = now;
  };
  const reader = { read: (file: string) => readFileSync(file), identify: (file: string) => file };
  const { result } = elaborate({ script: { path }, goal: { kind: "main" }, reader });
  afterPass("front end");
  compileCore(result!.program, { afterPass });
  afterPass("code generation");
  return costs;
}

function measure({ files, output }: LargeScript, withPasses: boolean): Costs {
  const cwd = mkdtempSync(join(tmpdir(), "ariel-large-"));
  try {
    for (const [name, text] of Object.entries({ ...files, "meter.cjs": METER })) writeFileSync(join(cwd, name), text);
    const start = performance.now();
    const run = spawnSync(
      process.execPath,
      ["-r", "./meter.cjs", shippedFile("dist/ariel.js"), "run", "main.m", "--workers", "2"],
      {
        cwd,
        env: { ...process.env, ARIEL_CACHE: "off" },
        stdio: ["ignore", "pipe", "pipe", "pipe"],
        encoding: "utf8",
        timeout: TIMEOUT_MS,
      },
    );
    const wall = performance.now() - start;
    if (run.status !== 0) throw new Error(run.error?.message ?? run.stderr.slice(0, 200));
    if (output !== undefined && run.stdout !== output) throw new Error("its output is wrong");
    const used = JSON.parse(run.output[3]!) as NodeJS.ResourceUsage;
    const self = [...process.execArgv, fileURLToPath(import.meta.url), "--time", join(cwd, "main.m")];
    return {
      "whole run, ms": wall,
      "CPU, ms": (used.userCPUTime + used.systemCPUTime) / 1000,
      "peak memory, MB": used.maxRSS / 1024,
      ...(withPasses && (JSON.parse(execFileSync(process.execPath, self, { encoding: "utf8" })) as Costs)),
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function report(name: string, withPasses: boolean): string {
  const { usual, make } = DIMENSIONS[name]!;
  const [small, large] = [measure(make(usual), withPasses), measure(make(FACTOR * usual), withPasses)];
  const rows = Object.entries(large)
    .filter(([what, cost]) => Math.max(cost, small[what] ?? 0) >= NOTICEABLE_MS)
    .map(([what, cost]) => [
      what,
      small[what]?.toFixed(0) ?? "",
      cost.toFixed(0),
      small[what] ? (cost / small[what]).toFixed(1) : "",
    ]);
  return formatTable({ heading: [name, String(usual), String(FACTOR * usual), "ratio"], rows, textColumns: 1 });
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { time: { type: "string" }, "no-passes": { type: "boolean" } },
});
const unknown = positionals.find((name) => !Object.hasOwn(DIMENSIONS, name));
if (values.time) {
  console.log(JSON.stringify(timePasses(values.time)));
} else if (unknown) {
  console.error(`There is no dimension "${unknown}". They are ${Object.keys(DIMENSIONS).join(", ")}.`);
  process.exitCode = 2;
} else {
  for (const name of positionals.length > 0 ? positionals : Object.keys(DIMENSIONS)) {
    try {
      console.log(`${report(name, !values["no-passes"])}\n`);
    } catch (error) {
      console.log(`${name} failed: ${(error as Error).message}\n`);
      process.exitCode = 1;
    }
  }
}
