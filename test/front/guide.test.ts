import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { standardEnvironment } from "../../compiler/front/loading/library.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { compile, request } from "./support.ts";

const GUIDE = readFileSync(shippedFile("docs/language.md"), "utf8");

test("the examples in the language guide compile without a warning", () => {
  const examples = [...GUIDE.matchAll(/^```miranda\n([^]*?)^```/gm)].map(([, text]) => text ?? "");
  expect(examples.length).toBeGreaterThan(2);
  for (const text of examples) expect(compile(request(text, { kind: "none" })).diagnostics).toEqual([]);
});

test("the guide has every name of the standard environment", () => {
  const words = new Set(GUIDE.match(/`[^`\n]+`/g)?.flatMap((code) => code.match(/\w+/g) ?? []));
  expect([...standardEnvironment().keys()].filter((name) => !words.has(name))).toEqual([]);
});
