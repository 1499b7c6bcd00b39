// How V8 should treat the compiler itself, while it works on a large program.
import { type Flag, switchedOff, withFlags } from "../primitives/flags.ts";
import type { Program } from "./core/syntax.ts";
import { isTable, summarise } from "./optimise/terms.ts";

/** In nodes of Core. A smaller program is compiled while the threads start, and under other flags they refuse their code cache. */
const LARGE = 10_000;

const FLAGS: readonly Flag[] = [
  // Some 1,500 functions become hot, each for a moment. With inlining, most are optimised too late to be of use.
  switchedOff("turbo-inlining"),
  // Each pass drops the program that it was given, and the heap would grow to four times what is live.
  ["--heap-growing-percent=100", "--heap-growing-percent=0"],
];

export function tunedFor<Result>({ definitions }: Program, compile: () => Result): Result {
  const size = definitions.reduce((sum, { value }) => sum + (isTable(value) ? 0 : summarise(value).size), 0);
  return size < LARGE ? compile() : withFlags(FLAGS, compile);
}
