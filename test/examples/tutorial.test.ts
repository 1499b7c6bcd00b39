// Follows docs/tutorial.md as a reader would. test/package covers its first step, installing.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shippedFile } from "../../primitives/shipped.ts";
import { folderWith, shell } from "../support/cli.ts";

const PAGE = readFileSync(shippedFile("docs/tutorial.md"), "utf8");
const blocks = (language: string) =>
  [...PAGE.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, text]) => text!);

/** A script's first line names it. */
const cwd = folderWith(Object.fromEntries(blocks("miranda").map((text) => [/\S+\.m/.exec(text)![0], text])));
const steps = blocks("console")
  .flatMap((text) => text.split(/^\$ /m).slice(1))
  .map((step) => [step.slice(0, step.indexOf("\n")), step.slice(step.indexOf("\n") + 1)] as const);

test("it has every step from running to plotting", () => {
  const commands = new Set(steps.map(([line]) => line.split(" ")[1]));
  expect([...commands]).toEqual(["eval", "check", "run", "explain", "profile", "bench"]);
});

test.each(steps)("%s", (line, shown) => {
  const { stdout, stderr, status } = shell(line.replaceAll("20000", "10"), { cwd });
  expect(status, stderr).toBe(0);
  if (!shown.includes("...\n")) expect(stdout + stderr).toBe(shown);
  for (const part of shown.split("...\n")) expect(stdout).toContain(part);
  for (const [file] of line.matchAll(/\w+\.(html|svg|csv)/g))
    expect(readFileSync(join(cwd, file), "utf8")).toContain("apart.m");
});

test("the second script is shared out", () => {
  const { loops } = JSON.parse(shell("ariel explain apart.m --json", { cwd }).stdout);
  expect(loops).toContainEqual(expect.objectContaining({ within: "main", parallel: true }));
});
