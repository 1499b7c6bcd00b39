// The inline cases of arithmetic on words: small integers whose result is small too.
import type { Primitive } from "../../primitives/table.ts";
import * as L from "../../abi/layout.ts";
import { isNotSmall, tagInteger, untag } from "../../abi/words.ts";
import { type Code, type I32, i32, type I64, i64, type Local, set } from "../../abi/wasm/code.ts";

export interface Operand {
  readonly word: I64;
  /** Its value, if it is a small literal. */
  readonly known?: bigint;
}

/** Sets `result`, or takes `escape` with a test that says why it cannot. */
type FastPath = (result: Local<"i64">, a: Operand, b: Operand, escape: (test: I32) => Code) => Code;

const MAX_CODE_POINT = 0x10ffff;
const HALF = 2n ** 32n;

export function anyNotSmall(...operands: readonly Operand[]): I32 {
  const words = operands.filter(({ known }) => known === undefined).map(({ word }) => word);
  return words.length === 0 ? i32.const(0) : isNotSmall(words.reduce((all, word) => i64.or(all, word)));
}

const hasBits = (word: I64, mask: bigint): I32 => i64.ne(i64.and(word, i64.const(mask)), 0);

function additive(subtracting: boolean): FastPath {
  return (result, first, second, escape) => {
    const [a, b] = !subtracting && second.known === undefined ? [second, first] : [first, second];
    const overflow =
      b.known === undefined
        ? i64.ltS(i64.and(i64.xor(a.word, result), i64.xor(b.word, subtracting ? a.word : result)), 0)
        : (b.known >= 0n !== subtracting ? i64.ltS : i64.gtS)(result, a.word);
    return [
      escape(anyNotSmall(a, b)),
      set(result, (subtracting ? i64.sub : i64.add)(a.word, b.word)),
      escape(overflow),
    ];
  };
}

const multiply: FastPath = (result, first, second, escape) => {
  const [a, b] = second.known === undefined ? [second, first] : [first, second];
  if (b.known === undefined) {
    // Both are within 2^31 of zero, and their two ranges are such that no product reaches 2^62.
    const biased = i64.or(i64.add(a.word, i64.const(HALF)), i64.add(b.word, i64.const(HALF - 2n)));
    return [escape(hasBits(biased, ~(2n * HALF - 2n))), set(result, i64.mul(untag(a.word), b.word))];
  }
  const bound = 2n * (L.SMALL_MAX / ((b.known < 0n ? -b.known : b.known) || 1n));
  return [
    escape(anyNotSmall(a)),
    escape(i64.gt(i64.add(a.word, i64.const(bound)), i64.const(2n * bound))),
    set(result, i64.mul(a.word, i64.const(b.known))),
  ];
};

function division(op: "div" | "mod"): FastPath {
  return (result, a, b, escape) => {
    const divisor = b.known ?? 0n;
    if (divisor > 0n && (divisor & (divisor - 1n)) === 0n) {
      const quotient = tagInteger(i64.shrS(a.word, divisor.toString(2).length));
      return [
        escape(anyNotSmall(a)),
        set(result, op === "div" ? quotient : i64.and(a.word, i64.const(2n * divisor - 1n))),
      ];
    }
    if (divisor > 0n) {
      const value = op === "div" ? tagInteger(i64.div(a.word, b.word)) : i64.rem(a.word, b.word);
      return [escape(anyNotSmall(a)), escape(i64.ltS(a.word, 0)), set(result, value)];
    }
    // A 32-bit division is much the quicker on many processors.
    const narrow = i64.extend((op === "div" ? i32.div : i32.rem)(i32.wrap(a.word), i32.wrap(b.word)));
    return [
      escape(hasBits(i64.or(a.word, b.word), ~(HALF - 2n))),
      escape(i32.eqz(i32.wrap(b.word))),
      set(result, op === "div" ? tagInteger(narrow) : narrow),
    ];
  };
}

const ZERO: Operand = { word: i64.const(0), known: 0n };

export const FAST_PATHS: Readonly<Partial<Record<Primitive, FastPath>>> = {
  add: additive(false),
  subtract: additive(true),
  multiply,
  div: division("div"),
  mod: division("mod"),
  negate: (result, a, _, escape) => additive(true)(result, ZERO, a, escape),
  entier: (result, a, _, escape) => [escape(anyNotSmall(a)), set(result, a.word)],
  decode: (result, a, _, escape) => [
    escape(anyNotSmall(a)),
    escape(i64.gt(a.word, 2 * MAX_CODE_POINT)),
    set(result, a.word),
  ],
};
