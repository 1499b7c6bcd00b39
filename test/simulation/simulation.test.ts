// Simulated runs: that they repeat, that they model what they say, and that they are labelled.
import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import type { Job } from "../../abi/job.ts";
import { type Costs, DEFAULT_COSTS } from "../../abi/simulation.ts";
import { compileCore, type CompileSettings } from "../../compiler/pipeline.ts";
import { startEngine } from "../../scheduler/engine/engine.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { expectSparksToAddUp, NFIB, OptionError, run, SPIN } from "../support/library.ts";
import { coreOf, NO_PERMISSIONS } from "../support/machines.ts";

const engine = startEngine(1, undefined, { reusable: true, simulated: true });
afterAll(() => engine.dispose());

function simulator(script: string, compiling?: CompileSettings) {
  const image = compileCore(coreOf(script), compiling);
  const simulate = async (workers: number, more: Partial<Job> & { seed?: number; costs?: Partial<Costs> } = {}) => {
    const { seed = 1, costs, ...settings } = more;
    let stdout = "";
    const outcome = await engine.run(image, {
      workers,
      simulation: { seed, costs: { ...DEFAULT_COSTS, ...costs } },
      policy: "steal",
      arguments: ["script.m"],
      permissions: NO_PERMISSIONS,
      streams: { write: (_, bytes) => void (stdout += Buffer.from(bytes).toString()), read: async () => undefined },
      evaluate: async () => ({ problem: "it reads no values" }),
      compileMs: 0,
      ...settings,
    });
    expectSparksToAddUp({ ...outcome.stats, cached: false });
    return { ...outcome, stdout, ms: outcome.stats.runMs };
  };
  return Object.assign(simulate, { image });
}

const nfib = simulator(`${NFIB}main = nfib 30`);
const LISTS = "row k = map (* k) [1..3000]\nrows = map row [1..100]\nmain = sum (map sum rows) + # (concat rows)";
const LISTS_TOTAL = String(5050 * 4501500 + 300000);
const lists = simulator(LISTS);

describe("a simulated run", () => {
  test("repeats from its seed to the last event, and another seed gives another schedule", async () => {
    const [first, again, other] = [
      await lists(5, { trace: true }),
      await lists(5, { trace: true }),
      await lists(5, { trace: true, seed: 2 }),
    ];
    expect(first.stats.sparks.stolen).toBeGreaterThan(0);
    expect(first.stats.collections.minor).toBeGreaterThan(0);
    expect(again).toEqual(first);
    expect(other.trace).not.toEqual(first.trace);
    expect([first.stdout, other.stdout]).toEqual(Array(2).fill(LISTS_TOTAL));
  });

  test("takes time in proportion to the work, and shares it among its cores", async () => {
    const [one, eight] = [await nfib(1), await nfib(8)];
    const less = await simulator(`${NFIB}main = nfib 28`)(1);
    expect(one.ms / less.ms).toBeCloseTo(2692537 / 1028457, 1);
    expect(eight.stdout).toBe("2692537");
    expect(one.ms / eight.ms).toBeGreaterThan(4);
    expect(one.ms / eight.ms).toBeLessThan(8);
    expect(eight.stats.simulated).toEqual({ cores: 8, seed: 1, virtualMs: eight.ms, costs: DEFAULT_COSTS });
  });

  // The other cores fall asleep while the count goes on.
  const phases = simulator(
    `${NFIB}count a n = a, if n = 0\n = count (a * 3 mod 31) (n - 1), otherwise\nmain = nfib (count 1 (3000000 + 30 * #$*) + 29)`,
  );

  test.each([
    ["instruction", nfib, 1],
    ["steal", nfib, 2e6],
    ["wake", phases, 2e7],
    ["publish", lists, 1e4],
    ["copy", lists, 50],
  ] as const)("is slower with a dearer %s", async (name, program, ns) => {
    const [usual, dear] = [await program(3), await program(3, { costs: { [name]: ns } })];
    expect(dear.stdout).toBe(usual.stdout);
    expect(dear.ms).toBeGreaterThan(usual.ms);
  });

  test("is the same in the code for ARM, whose loads of headers are atomic", async () => {
    const [strong, weak] = [simulator(LISTS, { ordering: "strong" }), simulator(LISTS, { ordering: "weak" })];
    expect(weak.image.wasm.length).toBeGreaterThan(strong.image.wasm.length);
    expect(await weak(3)).toEqual(await strong(3));
    expect(await weak(2, { simulation: undefined })).toMatchObject({ stdout: LISTS_TOTAL });
  });

  test("leaves to `main` a recursion that is too deep for a spark", async () => {
    const source = "total [] = 0\ntotal (x:xs) = x + total xs mod 1009\nmain = [total [1..60000 + k] | k <- [#$*..4]]";
    const { stdout, trace } = await run({ source, simulate: 3, maxStack: "32M", trace: true });
    expect(trace!.events.some((event) => event.kind === "revoke" && event.cause === "stack")).toBe(true);
    const total = (n: number): number =>
      Array.from({ length: n }).reduce<number>((sum, _, at) => n - at + (sum % 1009), 0);
    expect(stdout).toBe(`[${[1, 2, 3, 4].map((k) => total(60000 + k))}]`);
  });

  test("reports an error, and can be aborted", async () => {
    const failed = await simulator(`${NFIB}main = nfib 24 div (nfib 23 - nfib 23)`)(3);
    expect(failed.error?.message).toMatch(/zero/);
    const stopped = await simulator(`${SPIN}main = spin 0 + spin 1`)(3, { signal: AbortSignal.timeout(200) });
    expect(stopped.aborted).toBe(true);
  });
});

