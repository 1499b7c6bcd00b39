// A spark that is taken back leaves no trace. Each test shows that its spark ran and was revoked, and for which cause.
// The cores are simulated, so that this does not depend on when the host gives a thread its turn.
import { describe, expect, test } from "vitest";
import type { Cause } from "../../abi/statistics.ts";
import type { CompileOptions, RunOptions } from "../../index.ts";
import { BUSY, expectSparksToAddUp, revocations, run, SPIN } from "../support/library.ts";

const PRELUDE = `%include <parallel>
one = # $*
delay = 400000 * one
later x = seq (busy delay) x
unless x = x, if busy delay < 0
         = 0, otherwise
upto a b = [], if a > b
         = a : upto (a + 1) b, otherwise
hoard k = sum (reverse [2 ^ 2000 * k .. 2 ^ 2002])
depth 0 = 0
depth n = 1 + depth (n - 1) mod n${BUSY}${SPIN}`;

type Options = CompileOptions & RunOptions;
type Row = [cause: Cause, script: string, stdout: string, options?: Options];

/** With `guess=0` the only sparks are those of `par`. */
const SETTINGS = { simulate: 2, policy: "steal:guess=0", trace: true, optimise: false, stdin: "input" };
const simulate = (script: string, options?: Options) => run({ source: PRELUDE + script, ...SETTINGS, ...options });

async function expectRevoked(...[cause, script, stdout, options]: Row) {
  const result = await simulate(script, options);
  expect(result).toMatchObject({ stdout, stderr: "", exitCode: 0 });
  expect(revocations(result).map((event) => event.cause)).toContain(cause);
  expect(result.stats.guesses.revoked).toBeGreaterThan(0);
  expect(result.stats.guesses.revoked).toBeLessThanOrEqual(result.stats.guesses.started);
  expectSparksToAddUp(result.stats);
}

describe("a spark that is needed after all is evaluated afresh", () => {
  test.each<Row>([
    ["effect", "main = par x (later x)\nx = # upto one 20 + # $-", "25"],
    ["blocked", "main = par y (seq x y)\nx = later 3\ny = x + 1", "4"],
    ["stack", "main = par x (later (seq x 7))\nx = depth (25000 * one)", "7", { maxStack: "16M" }],
  ])("after %s", expectRevoked);

  test("from the undo log, when collections have moved what it had claimed", () =>
    expectRevoked(
      "effect",
      `main = par x (later (x, y))
x = y + sum xs where xs = upto one 1000
y = sum xs + # reverse xs + # $- where xs = upto one 30000`,
      "(450545505,450045005)",
    ));
});

describe("a spark that is never needed is given up", () => {
  test.each<Row>([
    ["unreachable", "main = par (spin one) (later 1)", "1"],
    ["stack", "main = par x (unless x)\nx = depth (-one)", "0", { maxStack: "8M" }],
    ["heap", "main = par x (seq (busy (4 * delay)) (unless x))\nx = hoard one", "0", { maxHeap: "16M" }],
    ["effect", "main = par x (unless x)\nx = 3 ^ (10 ^ 9 + one)", "0"],
    ["buried", "main = par x (seq (busy 50000) (par y (seq x (unless y))))\nx = later 1\ny = spin one", "0"],
  ])("for %s", expectRevoked);
});

describe("a guess at the turns after the last", () => {
  const past = (planted: string) => `
main = hd [k | k <- [one ..]; test k]
test k = busy (20 * delay * k) >= 0, if k = 1
       = planted k > 0, otherwise
planted k = ${planted}`;

  test.each<[Cause, string, Options]>([
    ["time", "spin k", { policy: "speculative:budget=2" }],
    ["heap", "hoard k", { maxHeap: "16M" }],
    ["stack", "depth (-k)", { maxStack: "8M" }],
    ["effect", '# read "no such file" + k', {}],
    ["blocked", "hd ks where ks = [busy (hd ks + k)]", {}],
  ])("is revoked for %s", (cause, planted, options) =>
    expectRevoked(cause, past(planted), "1", { policy: "steal", ...options, optimise: true }),
  );

  test.each([
    ["steal", true],
    ["steal:guess=0", false],
  ])("that fails is not reported, under %s", async (policy, guesses) => {
    const result = await simulate(past("error (shownum k)"), { optimise: true, policy });
    expect(result).toMatchObject({ stdout: "1", stderr: "", exitCode: 0 });
    expect(result.stats.guesses.started > 0).toBe(guesses);
  });
});

test("a spark that was once waited for still performs no effect that main does not ask for", async () => {
  let read = false;
  const stdin = (function* () {
    read = true;
    yield "input";
  })();
  const script = `main = par unwanted (seq (busy 50000) (seq inner (later 1)))
inner = later 2
unwanted = seq inner (# $-)`;
  const result = await simulate(script, { stdin });
  expect({ stdout: result.stdout, read }).toEqual({ stdout: "1", read: false });
  expect(result.trace!.events).toContainEqual(expect.objectContaining({ worker: 0, state: "blocked" }));
  expect(revocations(result).map(({ cause }) => cause)).toContain("effect");
});
