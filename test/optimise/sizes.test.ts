// Scripts that are large in one dimension: they give the right output, from code whose pieces stay small.
import { describe, expect, test } from "vitest";
import { DIMENSIONS } from "../../bench/large-scripts.ts";
import { globalsOf, sizeOf } from "../../compiler/core/walk.ts";
import { MAX_PARAMETERS, MAX_WEIGHT } from "../../compiler/lift/outline.ts";
import { passesOf, startCompiling } from "../../compiler/pipeline.ts";
import { Analysis } from "../../compiler/sparks/analyse.ts";
import { HEAD, Lattice } from "../../compiler/sparks/lattice.ts";
import { byName, termSize } from "../../compiler/super/walk.ts";
import { runSuper } from "../lift/interpreter.ts";
import { coreOf } from "../support/machines.ts";
import { observe, optimised } from "./support.ts";

const range = <Item>(count: number, each: (index: number) => Item) =>
  Array.from({ length: count }, (_, at) => each(at));
const lift = (text: string, disabled: readonly string[] = []) =>
  startCompiling(coreOf(text), { disabled: new Set(disabled), lint: true }).runTo("lifted").program;

describe("a large supercombinator is cut up", () => {
  test.each([
    ["integer-equations", 3000],
    ["working-equations", 200],
    ["constructors", 250],
    ["list-pattern", 240],
  ])("%s", (name, size) => {
    const { files, output } = DIMENSIONS[name]!.make(size);
    const program = lift(files["main.m"]!);
    expect(program.supercombinators.some((code) => /\.part\b/.test(code.name))).toBe(true);
    expect(Math.max(...program.supercombinators.map(({ body }) => termSize(body)))).toBeLessThan(MAX_WEIGHT);
    expect(runSuper(program, {}).stdout).toBe(output);
  });

  test("every key of a divided switch is found, and nothing between them", () => {
    const equations = range(2000, (i) => `f ${3 * ((i * 7) % 2000)} = ${(i * 7) % 2000}\n`).join("");
    const main = "main = ([k | k <- [#$* - 5..6005]; f k ~= g k], f 3.0, f (10^30))";
    const g = "g k = k div 3, if k mod 3 = 0 & 0 <= k < 6000\n    = -1, otherwise\n";
    expect(runSuper(lift(`${equations}f other = -1\n${g}${main}\n`), {}).stdout).toBe("([],-1,-1)");
  });
});

test.each(["local-values", "local-functions-and-values", "free-variables"])(
  "a wide `where` goes into records: %s",
  (name) => {
    const { files, output } = DIMENSIONS[name]!.make(200);
    const program = lift(files["main.m"]!, passesOf("optimised"));
    expect(Math.max(...program.supercombinators.map((code) => code.params.length + code.captured.length))).toBeLessThan(
      20,
    );
    expect(runSuper(program, {}).stdout).toBe(output);
  },
);

test("a function with more free variables than V8 has parameters takes tuples", () => {
  const names = range(5, (level) => range(240, (i) => `v${level}_${i}`));
  let text = "main = f0 " + range(240, () => "(#$*)").join(" ") + "\n";
  names.forEach((params, level) => {
    const margin = " ".repeat(level);
    const next = level < 4 ? `f${level + 1} ${params.join(" ")}` : "go 2";
    text += `${margin}f${level} ${params.join(" ")}\n${margin} = ${next}\n${margin}   where\n`.replaceAll(
      /^ +/gm,
      (gap) => gap + " ".repeat(3 * level),
    );
  });
  text += `${" ".repeat(20)}go 0 = 0\n${" ".repeat(20)}go k = sum [${names.flat()}] + go (k - 1)\n`;
  const program = lift(text, passesOf("optimised"));
  expect(program.supercombinators.some(({ params }) => params.some(({ name }) => name === "packed"))).toBe(true);
  expect(Math.max(...program.supercombinators.map(({ params }) => params.length))).toBeLessThanOrEqual(MAX_PARAMETERS);
  expect(runSuper(program, {}).stdout).toBe("2400");
});

