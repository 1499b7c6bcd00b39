// Builds dist/. With --quick it leaves out what only a release needs: minifying, declarations and the code cache.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, type BuildOptions } from "esbuild";
import { BUILD_ID_FILE } from "../api/cache/index.ts";
import { buildLibrary } from "../compiler/front/loading/library.ts";
import { type BundleName, bundlePath, cachePath, compileBundle, saveCache } from "../primitives/bundles.ts";
import { switchedOff, withFlags } from "../primitives/flags.ts";
import { shippedFile } from "../primitives/shipped.ts";
import { kernelBytes } from "../runtime/kernel/index.ts";
import { walkerBytes } from "../runtime/kernel/walk.ts";
import { FIXED_MODULES } from "../scheduler/engine/resources.ts";
import { writeDeclarations } from "./declarations.ts";
import { INLINING } from "./inline.ts";
import { licences } from "./licences.ts";

const quick = process.argv.includes("--quick");

/** The threads' entry points, each built to `dist/NAME.cjs`. */
const THREADS = { worker: "scheduler/engine/worker.ts", machine: "machines/worker.ts" };
/** The scripts and style sheets that the HTML pages inline, each built to `dist/NAME.js` and `dist/NAME.css`. */
const PAGES = { report: "api/report/browser/report", step: "machines/step/browser/step" };

const NODE = {
  platform: "node",
  target: "node20",
  minify: !quick,
  define: { "process.env.ARIEL_BUNDLED": '"1"' },
} satisfies BuildOptions;

const COMMONJS = {
  ...NODE,
  format: "cjs",
  inject: ["scripts/module-url.ts"],
  define: { ...NODE.define, "import.meta.url": "moduleUrl" },
} satisfies BuildOptions;

function cached(name: BundleName, entry: string): BuildOptions {
  return {
    ...COMMONJS,
    entryPoints: [entry],
    outfile: bundlePath(name),
    external: ["yargs"],
    supported: { "dynamic-import": false },
    banner: { js: '(function (module, require, __filename) {"use strict";' },
    footer: { js: "})" },
  };
}

/** esbuild leaves other characters in regular expressions, and even one makes a bundle several times slower to read. */
function makeAscii(path: string): void {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(path, readFileSync(path, "utf8").replace(/[\x80-\uffff]/g, escape));
}

/** A parallel run soon uses most of a thread's functions, so they are all compiled. */
function writeThreadCache(): void {
  const script = withFlags([switchedOff("lazy")], () => compileBundle("thread"));
  saveCache("thread", script);
}

const BUNDLES: readonly BuildOptions[] = [
  { ...COMMONJS, entryPoints: ["cli/ariel.ts"], outfile: "dist/ariel.js" },
  cached("main", "cli/main.ts"),
  { ...cached("thread", "scheduler/engine/service.ts"), plugins: [INLINING] },
  { ...COMMONJS, entryPoints: THREADS, outdir: "dist", outExtension: { ".js": ".cjs" } },
  { ...COMMONJS, entryPoints: ["editor/server/main.ts"], outfile: "dist/lsp.cjs" },
  { ...NODE, entryPoints: ["index.ts"], outfile: "dist/index.mjs", format: "esm", packages: "external" },
  {
    entryPoints: Object.entries(PAGES).flatMap(([out, path]) =>
      [`${path}.ts`, `${path}.css`].map((it) => ({ in: it, out })),
    ),
    outdir: "dist",
    minify: true,
  },
];

/** So that nothing compiled by one build is ever taken from the cache by another. */
function writeBuildId(): void {
  const digest = createHash("sha256");
  for (const folder of ["dist", "library"]) {
    const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
    for (const { name } of files) digest.update(name).update(readFileSync(`${folder}/${name}`));
  }
  writeFileSync(BUILD_ID_FILE, digest.digest("hex"));
}

/** The first run finds nothing in the cache and the second finds its script, so both ways are in the code cache. */
function warmUp(): void {
  const env = { ...process.env, ARIEL_WRITE_CACHE: "1", ARIEL_CACHE: "dist/warm-up" };
  const line = ["dist/ariel.js", "run", "scripts/warm-up.m", "--workers", "2"];
  for (let run = 0; run < 2; run++)
    execFileSync(process.execPath, line, { env, stdio: ["ignore", "ignore", "inherit"] });
  rmSync(env.ARIEL_CACHE, { recursive: true });
}

process.chdir(shippedFile("."));
// V8 checks a code cache only against the length of its source, so an old one must never outlive its bundle.
for (const stale of quick ? [cachePath("main"), cachePath("thread"), BUILD_ID_FILE] : ["dist"])
  rmSync(stale, { recursive: true, force: true });
mkdirSync("dist", { recursive: true });
const bundling = Promise.all(BUNDLES.map((options) => build({ ...options, bundle: true, metafile: true })));
writeFileSync("dist/library.json", buildLibrary());
writeFileSync(FIXED_MODULES.kernel, kernelBytes());
writeFileSync(FIXED_MODULES.walker, walkerBytes());
// esbuild has printed the reason for any failure.
const results = await bundling.catch(() => process.exit(1));
for (const name of ["main", "thread"] as const) makeAscii(bundlePath(name));
writeFileSync("dist/LICENCES.txt", licences(results.map(({ metafile }) => metafile)));
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
chmodSync("dist/ariel.js", 0o755);
writeBuildId();
if (!quick) {
  writeDeclarations();
  writeThreadCache();
  warmUp();
}
