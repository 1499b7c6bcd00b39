import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { machineCodeIn } from "../../api/cache/machine-code.ts";
import * as code from "../../scheduler/engine/machine-code.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { NFIB } from "../support/library.ts";

/** V8 shares the code of identical modules, so each test has its own. */
const moduleOf = (answer: number) =>
  Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...[1, 5, 1, 0x60, 0, 1, 0x7f, 3, 2, 1, 0, 7, 5, 1, 1, 0x66, 0, 0],
    ...[10, 6, 1, 4, 0, 0x41, answer, 0x0b],
  ]);

/** Compiles, runs and keeps a module, as a run does. Gives its answer, and whether anything was written. */
function runWith(wasm: Uint8Array<ArrayBuffer>, store: ReturnType<typeof machineCodeIn>) {
  const write = vi.fn(store.write);
  const module = code.compileModule(wasm, store);
  const f = new WebAssembly.Instance(module).exports.f as () => number;
  expect(code.optimiseExport(f)).toBe(true);
  code.keepMachineCode(module, { ...store, write });
  return [f(), write.mock.calls.length];
}

describe.runIf(code.canKeepMachineCode)("machine code", () => {
  test("is written once, and serves only its own module", () => {
    const store = machineCodeIn(folderWith());
    const outcomes = [1, 1, 2, 1].map((answer) => runWith(moduleOf(answer), store));
    expect(outcomes.join(" ")).toBe("1,1 1,0 2,1 1,0");
  });

  test("that V8 refuses is replaced", () => {
    const [store, wasm] = [machineCodeIn(folderWith()), moduleOf(3)];
    runWith(wasm, store);
    store.write(wasm, Uint8Array.from(store.read(wasm)!).fill(0, 0, 16));
    expect([runWith(wasm, store), runWith(wasm, store)].join(" ")).toBe("3,1 3,0");
  });

  test("of a long run is kept, and the next run gives the same", () => {
    const cwd = folderWith({ "main.m": `${NFIB}main = nfib 41` });
    const once = () => ariel(["main.m", "--workers", "2"], { cwd, env: { ARIEL_CACHE: join(cwd, "cache") } });
    const expected = { stdout: "535828591", stderr: "", status: 0 };
    expect(once()).toEqual(expected);
    expect(readdirSync(join(cwd, "cache")).length).toBeGreaterThan(1);
    expect(once()).toEqual(expected);
  });
});
