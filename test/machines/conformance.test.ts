import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MACHINES } from "../../machines/index.ts";
import { conformanceCases } from "../support/conformance.ts";
import { coreOf, runCore, VARIANTS } from "../support/machines.ts";

/** It takes as long as all the other cases together, so each machine runs it with its default options only. */
const SLOW = "deep_recursion";

test.each(conformanceCases("core"))("$title", async ({ name, path, args, stdin, stdout, status, mentions = [] }) => {
  const program = coreOf(readFileSync(path, "utf8"));
  for (const spec of name === SLOW ? MACHINES.map((machine) => machine.name) : VARIANTS) {
    const outcome = await runCore(spec, program, { args, input: stdin.toString() });
    expect([outcome.stdout, outcome.exitCode], spec).toEqual([stdout.toString(), status]);
    for (const text of mentions) expect(`${outcome.stderr}${outcome.error?.message}`, spec).toContain(text);
  }
});
