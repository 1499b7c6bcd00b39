// Integer arithmetic in generated code and in the kernel, against BigInt. The operands arrive as arguments, so that
// the compiler cannot fold them.
import fc from "fast-check";
import { expect, test } from "vitest";
import { run } from "../support/library.ts";

const floorDiv = (a: bigint, b: bigint) => a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
const floorMod = (a: bigint, b: bigint) => a - b * floorDiv(a, b);

const OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint | boolean> = {
  "a + b": (a, b) => a + b,
  "a - b": (a, b) => a - b,
  "a * b": (a, b) => a * b,
  "a div b": floorDiv,
  "a mod b": floorMod,
  "(a * b + 1) div b": (a, b) => floorDiv(a * b + 1n, b),
  "(a * b - 1) mod b": (a, b) => floorMod(a * b - 1n, b),
  "- a": (a) => -a,
  "a ^ 3": (a) => a ** 3n,
  "a + 1": (a) => a + 1n,
  "a - 1": (a) => a - 1n,
  "a * 10": (a) => a * 10n,
  "a div 8": (a) => floorDiv(a, 8n),
  "a mod 8": (a) => floorMod(a, 8n),
  "a div 10": (a) => floorDiv(a, 10n),
  "a mod 1000003": (a) => floorMod(a, 1000003n),
  "a < b": (a, b) => a < b,
  "a >= 7": (a) => a >= 7n,
  "a + b - b = a": () => true,
};

const SCRIPT = `
main = lay (results (map numval (lines $-)))
results (a:b:rest) = [${Object.keys(OPERATIONS).map((text) => `show (${text})`)}] ++ results rest
results rest = []
`;

/** Near the edges of small integers and of limbs, with runs of ones and zeros, and past the kernel's own limits. */
const integers = fc
  .tuple(
    fc.oneof(
      fc.bigInt(1n, 2n ** 70n),
      fc
        .tuple(fc.constantFrom(0, 30, 31, 32, 33, 61, 62, 63, 64, 96, 128), fc.bigInt(0n, 4n))
        .map(([bits, near]) => 2n ** BigInt(bits) + near - 2n),
      fc
        .array(fc.constantFrom("00000000", "ffffffff", "80000000", "7fffffff", "00000001", "9e3779b9"), {
          minLength: 1,
          maxLength: 12,
        })
        .map((limbs) => BigInt(`0x${limbs.join("")}`)),
      fc.tuple(fc.bigInt(3n, 99n), fc.bigInt(1n, 900n)).map(([base, power]) => base ** power),
    ),
    fc.boolean(),
  )
  .map(([magnitude, negative]) => (negative ? -magnitude : magnitude));

test.each([true, false])("integers of every size agree with BigInt (optimise: %s)", async (optimise) => {
  const pairs = fc.sample(
    fc.tuple(
      integers,
      integers.filter((b) => b !== 0n),
    ),
    { seed: 7, numRuns: 1500 },
  );
  const { stdout, stderr } = await run({ source: SCRIPT, stdin: pairs.flat().join("\n"), workers: 1, optimise });
  expect(stderr).toBe("");
  const lines = stdout.split("\n").values();
  for (const [a, b] of pairs) {
    for (const [text, operation] of Object.entries(OPERATIONS)) {
      const [found, wanted] = [lines.next().value?.toLowerCase(), String(operation(a, b))];
      if (found !== wanted) expect(found, `${text} where a = ${a}; b = ${b}`).toBe(wanted);
    }
  }
});

test("a number larger than a block survives collections", async () => {
  const source = "main = show (sum [big mod n | n <- [2..60]], # show big)\nbig = 7 ^ 1000000";
  const big = 7n ** 1000000n;
  const sum = Array.from({ length: 59 }, (_, index) => big % BigInt(index + 2)).reduce((a, b) => a + b);
  expect(await run({ source, workers: 2 })).toMatchObject({ stdout: `(${sum},${big.toString().length})` });
});
