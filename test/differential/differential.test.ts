// A seeded sample of what `npm run stress` does at length, and proof that the comparison can fail.
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { scripts } from "../generate/programs.ts";
import { buildChecker, Checker } from "../stress/pool.ts";
import { coreOf, runCore } from "../support/machines.ts";
import { REFERENCE, type Setup } from "./setups.ts";
import { Trial } from "./trial.ts";

const PROGRAMS = 60;
const checker = new Checker();
beforeAll(buildChecker);
afterAll(() => checker.stop());

test("generated scripts give the same outcome on every machine and on the engine", async () => {
  const totals = new Map<string, number>();
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const { tally, report } = await checker.check({ seed, parallel: seed % 3 === 0, timeoutMs: 30_000, shrinkMs: 0 });
    expect(report).toBeUndefined();
    for (const [name, count] of Object.entries(tally)) totals.set(name, (totals.get(name) ?? 0) + count);
  }
  expect(totals.get("programs")).toBeGreaterThan(0.9 * PROGRAMS);
  for (const name of [
    "that end in an error",
    "stressed parallel runs",
    "sparks stolen",
    "guesses started",
    "guesses revoked",
    "collections",
  ]) {
    expect(totals.get(name), name).toBeGreaterThan(0);
  }
});

test.each([
  { stdout: "2" },
  { status: 1 },
  { message: "another" },
  { place: "elsewhere" },
  { status: "hang" },
] as const)("an outcome that differs by %j is noticed", async (change) => {
  class Faulty extends Trial {
    override async observe(setup: Setup) {
      return { ...(await super.observe(setup)), ...(setup !== REFERENCE && change) };
    }
  }
  const setup = { ...REFERENCE, machine: "gos" };
  expect(await new Trial("main = 1", 30_000).judge(setup)).toBeUndefined();
  expect(await new Faulty("main = 1", 30_000).judge(setup)).toMatchObject({ found: change });
});

test("a script that shows a fault is shrunk to a few lines", async () => {
  const printsFraction = async (script: string) => {
    const { stdout } = await runCore("denotational", coreOf(script), { args: ["4"], fuel: 1e5 });
    return stdout.includes(".");
  };
  const property = fc.asyncProperty(scripts, async (script) => !(await printsFraction(script).catch(() => false)));
  const { counterexample } = await fc.check(property, { seed: 1 });
  expect(counterexample![0].length).toBeLessThan(300);
});
