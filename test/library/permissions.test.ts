import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/cli.ts";
import { compile, run } from "../support/library.ts";

const root = folderWith({
  "outside.m": "v = 1",
  "data.txt": "1\n",
  "own/lib/inside.m": "v = 2",
  "own/.env": "WORD=sesame",
  "own-twin/near.m": "v = 3",
});
symlinkSync(join(root, "outside.m"), join(root, "own/link.m"));
symlinkSync(".env", join(root, "own/env.m"));
const file = join(root, "own/main.m");
const [data, made] = ["data.txt", "made.txt"].map((name) => JSON.stringify(join(root, name)));
process.env.ARIEL_TEST_VALUE = "set";

describe("an effect", () => {
  test.each([
    ["files", `read ${data}`, "1\n"],
    ["files", `readb ${data}`, "1\n"],
    ["files", `sum (readvals ${data})`, "1"],
    ["files", `take 2 (filemode ${data})`, "-r"],
    ["files", `snd (filestat ${data}) > 0`, "True"],
    ["environment", 'getenv "ARIEL_TEST_VALUE"', "set"],
    ["shell", 'system "echo a"', '("a\\n","",0)'],
    ["shell", '[System "echo b"]', "b\n"],
  ])("needs %s: %s", async (permission, expression, stdout) => {
    const program = await compile({ source: `main = ${expression}` });
    const refused = {
      stdout: expect.stringMatching(/^\(?"?$/),
      exitCode: 1,
      stderr: expect.stringContaining("not allowed"),
    };
    expect(await program.run()).toMatchObject(refused);
    expect(
      await program.run({ allow: { files: true, environment: true, shell: true, [permission]: false } }),
    ).toMatchObject(refused);
    expect(await program.run({ allow: { [permission]: true } })).toMatchObject({ stdout, exitCode: 0 });
  });

  test.each([`Tofile ${made} "x"`, `Appendfile ${made}`])("%s makes no file", async (message) => {
    expect((await run({ source: `main = [${message}]` })).exitCode).toBe(1);
    expect(existsSync(join(root, "made.txt"))).toBe(false);
  });

  test("is refused also in a value that the script reads", async () => {
    const { stdout, stderr } = await run({ source: 'main = concat $+ ++ ""', stdin: `read ${data}\n` });
    expect({ stdout, stderr }).toEqual({ stdout: "", stderr: expect.stringContaining("not allowed") });
  });
});

describe("an include", () => {
  test("may come from the script's folder or the shipped library", async () => {
    expect((await run({ file, source: '%include "lib/inside"\n%include <parallel>\nmain = par 0 v' })).stdout).toBe(
      "2",
    );
  });

  test.each(['%include "../outside"', '%include "link"', '%include "../own-twin/near"', '%insert "../outside.m"'])(
    "from elsewhere needs permission: %s",
    async (directive) => {
      const source = `${directive}\nmain = v`;
      expect(await run({ file, source })).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining("not allowed"),
      });
      expect((await run({ file, source, allow: { files: true } })).exitCode).toBe(0);
    },
  );

  test.each(['%insert ".env"', '%include "env"'])(
    "shows nothing of a file that is no script: %s",
    async (directive) => {
      const source = `main = 1\n${directive}`;
      expect((await run({ file, source, allow: { files: true } })).stderr).toContain("sesame");
      const { stderr } = await run({ file, source });
      expect(stderr).toContain("not allowed");
      expect(stderr).not.toContain("sesame");
    },
  );

  test("has no folder to come from when the script is text alone", async () => {
    const { stderr } = await run({ source: '%include "examples/hamming"\nf = 1' });
    expect(stderr).toContain("not allowed");
  });
});
