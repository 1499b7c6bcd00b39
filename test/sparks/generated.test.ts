// Random scripts: promoting sparks changes no result, and no context claims more than the run goes on to need.
import fc from "fast-check";
import { expect, test } from "vitest";
import { scripts } from "../generate/programs.ts";
import { audited, compile, plainly, sometimes, visible } from "./support.ts";

const RUNS = Number(process.env.RUNS ?? 30);
const SEED = Number(process.env.SEED ?? 5);
const FUEL = 60_000;
const SIZE = 4;

test.each([[[]], [["inline", "fusion"]]])("generated scripts, without %j", (without) => {
  const offered = new Set<string>();
  const holds = (text: string) => {
    const { plain, parallel } = compile(text, without);
    const expected = plainly(plain, SIZE, FUEL);
    if (expected.error?.phase === "limit") return;
    for (const share of [0.3, 1]) {
      const run = audited(parallel, SIZE, sometimes(share), 20 * FUEL);
      expect(visible(run)).toEqual(visible(expected));
      expect(run.falsehoods).toEqual([]);
      for (const offer of run.offered) offered.add(offer.split(" ")[0]!);
    }
  };
  fc.assert(fc.property(scripts, holds), { seed: SEED, numRuns: RUNS });
  expect([...offered].sort()).toEqual(["argument", "elements", "loop"]);
});
