import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { readEntry, writeEntry } from "../../api/cache/folder.ts";
import type { CompileOptions } from "../../index.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { ARIEL, ariel, command, folderWith, shell } from "../support/cli.ts";
import { run } from "../support/library.ts";

function project(files: Record<string, string> = { "main.m": "main = 1" }) {
  const cwd = folderWith(files);
  const cache = join(cwd, "cache");
  const settings = { file: join(cwd, "main.m"), cache, workers: 1, allow: true };
  async function outcome(options: CompileOptions & { workers?: number } = {}) {
    const { stdout, stats } = await run({ ...settings, ...options });
    return `${stdout} ${stats.cached ? "cached" : "compiled"}`;
  }
  return { cwd, cache, settings, outcome };
}

describe("the command", () => {
  function wasCached(cwd: string, env: Record<string, string | undefined>, options: string[] = [], bin = ARIEL) {
    const line = [bin, "main.m", "--workers", "1", "--stats-json", "s.json", ...options];
    expect(command(process.execPath, line, { cwd, env })).toEqual({ stdout: "1", stderr: "", status: 0 });
    return JSON.parse(readFileSync(join(cwd, "s.json"), "utf8")).cached;
  }

  test("compiles once, into a private folder, unless told not to", () => {
    const { cwd } = project();
    const env = { ARIEL_CACHE: undefined, XDG_CACHE_HOME: cwd };
    expect([wasCached(cwd, env, ["--no-cache"]), wasCached(cwd, { ...env, ARIEL_CACHE: "off" })]).toEqual([
      false,
      false,
    ]);
    expect(readdirSync(cwd).sort()).toEqual(["main.m", "s.json"]);
    expect([wasCached(cwd, env), wasCached(cwd, env), wasCached(cwd, env, ["--no-cache"])]).toEqual([
      false,
      true,
      false,
    ]);
    expect(statSync(join(cwd, "ariel")).mode & 0o777).toBe(0o700);
  });

  test("does not take what another build compiled", () => {
    const { cwd, cache } = project();
    cpSync(shippedFile("dist"), join(cwd, "dist"), { recursive: true });
    const again = () => wasCached(cwd, { ARIEL_CACHE: cache }, [], join(cwd, "dist/ariel.js"));
    expect([again(), again()]).toEqual([false, true]);
    writeFileSync(join(cwd, "dist/build-id"), "another");
    expect(again()).toBe(false);
  });

  test("reads a script from a pipe only once", () => {
    const line = "for n in 1 2; do echo main = $n | ariel run /dev/stdin; done";
    expect(shell(line, { env: { ARIEL_CACHE: folderWith() } }).stdout).toBe("12");
  });

  test("runs where there can be no cache", () => {
    const { cwd } = project();
    expect(ariel(["main.m"], { cwd, env: { ARIEL_CACHE: "main.m/cache" } })).toEqual({
      stdout: "1",
      stderr: "",
      status: 0,
    });
  });
});

