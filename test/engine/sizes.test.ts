import { expect, test } from "vitest";
import { run } from "../support/library.ts";

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const parameters = range(40).map((index) => `p${index}`);

test.each([
  ["a list literal of 100,000 elements", `main = sum [${range(100_000).join(",")}]`, "4999950000"],
  ["a string of 1 MB", `main = # "${"0123456789".repeat(100_000)}"`, "1000000"],
  [
    "a function of 1,000 equations",
    `${range(1000)
      .map((n) => `f ${n} = ${2 * n}\n`)
      .join("")}main = sum (map f [0..999])`,
    "999000",
  ],
  [
    "a recursive function of 40 parameters",
    `f n ${parameters.join(" ")} = ${parameters.join(" + ")}, if n = 0
  = f (n - 1) ${parameters.slice(1).join(" ")} (p0 + 1), otherwise
main = f 100 ${range(40).join(" ")}`.replace(" = p0", "\n  = p0"),
    "880",
  ],
])("%s compiles and runs", async (_, source, stdout) => {
  expect(await run({ source, workers: 2 })).toMatchObject({ stdout, stderr: "" });
});

test("nesting past the limit is refused", async () => {
  const { diagnostics } = await run({ source: `main = ${"(".repeat(100_000)}1${")".repeat(100_000)}` });
  expect(diagnostics).toMatchObject([{ phase: "limit", message: expect.stringContaining("nested") }]);
});
