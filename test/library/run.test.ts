import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setTimeout as pause } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { command, folderWith } from "../support/cli.ts";
import { compile, CompileError, LIBRARY, NFIB, OptionError, run, SPIN } from "../support/library.ts";

describe("run", () => {
  test("gives the output, the status and the statistics", async () => {
    const source = 'main = [Stdout (show $*), Stderr "é😀", Exit 3]';
    expect(await run({ source, args: ["a b"], workers: 2 })).toMatchObject({
      stdout: '["script.m","a b"]',
      stderr: "é😀",
      exitCode: 3,
      stats: { workers: 2, policy: "steal" },
    });
  });

  test("takes a file, an expression, a machine and files to save", async () => {
    const folder = folderWith({ "s.m": "v = 6" });
    const statsJson = join(folder, "stats.json");
    const { stdout, counts } = await run({ file: join(folder, "s.m"), expression: "v * 7", machine: "ski", statsJson });
    expect(stdout).toBe("42\n");
    expect(JSON.parse(readFileSync(statsJson, "utf8")).reductions).toBe(counts!.reductions);
  });

  test("gives errors as diagnostics", async () => {
    expect(await run({ source: "main = 1\nf = 1 + True" })).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/^script\.m:2:/),
      diagnostics: [{ severity: "error", phase: "type", span: { line: 2 }, sourceLine: "f = 1 + True" }],
    });
    expect(await run({ source: 'main = "a" ++ f 0\nf n = show (1 div n)' })).toMatchObject({
      stdout: "a",
      exitCode: 1,
      diagnostics: [{ phase: "run", span: { line: 2 } }],
    });
  });

  test.each([
    [{ workers: 0 }, "workers"],
    [{ maxHeap: "lots" }, "maxHeap"],
    [{ policy: "best" }, "steal"],
    [{ machine: "turing" }, "gmachine"],
    [{ disable: ["all"] }, "disable"],
    [{ disable: "all" }, "disable"],
    [{ stdin: 5 }, "stdin"],
    [{ stdin: [1, 2] }, "stdin"],
    [{ source: "main = $-", stdin: Readable.from([{}]) }, "stdin"],
    [{ allow: null }, "allow"],
    [{ allow: { file: true } }, "files"],
    [{ allow: { files: "yes" } }, "allow.files"],
    [{ signal: {} }, "signal"],
    [{ args: [null] }, "args"],
    [{ optimise: "no" }, "optimise"],
    [{ cache: 1 }, "cache"],
    [{ maxStack: Object.create(null) }, "maxStack"],
    [{ stdout: "out.txt" }, "stdout"],
    [{ source: undefined }, "source"],
  ])("refuses wrong option %#", async (options, cause) => {
    const refusal = run({ source: "main = 1", ...options } as never);
    await expect(refusal).rejects.toBeInstanceOf(OptionError);
    await expect(refusal).rejects.toThrow(cause);
  });
});

describe("compile", () => {
  test("rejects a script that has errors", async () => {
    const error = await compile({ source: "main = nope" }).catch((error) => error);
    expect(error).toBeInstanceOf(CompileError);
    expect(error.diagnostics).toMatchObject([{ phase: "name" }]);
  });

  test("gives a program whose runs overlap and share nothing", async () => {
    const program = await compile({ source: `n = numval ($*!1)\nmain = $- ++ show (nfib n)${NFIB}` });
    // No run can end until all of them are reading.
    const { promise: allReading, resolve } = deferred();
    let readers = 0;
    async function* stdin(label: string) {
      if (++readers === 3) resolve();
      await allReading;
      yield label;
    }
    const runs = ["10", "20", "25"].map((n) => program.run({ args: [n], stdin: stdin(`${n}: `), workers: 2 }));
    expect((await Promise.all(runs)).map(({ stdout }) => stdout)).toEqual(["10: 177", "20: 21891", "25: 242785"]);
  });
});

function deferred() {
  let resolve = () => {};
  return { promise: new Promise<void>((done) => (resolve = done)), resolve };
}