describe("an entry", () => {
  test("follows the contents of included and inserted files, whatever their times say", async () => {
    const { cwd, outcome } = project({ "main.m": '%include "a"\nmain = v', "a.m": 'v = %insert "b"', b: "1" });
    const save = (text: string) => (writeFileSync(join(cwd, "b"), text), utimesSync(join(cwd, "b"), 1, 1));
    save("1");
    expect([await outcome(), await outcome()]).toEqual(["1 compiled", "1 cached"]);
    save("2");
    expect(await outcome()).toBe("2 compiled");
    expect(await outcome({ allow: false })).toBe(" compiled");
    rmSync(join(cwd, "b"));
    expect(await outcome()).toBe(" compiled");
  });

  test("follows MIRALIB and links", async () => {
    const { cwd, outcome } = project({ "main.m": "%include <v>\nmain = v", "a/v.m": "v = 1", "b/v.m": "v = 2" });
    symlinkSync("a", join(cwd, "link"));
    vi.stubEnv("MIRALIB", join(cwd, "link"));
    expect(await outcome()).toBe("1 compiled");
    rmSync(join(cwd, "link"));
    symlinkSync("b", join(cwd, "link"));
    expect(await outcome()).toBe("2 compiled");
    vi.stubEnv("MIRALIB", join(cwd, "a"));
    expect(await outcome()).toBe("1 compiled");
    vi.unstubAllEnvs();
  });

  test("is for one goal, text and set of options", async () => {
    const { outcome } = project();
    const ways = [
      {},
      { optimise: false },
      { disable: ["inline"] },
      { workers: 2 },
      { expression: "2" },
      { source: "main = 3" },
    ];
    for (const way of ways) expect(await outcome(way)).toContain("compiled");
    expect(await outcome({ expression: "2" })).toBe("2\n cached");
    expect(await outcome({ cache: undefined })).toBe("1 compiled");
  });

  test("repeats warnings, places errors, and serves `$+`", async () => {
    const source = "unused :: num\nf x = 1 div x\nxs :: [num]\nxs = $+\nmain = f (hd xs)";
    const once = () => run({ ...settings, stdin: "f 2\n" });
    const { settings } = project({ "main.m": source });
    const [first, second] = [await once(), await once()];
    expect(second.stats.cached).toBe(true);
    expect(first.diagnostics).toMatchObject([{ severity: "warning" }, { sourceLine: "f x = 1 div x" }]);
    expect(second.diagnostics).toEqual(first.diagnostics);
  });
});

describe("the folder", () => {
  function filled() {
    const folder = folderWith();
    writeEntry(folder, "key", { value: 2n });
    expect(readEntry(folder, "key")).toEqual({ value: 2n });
    return { folder, entry: join(folder, readdirSync(folder)[0]!) };
  }

  test("misses an entry with any byte changed or cut off, and takes a new one", () => {
    const { folder, entry } = filled();
    const whole = readFileSync(entry);
    for (let at = 0; at < whole.length; at++) {
      for (const damaged of [whole.subarray(0, at), Uint8Array.from(whole).with(at, whole[at]! ^ 1)]) {
        writeFileSync(entry, damaged);
        expect(readEntry(folder, "key")).toBeUndefined();
      }
    }
    writeEntry(folder, "key", 3);
    expect(readEntry(folder, "key")).toBe(3);
  });

  test("misses a large entry that is damaged", () => {
    const { folder, entry } = filled();
    writeEntry(folder, "key", new Uint8Array(2 ** 20));
    expect(readEntry(folder, "key")).toHaveLength(2 ** 20);
    writeFileSync(entry, readFileSync(entry).fill(1, 2 ** 19, 2 ** 19 + 1));
    expect(readEntry(folder, "key")).toBeUndefined();
  });

  test("is read when it cannot be written", () => {
    const { folder } = filled();
    chmodSync(folder, 0o500);
    writeEntry(folder, "other", 1);
    expect(readEntry(folder, "key")).toEqual({ value: 2n });
    chmodSync(folder, 0o700);
  });

  test.runIf(process.geteuid)("is not used if it is somebody else's", () => {
    const { folder, entry } = filled();
    const stranger = vi.spyOn(process as Required<typeof process>, "geteuid").mockReturnValue(statSync(folder).uid + 1);
    expect(readEntry(folder, "key")).toBeUndefined();
    writeEntry(folder, "other", 1);
    stranger.mockRestore();
    expect(readdirSync(folder).map((name) => join(folder, name))).toEqual([entry]);
  });

  test("is bounded, and keeps what is in use and what is not its own", () => {
    const { folder } = filled();
    writeFileSync(join(folder, "0notes"), "mine");
    for (let key = 0; key < 900; key++) {
      writeEntry(folder, String(key), key);
      expect(readEntry(folder, "key")).toBeDefined();
    }
    expect(readdirSync(folder).length).toBeLessThanOrEqual(512 + 1);
    expect(existsSync(join(folder, "0notes"))).toBe(true);
  });
});
