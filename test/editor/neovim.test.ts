// The server under a real client, set up by the lines in the manual.
import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { shippedFile } from "../../primitives/shipped.ts";
import { ARIEL, command, folderWith } from "../support/cli.ts";

const absent = spawnSync("nvim", ["--version"]).error !== undefined;

test.skipIf(absent && !process.env.CI)("Neovim shows an error, fixes it, renames and jumps", () => {
  const cwd = folderWith({
    "init.lua": /```lua\n([^]*?)```/.exec(readFileSync(shippedFile("docs/editor.md"), "utf8"))![1]!,
    "plot.m": "% Draws a line\nx = 1:10;\nplot(x)\n",
    "lib.m": "|| Three times.\ntriple n = 0, if n = 0\n         = 3 * n, otherwise\n",
    "main.m":
      '%include "lib"\r\nmain =\t("😀", tripel (nfib 30))\r\nnfib n = 1, if n < 2\r\n       = nfib (n-1) + nfib (n-2), otherwise\r\n',
  });
  symlinkSync(ARIEL, join(cwd, "ariel"));
  const homes = Object.fromEntries(["CONFIG", "DATA", "CACHE", "STATE"].map((name) => [`XDG_${name}_HOME`, cwd]));
  const env = { ...homes, PATH: cwd + delimiter + process.env.PATH };
  const line = ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S", shippedFile("test/editor/neovim.lua")];
  const seen = JSON.parse(command("nvim", line, { cwd, env }).stdout);
  expect(seen.failure).toBeUndefined();
  expect(seen).toMatchObject({
    matlab: "matlab",
    error: ["`tripel` is not defined\ndid you mean `triple`?", "tripel"],
    hints: expect.arrayContaining([expect.objectContaining({ label: expect.stringMatching(/^parallel: /) })]),
    hover: expect.stringMatching(/Three times[^]*triple :: num->num[^]*Strict/),
    completions: expect.arrayContaining(["triple", "nfib"]),
    definition: "thrice n = 0, if n = 0",
  });
  expect(readFileSync(join(cwd, "main.m"), "utf8")).toContain('main =\t("😀", thrice (nfib 30))\r\n');
});
