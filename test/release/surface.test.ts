// What release 0.1.0 offered, and every later one must. Add to these lists, and never take from them.
// `policies/` and `use.ts` are programs written against that release, and stay as they are.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { chooseMachine } from "../../machines/index.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { compile, LIBRARY, NFIB, run } from "../support/library.ts";

const words = (text: string) => text.trim().split(/\s+/);

const PASSES = words(`
  simplify inline specialise case-of-known case-of-case constant-folding comparisons reuse-constructors eta-expand
  global-constants raise-arity common-calls full-laziness fusion append-in-place evaluate-early specialise-constructors
  strict-arguments reuse-values sink-allocations representations specialise-floats guess-floats split-products speculate
  dead-variables look-ahead slice-loops argument-sparks demand-analysis`);
const STAGES = words("core optimised lifted sparks gcode");
const POLICIES = words(`
  steal heartbeat heartbeat:ms=2 eager pool-fifo pool-lifo throttle throttle:limit=4 speculative speculative:budget=50 none`);
const MACHINES = words(`
  denotational template template:update=unchained,lifting=plain template:update=indirection,lifting=fully-lazy
  template:update=copy gmachine gmachine:code=plain gmachine:code=optimised gmachine:code=basic ski need
  need:aliases=share need:aliases=thunk gos`);
const TERM_MACHINES = words(`
  ski:semantics=turner ski:semantics=rewriter ski:semantics=evaluator ski:semantics=storeless
  need:semantics=storeless need:semantics=krivine`);

const cwd = folderWith({
  "nfib.m": `main = sum [nfib k | k <- [1..numval ($*!1)]]${NFIB}`,
  "six.m": "main = 2 * 3\n",
});
function succeed(line: string, input?: string): string {
  const { stdout, stderr, status } = ariel(words(line), { cwd, input });
  expect(status, stderr).toBe(0);
  return stdout;
}

describe("the command line", () => {
  const COMPILING = "--no-optimise --disable inline";
  const LIMITS = "--max-heap 64M --max-stack 64M";
  const RUNNING = `--workers 2 --policy steal --stats --stress ${LIMITS} ${COMPILING}`;
  const SAVING = "--stats-json a.json --trace b.json --report c.html";

  test.each([
    [`run six.m ${RUNNING} ${SAVING}`, "6"],
    ["six.m --machine=ski -- --mine", "6"],
    [`eval main+1 --script six.m ${RUNNING} ${SAVING}`, "7"],
    ["eval 7 --machine ski", "7"],
    [`repl six.m ${RUNNING}`, "6"],
    ["repl six.m --machine ski", "6"],
    ["check six.m", ""],
    [`explain six.m ${COMPILING}`, "main"],
    ["explain six.m --stage gcode --machine gmachine:code=basic", "main"],
    [`bench six.m --workers 1 --rounds 1 --warmup 0 --report c.html ${LIMITS} ${COMPILING}`, "agree"],
    [`profile six.m --report c.html ${LIMITS} ${COMPILING}`, "span"],
    ["step six.m --machine gmachine --limit 500 --report c.html", "6"],
    ["step --term K --machine ski:semantics=rewriter", "K"],
    ["policies", "steal"],
    ["--version", "."],
    ["run --help", "--workers"],
  ])("%s", (line, output) => expect(succeed(line, "main\n")).toContain(output));

  test("the REPL's commands", () => {
    const lines = "/f six|/file|/w 1|/workers|/p none|/policy|/count|/nocount|/e|/edit|/h|/help|?|?main|??main|!echo a";
    const input = `${lines.replaceAll("|", "\n")}\nmain ::\nmain\n$$+1\n/quit\n/q\n`;
    const { stdout, stderr } = ariel(["repl"], { cwd, input, env: { VISUAL: "true" } });
    expect(stderr).toBe("");
    expect(stdout).toMatch(/^six\.m\n1\nnone\n.*\na\nnum\n6\n7\n$/s);
  });

  test("the stages", () => {
    const listed = ariel(words("explain six.m --stage ?"), { cwd }).stderr.split(/[\s,.]+/);
    expect(listed).toEqual(expect.arrayContaining(STAGES));
  });

  test.each(TERM_MACHINES)("the machine %s, for a term", (machine) => {
    expect(chooseMachine(machine, "term")).not.toHaveProperty("problem");
  });
});

describe("the library", () => {
  const source = `main = nfib 20${NFIB}`;

  test("has its exports", async () => {
    const exported = await import(LIBRARY);
    for (const name of words("run compile formatDiagnostics CompileError OptionError")) {
      expect(exported[name], name).toBeTypeOf("function");
    }
  });

  test("knows every pass", async () => {
    expect((await run({ source, disable: PASSES, workers: 1 })).stdout).toBe("21891");
  });

  test.each(MACHINES)("has the machine %s", async (machine) => {
    expect((await run({ source: "main = 2 * 3", machine })).stdout).toBe("6");
  });

  const program = compile({ source: `main = nfib (numval ($*!1))${NFIB}` });
  test.each(POLICIES)("has the policy %s", async (policy) => {
    expect((await (await program).run({ args: ["12"], policy, workers: 2 })).stdout).toBe("465");
  });

  test.each(["cutoff.mjs:depth=4", "learning.mjs:batch=2"])("runs the policy %s as it was released", async (name) => {
    const policy = shippedFile(`test/release/policies/${name}`);
    const { stdout, stats } = await (await program).run({ args: ["38"], policy, workers: 2 });
    expect(stdout).toBe("126491971");
    expect(stats.sparks.created).toBeGreaterThan(0);
  });
});

