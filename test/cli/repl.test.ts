import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ARIEL, ariel, command, converse, folderWith, startAriel } from "../support/cli.ts";
import { SPIN } from "../support/library.ts";

const scripts = () =>
  folderWith({ "one.m": `triple x = 3 * x${SPIN}`, "two.m": "%export v\n|| A pair.\nv = 2\n", "bad.m": "v = w\n" });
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

  test("takes definitions", () => {
    const exchanges = [
      ["double x = 2 * x\ndouble (triple 7)\ndouble 2 = 4", "42\nTrue"],
      ["fib 0 = 0\nfib 1 = 1\nfib n = fib (n-1) + fib (n-2)\nfib 10 = 55", "True"],
      ["let fib 0 = 1\nfib n = n * fib (n-1)\nfib 5", "120"],
      ["x = 1\ny = x + 1\nx = 5\n(x = y)\ny", "False\n6"],
      ["sign n = 1, if n > 0\n       = z, otherwise\n         where z = 0\nmap sign [3, 0]", "[1,0]"],
      ["colour ::= Red | Green\n?colour", "colour ::= Red | Green  || typed at the prompt"],
      ["odd :: num -> bool\neven n = n = 0 \\/ odd (n-1)\nodd 0 = False\nodd n = even (n-1)\neven 9", "False"],
      ["%include <parallel>\nparmap double [1, 2]", "[2,4]"],
      ["x = 'a'\nx = 1 +\ntriple n = n\ny", "6"],
    ];
    const { stdout, stderr } = piped(exchanges.map(([typed]) => `${typed}\n`).join(""), "one.m");
    expect(stdout).toBe(exchanges.map(([, answer]) => `${answer}\n`).join(""));
    expect(stderr.match(/error:/g)).toHaveLength(3);
    expect(stderr).toMatch(/<prompt>:1:8: .*`triple` is defined twice/s);
  });

  test("sets aside a definition while the script has its name", () => {
    const { stdout, stderr } = piped("v = 1\nw = v + 10\n/f two\nw\n/f one\nw\n");
    expect({ stdout, stderr }).toEqual({ stdout: "12\n11\n", stderr: expect.stringMatching(/^set aside.*v = 1\n$/) });
  });

  test("answers the commands of other prompts, and shows comments", () => {
    const { stdout, stderr } = piped(":l two\n:t v\n:i v\nhelp\n:q\n1\n");
    expect(stdout).toMatch(/^num\n\|\| A pair\.\nv :: num +\|\| two\.m:3\nEXPR .*Ctrl-D\n$/s);
    expect(stderr).toBe("");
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

test.skipIf(!hasScript)(
  "at a terminal it completes, keeps history, takes a paste, lends itself to a command, and survives Ctrl-C",
  async () => {
    const cwd = scripts();
    const env = { ARIEL_HISTORY: join(cwd, "history"), TERM: "xterm", SHELL: "/bin/sh" };
    // Some shells would stay between `script` and the REPL, and end by the Ctrl-C that the terminal sends them too.
    const line = `exec "${process.execPath}" "${ARIEL}" repl one.m`;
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
    await enter("[1,9]\x1b[D\x1b[D", "[1,9]");
    type("2,\t3,\r");
    await sees("[1,2,3,9]");
    await enter("[System \"test -t 0 && echo re''ady && read x && echo got $x && sleep 1000\"]\r", "ready");
    type("this\r");
    await sees("got this");
    type("\x03");
    await sees("interrupted");
    await enter("half n = m\r", "not defined");
    await enter("         where m = n div 2\r", "half :: num");
    await enter("oops\r", "\x1b[1;31m");
    await enter("/q\r", "\n");
    expect((await ended).status).toBe(0);
    expect(readFileSync(env.ARIEL_HISTORY, "utf8")).toContain("triple 14\ntriple 140\n");
  },
);
