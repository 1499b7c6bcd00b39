// The conformance cases give the reference output once optimised, and the same error as they do unoptimised.
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { elaborate } from "../../compiler/front/elaborate.ts";
import type { Reader } from "../../compiler/front/script.ts";
import { conformanceCases } from "../support/conformance.ts";
import { observe, optimised } from "./support.ts";

/** Cases that take more steps than this are for the engine's tests. Here they are only optimised and checked. */
const FUEL = 20_000;

const reader: Reader = {
  read: (path) => (existsSync(path) ? readFileSync(path) : { problem: "does not exist" }),
  identify: (path) => path,
};

test.each(conformanceCases())("$title", async ({ area, path, args, stdin, stdout, status }) => {
  const { result } = elaborate({ script: { path }, goal: { kind: "main" }, reader });
  if (!result) return expect(status).toBe(1);
  const program = optimised(result.program);
  const options = { args, input: stdin.toString(), fuel: FUEL };
  const [before, after] = [await observe(result.program, options), await observe(program, options)];
  if (!before.exhausted) expect(after).toEqual(before);
  // The others need files, which this world does not have.
  if (!after.exhausted && area !== "io") expect([after.stdout, after.exitCode]).toEqual([stdout.toString(), status]);
});
