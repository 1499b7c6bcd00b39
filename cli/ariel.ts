#!/usr/bin/env node
// The `bin`. It is built as CommonJS, which Node starts faster than an ES module.
import { compileBundle, runBundle, saveCache } from "../primitives/bundles.ts";

const script = compileBundle("main");
const { main } = runBundle<typeof import("./main.ts")>("main", script, require);
void main(process.argv.slice(2)).then((status) => {
  if (process.env.ARIEL_WRITE_CACHE) saveCache("main", script);
  process.exit(status);
});
