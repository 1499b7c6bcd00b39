import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { STAGES } from "../../compiler/pipeline.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { ariel, folderWith, startAriel } from "../support/cli.ts";
import { NFIB } from "../support/library.ts";

const cwd = folderWith({
  "nfib.m": `main = nfib (numval ($*!1))${NFIB}`,
  "typo.m": "double x = 2 * x\nmain = duoble 3\n",
  "library.m": "%export first\nfirst a b = a\n",
  "fails.m": 'main = "so far" ++ error "no further"\n',
  "chain.m": "main = go 0 1\ngo n x = x, if n = 60000000\n       = go (n+1) ((x*31+n) mod 1000003), otherwise\n",
  "counts.m": 'main = [Stdout (read "count"), Appendfile "count", Tofile "count" "x"]',
  count: "",
});
const saved = (name: string) => JSON.parse(readFileSync(join(cwd, name), "utf8"));
const run = (line: string) => ariel(line.split(" "), { cwd });

describe("run", () => {
  test("reports an error in the script with its place and its line", () => {
    const { stdout, stderr, status } = run("run typo.m");
    expect({ stdout, status }).toEqual({ stdout: "", status: 1 });
    expect(stderr).toMatch(/^typo\.m:2:8: error: .*\n.*main = duoble 3\n/);
    expect(stderr).not.toContain("\x1b");
  });

  test("shows the expression that failed", () => {
    expect(run("eval 1+hd[]").stderr).toContain(" 1 | 1+hd[]\n");
  });

  test("prints statistics on stderr and saves them", () => {
    const { stdout, stderr } = run("nfib.m 38 --workers 2 --stats --stats-json stats.json");
    expect(stdout).toBe("126491971");
    expect(stderr).toMatch(/running +collecting +blocked +idle/);
    expect(stderr).toMatch(/nfib\.m:3:\d+ in nfib/);
    const { sparks, ...stats } = saved("stats.json");
    expect(stats).toMatchObject({ version: 1, workers: 2, policy: "steal" });
    for (const key of ["compileMs", "runMs", "gcMs", "allocatedBytes", "maxLiveBytes"])
      expect(stats[key]).toBeGreaterThanOrEqual(0);
    expect(sparks.stolen).toBeGreaterThan(0);
    expect(sparks.stolen + sparks.inlined + sparks.fizzled + sparks.dropped).toBe(sparks.created);
  });

  test("traces each worker", () => {
    run("nfib.m 38 --workers 2 --trace trace.json");
    const events: { ph: string; name: string; tid: number; dur: number }[] = saved("trace.json").traceEvents;
    const running = events.filter(({ ph, name, dur }) => ph === "X" && name === "running" && dur > 0);
    expect(running.map(({ tid }) => tid)).toEqual(expect.arrayContaining([1, 2]));
    expect(events.some(({ name }) => name === "steal")).toBe(true);
  });

  test("saves its trace when the run fails", () => {
    expect(run("fails.m --trace failed.json")).toMatchObject({ stdout: "so far", status: 1 });
    expect(saved("failed.json").traceEvents).toContainEqual(expect.objectContaining({ name: "running" }));
  });

  test("runs on a reference machine, and counts its reductions", () => {
    const { stdout, stderr } = run("nfib.m 10 --machine gmachine --stats");
    expect(stdout).toBe("177");
    expect(stderr).toMatch(/gmachine: [\d,]+ reductions, [\d,]+ nodes/);
  });
});

describe("check and explain", () => {
  test("check needs no main, and runs nothing", () => {
    expect(run("check library.m").status).toBe(0);
    expect(run("check fails.m")).toEqual({ stdout: "", stderr: "", status: 0 });
    expect(run("check typo.m")).toMatchObject({ stderr: expect.stringContaining("double"), status: 1 });
  });

  test("explain gives types and strictness as JSON", () => {
    const { functions } = JSON.parse(run("explain library.m --json").stdout);
    expect(functions).toMatchObject([
      { name: "first", type: expect.stringMatching(/^\* ?-> ?\*\* ?-> ?\*$/), strict: [true, false] },
    ]);
  });

  test.each([...STAGES, "gcode"])("explain prints the stage %s", (stage) => {
    expect(run(`explain nfib.m --stage ${stage}`)).toMatchObject({
      stdout: expect.stringContaining("nfib"),
      status: 0,
    });
  });
});

test("policies lists each policy with its parameters", () => {
  const { stdout } = run("policies");
  for (const name of ["steal", "heartbeat", "eager", "pool-fifo", "pool-lifo", "throttle", "speculative", "none"]) {
    expect(stdout).toMatch(new RegExp(`^${name} `, "m"));
  }
  expect(stdout).toMatch(/^ +limit=\d+/m);
});

describe("bench", () => {
  test("measures workers by policies, and saves JSON and CSV", () => {
    copyFileSync(join(cwd, "nfib.m"), join(cwd, "=a,b.m"));
    const { stdout, status } = run(
      "bench =a,b.m 20 --workers 1,2 --policy steal,throttle:limit=4 --rounds 2 --json b.json --csv b.csv",
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/throttle:limit=4 +2 +[\d.]+ ms ± /);
    const { results } = saved("b.json");
    expect(results).toMatchObject([
      { policy: "steal", workers: 1, speedup: 1 },
      { policy: "steal", workers: 2, speedup: results[0].meanMs / results[1].meanMs },
      { policy: "throttle:limit=4", workers: 1 },
      { policy: "throttle:limit=4", workers: 2, samplesMs: [expect.any(Number), expect.any(Number)] },
    ]);
    expect(readFileSync(join(cwd, "b.csv"), "utf8").split("\n")[1]).toMatch(/^1,"'=a,b.m",steal,1,/);
  });

  test("fails when outputs differ", () => {
    expect(run("bench counts.m --workers 1")).toMatchObject({ stderr: expect.stringContaining("differs"), status: 1 });
  });

  test("stops at an error in the script", () => {
    expect(run("bench fails.m")).toMatchObject({ stderr: expect.stringContaining("no further"), status: 1 });
  });
});

describe("profile", () => {
  test("finds parallelism in a tree of calls, and none in a chain", () => {
    expect(run("profile nfib.m 35 --json tree.json").stdout).toContain("A prediction");
    run("profile chain.m --json chain.json");
    expect(saved("tree.json").parallelism).toBeGreaterThan(4);
    expect(saved("chain.json").parallelism).toBeLessThan(1.1);
    expect(saved("tree.json").predictions.at(-1).workers).toBe(1024);
  });
});

describe("the examples", () => {
  test.each([
    ["queens.m", "92 solutions\n"],
    ["mandelbrot.m", "#".repeat(60)],
    ["hamming.m", "[1,2,3,4,5,6,8,9,10,12,15,16,18,20,24,25,27,30,32,36]\n"],
    ["search.m", "2^61 - 1\n2^89 - 1\n"],
  ])("%s", (name, text) => {
    expect(ariel([shippedFile(`examples/${name}`)])).toEqual({
      stdout: expect.stringContaining(text),
      stderr: "",
      status: 0,
    });
  });

  test.each(["1", "4"])("calculator.m prompts before it reads, on %s workers", async (workers) => {
    const { sees, type, child, ended } = startAriel([shippedFile("examples/calculator.m"), "--workers", workers]);
    await sees("> ");
    type("2 70 ^\n");
    await sees("1180591620717411303424 \n> ");
    child.stdin.end();
    expect((await ended).status).toBe(0);
  });
});
