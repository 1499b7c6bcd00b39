// How V8 should treat the compiler itself.
import { type Flag, setFlags, switchedOff, withFlags } from "../primitives/flags.ts";
import type { Program } from "./core/syntax.ts";
import { isTable, summarise } from "./optimise/terms.ts";

/** In nodes of Core. */
const LARGE = 10_000;

const LARGE_FLAGS: readonly Flag[] = [
  // Some 1,500 functions become hot, each for a moment. With inlining, most are optimised too late to be of use.
  switchedOff("turbo-inlining"),
  // Each pass drops the program that it was given, and the heap would grow to four times what is live.
  ["--heap-growing-percent=100", "--heap-growing-percent=0"],
];

/** A process that compiles for less than this loses more to V8's optimising threads than it gains by their code. */
const COLD_MS = 1000;
/** The workers start meanwhile, and would refuse their code cache under other flags. */
const STARTING_MS = 20;

let compilingMs = 0;

/** `compile` should call `review` now and then. */
export function tunedFor<Result>({ definitions }: Program, compile: (review?: () => void) => Result): Result {
  const size = definitions.reduce((sum, { value }) => sum + (isTable(value) ? 0 : summarise(value).size), 0);
  if (size >= LARGE) return withFlags(LARGE_FLAGS, compile);
  if (compilingMs > COLD_MS) return compile();
  const start = performance.now();
  let restore: (() => void) | undefined;
  try {
    return compile(() => {
      if (performance.now() - start > STARTING_MS) restore ??= setFlags([switchedOff("opt")]);
    });
  } finally {
    restore?.();
    compilingMs += performance.now() - start;
  }
}
