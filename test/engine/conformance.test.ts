// Every conformance case: through the command, and then without the optimiser and under every policy.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import type { Built } from "../../api/build.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { CONFORMANCE, conformanceCases } from "../support/conformance.ts";
import { ALONE, buildFile, runUnder, SCHEDULES, SIMULATED } from "../support/schedules.ts";

/** The cases of `io` write files, so each of their runs has a fresh copy of the area. */
function folderFor(area: string): string {
  if (area !== "io") return join(CONFORMANCE, area);
  const folder = folderWith();
  cpSync(join(CONFORMANCE, area), folder, { recursive: true, filter: (path) => !/\.(out|err|status)$/.test(path) });
  return folder;
}

test.each(conformanceCases().map((each, index) => [each.title, each, index] as const))(
  "%s",
  async (_, expected, index) => {
    const { area, name, args, stdin, mentions } = expected;
    const file = `${name}.m`;
    function check(result: { stdout: string; stderr: string; status: number | null }, label: string) {
      const { stdout, stderr, status } = result;
      expect({ stdout, status }, `${label}\n${stderr}`).toEqual({
        stdout: expected.stdout.toString("latin1"),
        status: expected.status,
      });
      if (mentions) expect(stderr, label).not.toBe("");
      for (const text of mentions ?? []) expect(stderr, label).toContain(text);
    }
    async function attempt(built: Built, schedule: typeof ALONE): Promise<string> {
      process.chdir(folderFor(area));
      const result = await runUnder(schedule, built, args, stdin);
      check(result, JSON.stringify({ ...schedule, ...built.settings }));
      return result.stderr;
    }

    const settings = { cwd: folderFor(area), input: stdin, encoding: "latin1" } as const;
    const result = ariel(["run", file, "--workers", "2", "--", ...args], settings);
    check({ ...result, stderr: Buffer.from(result.stderr, "latin1").toString() }, "the command");

    const home = process.cwd();
    onTestFinished(() => process.chdir(home));
    process.chdir(join(CONFORMANCE, area));
    const parallel = buildFile(file);
    // What the front end rejects never meets the optimiser or a worker.
    if (!parallel.result) return;
    const [sequential, plain] = [buildFile(file, { sparks: false }), buildFile(file, { optimise: false })];
    const reported = await attempt(sequential, ALONE);
    for (const workers of [1, 2]) await attempt(plain, { ...ALONE, workers });
    for (const schedule of [...SCHEDULES, SIMULATED[index % SIMULATED.length]!])
      expect(await attempt(parallel, schedule), JSON.stringify(schedule)).toBe(reported);
  },
);