describe("the entries of a table share their code", () => {
  test.each([
    ["list-of-calls", 300, 30],
    ["messages", 200, 60],
  ])("%s", (name, size, most) => {
    const { files, output } = DIMENSIONS[name]!.make(size);
    const program = lift(files["main.m"]!);
    expect(program.supercombinators.length).toBeLessThan(most);
    expect(runSuper(program, {}).stdout).toBe(output);
  });

  const entries = range(
    160,
    (i) =>
      [
        `k + ${i}`,
        `k + ${i}.5`,
        `k * ${10n ** 20n + BigInt(i)}`,
        `size "${"x".repeat(i + 1)}" k`,
        `sum [x | x <- [1..${i}]; x ~= k]`,
      ][i % 5]!,
  );
  test.each([
    ["in a list", /\.go/, `row k = [${entries}]`],
    ["in a list with some that cannot", /\.go/, `row k = [${entries.with(70, "hd [k]").with(71, "1 / k")}]`],
    [
      "in a `where`",
      /\.shared/,
      `row k = (v0, ${range(159, (i) => `v${i + 1} + v${i + 1}`)})\n        where\n${entries.map((each, i) => `        v${i} = ${each}\n`).join("")}`,
    ],
  ])("whatever their shapes and constants, %s", (_, shared, row) => {
    const text = `size [] k = k\nsize (x:xs) k = size xs (k + 1)\n${row}\nmain = (row (#$*), row 0.25)\n`;
    const program = lift(text);
    expect(program.supercombinators.some(({ name }) => shared.test(name))).toBe(true);
    const { stdout, error } = runSuper(program, {});
    expect(error).toBeUndefined();
    expect(stdout).toBe(runSuper(lift(text, ["simplify"]), {}).stdout);
  });

  test("and stay lazy", () => {
    const text = `spin k = spin (k + 1)\nrow k = [${range(100, (i) => `spin (k + ${i})`)}]\nmain = #(row (#$*))\n`;
    expect(runSuper(lift(text), { fuel: 100_000 }).stdout).toBe("100");
  });

  test.each(["7 div (k - N)", "hd [x | x <- [k]; x ~= N]"])(
    "unless each can fail in a place of its own: %s",
    (entry) => {
      const text = `row k = [${range(200, (i) => entry.replace("N", `${i + 1}`)).join(",\n         ")}]\nmain = sum (row (100 * #$*))\n`;
      expect(runSuper(lift(text), {}).error?.span?.line).toBe(100);
    },
  );
});

describe("a table of constant lists matches as its equations do", () => {
  /** Each equation in a function of its own is too small for a table. */
  async function compare(keys: readonly string[], subjects: readonly string[]) {
    const table = `${keys.map((key, i) => `f ${key} = ${i}\n`).join("")}f other = -1\n`;
    const chain = `${keys.map((key, i) => `f${i} ${key} = ${i}\nf${i} other = f${i + 1} other\n`).join("")}f${keys.length} other = -1\nf = f0\n`;
    for (const subject of subjects) {
      const [tabled, spelt] = [table, chain].map((text) => coreOf(`${text}main = ${subject}\n`));
      const searches = [tabled!, spelt!].map(({ definitions }) =>
        definitions.some(({ value }) => globalsOf(value).has("prelude.whichkey")),
      );
      expect(searches).toEqual([true, false]);
      expect(await observe(tabled!)).toEqual(await observe(spelt!));
    }
  }

  test("strings", async () => {
    const keys = [...range(60, (i) => `"${(i * 37).toString(3)}"`), '""', '"10"', '"1101"', '"a long key"'];
    await compare(keys, [
      `map f [${keys}, "1", "a long", "a long key!", "3"]`,
      `[f ('z' : undef), f ("a lo!" ++ undef), f ("a long key" ++ [undef])]`,
      `f ("a l" ++ error "the tail")`,
      `f ['a', error "the element"]`,
    ]);
  });

  test("integers, which no fraction matches", async () => {
    const keys = range(40, (i) => `[${i % 3},${i},${10n ** BigInt(i)},7,0]`);
    await compare(keys, [`map f [${keys}, [], [0,0,1,7,0.0], [0,0,1,7]]`, "f (1.0 : undef)"]);
  });

  test("constructors", async () => {
    const keys = range(40, (i) => `[${[...(i + 32).toString(2)].map((bit) => (bit === "1" ? "True" : "False"))}]`);
    await compare(keys, [`map f [${keys}, [True]]`, "f (False : undef)"]);
  });

  test("equations with the same key are tried in order", async () => {
    const equations = range(30, (i) => `f "key number ${i % 10}" n = ${i}, if n > ${30 - i}\n`).join("");
    const core = coreOf(`${equations}f s n = -1\nmain = [f "key number 3" n | n <- [0, 10, 20, 30]]\n`);
    expect((await observe(core)).stdout).toBe("[-1,23,13,3]");
  });
});

test("a local loop that is hoisted out of a constant is not unrolled", () => {
  const text = `runs = go []
       where
       go seen []     = [seen]
       go seen (x:xs) = go (x:seen) xs, if x > 0
                      = seen : go [] xs, otherwise
main = [#r | r <- runs [#$*, 2, 0, 3]]
`;
  const { definitions } = optimised(coreOf(text));
  expect(definitions.reduce((sum, { value }) => sum + sizeOf(value), 0)).toBeLessThan(400);
});

test("the demand analysis gives up on one function, and goes on with the others", () => {
  const cases = range(100, (i) => `wide ${i} xs = ${i} : wide ${i + 1} xs\n`).join("");
  const text = `${cases}wide k xs = xs\ntotal [] = 0\ntotal (x:xs) = x + total xs\nmain = total (wide (#$*) [1])\n`;
  const program = lift(text, passesOf("optimised"));
  const lattice = new Lattice(program.types);
  const analysis = new Analysis(byName(program), lattice, 1);
  analysis.solve(program.entry, lattice.output);
  expect(analysis.abandoned.map(({ name }) => name)).toContain("script.wide");
  expect(analysis.solve("script.wide", HEAD).inputs).toEqual([null, null]);
  expect(analysis.solve("script.total", HEAD).inputs).toEqual([lattice.list(null)]);
});
