import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { splitQuickly } from "../../cli/parse.ts";
import { COMMAND_NAMES, loadCommands } from "../../cli/table.ts";
import { splitWithYargs } from "../../cli/yargs.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { ariel, folderWith } from "../support/cli.ts";

const cwd = folderWith({
  "args.m": "main = show $*",
  tool: "#!/usr/bin/env ariel\nmain = 1",
  "folder/x.m": "",
  "image.m": Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0, 0, 0, 0, 0]),
  "a.m": '%include "b"\nmain = 1',
  "b.m": '%include "a"\nb = 1',
});

describe("a command line", () => {
  test.each([
    ["run args.m 1 2", '["args.m","1","2"]'],
    ["--workers 2 args.m x", '["args.m","x"]'],
    ["--workers 1 run args.m -5 --policy=none y", '["args.m","-5","y"]'],
    ["args.m 010 -- --workers 0 --help -- z", '["args.m","010","--workers","0","--help","--","z"]'],
    ["tool", "1"],
    ["eval tl$* --workers=1 -- 1 -x", '["1","-x"]\n'],
    ["eval -pi --workers 1", "-3.141592653589793\n"],
    ["eval -(1+2)", "-3\n"],
    ['eval "a\\n"', "a\n"],
    ["eval #main --script args.m --no-optimise", "10\n"],
  ])("%s", (line, stdout) => expect(ariel(line.split(" "), { cwd })).toEqual({ stdout, stderr: "", status: 0 }));

  test.each([
    "run a.m 1 -2 --workers 2 --stats",
    "--max-heap 64M a.m -- --x -- y",
    "eval --workers=1 -e --script a.m -- -x",
    "--stats eval -1e3 --script a.m --no-optimise",
    "bench a.m 0x10 --workers 1,2 --workers 3 --policy a:b=1",
  ])("is split alike with and without yargs: %s", async (line) => {
    expect(await splitQuickly(line.split(" "))).toEqual(await splitWithYargs(line.split(" ")));
  });

  test.each([
    ["args.m --workers 0", "--workers must be a whole number"],
    ["args.m --workers 1.5", "--workers"],
    ["args.m --workers -1", "--workers"],
    ["args.m --workers", "--workers needs a value"],
    ["args.m --max-heap lots", '--max-heap must be a size such as 64M or 2G, not "lots"'],
    ["args.m --max-stack 9G", "--max-stack"],
    ["args.m --policy best", /--policy.*steal.*none/s],
    ["args.m --policy ./absent.mjs", "absent.mjs"],
    ["args.m --machine turing", /--machine.*gmachine/],
    ["args.m --disable everything", "--disable"],
    ["args.m --wrokers 2", "no option --wrokers. Did you mean --workers?"],
    ["-w 2 args.m", "no option -w"],
    ["args.m --stats=yes", "--stats takes no value"],
    ["args.m --machine ski --trace t.json", "--trace"],
    ["args", "Did you mean args.m?"],
    ["eval -workers 2 1", "Did you mean --workers?"],
    ["eval 1 + 2", "in quotes"],
    ["args.m --stats-json nowhere/s.json", "nowhere does not exist"],
    ["args.m --trace args.m", "would overwrite"],
    ["tool --report ./tool", "would overwrite a script"],
    ["args.m --trace x.json --stats-json x.json", "would overwrite the file of --trace"],
    ["args.m --report folder", "is a folder"],
    ["run", "needs a script"],
    ["check a.m b.m", '"b.m"'],
    ["chekc a.m", "ariel check"],
    ["explain args.m --stage last", "The stages are"],
    ["bench args.m --workers 1,x", "--workers"],
  ])("%s is refused", (line, cause) => {
    expect(ariel(line.split(" "), { cwd })).toEqual({ stdout: "", stderr: expect.stringMatching(cause), status: 2 });
  });

  test("gives help and the version", () => {
    const { stdout, status } = ariel(["--help"]);
    expect(status).toBe(0);
    for (const name of COMMAND_NAMES) expect(stdout).toContain(`ariel ${name}`);
    expect(ariel(["run", "--help"]).stdout).toContain("--max-heap");
    expect(ariel(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  });

  test("has every command and option in the docs", async () => {
    const pages = readdirSync(shippedFile("docs")).filter((name) => name.endsWith(".md"));
    const reference = pages.map((name) => readFileSync(shippedFile(`docs/${name}`), "utf8")).join("");
    const words = [...(await loadCommands())].flatMap(([name, { options }]) => [
      `ariel ${name}`,
      ...Object.keys(options).map((option) => `--${option}`),
    ]);
    expect(words.filter((word) => !reference.includes(word))).toEqual([]);
  });
});

describe("a file that cannot be used", () => {
  test.each([
    ["absent.m", "absent.m does not exist"],
    ["folder", "folder is a folder"],
    ["image.m", "image.m is a binary file"],
    ["a.m", "a.m -> b.m -> a.m"],
  ])("%s is named", (path, cause) => {
    expect(ariel(["run", path], { cwd })).toEqual({ stdout: "", stderr: expect.stringContaining(cause), status: 1 });
  });
});
