// What the code for any primitive operation is given, and what it gives.
import type { Code, I32 } from "../../abi/wasm/code.ts";
import type { Atom } from "../super/syntax.ts";
import type { Frame, Value } from "./frame.ts";
import type { Operand } from "./integers.ts";

export interface Computed {
  readonly code: Code;
  readonly value: Value;
}

/** Puts a frame around a call that can collect: `around` on the main path, `aside` on a side path. */
export interface Calls {
  around(make: (top: I32) => Code): Code;
  aside(make: (top: I32) => Code): Code;
}

export const flag = (code: Code, test: I32): Computed => ({ code, value: { form: "flag", code: test } });
export const operandOf = (frame: Frame, atom: Atom): Operand => ({ word: frame.word(atom), known: frame.small(atom) });
