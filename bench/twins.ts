// The Haskell twins, compiled once and kept in .cache/twins under a hash of the source, the flags and GHC's version.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { showProgress } from "../cli/terminal.ts";
import { shippedFile } from "../primitives/shipped.ts";
import { type Benchmark, sourceOf } from "./programs.ts";

const CACHE = shippedFile(".cache/twins");
const COMPILER_FLAGS = ["-O2", "-v0", "-rtsopts"];
/** The allocation area that suits the twins best. */
export const GHC_RUNTIME = ["+RTS", "-A16m"];

export interface Twins {
  readonly sequential: string;
  readonly parallel: string;
}

/** GHC's version, if it is installed with its `parallel` package. */
export function findGhc(): string | undefined {
  if (spawnSync("ghc-pkg", ["latest", "parallel"]).status !== 0) return undefined;
  return execFileSync("ghc", ["--numeric-version"], { encoding: "utf8" }).trim();
}

function compile(program: Benchmark, ghc: string, extraFlags: readonly string[]): string {
  const source = sourceOf(program, "hs");
  const flags = [...COMPILER_FLAGS, ...extraFlags];
  const key = createHash("sha256")
    .update(`${ghc} ${flags.join(" ")}\n`)
    .update(readFileSync(source))
    .digest("hex");
  const binary = join(CACHE, `${program.name}-${key.slice(0, 16)}`);
  if (existsSync(binary)) return binary;
  showProgress(`compiling ${program.name}.hs`);
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(`${binary}.`);
  try {
    execFileSync("ghc", [...flags, "-outputdir", folder, "-o", join(folder, "twin"), source]);
    renameSync(join(folder, "twin"), binary);
  } finally {
    rmSync(folder, { recursive: true });
  }
  return binary;
}

export function twinsOf(program: Benchmark, ghc: string): Twins | undefined {
  if (!existsSync(sourceOf(program, "hs"))) return undefined;
  return { sequential: compile(program, ghc, []), parallel: compile(program, ghc, ["-threaded", "-DPAR"]) };
}
