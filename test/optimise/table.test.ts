// The table of passes: the docs list what it holds, and released names stay in it.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TABLE } from "../../compiler/passes.ts";
import { PASSES, STAGES } from "../../compiler/pipeline.ts";

const DOCS = new URL("../../docs/", import.meta.url);
const read = (page: string) => readFileSync(new URL(page, DOCS), "utf8");

/** The first column of each table in the docs that lists passes. One name alone may mean something else. */
const tables = readdirSync(DOCS)
  .filter((page) => page.endsWith(".md"))
  .flatMap((page) => read(page).match(/(^\|.*\n)+/gm) ?? [])
  .map((table) => [...table.matchAll(/^\| `([^`]+)` +\|/gm)].map((row) => row[1]!))
  .filter((names) => names.filter((name) => PASSES.includes(name)).length > 1);

test("the docs have a row for each pass, and for nothing else", () => {
  expect([...new Set(tables.flat())].sort()).toEqual(PASSES.toSorted());
});

test("the docs list the passes in the order in which they run", () => {
  for (const names of tables) expect(names).toEqual(PASSES.filter((name) => names.includes(name)));
});

test.each(STAGES)("the docs name the stage %s", (stage) => {
  expect(read("architecture.md")).toContain(`\`${stage}\``);
});

test("a pass needs only what can be switched off", () => {
  const needed = TABLE.flatMap((entry) => ("needs" in entry ? [entry.needs] : []));
  expect(PASSES).toEqual(expect.arrayContaining(needed));
});

test("every released name is still there", () => {
  const released = `simplify inline specialise case-of-known case-of-case constant-folding comparisons reuse-constructors
    eta-expand global-constants raise-arity common-calls full-laziness fusion append-in-place evaluate-early
    specialise-constructors strict-arguments reuse-values sink-allocations representations specialise-floats
    guess-floats split-products speculate dead-variables look-ahead slice-loops argument-sparks demand-analysis`;
  expect(PASSES).toEqual(expect.arrayContaining(released.split(/\s+/)));
  expect(STAGES).toEqual(expect.arrayContaining(["core", "optimised", "lifted", "sparks"]));
});
