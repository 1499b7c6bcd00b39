// Times a line of the REPL, values read by `$+`, and the start of a large cached script, as
// multiples of `node -e ''`. It needs `npm run build`.
//
//   npx tsx bench/prompt.ts [ROUNDS] [LARGE.m [args]]
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { duration, formatTable } from "../api/measure/units.ts";
import { shippedFile } from "../primitives/shipped.ts";

const LINES = 50;
const [rounds = "15", ...large] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "ariel-prompt-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

// Extra certificates, and the like, slow bare Node.
const plain = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NODE_")));
const ariel = shippedFile("dist/ariel.js");

function script(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

function time(args: readonly string[], { input = "", cache = "kept" } = {}): number {
  const env = { ...plain, ARIEL_CACHE: join(folder, cache) };
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { input, env, stdio: ["pipe", "ignore", "pipe"] });
  if (status !== 0) throw new Error(`${args.join(" ")}: ${stderr}`);
  return performance.now() - start;
}

const hello = script("hello.m", 'main = "hello"\n');
const sum = script("sum.m", "xs :: [num]\nxs = $+\nmain = sum xs\n");
const nfib = script("nfib.m", "nfib n = 1, if n < 2\n       = nfib (n-1) + nfib (n-2) + 1, otherwise\n");
const lines = (line: (index: number) => string, count = LINES): string =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

/** A `share` is of the time that it takes beyond that of an idle REPL. */
const cases: readonly { name: string; run(round: number): number; share?: number }[] = [
  { name: "node -e ''", run: () => time(["-e", ""]) },
  { name: "a new one-liner", run: (round) => time([ariel, hello], { cache: `new${round}` }) },
  ...(large.length > 0 ? [{ name: `${large[0]}, cached`, run: () => time([ariel, "run", ...large]) }] : []),
  { name: "200 expressions read by $+", run: () => time([ariel, sum], { input: lines((n) => `${n}+1`, 200) }) },
  ...Object.entries({
    "1+2": () => "1+2",
    "nfib 15": () => "nfib 15",
    "nfib 25 to 27": (n: number) => `nfib ${25 + (n % 3)}`,
  }).map(([name, line]) => ({
    name: `a line of the REPL: ${name}`,
    run: () => time([ariel, "repl", nfib], { input: lines(line) }),
    share: 1 / LINES,
  })),
  { name: "the REPL, given nothing", run: () => time([ariel, "repl", nfib]) },
];

const samples = Array.from({ length: Number(rounds) + 1 }, (_, round) => cases.map(({ run }) => run(round))).slice(1);
const medians = cases.map((_, at) => samples.map((round) => round[at]!).sort((a, b) => a - b)[samples.length >> 1]!);
const rows = cases.map(({ name, share }, at) => {
  const ms = share ? (medians[at]! - medians.at(-1)!) * share : medians[at]!;
  return [name, duration(ms), (ms / medians[0]!).toFixed(2)];
});
process.stdout.write(formatTable({ heading: ["", "median", "of node -e ''"], rows, textColumns: 1 }));
