#!/usr/bin/env node
// The `bin`. It is built as CommonJS, which Node starts faster than an ES module.
import type { Worker } from "node:worker_threads";
import { spareAddressSpace } from "../primitives/address-space.ts";
import { compileBundle, runBundle, saveCache } from "../primitives/bundles.ts";
import { startThread } from "../primitives/threads.ts";

const argv = process.argv.slice(2);

/** A guess, made before the line can be read. A wrong one costs a little time. */
function startThreadEarly(): Worker | undefined {
  const runs =
    /^(run|eval|repl)$|[./\\]/.test(argv[0] ?? "") && !argv.some((word) => /^--(machine|max-stack|help)/.test(word));
  try {
    return runs && spareAddressSpace() === Infinity ? startThread().on("error", () => {}) : undefined;
  } catch {
    // The engine will meet the same fault, and report it.
    return undefined;
  }
}

const thread = startThreadEarly();
const script = compileBundle("main");
const { main } = runBundle<typeof import("./main.ts")>("main", script, require);
void main(argv, thread).then((status) => {
  if (process.env.ARIEL_WRITE_CACHE) saveCache("main", script);
  process.exit(status);
});
