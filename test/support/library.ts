// The built library, with the types of its source.
import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import type { RunResult, Statistics } from "../../index.ts";
import { shippedFile } from "../../primitives/shipped.ts";

export const LIBRARY = pathToFileURL(shippedFile("dist/index.mjs")).href;

export const { run, compile, CompileError, OptionError } = (await import(LIBRARY)) as typeof import("../../index.ts");

export function expectSparksToAddUp({ sparks: { created, ...fates } }: Statistics): void {
  expect(Math.min(...Object.values(fates))).toBeGreaterThanOrEqual(0);
  expect(fates.stolen + fates.inlined + fates.fizzled + fates.dropped).toBe(created);
}

export const revocations = ({ trace }: RunResult) => trace!.events.filter((event) => event.kind === "revoke");

/** A function that takes long enough to be worth a spark: `nfib 30` makes 2,692,537 calls. */
export const NFIB = `
nfib n = 1, if n < 2
       = nfib (n-1) + nfib (n-2) + 1, otherwise
`;

/** `spin 0` never ends, and needs no space. */
export const SPIN = `
spin n = 0, if n < 0
       = spin ((n + 1) mod 1000), otherwise
`;

/** `busy n` takes n turns and offers no spark, so the other workers are left with the sparks that a test is about. */
export const BUSY = `
busy n = hop n 1
         where
         hop 0 a = a
         hop k a = seq b (hop (k - 1) b) where b = (a * 31 + k) mod 1009
`;
