// What a run leaves behind in its host when a stream fails or the caller gives up.
import { createReadStream, createWriteStream, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { describe, expect, test, vi } from "vitest";
import type { RunOptions } from "../../index.ts";
import { folderWith, shell, startAriel } from "../support/cli.ts";
import { compile, run } from "../support/library.ts";

const echo = await compile({ source: 'main = "? " ++ $-' });
const absent = join(folderWith(), "absent/file");

/** Aborts the run once it has printed, and `ready` holds. */
async function abortWhen(ready: () => boolean, start: (options: RunOptions) => Promise<unknown>): Promise<string> {
  const stop = new AbortController();
  let printed = "";
  const running = start({ workers: 1, signal: stop.signal, stdout: (bytes) => (printed += Buffer.from(bytes)) });
  await vi.waitUntil(() => printed !== "" && ready(), { timeout: 60_000 });
  stop.abort(new Error("enough"));
  await expect(running).rejects.toThrow("enough");
  return printed;
}

// An `error` event that nobody hears fails the whole file.
describe("a stream that fails", () => {
  test.each([
    ["stdout", () => ({ stdout: createWriteStream(absent) })],
    ["stdin", () => ({ stdin: createReadStream(absent) })],
  ])("rejects the run, as %s", async (_, streams) => {
    await expect(echo.run({ workers: 1, ...streams() })).rejects.toMatchObject({ code: "ENOENT" });
  });

  test("rejects the report of an error in the script", async () => {
    await expect(run({ source: "main = ", stderr: createWriteStream(absent) })).rejects.toMatchObject({
      code: "ENOENT",
    });
  });

  test("may be closed in the middle of a write", async () => {
    const stdout = new PassThrough({ highWaterMark: 1 });
    stdout.once("readable", () => stdout.destroy());
    await expect(echo.run({ workers: 1, stdout })).rejects.toThrow("stdout was closed");
  });

  test("is the caller's affair again after a run that went well", async () => {
    const [stdin, stdout] = [new PassThrough().end("a"), new PassThrough()];
    await echo.run({ workers: 1, stdin, stdout });
    expect([stdin.listenerCount("error"), stdout.listenerCount("error"), String(stdout.read())]).toEqual([0, 0, "? a"]);
  });
});

describe("after an abort", () => {
  test.each(["Node", "web"])("a %s stream gives all its input to the next run", async (kind) => {
    const source = new PassThrough();
    const stdin = kind === "web" ? Readable.toWeb(source) : source;
    const isHeld = () => ("locked" in stdin ? stdin.locked : stdin.listenerCount("data") > 0);
    await abortWhen(isHeld, (options) => echo.run({ ...options, stdin }));
    expect(isHeld()).toBe(false);
    source.end("all of it");
    expect((await echo.run({ workers: 1, stdin })).stdout).toBe("? all of it");
  });

  test.runIf(process.platform === "linux")("a command is gone, with a child that ignores the signal", async () => {
    const source = `main = [System "trap '' TERM; sleep 1000 & echo $!; wait"]`;
    const printed = await abortWhen(
      () => true,
      (options) => run({ source, allow: true, ...options }),
    );
    const status = `/proc/${Number(printed)}/stat`;
    await vi.waitUntil(() => !existsSync(status) || readFileSync(status, "utf8").includes(") Z"), { timeout: 60_000 });
    expect(Number(printed)).toBeGreaterThan(0);
  });
});

describe.skipIf(process.platform === "win32")("the command", () => {
  test("passes an interrupt on to a shell command, and obeys no later message", async () => {
    const line = "trap 'echo caught; exit' INT; echo ready; while :; do sleep 1; done";
    const { sees, child, ended } = startAriel(["eval", `[System "${line}", Stdout "later"]`]);
    await sees("ready");
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ stdout: "ready\ncaught\n", signal: "SIGINT" });
  });

  test.runIf(process.platform === "linux")("runs in a small address space, or says that it is too small", () => {
    const within = (kilobytes: number) => shell(`ulimit -v ${kilobytes}; ariel eval '#[1..10^6]' --workers 2`);
    expect(within(4_000_000)).toEqual({ stdout: "1000000\n", stderr: "", status: 0 });
    expect(within(1_300_000)).toEqual({ stdout: "", stderr: expect.stringContaining("ulimit -v"), status: 1 });
  });

  test("fails when the reader of stderr has gone", () => {
    const line = `ariel eval '[Stderr (show [1..])]' 2>&1 >/dev/null | head -c 1; exit "\${PIPESTATUS[0]}"`;
    expect(shell(line)).toMatchObject({ stdout: "[", status: 1 });
  });
});
