// Times the language server from an edit to its diagnostics, and watches its memory. Run it after a build, as
// `npx tsx bench/editor.ts [script.m...]`. Each script that is named is edited too.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { duration, formatTable } from "../api/measure/units.ts";
import { startClient } from "../editor/client.ts";
import { largeProgram } from "./large-program.ts";

type Client = Awaited<ReturnType<typeof startClient>>;

const EDITS = 60;
const MEMORY_EDITS = 1000;
/** Long enough for a survey to start after every tenth edit, so that diagnostics compete with it. */
const PAUSE_MS = 200;
const START = { line: 0, character: 0 };
const EVERYWHERE = { start: START, end: { line: 1e6, character: 0 } };

/** Loaded into the server: on a signal it collects, and saves the sizes of its heap and of the whole process. */
const PROBE = `process.on("SIGUSR2", () => {
  gc();
  require("fs").writeFileSync(__dirname + "/memory.json", JSON.stringify(process.memoryUsage()));
});`;

/** Rewrites a last line, so that edits give in turn a sound script, a syntax error, a type error and an unknown name. */
async function edit(client: Client, name: string, lines: number, count: number): Promise<number> {
  const right = ["1 + 1", "(1 +", "1 + True", "nonesuch"][count % 4];
  const range = { start: { line: lines, character: 0 }, end: { line: lines + 1, character: 0 } };
  const start = performance.now();
  const diagnostics = await client.change(name, { range, text: `edited${count} = ${right}\n` });
  const elapsed = performance.now() - start;
  if (diagnostics.some(({ severity }) => severity === 1) !== count % 4 > 0)
    throw new Error(`edit ${count} was misjudged`);
  // An editor asks for the hints after each edit, and does not wait.
  client.ask("inlayHint", name, { range: EVERYWHERE }).catch(() => {});
  if (count % 20 === 0) await sleep(PAUSE_MS);
  return elapsed;
}

/** Gives the number of lines. */
async function open(client: Client, folder: string, name: string): Promise<number> {
  const text = `${readFileSync(join(folder, name), "utf8")}\n`;
  await client.open(name, text);
  return text.split("\n").length - 1;
}

/** `others` are open as well. */
async function latency(title: string, folder: string, name: string, others: readonly string[] = []): Promise<string[]> {
  const start = performance.now();
  const client = await startClient(folder);
  const lines = await open(client, folder, name);
  const first = performance.now() - start;
  for (const other of others) await open(client, folder, other);
  const times: number[] = [];
  for (let count = 0; count < EDITS; count++) times.push(await edit(client, name, lines, count));
  await client.stop();
  times.sort((a, b) => a - b);
  return [title, String(lines), ...[first, times[EDITS / 2] ?? 0, times.at(-1) ?? 0].map(duration)];
}

async function memory(folder: string, name: string): Promise<string[][]> {
  const saved = join(folder, "memory.json");
  writeFileSync(join(folder, "probe.cjs"), PROBE);
  const client = await startClient(folder, {}, ["--expose-gc", "--require", join(folder, "probe.cjs")]);
  const lines = await open(client, folder, name);
  const rows: string[][] = [];
  for (let count = 1; count <= MEMORY_EDITS; count++) {
    await edit(client, name, lines, count);
    if (count % (MEMORY_EDITS / 5) !== 0) continue;
    await client.ask("inlayHint", name, { range: EVERYWHERE });
    writeFileSync(saved, "");
    client.child.kill("SIGUSR2");
    while (readFileSync(saved, "utf8") === "") await sleep(20);
    const { heapUsed, rss } = JSON.parse(readFileSync(saved, "utf8")) as NodeJS.MemoryUsage;
    rows.push([String(count), ...[heapUsed, rss].map((bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`)]);
  }
  await client.stop();
  return rows;
}

const folder = mkdtempSync(join(tmpdir(), "ariel-editor-"));
try {
  const files = { ...largeProgram(30), "single.m": `${largeProgram(1, 13)["module0.m"]}main = step0_12 1\n` };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const rows = [
    await latency("one script", folder, "single.m"),
    await latency("12,000 lines: the last of a chain of modules", folder, "module9.m"),
    await latency("12,000 lines: the first, with main open", folder, "module0.m", ["main.m"]),
    await latency("12,000 lines: main", folder, "main.m"),
  ];
  for (const path of process.argv.slice(2)) rows.push(await latency(path, dirname(resolve(path)), basename(path)));
  console.log(
    formatTable({ heading: ["edited", "lines", "start and open", "median edit", "slowest"], rows, textColumns: 1 }),
  );
  console.log(
    formatTable({ heading: ["edits", "live heap", "process"], rows: await memory(folder, "single.m"), textColumns: 0 }),
  );
} finally {
  rmSync(folder, { recursive: true });
}