describe("streams", () => {
  test("output comes before the input that answers it", async () => {
    const stdin = new PassThrough();
    let heard = "";
    function stdout(chunk: Uint8Array) {
      heard += Buffer.from(chunk).toString();
      if (heard === "name? ") stdin.end("Miranda\n");
    }
    const result = await run({ source: 'main = "name? " ++ hd (lines $-) ++ "!"', stdin, stdout, workers: 2 });
    expect({ heard, kept: result.stdout }).toEqual({ heard: "name? Miranda!", kept: "" });
  });

  test("a character may be split between pieces of input", async () => {
    const stdin = Readable.from([...Buffer.from("a😀")].map((byte) => Buffer.of(byte)));
    expect((await run({ source: "main = map code $-", stdin })).stdout).toBe("[97,128512]");
  });

  test("a slow reader loses nothing", async () => {
    const stdout = new PassThrough({ highWaterMark: 16 });
    const running = run({ source: "main = lay (map show [1..100000])", stdout }).finally(() => stdout.end());
    await pause(300);
    expect((await text(stdout)).split("\n", 100_000).every((line, index) => Number(line) === index + 1)).toBe(true);
    expect((await running).exitCode).toBe(0);
  });

  test("the failure of a stream ends the run", async () => {
    const stdout = () => Promise.reject(new Error("gone"));
    await expect(run({ source: "main = show [1..]", stdout })).rejects.toThrow("gone");
  });
});

describe("a signal", () => {
  test.each([
    ["computing", "show (spin 0 + spin 1)", undefined],
    ["waiting for input", "$-", undefined],
    ["on a machine", "show (spin 0)", "template"],
  ])("stops a run that is %s", async (_, rest, machine) => {
    const controller = new AbortController();
    const stdout = () => void setTimeout(() => controller.abort(new Error("enough")), 50);
    const options = { stdout, stdin: new PassThrough(), signal: controller.signal, workers: 2, machine };
    await expect(run({ source: `main = "go\\n" ++ ${rest}${SPIN}`, ...options })).rejects.toThrow("enough");
  });

  test("stops a run whose reader never answers", async () => {
    const controller = new AbortController();
    const stdout = () => new Promise(() => controller.abort(new Error("enough")));
    await expect(run({ source: "main = show [1..]", stdout, signal: controller.signal })).rejects.toThrow("enough");
  });

  test("that has already fired runs nothing", async () => {
    await expect(run({ source: "main = 1", signal: AbortSignal.abort(new Error("early")) })).rejects.toThrow("early");
  });
});

describe.runIf(process.platform === "linux")("the host process", () => {
  /** Runs the code in a process of its own, which must then end by itself, and gives the JSON that it printed. */
  function hosted(code: string) {
    const prelude = `import { run, compile } from "${LIBRARY}"; import { readdirSync } from "node:fs";
      const count = (what) => readdirSync("/proc/self/" + what).length;`;
    const { stdout, stderr, status } = command(process.execPath, [
      "--expose-gc",
      "--input-type=module",
      "-e",
      prelude + code,
    ]);
    expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
    return JSON.parse(stdout);
  }

  test("outlives every ending, and is left no thread or descriptor", () => {
    const { before, after, codes } = hosted(`
      await run({ source: "main = 1", workers: 4 });
      const before = [count("task"), count("fd")];
      const codes = [];
      for (const source of ["main = [Exit 7]", "main = hd []+1", "main = ", "f n = 1 + f (n+1)\\nmain = f 0", "xs = [1..]\\nmain = #xs + xs!5"]) {
        codes.push((await run({ source, workers: 4, maxHeap: "32M", maxStack: "16M" })).exitCode);
      }
      codes.push(await run({ source: "main = #[1..]", workers: 4, signal: AbortSignal.timeout(300) }).catch((e) => e.name));
      console.log(JSON.stringify({ before, after: [count("task"), count("fd")], codes }));`);
    expect(codes).toEqual([7, 1, 1, 1, 1, "TimeoutError"]);
    expect(after).toEqual(before);
  });

  test("does not grow over 500 runs", () => {
    const [early, late] = hosted(`
      const program = await compile({ source: "main = sum [1..numval ($*!1)]" });
      const resident = [];
      for (let n = 1; n <= 500; n++) {
        const { stdout } = await (n % 20 ? program.run({ args: [n], workers: 1 }) : run({ source: "main = sum [1.." + n + "]", workers: 2 }));
        if (Number(stdout) !== (n * (n + 1)) / 2) throw new Error(stdout);
        if (n === 100 || n === 500) gc(), resident.push(process.memoryUsage.rss());
      }
      console.log(JSON.stringify(resident));`);
    // The allocators settle in a few steps, of up to 20 MB each. A run that left its heap behind would add 400 MB or more.
    expect(late - early).toBeLessThan(80 * 2 ** 20);
  });
});