describe("the options", () => {
  const cwd = folderWith({ "nfib.m": `${NFIB}main = nfib 26` });
  const saved = (name: string): string => readFileSync(`${cwd}/${name}`, "utf8");

  test("`run` labels all that it reports", () => {
    const files = "--stats-json s.json --trace t.json --report r.html";
    const { stdout, stderr } = ariel(`nfib.m --simulate 3 --seed 7 --costs steal=5us --stats ${files}`.split(" "), {
      cwd,
    });
    expect(stdout).toBe("392835");
    expect(stderr).toMatch(/on 3 simulated cores, seed 7[^]*Times are simulated, with steal=5000ns/);
    expect(JSON.parse(saved("s.json")).simulated).toMatchObject({ cores: 3, seed: 7, costs: { steal: 5000 } });
    expect(JSON.parse(saved("t.json")).otherData.simulated.cores).toBe(3);
    expect(saved("r.html")).toContain("Times are simulated");
  });

  test("`bench` takes a list, and gives each round the next seed", () => {
    const line = "bench nfib.m --simulate 1,3 --rounds 2 --json b.json --csv b.csv --svg b.svg";
    const { stdout } = ariel(line.split(" "), { cwd });
    for (const text of [stdout, saved("b.svg")]) expect(text).toContain("Times are simulated");
    const { simulated, results } = JSON.parse(saved("b.json"));
    expect(simulated.seed).toBe(1);
    expect(results[1].speedup).toBeGreaterThan(1.5);
    expect(new Set(results[1].samplesMs).size).toBe(2);
    expect(saved("b.csv")).toMatch(/,simulated,seed,costs\n.*,true,1,\n/);
  });

  test("more workers than cores are noted once", () => {
    const pretend = folderWith({ "one.cjs": 'require("node:os").availableParallelism = () => 1;' });
    const { stdout, stderr } = ariel(["eval", "1+1", "--workers", "9"], {
      env: { NODE_OPTIONS: `-r ${pretend}/one.cjs` },
    });
    expect(stdout).toBe("2\n");
    expect(stderr).toMatch(/^warning: 9 workers .* only 1 will run\. --simulate 9 .*\n$/);
  });

  test.each([
    [{ simulate: 257 }, "from 1 to 256"],
    [{ simulate: 2, workers: 2 }, "simulate cannot be used with workers"],
    [{ simulate: 2, machine: "gos" }, "with machine"],
    [{ simulate: 2, profile: true }, "with profile"],
    [{ seed: 0 }, "Give simulate too"],
    [{ simulate: 2, seed: -1 }, "seed must be"],
    [{ simulate: 2, costs: "theft=1" }, 'no cost "theft"'],
    [{ simulate: 2, costs: "steal" }, "steal must be a time"],
    [{ simulate: 2, costs: { instruction: 0 } }, "instruction must be a time"],
    [{ simulate: 2, costs: { wake: NaN } }, "wake must be a time"],
  ])("%j is refused", async (options, message) => {
    const refusal = await run({ source: "main = 1", ...options }).catch((error: unknown) => error);
    expect(refusal).toBeInstanceOf(OptionError);
    expect((refusal as Error).message).toContain(message);
  });
});
