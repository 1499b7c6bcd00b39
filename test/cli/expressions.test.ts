// Expressions in a loaded script: interpreted, or compiled once for their shape.
import { describe, expect, test } from "vitest";
import type { Built } from "../../api/build.ts";
import { LoadedScript } from "../../api/expressions/loaded.ts";
import { openReader } from "../../api/files.ts";
import { check, elaborate } from "../../compiler/front/elaborate.ts";
import { interpret } from "../../machines/direct/index.ts";
import { conformanceCases } from "../support/conformance.ts";
import { run, SPIN } from "../support/library.ts";
import { ALONE, runUnder } from "../support/schedules.ts";

describe("the interpreter", () => {
  test("prints what Miranda does, whenever it answers", () => {
    const cases = conformanceCases();
    let answered = 0;
    for (const { path, title, stdout, status } of cases) {
      const { result } = elaborate({ script: { path }, goal: { kind: "main" }, reader: openReader });
      const printed = result && interpret(result.program, 30);
      if (printed === undefined) continue;
      answered++;
      expect({ printed, status }, title).toEqual({ printed: stdout.toString(), status: 0 });
    }
    expect(answered).toBeGreaterThan(cases.length / 8);
  });

  test.each([
    ["arraylist (arrayupdate [(1, 7), (1, 8)] (arrayof [1, undef, 3]))", "[1,8,3]"],
    ["arrayof [undef, 5] $at 1", "5"],
    ["(setof [1..9] = setof [9, 8..1], setof [1] < setof [2], setsize (force (setof [2, 1, 2])))", "(True,True,2)"],
    ["arrayof [1] $at 1", undefined],
  ])("works on the containers: %s", (text, printed) => {
    const script = { path: "s.m", text: "%include <array>\n%include <set>\n" };
    const { result } = elaborate({ script, goal: { kind: "expression", text }, reader: openReader });
    expect(interpret(result!.program, Infinity)).toBe(printed);
  });

  test.each([
    "spin 0",
    "[1..]",
    "x where x = x + 1",
    "xs = xs where xs = 1 : xs",
    "3 ^ 10 ^ 8",
    "iterate (^ 2) 3 ! 40",
    "foldr (+) 0 [1..10^6]",
    "hd [] + 1",
    "id = id",
    "$-",
    "$*",
    'getenv "PATH"',
    '[Stdout "a", Stderr "b"]',
  ])("gives up on %s", (text) => {
    const request = {
      script: { path: "s.m", text: SPIN },
      goal: { kind: "expression", text },
      reader: openReader,
    } as const;
    expect(interpret(elaborate(request).result!.program)).toBeUndefined();
  });
});

test("expressions of one shape share an image, and each has its own literals and places", async () => {
  const source = { script: { path: "s.m", text: "label s n = s ++ show (n + 1)\n" }, reader: openReader };
  const script = new LoadedScript(source, check(source));
  const prepare = (text: string) => script.prepare({ kind: "expression", text }, {}, { mustRun: true }) as Built;
  const [first, second, other] = [
    'label "a" 1 ++ show (1 div 0)',
    'label "é😀\\n" 99999999999999999999 ++ show (1 div 0)',
    'label "a" 1 ++ show (1 div 1)',
  ].map(prepare);
  expect([second.image === first.image, other.image === first.image]).toEqual([true, false]);
  const { stdout, stderr } = await runUnder(ALONE, second, []);
  expect(Buffer.from(stdout, "latin1").toString()).toBe("é😀\n100000000000000000000");
  expect(stderr).toMatch(/^<expression>:1:4\d:/);
});

test("`$+` reads expressions, whether quick, slow or faulty", async () => {
  const source = "xs :: [num]\nxs = $+\ncount n = # [1..n]\nmain = xs";
  const stdin = "1+1\ncount 3\ncount 2000000\ncount 3000000\nhd []\n";
  const { stdout, stderr } = await run({ source, stdin, workers: 1 });
  expect({ stdout, stderr }).toEqual({ stdout: "[2,3,2000000,3000000", stderr: expect.stringContaining("hd") });
});
