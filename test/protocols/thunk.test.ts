// Claiming, updating and restoring are Wasm, which cannot be stepped, so Spin checks a model of them with waiting and waking.
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";

const hasSpin = spawnSync("spin", ["-V"]).status === 0;

function verify(workers: number, ...macros: string[]): string {
  const cwd = mkdtempSync(join(tmpdir(), "ariel-spin-"));
  try {
    copyFileSync(new URL("thunk.pml", import.meta.url), join(cwd, "thunk.pml"));
    execFileSync("spin", [`-DWORKERS=${workers}`, ...macros.map((macro) => `-D${macro}`), "-a", "thunk.pml"], { cwd });
    execFileSync("gcc", ["-DSAFETY", "-w", "-o", "pan", "pan.c"], { cwd });
    return spawnSync("./pan", ["-m100000", "-n"], { cwd, encoding: "utf8" }).stdout;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

describe.runIf(hasSpin || process.env.CI)("a shared thunk", () => {
  test.each([2, 3])(
    "is finished once, however often it is revoked, and each of %i workers that waits gets its value",
    (workers) => {
      const report = verify(workers);
      expect(report).toContain("errors: 0");
      expect(report).not.toMatch(/Search not completed|depth too small/);
    },
  );

  test.each([
    ["WEAK_CLAIM", "assertion violated (evaluations==1)"],
    ["WEAK_ORDER", "assertion violated ((field==42)"],
    ["WEAK_UPDATE", "invalid end state (at depth"],
    ["WEAK_MARK", "invalid end state (at depth"],
    ["WEAK_SLEEP", "invalid end state (at depth"],
    ["WEAK_REVOKE", "invalid end state (at depth"],
    ["WEAK_RESTORE", "assertion violated (field=="],
    ["WEAK_CODE", "assertion violated (field=="],
  ])("goes wrong with %s", (macro, fault) => {
    expect(verify(2, macro)).toContain(fault);
  });
});
