// How V8 should treat the compiler's own code. On a large program some 1,500 of its functions become hot, each for a
// moment. With inlining, V8 takes longer to optimise them than the passes take to run, and most are ready too late.
import { loadBuiltin } from "../primitives/descriptors.ts";
import type { Program } from "./core/syntax.ts";
import { isTable, summarise } from "./optimise/terms.ts";

/** In nodes of Core. A smaller program is compiled while the threads start, and under other flags they refuse their code cache. */
const LARGE = 10_000;

export function withQuickTiering<Result>({ definitions }: Program, compile: () => Result): Result {
  if (definitions.reduce((sum, { value }) => sum + (isTable(value) ? 0 : summarise(value).size), 0) < LARGE)
    return compile();
  const { setFlagsFromString } = loadBuiltin<typeof import("node:v8")>("node:v8");
  setFlagsFromString("--no-turbo-inlining");
  try {
    return compile();
  } finally {
    setFlagsFromString("--turbo-inlining");
  }
}
