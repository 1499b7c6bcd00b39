// Each operation against the same operation on lists, on random cases.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MACHINES } from "../../machines/index.ts";
import { shippedFile } from "../../primitives/shipped.ts";
import { compile, run } from "../support/library.ts";
import { coreOf, runCore } from "../support/machines.ts";

type Value = number | readonly Value[];

/** An array of arrays is a list, and any other array a tuple. */
function written(value: Value): string {
  if (typeof value === "number") return String(value);
  const parts = value.map(written).join(",");
  return value.every((part) => typeof part !== "number") ? `[${parts}]` : `(${parts})`;
}

const casesOf = (arbitrary: fc.Arbitrary<Value>, numRuns: number): string[] =>
  fc.sample(fc.noBias(arbitrary), { seed: 1993, numRuns }).map(written);

const upTo = (max: number) => fc.integer({ min: -max, max });
const pairs = (keys: fc.Arbitrary<number>, maxLength: number) =>
  fc.array(fc.tuple(keys, upTo(50)), { maxLength, size: "max" });
const maps = (size: number) => fc.tuple(pairs(upTo(size), size), pairs(upTo(size), size), upTo(size));
const arrays = (size: fc.Arbitrary<number>, changes: number) =>
  fc.tuple(size, size, pairs(fc.oneof(upTo(3), upTo(5000)), changes));

const SUITES = [
  { name: "maps", laws: 40, few: casesOf(maps(5), 2), many: [...casesOf(maps(4), 100), ...casesOf(maps(60), 60)] },
  {
    name: "arrays",
    laws: 11,
    few: casesOf(arrays(fc.nat(6), 5), 3),
    many: casesOf(arrays(fc.oneof(fc.nat(4), fc.constantFrom(1023, 1024, 1025, 2048), fc.nat(3500)), 20), 30),
  },
];

describe.each(SUITES)("$name obey the laws of lists", ({ name, laws, few, many }) => {
  const path = shippedFile(`test/containers/${name}.m`);

  test("on the engine, alone and under stress", async () => {
    const program = await compile({ file: path });
    for (const [cases, options] of [
      [many, { workers: 1 }],
      [few, { workers: 2, stress: true }],
    ] as const) {
      const { stdout, stderr } = await program.run({ ...options, stdin: cases.join("\n") });
      expect([stdout, stderr]).toEqual([String(laws * cases.length), ""]);
    }
  });

  test("on every reference machine", async () => {
    const program = coreOf(readFileSync(path, "utf8"));
    for (const machine of MACHINES) {
      const { stdout, error } = await runCore(machine.name, program, { input: few.at(-1) });
      expect([stdout, error], machine.name).toEqual([String(laws), undefined]);
    }
  });
});

test("every operation leaves a tree in order and in balance", async () => {
  const tree = readFileSync(shippedFile("library/containers/tree.m"), "utf8").replace(/prim_\w+/g, "undef");
  const source = `${tree}
sound Leaf = True
sound (Fork n k v l r) = n = a + b + 1 & (a + b < 2 \\/ a <= 3 * b & b <= 3 * a) & sound l & sound r
                         where (a, b) = (size l, size r)
valid t = sound t & keys = sort (mkset keys) where keys = listed const t
trees :: ([(num, num)], [(num, num)], num) -> [tree num num]
trees (xs, ys, k) = [s, t, union earlier s t, union later t s, intersection earlier s t, minus s t, select (<) s,
                     foldr remove s (map fst ys)] ++ sides (divide k s)
                    where
                    (s, t) = (treeof later xs, foldr (converse put 0) Leaf (sort (map fst ys)))
                    sides (Parts a found b) = [a, b]
main = (# all, # filter valid all) where all = concat (map trees $+)`;
  const { stdout } = await run({ source, stdin: casesOf(maps(150), 40).join("\n"), workers: 1 });
  expect(stdout).toBe("(400,400)");
});
