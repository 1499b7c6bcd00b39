// What a policy can see and say. Simulated cores make each schedule the same every time.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import type { RunOptions } from "../../index.ts";
import { ariel, folderWith, startAriel } from "../support/cli.ts";
import { compile, expectSparksToAddUp, NFIB } from "../support/library.ts";

const nfib = (n: number): number => (n < 2 ? 1 : nfib(n - 1) + nfib(n - 2) + 1);
const TREE = { source: `main = show (nfib (25 + #$*))${NFIB}`, output: String(nfib(26)) };
const LIST = {
  source: `xs = [[nfib (15 + i mod 2), i] | i <- [#$*..400]]\nmain = show (foldl step 0 xs)\nstep a [x, i] = (3*a + x + i) mod 1009${NFIB}`,
  output: String(
    Array.from({ length: 400 }, (_, i) => i + 1).reduce((a, i) => (3 * a + nfib(15 + (i % 2)) + i) % 1009, 0),
  ),
};
const programs = new Map([TREE, LIST].map((script) => [script, compile({ source: script.source })]));

const moduleOf = (decisions: string, extra = ""): string =>
  `export default { ${extra}\n  start: (worker) => (${decisions}) };\n`;
const fileOf = (decisions: string, extra = ""): string =>
  `${folderWith({ "mine.mjs": moduleOf(decisions, extra) })}/mine.mjs`;

async function attempt(policy: string | URL, options: RunOptions = {}, script = TREE) {
  return (await programs.get(script)!).run({ policy, ...(options.workers ? {} : { simulate: 2 }), ...options });
}

async function under(decisions: string, options: RunOptions = {}, script = TREE) {
  const result = await attempt(fileOf(decisions), options, script);
  expect(result).toMatchObject({ stdout: script.output, stderr: "", exitCode: 0 });
  expectSparksToAddUp(result.stats);
  expect(result.stats.sites.reduce((sum, { created }) => sum + created, 0)).toBe(result.stats.sparks.created);
  return result;
}

describe("a standing order", () => {
  test("makes every offer real without calling the policy, and others steal from a private deque", async () => {
    const { sparks, counters } = (
      await under('{ standingOrder: { queue: "own" }, queue: () => (worker.count("calls"), 0) }')
    ).stats;
    expect(sparks.created).toBeGreaterThan(10_000);
    expect(sparks.stolen).toBeGreaterThan(1);
    expect(counters).toEqual({});
  });

  test("keeps to its queue and its limit", async () => {
    const { sparks, counters } = (
      await under(`{ standingOrder: { queue: 1, limit: 3 },
        take() { worker.count("length " + worker.queued(1)); worker.count("others", worker.queued(0));
                 return { from: 1, end: "oldest" }; } }`)
    ).stats;
    expect(sparks.stolen).toBeGreaterThan(1);
    expect(Object.keys(counters).slice(-2)).toEqual(["length 3", "others"]);
    expect(counters.others).toBe(0);
  });

  test("keeps to its depth and its sites", async () => {
    const shallow = await under('{ standingOrder: { queue: "own", depth: 2 } }', { workers: 1 });
    expect(shallow.stats.sparks.created).toBeGreaterThan(1);
    expect(shallow.stats.sparks.created).toBeLessThan(2000);
    const nowhere = await under('{ standingOrder: { queue: "own", sites: () => false } }', { workers: 1 });
    expect(nowhere.stats.sparks.created).toBe(0);
  });

  test.each(["eager", "pool-fifo"])("of %s takes in the script's own sparks", async (policy) => {
    const source = `%include <parallel>\nmain = par a (seq b (show (#a + b))) where a = show (nfib (22 + #$*)); b = nfib (23 + #$*)${NFIB}`;
    const { stdout, stats } = await (await compile({ source, cache: false })).run({ policy, simulate: 2 });
    expect(stdout).toBe(String(String(nfib(23)).length + nfib(24)));
    expect(stats.sites.find(({ kind }) => kind === "par")).toMatchObject({ created: 1, likely: 1 });
  });
});

