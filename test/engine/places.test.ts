// A black hole, a stack overflow and a full heap say where they happened, and say the same on any number of workers.
import { describe, expect, test } from "vitest";
import { NFIB, run } from "../support/library.ts";

const LIMITS = { maxHeap: "8M", maxStack: "8M" };

/** The error's line, the text at its place, and its notes. */
async function fault(lines: string[], schedule: object = { workers: 1 }) {
  const { diagnostics, stderr } = await run({ source: lines.join("\n") + NFIB, ...LIMITS, ...schedule });
  const { span, sourceLine, notes } = diagnostics.at(-1)!;
  const text = sourceLine?.slice(span!.column - 1, span!.endColumn - 1);
  return { stderr, line: span?.line, text, notes: notes.join("\n").replace(/\([^:)]*:/g, "(") };
}

const PING_PONG = [
  "ping n = nfib n, if n < 0",
  "       = 1 + pong (n + 1), otherwise",
  "pong n = n, if n < 0",
  "       = ping (n + 1) * pong (n + 2), otherwise",
  "main = nfib 25 + ping 1",
];
const CYCLE = ["a = nfib 25 + b", "b = c + 1", "c = a * 2", "main = (a, b, c)"];
const MEAN = ["mean xs = sum xs / #xs", "main = mean (take 100000000 (iterate (+ 3) 1))"];

test("an overflow names the calls that repeat", async () => {
  const { notes, text } = await fault(PING_PONG);
  expect(notes).toMatch(/over and over: .*p[io]ng \([24]\)/);
  expect(notes).not.toContain("main");
  expect(text).toMatch(/^p[io]ng \(n \+ 1\)$/);
});

test("an overflow of the machine's own stack has a place too", async () => {
  const sum = [1, 2, 3, 4, 5, 6, 7, 8].map((each) => `sin (x + ${each}.5)`).join(" + (");
  const { line, notes } = await fault([
    "one = 1",
    `deep x = ${sum} + deep (x + 0.5)${")".repeat(7)}`,
    "main = deep 0.5",
  ]);
  expect([line, notes]).toEqual([2, expect.stringContaining("over and over: deep (2)")]);
});

describe("a call that needs itself", () => {
  const depthOf = (source: string) => run({ source, workers: 1, maxStack: "1G" });

  test("is an overflow long before the limit", async () => {
    const before = process.resourceUsage().maxRSS;
    const { stderr } = await depthOf("fac 0 = 1\nfac n = n * fac n - 1\nmain = fac 5");
    expect(stderr).toMatch(/:2:13: error: stack overflow/);
    expect(process.resourceUsage().maxRSS - before).toBeLessThan(600 * 1024);
  });

  test.each([
    ["only a float differs", "f x = 0, if x > 400000.0\n    = f (x + 0.5) * 3 mod 7, otherwise\nmain = f 0.5", "0"],
    ["its frames are all alike", "f [] = 0\nf (x:xs) = f xs * 3 mod 7\nmain = f (rep 500000 1)", "0"],
  ])("is not seen where %s", async (_, source, stdout) => {
    expect(await depthOf(source)).toMatchObject({ stdout: expect.stringContaining(stdout), stderr: "" });
  });
});

test("a black hole names the values on its cycle", async () => {
  const notes = "in a\nit needs b (2), which needs c (3), which needs it";
  expect(await fault(CYCLE)).toMatchObject({ line: 1, text: "a", notes });
});

test("a local black hole names its expression", async () => {
  const lines = ["f n = x", "      where", "      x = y + n", "      y = x * 2", "main = sum (map f [1..9])"];
  expect(await fault(lines)).toMatchObject({ line: 3, text: "y + n", notes: "in f" });
});

describe("a full heap names what holds it", () => {
  test("a call that is inlined", async () => {
    const notes = expect.stringContaining("mean (1) holds nearly all");
    expect(await fault(MEAN)).toMatchObject({ line: 1, text: "sum xs", notes });
  });

  test("two constants, by their shares", async () => {
    const { notes } = await fault([
      "small = iterate (+ 1) 0",
      "large = iterate (+ 2) 0",
      "walk (a:as) (b:c:d:e:bs) = 0, if a + b + c + d + e < 0",
      "                         = walk as bs, otherwise",
      "main = (walk small large, small ! 7, large ! 7)",
    ]);
    expect(notes).toContain("large (2) holds about 80%, small (1) holds about 20%");
  });
});

test.each([
  ["an overflow", PING_PONG],
  ["a black hole", CYCLE],
  ["a full heap", MEAN],
])("%s is reported alike on one worker, on two, and on simulated cores", async (_, lines) => {
  const { stderr } = await fault(lines);
  expect((await fault(lines, { workers: 2 })).stderr).toBe(stderr);
  expect((await fault(lines, { simulate: 2 })).stderr).toBe(stderr);
});

test("the script's own error is called an error once", async () => {
  const { stderr } = await fault(['main = 1 + error "oops"']);
  expect(stderr).toMatch(/^[^ ]*:1:12: program error: oops\n/);
});
