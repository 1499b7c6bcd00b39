// Loads a bundle with V8's code cache, which saves parsing and compiling it at every start.
import { readFileSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import { shippedFile } from "./shipped.ts";

/** The command, and what a worker thread runs. */
export type BundleName = "main" | "thread";

export const bundlePath = (name: BundleName): string => `dist/${name}.cjs`;
export const cachePath = (name: BundleName): string => `dist/${name}.cache`;

function readCache(name: BundleName): Buffer | undefined {
  try {
    return readFileSync(shippedFile(cachePath(name)));
  } catch {
    return undefined;
  }
}

/** A bundle is ASCII. V8 itself refuses a cache made by another version or under other flags, and then compiles as usual. */
export function compileBundle(name: BundleName): Script {
  const filename = shippedFile(bundlePath(name));
  return new Script(readFileSync(filename, "latin1"), { filename, cachedData: readCache(name) });
}

/** The build wraps a bundle as a function expression. It cannot use `import()`. */
export function runBundle<Exports>(name: BundleName, script: Script, require: NodeJS.Require): Exports {
  const module = { exports: {} as Exports };
  (script.runInThisContext() as (...scope: unknown[]) => void)(module, require, shippedFile(bundlePath(name)));
  return module.exports;
}

/** The cache holds the functions that have been compiled so far. */
export function saveCache(name: BundleName, script: Script): void {
  writeFileSync(shippedFile(cachePath(name)), script.createCachedData());
}
