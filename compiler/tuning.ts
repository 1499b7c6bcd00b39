// How V8 should treat the compiler itself, while it works on a large program.
import { loadBuiltin } from "../primitives/descriptors.ts";
import type { Program } from "./core/syntax.ts";
import { isTable, summarise } from "./optimise/terms.ts";

/** In nodes of Core. A smaller program is compiled while the threads start, and under other flags they refuse their code cache. */
const LARGE = 10_000;

/** Each flag, and what restores its default. */
const FLAGS = [
  // Some 1,500 functions become hot, each for a moment. With inlining, most are optimised too late to be of use.
  ["--no-turbo-inlining", "--turbo-inlining"],
  // Each pass drops the program that it was given, and the heap would grow to four times what is live.
  ["--heap-growing-percent=100", "--heap-growing-percent=0"],
] as const;

export function tunedFor<Result>({ definitions }: Program, compile: () => Result): Result {
  const size = definitions.reduce((sum, { value }) => sum + (isTable(value) ? 0 : summarise(value).size), 0);
  if (size < LARGE) return compile();
  const { setFlagsFromString } = loadBuiltin<typeof import("node:v8")>("node:v8");
  for (const [flag] of FLAGS) setFlagsFromString(flag);
  try {
    return compile();
  } finally {
    for (const [, restore] of FLAGS) setFlagsFromString(restore);
  }
}
