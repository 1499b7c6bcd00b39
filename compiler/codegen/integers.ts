// The inline cases of arithmetic on words: small integers whose result is small too.
import type { Primitive } from "../../primitives/table.ts";
import * as L from "../../abi/layout.ts";
import { isNotSmall, tagInteger, untag } from "../../abi/words.ts";
import { type Code, type I32, i32, type I64, i64, type Local, set, when } from "../../abi/wasm/code.ts";
import { ANY_SMALL, type Range, spanning, staysSmall } from "./path.ts";

export interface Operand {
  readonly word: I64;
  /** Its value, if it is a small literal. */
  readonly known?: bigint;
  /** Its bounds, if it is known to be small. */
  readonly range?: Range;
}

/** Leaves the fast path if the test holds. */
type Escape = (test: I32) => Code;

/** Gives code that sets `result` or escapes, and the bounds of the result, which may reach beyond the small integers. */
type FastPath = (result: Local<"i64">, a: Operand, b: Operand, escape: Escape) => { code: Code; range: Range };

export const CHARACTERS: Range = { least: 0n, most: 0x10ffffn };
const HALF = 2n ** 32n;

export function anyNotSmall(...operands: readonly Operand[]): I32 {
  const words = operands.filter(({ range }) => !range).map(({ word }) => word);
  return words.length === 0 ? i32.const(0) : isNotSmall(words.reduce((all, word) => i64.or(all, word)));
}

export function unlessSmall(escape: Escape, ...operands: readonly Operand[]): Code {
  return operands.every(({ range }) => range) ? [] : escape(anyNotSmall(...operands));
}

const bounds = ({ range }: Operand): Range => range ?? ANY_SMALL;
const hasBits = (word: I64, mask: bigint): I32 => i64.ne(i64.and(word, i64.const(mask)), 0);
const hasOneSign = ({ range }: Operand): boolean => !!range && (range.least >= 0n || range.most < 0n);

function additive(subtracting: boolean): FastPath {
  return (result, first, second, escape) => {
    const [a, b] = !subtracting && !hasOneSign(second) ? [second, first] : [first, second];
    const [x, y] = [bounds(a), bounds(b)];
    const range = subtracting
      ? { least: x.least - y.most, most: x.most - y.least }
      : { least: x.least + y.least, most: x.most + y.most };
    const overflow = hasOneSign(b)
      ? (y.least >= 0n !== subtracting ? i64.ltS : i64.gtS)(result, a.word)
      : i64.ltS(i64.and(i64.xor(a.word, result), i64.xor(b.word, subtracting ? a.word : result)), 0);
    const sum = set(result, (subtracting ? i64.sub : i64.add)(a.word, b.word));
    return { code: [unlessSmall(escape, a, b), sum, staysSmall(range) ? [] : escape(overflow)], range };
  };
}

const multiply: FastPath = (result, first, second, escape) => {
  const [a, b] = second.known === undefined ? [second, first] : [first, second];
  const [x, y] = [bounds(a), bounds(b)];
  const range = spanning([x.least * y.least, x.least * y.most, x.most * y.least, x.most * y.most]);
  const product = set(
    result,
    b.known === undefined ? i64.mul(untag(a.word), b.word) : i64.mul(a.word, i64.const(b.known)),
  );
  if (staysSmall(range)) return { code: [unlessSmall(escape, a, b), product], range };
  if (b.known === undefined) {
    // Both are within 2^31 of zero, and their two ranges are such that no product reaches 2^62.
    const biased = i64.or(i64.add(a.word, i64.const(HALF)), i64.add(b.word, i64.const(HALF - 2n)));
    return { code: [escape(hasBits(biased, ~(2n * HALF - 2n))), product], range };
  }
  // Half of what would fit, so that a sum may follow with no test.
  const size = b.known < 0n ? -b.known : b.known;
  const most = L.SMALL_MAX / 2n / size;
  const tooLarge = i64.gt(i64.add(a.word, i64.const(2n * most)), i64.const(4n * most));
  return { code: [unlessSmall(escape, a), escape(tooLarge), product], range: spanning([-most * size, most * size]) };
};

function division(op: "div" | "mod"): FastPath {
  return (result, a, b, escape) => {
    const [divisor, x, y] = [b.known ?? 0n, bounds(a), bounds(b)];
    if (divisor > 0n && (divisor & (divisor - 1n)) === 0n) {
      const shift = divisor.toString(2).length - 1;
      const value = op === "div" ? i64.and(i64.shrS(a.word, shift), -2) : i64.and(a.word, i64.const(2n * divisor - 1n));
      const range = op === "div" ? [x.least >> BigInt(shift), x.most >> BigInt(shift)] : [0n, divisor - 1n];
      return { code: [unlessSmall(escape, a), set(result, value)], range: spanning(range) };
    }
    const range = { least: 0n, most: op === "div" ? x.most / (divisor > 0n ? divisor : 1n) : y.most - 1n };
    const finish = (value: I64): Code => set(result, op === "div" ? tagInteger(value) : value);
    const wide = [
      unlessSmall(escape, a, b),
      x.least < 0n ? escape(i64.ltS(a.word, 0)) : [],
      y.least <= 0n ? escape(i64.leS(b.word, 0)) : [],
      finish((op === "div" ? i64.div : i64.rem)(a.word, b.word)),
    ];
    if (divisor > 0n) return { code: wide, range };
    // A 32-bit division is much the quicker on many processors.
    const narrow = [
      escape(i32.eqz(i32.wrap(b.word))),
      finish(i64.extend((op === "div" ? i32.div : i32.rem)(i32.wrap(a.word), i32.wrap(b.word)))),
    ];
    return { code: when(i64.eqz(i64.and(i64.or(a.word, b.word), i64.const(~(HALF - 2n)))), narrow, wide), range };
  };
}

const ZERO: Operand = { word: i64.const(0), known: 0n, range: { least: 0n, most: 0n } };

export const FAST_PATHS: Readonly<Partial<Record<Primitive, FastPath>>> = {
  add: additive(false),
  subtract: additive(true),
  multiply,
  div: division("div"),
  mod: division("mod"),
  negate: (result, a, _, escape) => additive(true)(result, ZERO, a, escape),
  entier: (result, a, _, escape) => ({ code: [unlessSmall(escape, a), set(result, a.word)], range: bounds(a) }),
  decode: (result, a, _, escape) => ({
    code: [unlessSmall(escape, a), escape(i64.gt(a.word, i64.const(2n * CHARACTERS.most))), set(result, a.word)],
    range: CHARACTERS,
  }),
};
