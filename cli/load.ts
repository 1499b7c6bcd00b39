// Loads the command's bundle with V8's code cache, which saves parsing and compiling it at every start.
import { readFileSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import { shippedFile } from "../primitives/shipped.ts";

export const BUNDLE = "dist/main.cjs";
export const CODE_CACHE = "dist/main.cache";

type Main = typeof import("./main.ts");

function readCache(): Buffer | undefined {
  try {
    return readFileSync(shippedFile(CODE_CACHE));
  } catch {
    return undefined;
  }
}

/** V8 itself refuses a cache made by another version or under other flags, and then compiles as usual. */
export function loadMain(require: NodeJS.Require): Main & { saveCache(): void } {
  const filename = shippedFile(BUNDLE);
  // The build wraps the bundle as a function expression.
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: readCache() });
  const module = { exports: {} as Main };
  (script.runInThisContext() as (...scope: unknown[]) => void)(module, require, filename);
  return {
    main: module.exports.main,
    saveCache: () => writeFileSync(shippedFile(CODE_CACHE), script.createCachedData()),
  };
}
