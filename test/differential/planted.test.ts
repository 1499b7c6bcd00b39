// Every workload that plants trouble just past what it needs, with guesses that are shown to run and to be revoked.
import { expect, test } from "vitest";
import { HELPERS } from "../generate/forms.ts";
import { PLANTS } from "../generate/workloads.ts";
import { REFERENCE, sequential } from "./setups.ts";
import { Trial } from "./trial.ts";

test("what is planted past the end of the work changes no outcome", async () => {
  let revoked = 0;
  for (const [index, { pieces }] of PLANTS.entries()) {
    const body = pieces.map((piece) => (typeof piece === "string" ? piece : "work")).join("");
    // It goes on after the workload, so that there is time to revoke what was left running.
    const script = `%include <parallel>
${[HELPERS.cond, HELPERS.mix, HELPERS.bottom].join("\n")}
size = numval ($* ! 1)
work i = foldl mix i [1 .. 3 * size]
main = foldl mix found [1 .. 5 * size]
found =\n${body.replace(/^/gm, "  ")}\n`;
    const trial = new Trial(script, 120_000);
    expect(await trial.observe(REFERENCE), script).toMatchObject({ status: 0 });
    // The index shifts what is planted first.
    const setup = { ...sequential(101 + index), workers: 3, policy: "steal", stress: true, seed: index };
    expect(await trial.judge(setup), script).toBeUndefined();
    const { guesses } = trial.runs.at(-1)!.stats;
    expect.soft(guesses.started, body).toBeGreaterThan(0);
    revoked += guesses.revoked;
  }
  expect(revoked).toBeGreaterThan(0);
});
