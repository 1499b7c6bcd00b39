// What the code for any primitive operation is given, and what it gives.
import type { Code, I32 } from "../../abi/wasm/code.ts";
import type { Atom } from "../super/syntax.ts";
import type { Frame, Value } from "./frame.ts";
import type { Operand } from "./integers.ts";
import type { Path, Range } from "./path.ts";

export interface Computed {
  readonly code: Code;
  readonly value: Value;
  /** Its bounds, if the value is certain to be a small integer. */
  readonly range?: Range;
}

/** Puts a frame around a call that can collect: `around` on the main path, `aside` on a side path. */
export interface Calls {
  readonly path: Path;
  around(make: (top: I32) => Code): Code;
  aside(make: (top: I32) => Code): Code;
}

export const flag = (code: Code, test: I32): Computed => ({ code, value: { form: "flag", code: test } });

export function operandOf(frame: Frame, atom: Atom, path: Path): Operand {
  return { word: frame.word(atom), known: frame.small(atom), range: path.range(atom) };
}
