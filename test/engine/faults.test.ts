// Each fault ends the run with a clear message, after the output so far.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { RunOptions } from "../../index.ts";
import { folderWith, shell, startAriel } from "../support/cli.ts";
import { BUSY, run, SPIN } from "../support/library.ts";

const failure = (cause: string | RegExp) => ({ stdout: "so far ", stderr: expect.stringMatching(cause), exitCode: 1 });
const after = (expression: string, rest = "") =>
  `%include <parallel>\nmain = "so far " ++ show (${expression})\n${rest}${SPIN}`;

describe.each([1, 2])("on %i workers", (workers) => {
  test("runaway recursion names --max-stack", async () => {
    const source = after("f 0", "f n = 1 + f (n + 1)");
    const maxStack = workers === 1 ? undefined : "32M";
    expect(await run({ source, workers, maxStack })).toMatchObject(failure("--max-stack"));
  });

  test("a full heap names --max-heap", async () => {
    const source = after("# xs + hd (drop 5 xs) + sum xs", "xs = iterate (+ 1) 0");
    expect(await run({ source, workers, maxHeap: "64M" })).toMatchObject(failure("--max-heap"));
  });
});

// Real workers may get no core in time, so only the simulated ones can be held to running the sparks.
describe.each([
  { policy: "steal", workers: 1 },
  { policy: "steal", workers: 2 },
  { policy: "eager", workers: 2 },
  { policy: "steal", simulate: 4 },
  { policy: "eager", simulate: 4 },
])("with %j", (schedule) => {
  const delay = `busy (${"simulate" in schedule ? 1 : 5} * 10^6 * # $*)`;
  async function outcome(source: string, sparks: number, options: RunOptions = {}) {
    const result = await run({ source: source + BUSY, ...schedule, ...options });
    const { stolen, inlined } = result.stats.sparks;
    if ("simulate" in schedule) expect(stolen + inlined, "sparks run").toBeGreaterThanOrEqual(sparks);
    return result;
  }

  test("a cycle of black holes is reported", async () => {
    const source = after("par b (a + b)", `a = seq (${delay}) (b + 1)\nb = seq (${delay} + 1) (a + 1)`);
    expect(await outcome(source, 1)).toMatchObject(failure(/black hole/i));
  });

  test.each([
    ["a later one fails sooner", 'error "a later one", if spin (-n) = 0'],
    ["a later element never ends", "spin n"],
  ])("the first error is reported, though %s", async (_, later) => {
    const first = `f 1 = error "the first", if ${delay} >= 0`;
    const source = after("sum (map f [# $* .. 9]) + spin 0", `${first}\nf n = ${later}`);
    expect(await outcome(source, 1)).toMatchObject(failure("error: .*the first"));
  });

  test("a spark that is not needed may fail, loop or overflow", async () => {
    const unneeded = 'par (error "no" + 1) . par (f 0) . par (spin 0)';
    const source = after(`(${unneeded}) (${delay} >= 0)`, "f n = 1 + f (n + 1)");
    const result = await outcome(source, 3, { maxStack: "16M" });
    expect(result).toMatchObject({ stdout: "so far True", stderr: "", exitCode: 0 });
  });

  test("a spark that is not needed reads no input", async () => {
    const stdin = (function* () {
      yield expect.unreachable("the input was read");
    })();
    expect(await outcome(after(`par (# $-) (${delay})`), 1, { stdin })).toMatchObject({ exitCode: 0 });
  });
});

describe("the process", () => {
  const cwd = folderWith({
    "endless.m": "main = lay (map show [1..])",
    "long.m": "main = lay (map show [1..200000])",
    "spin.m": `main = "go\\n" ++ show (spin 0 + spin 1)${SPIN}`,
    "reads.m": 'main = "go\\n" ++ $-',
    "dies.mjs":
      'import { isMainThread } from "node:worker_threads"; if (!isMainThread) process.exit(9); export default {};',
  });

  test("ends quietly on a closed pipe", () => {
    const result = shell("set -o pipefail; ariel endless.m --workers 2 | head -n 2", { cwd });
    expect(result).toEqual({ stdout: "1\n2\n", stderr: "", status: 0 });
  });

  test("loses nothing to a slow reader", () => {
    const { stdout } = shell("ariel long.m --workers 2 | (sleep 1; cat)", { cwd });
    expect(stdout === Array.from({ length: 200_000 }, (_, index) => `${index + 1}\n`).join("")).toBe(true);
  });

  test.runIf(existsSync("/dev/full"))("reports a full disk", () => {
    const full = { stderr: expect.stringContaining("no space"), status: 1 };
    expect(shell("ariel eval 1 > /dev/full", { cwd })).toMatchObject(full);
    expect(shell(`ariel eval '[Tofile "/dev/full" "x"]'`, { cwd })).toMatchObject(full);
    expect(shell("ariel eval 1 --stats-json /dev/full", { cwd })).toMatchObject(full);
  });

  test("ends when a worker dies", () => {
    const result = shell("ariel spin.m --workers 2 --policy ./dies.mjs", { cwd });
    expect(result).toMatchObject({ stderr: expect.stringContaining("worker"), status: 1 });
    expect(result.stderr).not.toContain("internal error");
  });

  test.each([
    ["SIGINT", "spin.m"],
    ["SIGTERM", "spin.m"],
    ["SIGINT", "reads.m"],
  ] as const)("stops at %s in %s, and saves its trace", async (signal, script) => {
    const trace = `${cwd}/${signal}-${script}.json`;
    const { sees, child, ended } = startAriel([script, "--workers", "2", "--trace", trace], { cwd });
    await sees("go\n");
    child.kill(signal);
    expect(await ended).toMatchObject({ signal, stdout: "go\n", stderr: "" });
    expect(existsSync(trace)).toBe(true);
  });
});
