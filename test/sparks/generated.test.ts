// Random scripts: promoting sparks changes no result, and no context claims more than the run goes on to need.
import fc from "fast-check";
import { expect, test } from "vitest";
import { scripts } from "../generate/programs.ts";
import { loops } from "./loops.ts";
import { audited, compile, plainly, sometimes, visible } from "./support.ts";

const RUNS = Number(process.env.RUNS ?? 25);
const SEED = Number(process.env.SEED ?? 5);
const FUEL = 60_000;

test.each([
  { kind: "scripts", scripts, size: 4, without: [] },
  { kind: "unfused scripts", scripts, size: 4, without: ["inline", "fusion"] },
  { kind: "loops", scripts: loops, size: 12, without: [] },
])("generated $kind", ({ scripts, size, without }) => {
  const offered = new Set<string>();
  const holds = (text: string) => {
    const { plain, parallel } = compile(text, without);
    const expected = plainly(plain, size, FUEL);
    if (expected.error?.phase === "limit") return;
    for (const share of [0.3, 1]) {
      const run = audited(parallel, size, sometimes(share), 20 * FUEL);
      expect(visible(run)).toEqual(visible(expected));
      expect(run.falsehoods).toEqual([]);
      for (const offer of run.offered) offered.add(offer.split(" ")[0]!);
    }
  };
  fc.assert(fc.property(scripts, holds), { seed: SEED, numRuns: RUNS });
  expect([...offered].sort()).toEqual(["argument", "elements", "loop"]);
});
