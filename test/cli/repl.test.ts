import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ARIEL, ariel, command, converse, folderWith, startAriel } from "../support/cli.ts";
import { SPIN } from "../support/library.ts";

const scripts = () =>
  folderWith({ "one.m": `triple x = 3 * x${SPIN}`, "two.m": "%export v\nv = 2\n", "bad.m": "v = w\n" });
const piped = (input: string, ...args: string[]) => ariel(["repl", ...args], { cwd: scripts(), input });

describe("with piped input", () => {
  test("evaluates, recalls and shows types", () => {
    const { stdout, stderr, status } = piped(
      'triple 2\n$$ + 1\n[$$, $$]\n\ntriple ::\n"text"\n?triple\n/q\n1\n',
      "one.m",
    );
    expect(stdout).toMatch(/^6\n7\n\[7,7\]\nnum ?-> ?num\ntext\ntriple :: num ?-> ?num +\|\| one\.m:1\n$/);
    expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
  });

  test("carries on after every kind of error", () => {
    const { stdout, stderr, status } = piped("1 +\n1 + 'a'\nhd []\n/x\n?nothing\n/w 0\n/f absent\n42");
    expect({ stdout, status }).toEqual({ stdout: "42\n", status: 0 });
    for (const cause of [
      "hd",
      "no command /x",
      '"nothing" is not in scope',
      "/workers must be",
      "absent.m does not exist",
    ]) {
      expect(stderr).toContain(cause);
    }
  });

  test("changes script, and starts on one that has errors", () => {
    const { stdout, stderr } = piped("1\n/f two\nv\n/f\n", "bad.m");
    expect(stdout).toBe("1\n2\ntwo.m\n");
    expect(stderr).toContain("bad.m:1:5:");
  });

  test("edits the script, and loads it again", () => {
    const env = { VISUAL: "sed -i s/2/200/" };
    expect(ariel(["repl", "two.m"], { cwd: scripts(), input: "v\n/e\nv\n", env }).stdout).toBe("2\n200\n");
  });

  test("reloads a script that has changed", async () => {
    const cwd = scripts();
    const { type, sees } = startAriel(["repl", "one.m"], { cwd });
    type("triple 1\n");
    await sees("3\n");
    writeFileSync(join(cwd, "one.m"), "triple x = [x, x, x]\n");
    type("triple 1\n");
    await expect(sees("[1,1,1]\n")).resolves.toBeUndefined();
  });
});

// util-linux's `script` lends a pseudo-terminal.
const hasScript = process.platform === "linux" && command("sh", ["-c", "command -v script"]).status === 0;

test.skipIf(!hasScript)("at a terminal it completes, keeps history, and survives Ctrl-C", async () => {
  const cwd = scripts();
  const env = { ARIEL_HISTORY: join(cwd, "history"), TERM: "xterm" };
  const line = `"${process.execPath}" "${ARIEL}" repl one.m`;
  const { type, sees, ended } = converse("script", ["-qec", line, "/dev/null"], { cwd, env });
  async function enter(keys: string, answer: string) {
    await sees("ariel> ");
    type(keys);
    await sees(answer);
  }
  await enter("trip", "trip");
  type("\t");
  await sees("le");
  type(" 14\r");
  await sees("42");
  await enter("\x1b[A", "triple 14");
  type("0\r");
  await sees("420");
  await enter('"go" ++ "ing\\n" ++ show (spin 0)\r', "going");
  type("\x03");
  await sees("interrupted");
  await enter("oops\r", "\x1b[1;31m");
  await enter("/q\r", "\n");
  expect((await ended).status).toBe(0);
  expect(readFileSync(env.ARIEL_HISTORY, "utf8")).toContain("triple 14\ntriple 140\n");
});
