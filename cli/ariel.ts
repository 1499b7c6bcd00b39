#!/usr/bin/env node
// The `bin`. It is built as CommonJS, which Node starts faster than an ES module.
import { loadMain } from "./load.ts";

const { main, saveCache } = loadMain(require);
void main(process.argv.slice(2)).then((status) => {
  if (process.env.ARIEL_WRITE_CACHE) saveCache();
  process.exit(status);
});