describe("version 1 of the format", () => {
  /** Each leaf as `path:type`. The elements of an array share its path, and a trace's events go by their names. */
  function leaves(value: unknown, path = ""): string[] {
    if (Array.isArray(value)) return value.flatMap((it) => leaves(it, it?.ph ? `${path}.${it.name}` : path));
    if (typeof value !== "object" || value === null) return [`${path.slice(1)}:${typeof value}`];
    return Object.entries(value).flatMap(([key, it]) => leaves(it, `${path}.${key}`));
  }
  /** A key without a type is a number. */
  const keys = (text: string, within?: string) =>
    words(text).map((key) => `${within ? `${within}.` : ""}${key.includes(":") ? key : `${key}:number`}`);
  const span = (within: string) => keys("path:string line column endLine endColumn", `${within}.span`);
  const origin = (within: string) => [
    ...keys("within:string shipped:boolean", `${within}.origin`),
    ...span(`${within}.origin`),
  ];
  const sparks = (within: string) => keys("created stolen inlined fizzled dropped", within);
  const saved = (name: string) => readFileSync(join(cwd, name), "utf8");
  function expectKeys(json: string, ...expected: string[][]): void {
    const value = JSON.parse(json);
    const found = new Set(leaves(value));
    expect(value.version).toBe(1);
    expect(expected.flat().filter((key) => !found.has(key))).toEqual([]);
  }

  test("of statistics and traces", () => {
    succeed("nfib.m 37 --workers 2 --stats-json stats.json --trace trace.json");
    expectKeys(
      saved("stats.json"),
      keys("workers policy:string compileMs runMs gcMs allocatedBytes maxLiveBytes maxResidentBytes"),
      keys("minor major", "collections"),
      sparks("sparks"),
      keys("worker spare:boolean runningMs collectingMs blockedMs idleMs allocatedBytes sparksRun", "perWorker"),
      keys("site kind:string created stolen stolenMs", "sites"),
      origin("sites"),
    );
    const event = (name: string, more: string) => keys(`ph:string pid tid ts ${more}`, `traceEvents.${name}`);
    expectKeys(
      saved("trace.json"),
      keys("displayTimeUnit:string otherData.workers otherData.policy:string otherData.omittedEvents"),
      event("process_name", "args.name:string"),
      event("thread_name", "args.name:string"),
      event("running", "cat:string dur"),
      event("idle", "cat:string dur"),
      event("spark", "s:string cat:string args.site:string"),
      event("steal", "s:string cat:string args.site:string args.victim"),
      event("pool", "args.sparks"),
    );
  });

  test("of a trace's collections", () => {
    succeed("eval #reverse[1..1500000] --workers 1 --trace heap.json");
    const durations = ["minor collection", "major collection"].map((name) => `traceEvents.${name}.dur:number`);
    expectKeys(saved("heap.json"), durations, keys("traceEvents.heap.args.bytes"));
  });

  test("of a machine's statistics", () => {
    succeed("six.m --machine ski --stats-json machine.json");
    expectKeys(saved("machine.json"), keys("reductions nodes"));
  });

  test("of benchmarks", () => {
    succeed("bench nfib.m 9 --workers 1,2 --policy steal --rounds 2 --json bench.json --csv bench.csv");
    const figures = "meanMs marginMs bestMs speedup speedupMargin efficiency efficiencyMargin";
    expectKeys(
      saved("bench.json"),
      keys("script:string arguments:string rounds baseline.policy:string baseline.workers"),
      keys("cores processor:string node:string", "host"),
      keys(`policy:string workers samplesMs ${figures}`, "results"),
      sparks("results.sparks"),
    );
    const columns = words(`version script policy workers ${figures}`);
    expect(saved("bench.csv").split(/[,\n]/, columns.length)).toEqual(columns);
  });

  test("of profiles", () => {
    succeed("profile nfib.m 33 --json profile.json");
    expectKeys(
      saved("profile.json"),
      keys("workMs spanMs parallelism latentSparks criticalPath.site criticalPath.ms"),
      origin("criticalPath"),
      keys("workers speedup upperBound", "predictions"),
    );
  });

  test("of explanations", () => {
    const json = succeed("explain nfib.m --json");
    expectKeys(
      json,
      keys("name:string type:string strict:boolean demands.result:string demands.parameters:string", "functions"),
      keys("kind:string within:string", "sites"),
      keys("within:string parallel:boolean reason:string message:string", "loops"),
      ...["functions", "sites", "loops"].map(span),
    );
    expect(JSON.parse(json).librarySites).toBeInstanceOf(Array);
  });
});
