// The machines as a user meets them: `--machine`, `ariel step` and its page.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MACHINES } from "../../machines/index.ts";
import { NO_BROWSER, openPage } from "../support/browser.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { stepsOfScript, stepsOfTerm } from "./support.ts";

const cwd = folderWith({
  "square.m": "main = square (square 3)\nsquare x = x * x\n",
  "from.m": "main = from 0\nfrom n = n : from (n + 1)\n",
  "fails.m": "main = 1 + 2 div 0\n",
  "grows.m": "main = # (reverse [1 ..])\n",
  "markup.m": 'main = "</script><b>"\n',
});
const step = (...args: string[]) => ariel(["step", ...args], { cwd });
const STEPPERS = MACHINES.map(({ name }) => name).filter((name) => name !== "denotational");

test("--stats counts reductions and nodes", () => {
  const { stdout, stderr } = ariel(["eval", "sum [1..10]", "--machine", "ski", "--stats"]);
  expect(stdout).toBe("55\n");
  expect(stderr).toMatch(/ski: [\d,]+ reductions, [\d,]+ nodes/);
});

test("a machine keeps to --max-heap", () => {
  const { status, stderr } = ariel(["run", "grows.m", "--machine", "gmachine", "--max-heap", "24M"], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining("--max-heap")]);
});

describe("ariel step", () => {
  test("prints each rule, shows sharing, and ends with the value", () => {
    expect(step("square.m")).toEqual({
      status: 0,
      stderr: "",
      stdout: `\
   1  main        {main}
   2  square      {square (square 3)}
                    || square x = x * x
   3  square      @1 * @1
                    where @1 = {square 3}
   4  *           @1 * @1
                    where @1 = {3 * 3}
   5  *           {9 * 9}
      value       81
`,
    });
  });

  test.each(STEPPERS)("%s steps a script and a term", async (name) => {
    const script = 'main = (map (* 2) [1, 2], "ab", Node Leaf)\nt ::= Leaf | Node t';
    expect((await stepsOfScript(name, script)).value).toBe('([2,4],"ab",Node Leaf)');
    const spec = name === "need" ? "need:semantics=krivine" : name;
    expect((await stepsOfTerm(spec, "(λf x. f (f x)) (SKK) a")).value).toBe("a");
  });

  test("tells apart variables that have the same name", async () => {
    const { steps } = await stepsOfScript("template", "main = f 1 2\nf 1 2 = 3");
    expect(steps[1]!.equation).toMatch(/^f (\w+) \1' = /);
    expect((await stepsOfTerm("need:semantics=krivine", "(\\y x. y) x")).value).toBe("λx'.x");
  });

  test.each(["turner", "rewriter", "evaluator", "storeless"])(
    "ski:semantics=%s copes with cycles",
    async (semantics) => {
      const spec = `ski:semantics=${semantics}`;
      expect((await stepsOfTerm(spec, "Y f")).ending.kind).toBe("value");
      for (const term of ["Y I", "Y (\\f. f x)"]) {
        expect((await stepsOfTerm(spec, term)).ending).toMatchObject({
          error: { message: expect.stringMatching(/^black hole/) },
        });
      }
    },
  );

  test("ends where there is work without steps", async () => {
    const { ending } = await stepsOfScript("template", "main = (ones = ones) where ones = 1 : ones", 20);
    expect(ending).toMatchObject({ error: { phase: "limit", message: expect.stringContaining("comparison") } });
  });

  test("stops at a limit that can be raised", () => {
    const { status, stdout, stderr } = step("from.m", "--limit", "3");
    expect([status, stdout.match(/^\d/gm)]).toEqual([1, ["1", "2", "3"]]);
    expect(stderr).toContain("--limit");
  });

  test.each([
    [["fails.m"], 1, "fails.m:1:"],
    [["--term", "(\\x. x"], 1, "<term>:1:7: error: expected `)`, found the end"],
    [["--term", "x ) y"], 1, "`)` has no place here"],
    [["--term", "(".repeat(5000)], 1, "at most 2000 characters"],
    [[], 2, "either a script or a term"],
    [["square.m", "--machine", "denotational"], 2, "takes no steps"],
  ])("reports fault %#", (args, status, text) => {
    expect(step(...args)).toMatchObject({ status, stderr: expect.stringContaining(text) });
  });
});

describe.skipIf(NO_BROWSER)("the page of ariel step", () => {
  function open(...args: string[]) {
    step(...args, "--report", "steps.html");
    return openPage(join(cwd, "steps.html"));
  }

  test("steps both ways, and marks the redex and the shared node", async () => {
    const { page, problems } = await open("square.m");
    const labels = (selector: string) => page.locator(`svg .node${selector} > text:not(.name)`).allTextContents();
    await page.click("#next");
    await page.keyboard.press("ArrowRight");
    expect(await page.textContent("#position")).toBe("step 3 of 5");
    expect([await labels(".redex"), await labels(".shared")]).toEqual([["@", "square"], ["@"]]);
    const left = async (label: string) => (await page.locator("svg .node", { hasText: label }).boundingBox())!.x;
    expect(await left("square")).toBeLessThan(await left("3"));
    await page.click("#last");
    expect(await labels("")).toEqual(["81"]);
    await page.click("#back");
    expect(await page.textContent("#text")).toBe("{9 * 9}");
    expect(problems).toEqual([]);
  });

  test.each([
    ["from.m", "--machine", "gmachine:code=basic", "--limit", "25"],
    ["--term", "Y (S f) (K I)", "--limit", "6"],
    ["--term", "(\\z. z z) ((\\y. y) (\\x. x))"],
    ["markup.m", "--machine", "gos"],
    ["square.m", "--machine", "director"],
  ])("draws every step of %s %s", async (...args) => {
    const { page, problems } = await open(...args);
    const steps = await page.locator("#rules button").count();
    expect(steps).toBeGreaterThan(1);
    for (let index = 0; index < steps; index++) {
      expect(await page.innerHTML("#drawing")).toMatch(/^(?!.*NaN).*class="node/s);
      await page.keyboard.press("ArrowRight");
    }
    expect(problems).toEqual([]);
  });
});
