import { expect, test } from "vitest";
import { CONTROL } from "../../abi/layout.ts";
import { Memory } from "../../runtime/memory.ts";
import { WAITS } from "../../scheduler/tuning.ts";
import { inlined } from "../../scripts/inline.ts";

const IMPORTS =
  'import * as L from "../abi/layout.ts";\nimport { WAITS as W } from "./tuning.ts";\nconst { CONTROL } = L;\n';
const body = (source: string) => inlined("file.ts", IMPORTS + source).slice(IMPORTS.length);

test("the numbers of the layout and the tuning are written in, and no others", () => {
  expect(body("f(L.CONTROL.top, CONTROL.top, W.spinMs, other.top, L.header(1))")).toBe(
    `f((${CONTROL.top}), (${CONTROL.top}), (${WAITS.spinMs}), other.top, L.header(1))`,
  );
});

test("the accessors that are written in do what the methods do", () => {
  const source = `memory.set(8, -1), memory.set(4 + 8, memory.get(8) - 1), memory.setFloat(2 ** 4, memory.high(8) / 4),
    [memory.get(8), memory.high(8), memory.float(16), new Map([[1, 2]]).get(1)]`;
  const result = (code: string) => {
    const memory = new Memory(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }));
    return new Function("memory", `return ${code}`)(memory);
  };
  expect(body(source)).not.toMatch(/memory\.\w+\(/);
  expect(result(body(source))).toEqual(result(source));
});
