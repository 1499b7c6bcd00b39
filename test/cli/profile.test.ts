// `ariel profile`, on scripts whose split of time, leak and serial part are known from how they are written.
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { NO_BROWSER, openPage } from "../support/browser.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { compile, NFIB } from "../support/library.ts";

const turn = (value: string) => `(${value} * 31 + 7) mod 1000003`;
const NODES = 2 ** 18 - 1;
const NODE_BYTES = 32;

const cwd = folderWith({
  // Both are inlined in one loop, where `three` takes three turns to each of `one`.
  "split.m": `three a = ${turn(`(${turn(`(${turn("a")})`)})`)}
one a = ${turn("a")}
loop a 0 = a
loop a k = loop (one (three a)) (k - 1)
main = loop 1 10000000`,
  // The tree is kept for the second walk. `churn` makes three times as many nodes, and keeps none.
  "leak.m": `tree ::= Leaf | Node tree num tree
grow 0 k = Leaf
grow d k = Node (grow (d - 1) (2 * k)) k (grow (d - 1) (2 * k + 1))
churn 0 k = Leaf
churn d k = Node (churn (d - 1) (2 * k)) k (churn (d - 1) (2 * k + 1))
total Leaf = 0
total (Node l k r) = total l + k + total r
count Leaf = 0
count (Node l k r) = count l + 1 + count r
main = (total t, sum [total (churn 10 k) | k <- [1..768]], nfib 33, count t)
       where t = grow 18 1${NFIB}`,
  "serial.m": `chain a 0 = a
chain a k = chain (${turn("a")}) (k - 1)
main = nfib (32 + chain 1 12000000 div 1000003)${NFIB}`,
  "full.m": "hoard xs n = hoard (n:xs) (n+1), if n > 0\n           = xs, otherwise\nmain = # hoard [] 1",
  "brief.m": 'main = [Appendfile "log", Tofile "log" "ran"]',
});

const saved = (name: string) => JSON.parse(readFileSync(join(cwd, name), "utf8"));
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const named = (rows: { name: string }[], name: string) =>
  rows.find((row) => row.name === name) as never as Record<string, number>;

function profile(line: string) {
  const result = ariel(["profile", ...line.split(" "), "--json", "profile.json"], { cwd });
  return { ...result, json: saved("profile.json") };
}

describe("time", () => {
  let result: ReturnType<typeof profile>;
  beforeAll(() => void (result = profile("split.m --cpuprofile split.cpuprofile --report split.html")));

  test("goes to the function and the line where inlined code was written", () => {
    const { functions, lines } = result.json;
    const [three, one] = [named(functions, "three").selfMs!, named(functions, "one").selfMs!];
    expect(ariel(["explain", "split.m", "--stage", "lifted"], { cwd }).stdout).not.toContain("script.three");
    expect(functions[0]).toMatchObject({ name: "three", span: { path: "split.m", line: 1 } });
    expect(Math.abs(three / (three + one) - 0.75)).toBeLessThan(0.15);
    expect(named(functions, "loop").totalMs).toBeGreaterThanOrEqual(0.999 * (three + one));
    expect(lines[0]).toMatchObject({ line: 1, within: "three" });
    expect(result.stdout).toMatch(/^three +split\.m:1 /m);
  });

  test("is saved in V8's format", () => {
    const { nodes, samples, timeDeltas, endTime } = saved("split.cpuprofile");
    const node = (name: string) => nodes.find(({ callFrame }: never) => callFrame["functionName"] === name);
    expect(node("three").callFrame).toMatchObject({ lineNumber: 0, url: expect.stringMatching(/^file:.*split\.m$/) });
    expect(node("loop").children).toContain(node("three").id);
    expect(samples.filter((id: number) => id === node("three").id)).toHaveLength(node("three").hitCount);
    expect(timeDeltas).toHaveLength(samples.length);
    expect(endTime / 1000).toBeCloseTo(sum(result.json.functions.map((fn: { selfMs: number }) => fn.selfMs)), 0);
  });

  test.skipIf(NO_BROWSER)("is drawn as a flame graph, which zooms", async () => {
    const { page, problems } = await openPage(join(cwd, "split.html"));
    const call = (name: string) => page.locator(".flame").getByRole("button", { name, exact: true });
    const width = async (name: string) => (await call(name).boundingBox())!.width;
    expect(await width("three")).toBeGreaterThan(await width("one"));
    await call("one").click();
    expect(await width("one")).toBeCloseTo(await width("all"));
    expect(await call("three").isVisible()).toBe(false);
    expect(problems).toEqual([]);
  });
});

describe("memory", () => {
  test("a leak is told from what is allocated and dies", () => {
    const { heap, functions } = profile("leak.m --heap --no-span").json;
    const most = (by: string, name: string) => Math.max(...heap.map((census: never) => census[by][name] ?? 0));
    expect(most("byConstructor", "Node") / (NODES * NODE_BYTES)).toBeCloseTo(1, 1);
    expect(most("byFunction", "grow") / (NODES * NODE_BYTES)).toBeCloseTo(1, 1);
    expect(most("byFunction", "churn")).toBeLessThan((NODES * NODE_BYTES) / 10);
    const [grow, churn] = [named(functions, "grow").allocatedBytes!, named(functions, "churn").allocatedBytes!];
    expect(Math.abs(churn / (grow + churn) - 0.75)).toBeLessThan(0.1);
  });

  test("is shown when it has filled the heap", () => {
    const { status, stderr, stdout, json } = profile("full.m --heap --max-heap 32M --report full.html");
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining("the heap is full") });
    expect(stdout).toMatch(/^hoard /m);
    expect(Object.keys(json.heap.at(-1).byFunction)[0]).toBe("hoard");
    expect(existsSync(join(cwd, "full.html"))).toBe(true);
  });
});

test.runIf(availableParallelism() > 1)("the serial part is named, and the workers' time adds up", () => {
  const { serial, workers, runMs, policy, ...uses } = profile("serial.m --workers 2").json.division;
  expect([workers, policy, serial[0].name]).toEqual([2, "steal", "chain"]);
  expect(sum(Object.values(uses)) / (workers * runMs)).toBeCloseTo(1, 1);
  expect(uses.idleMs + uses.blockedMs).toBeGreaterThan(0.9 * serial[0].selfMs);
});

test("the library gives the same figures, for a script that is already compiled", async () => {
  const program = await compile({ file: join(cwd, "full.m") });
  const { heap, profile } = await program.run({ profile: true, heap: true, maxHeap: "16M" });
  expect(Object.keys(heap!.at(-1)!.byConstructor)[0]).toBe(":");
  expect(named([...profile!.functions!], "hoard").allocatedBytes).toBeGreaterThan(15 * 2 ** 20);
});

test("a script too brief to sample is run once, and has a profile", () => {
  expect(profile("brief.m --cpuprofile brief.cpuprofile --report brief.html")).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(cwd, "log"), "utf8")).toBe("ran");
});
