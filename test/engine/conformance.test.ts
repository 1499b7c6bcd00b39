// Every conformance case, through the command and then through the library with other settings.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import type { RunResult } from "../../index.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { type Case, CONFORMANCE, conformanceCases } from "../support/conformance.ts";
import { expectSparksToAddUp, run } from "../support/library.ts";
import { schedulesFor } from "../support/schedules.ts";

/** Some cases write files, so each run has a fresh copy of its area. */
function scratchCopy({ area }: Case): string {
  const folder = folderWith();
  cpSync(join(CONFORMANCE, area), folder, { recursive: true, filter: (path) => !/\.(out|err|status)$/.test(path) });
  return folder;
}

function expectResult(expected: Case, stdout: Buffer, stderr: string, status: number | null, settings: object) {
  const label = `${JSON.stringify(settings)}\n${stderr}`;
  expect({ stdout: stdout.toString("latin1"), status }, label).toEqual({
    stdout: expected.stdout.toString("latin1"),
    status: expected.status,
  });
  if (expected.mentions) expect(stderr, label).not.toBe("");
  for (const text of expected.mentions ?? []) expect(stderr, label).toContain(text);
}

async function checkInLibrary(expected: Case, settings: object): Promise<RunResult> {
  const { name, args, stdin } = expected;
  const chunks: Uint8Array[] = [];
  process.chdir(scratchCopy(expected));
  const stdout = (chunk: Uint8Array) => chunks.push(Buffer.from(chunk));
  const result = await run({ file: `${name}.m`, args, stdin, stdout, allow: true, ...settings });
  expectResult(expected, Buffer.concat(chunks), result.stderr, result.exitCode, settings);
  expectSparksToAddUp(result.stats);
  return result;
}

describe("conformance", () => {
  test.each(conformanceCases().map((each, index) => [each.title, each, index] as const))(
    "%s",
    async (_, expected, index) => {
      const home = process.cwd();
      onTestFinished(() => process.chdir(home));
      const line = ["run", `${expected.name}.m`, "--workers", "2", "--", ...expected.args];
      const settings = { cwd: scratchCopy(expected), input: expected.stdin, encoding: "latin1" } as const;
      const { stdout, stderr, status } = ariel(line, settings);
      expectResult(expected, Buffer.from(stdout, "latin1"), Buffer.from(stderr, "latin1").toString(), status, line);

      const alone = await checkInLibrary(expected, { workers: 1 });
      // What the front end rejects never meets the optimiser or a policy.
      if (alone.diagnostics.some(({ severity, phase }) => severity === "error" && phase !== "run")) return;
      await checkInLibrary(expected, { workers: 1 + (index % 2), optimise: false });
      for (const schedule of schedulesFor(index, 1)) {
        expect((await checkInLibrary(expected, schedule)).stderr, JSON.stringify(schedule)).toBe(alone.stderr);
      }
    },
  );
});