describe("a policy", () => {
  test('whose pace is "always" sees each offer', async () => {
    const { stats } = await under('{ pace: "always", promote(offers) { worker.count("calls"); }, ask() {} }', {
      workers: 1,
    });
    expect(stats.counters.calls).toBeGreaterThan(10_000);
  });

  test("sees the workers, and the creator, age, grade and size of sparks", async () => {
    const { counters, sparks } = (
      await under(`{ finished({ creator, stolen, ageMs, ms, grade, estimatedMs }) {
        worker.count(["of", worker.workers, grade, stolen === (creator !== worker.id), ageMs >= ms, estimatedMs > 0].join(" ")); } }`)
    ).stats;
    expect(Object.keys(counters)).toEqual(["of 2 certain true true true"]);
    expect(counters["of 2 certain true true true"]).toBeGreaterThanOrEqual(sparks.stolen - 2);
  });

  test("has random numbers that depend on the seed and the worker alone", async () => {
    const policy = fileOf(
      '(worker.count("w" + worker.id, worker.random()), { pace: "never" })',
      "parameters: { seed: { default: 1 } },",
    );
    const draw = async (seed: number) => (await attempt(`${policy}:seed=${seed}`, { simulate: 2 })).stats.counters;
    const [first, again, other] = [await draw(5), await draw(5), await draw(6)];
    expect(again).toEqual(first);
    expect(new Set([first.w0, first.w1, other.w0, other.w1]).size).toBe(4);
  });

  test("has the spark of the highest priority taken first", async () => {
    const { counters } = (
      await under(
        `{ promote: (offers) => offers, priority: () => worker.random(), blocked: () => "sleep",
           take() { const queued = worker.sparks(0); this.best = Math.max(...queued.map((it) => it.priority));
                    this.choice = queued.length > 1 && queued[0].priority < this.best; return { from: 0, end: "highest" }; },
           cancel({ priority, runMs }) { if (runMs === 0 && this.choice) worker.count(String(priority === this.best)); } }`,
        { simulate: 2 },
      )
    ).stats;
    expect(Object.keys(counters)).toEqual(["true"]);
  });

  test("cancels sparks before they start, and as they run", async () => {
    const before = (await under("{ cancel: () => true }")).stats.sparks;
    expect(before).toMatchObject({ stolen: 0, dropped: expect.toSatisfy((count) => count > 0) });
    const { revocations } = (await under("{ cancel: ({ runMs }) => runMs > 0 }", { costs: { instruction: 5 } })).stats;
    expect(revocations.cancelled).toBeGreaterThan(0);
  });

  test("sets the size of chunks, and the look-ahead", async () => {
    const chunks = async (size: number, more = "") =>
      (await under(`{ chunkSize: () => (worker.count("chunks"), ${size}), ${more} }`, { simulate: 2 }, LIST)).stats;
    const [small, large, near] = [await chunks(4), await chunks(64), await chunks(4, "lookAhead: 100")];
    expect(small.counters.chunks).toBeGreaterThan(3 * large.counters.chunks!);
    expect(near.sparks.created).toBeGreaterThan(3 * small.sparks.created);
  });

  test("has its marks in the trace, and hears of the end with the totals", async () => {
    const { trace, stats } = await under(
      `(worker.mark("<start>"), { async ended({ counters, runMs }) {
      await new Promise((resolve) => setTimeout(resolve, 5));
      worker.count("w" + worker.id, runMs > 0 ? Object.keys(counters).length + worker.queued(9) : 0); } })`,
      { trace: true },
    );
    expect(stats.counters).toEqual({ "<start>": 2, w1: 1, w0: 2 });
    const marks = trace!.events.filter((event) => event.kind === "mark");
    expect(marks.map(({ worker, name }) => `${worker}${name}`).sort()).toEqual(["0<start>", "1<start>"]);
  });

  test("may be given by its URL, but not as an object", async () => {
    const url = pathToFileURL(
      fileOf('(worker.count("n", worker.parameters.n), {})', "parameters: { n: { default: 1 } },"),
    );
    for (const policy of [new URL(`${url}?n=7`), `${url}:n=7`])
      expect((await attempt(policy, { workers: 1 })).stats.counters).toEqual({ n: 7 });
    await expect(attempt({ start: () => ({}) } as never)).rejects.toThrow(/cannot be an object.*own thread.*new URL/);
    await expect(attempt("https://example.org/mine.mjs")).rejects.toThrow(/must be a file: URL/);
  });

  test("may keep its own state beside its decisions", async () => {
    await under(
      "{ taken: 0, ended: false, asks() {}, idle() { this.taken++; this.asks(); return this.ended ? 0 : 1; } }",
      { workers: 1 },
    );
  });

  test.each([
    ["{ promotes: (offers) => offers }", "", /mine\.mjs:2:25: .*"promotes"[^]*did you mean `promote`/],
    ["new (class { Take() {} })()", "", /"Take"[^]*did you mean `take`/],
    ['{ standingOrder: { queue: "own", limt: 1 } }', "", /"limt"[^]*did you mean `limit`/],
    ["{}", "paramters: {},", /mine\.mjs:1:18: [^]*did you mean `parameters`/],
    ["{ standingOrder: { queue: 7 } }", "", /must give \{ queue: .* from standingOrder/],
    ["{\n\n ended() { null.x; } }", "", /mine\.mjs:4:\d+: .*failed in ended[^]*4 \| +ended\(\)/],
    ['{ get pace() {\n throw new Error("oops"); } }', "", /mine\.mjs:3:\d+: .*oops/],
    ["\nworker.count(1)", "", /mine\.mjs:3:8: .*failed in start: the name of a counter/],
    ["{\n not javascript }", "", /mine\.mjs:3:6: .*cannot be loaded/],
  ])("with the fault %j is told where", async (decisions, extra, message) => {
    const outcome = await attempt(fileOf(decisions, extra), { workers: 1 });
    expect(outcome).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(message) });
  });
});

