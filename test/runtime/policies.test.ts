// A user's policy may decide anything and the result stays the same. One that breaks the interface is named.
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/cli.ts";
import { expectSparksToAddUp, NFIB, run } from "../support/library.ts";

const source = `main = show (nfib 18, sum (map nfib [13..16]), concat (map (show . nfib) [10..12]))${NFIB}`;
const nfib = (n: number): number => (n < 2 ? 1 : nfib(n - 1) + nfib(n - 2) + 1);
const OUTPUT = `(${nfib(18)},${nfib(13) + nfib(14) + nfib(15) + nfib(16)},"${[10, 11, 12].map(nfib).join("")}")`;

function withPolicy(decisions: string, settings = "", extra = "") {
  const module = `const pick = (items) => items[Math.floor(Math.random() * items.length)];
    export default { ${extra} start: (worker) => (${decisions}) };`;
  return run({ source, workers: 3, stress: true, policy: `${folderWith({ "mine.mjs": module })}/mine.mjs${settings}` });
}

describe("a policy", () => {
  test.each([
    ["promotes the newest", "{ promote: (offers) => offers.at(-1) }"],
    ["names an offer twice", "{ promote: (offers) => [offers[0], offers[0]] }"],
    ["never takes", "{ take: () => undefined }"],
    ["never helps, and sleeps for ever", '{ blocked: () => "sleep", idle: () => Infinity }'],
    [
      "decides at random",
      `{ promote: pick, queue: () => pick([0, 1, 2]), ask: () => pick([0, 1, 2]), idle: () => Math.random(), speculate: 1,
         take: () => ({ from: pick([0, 1, 2]), end: pick(["oldest", "newest"]), count: pick([1, 5]) }) }`,
    ],
  ])("that %s changes no result", async (_, decisions) => {
    const { stdout, stderr, stats } = await withPolicy(decisions);
    expect({ stdout, stderr }).toEqual({ stdout: OUTPUT, stderr: "" });
    expect(stats.sparks.created).toBeGreaterThan(0);
    expectSparksToAddUp(stats);
  });

  test("shares its counters between workers, and gets its parameters", async () => {
    const decisions = `{ blocked: () => "sleep",
      promote: (offers) => (Atomics.add(worker.counters, 0, 1) < worker.parameters.most ? offers[0] : undefined) }`;
    const { stats } = await withPolicy(decisions, ":most=5", "parameters: { most: { default: 99 } },");
    expect(stats.sparks.created).toBe(5);
  });

  test("that is given a parameter which it lacks is a wrong command line", async () => {
    const outcome = await withPolicy("{}", ":mots=5", "parameters: { most: { default: 99 } },");
    expect(outcome).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(/--policy.*"mots".*most/) });
  });

  test.each([
    ['{ promote() { throw new Error("oops"); } }', /mine\.mjs failed in promote: oops/],
    ["{ promote: (offers) => ({ ...offers[0] }) }", /mine\.mjs must give some of the offers/],
    ["{ queue: () => 1000 }", /mine\.mjs must give a worker's id from queue, not 1000/],
    ['{ pace: "soon" }', /mine\.mjs must give "asked"/],
    ["undefined", /mine\.mjs must give an object from start/],
    ["{ not javascript }", /mine\.mjs cannot be loaded/],
  ])("%s is reported", async (decisions, message) => {
    expect(await withPolicy(decisions)).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(message) });
  });
});