describe("from the command line", () => {
  const inFolder = (decisions: string) => ({
    cwd: folderWith({ "a.m": TREE.source, "mine.mjs": moduleOf(decisions) }),
  });

  test("all that a policy prints comes out, and its counters reach bench and the report", () => {
    const settings = inFolder(`{ choose() {}, ended() { worker.count("<n>", 2.5); console.table([{ cell: 1 }]);
      process.stdout.write("x".repeat(300000)); process.stderr.write("the end"); } }`);
    const outputs = ["--json", "a.json", "--csv", "a.csv", "--report", "a.html"];
    const options = ["--workers", "1", "--policy", "./mine.mjs", "--rounds", "1", "--warmup", "0", ...outputs];
    const { stdout, stderr } = ariel(["bench", "a.m", ...options], settings);
    expect(stderr).toMatch(/"choose", which is no decision and is never called[^]*cell/);
    expect(stderr.split(`${"x".repeat(300000)}the end`)).toHaveLength(3);
    expect(stdout).toMatch(/<n>\n.* 2\.5\n/);
    const saved = (name: string): string => readFileSync(`${settings.cwd}/${name}`, "utf8");
    expect(JSON.parse(saved("a.json")).results[0].counters).toEqual({ "<n>": 2.5 });
    expect(saved("a.csv")).toMatch(/,counters\.<n>\n.*,2\.5\n/);
    expect(saved("a.html")).toContain('<td class="text">&#60;n&#62;</td>');
  });

  test("a policy that loops is reported, and Ctrl-C ends it", async () => {
    const settings = inFolder('{ pace: "always", promote() { for (;;) Atomics.wait(worker.counters, 0, 0, 5); } }');
    const { child, ended } = startAriel(["run", "a.m", "--workers", "1", "--policy", "./mine.mjs"], settings);
    child.stderr.once("data", () => child.kill("SIGINT"));
    const { stderr, status, signal } = await ended;
    expect(stderr).toMatch(/mine\.mjs has been in promote for 2 s on worker 0/);
    expect(status === 130 || signal === "SIGINT").toBe(true);
  });
});
