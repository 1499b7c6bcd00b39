// Unbounded integers, on magnitudes in the heap. Each operation takes small and big integers alike, and gives a small
// one wherever the result fits. Long products and quotients go to the host's BigInt, which is subquadratic.
import { block, br, brIf, call, clearMemory, type Code, func, type Func, type I32, i32 } from "../../abi/wasm/code.ts";
import { type I64, i64, increase, type Local, type Locals, loop, pop, ret, select, set } from "../../abi/wasm/code.ts";
import { seldom, when, whilst } from "../../abi/wasm/code.ts";
import * as L from "../../abi/layout.ts";
import {
  addressOf,
  allocate,
  callHost,
  codeOf,
  hasTag,
  infoOf,
  isNotSmall,
  pointer,
  tagInteger,
  untag,
} from "../../abi/words.ts";
import { spaceAt } from "./nodes.ts";

const LIMB: L.Bytes = 4;
const LIMB_MASK = 0xffffffff;
/** Above this many bytes in the shorter operand, or in both divisor and quotient, BigInt is faster. */
const SCHOOLBOOK_BYTES = 1024;

/** A magnitude as a whole number of words, the last of them not zero, and a sign. */
interface Operand {
  readonly digits: Local<"i32">;
  readonly bytes: Local<"i32">;
  readonly negative: Local<"i32">;
}

const unpack = func("unpack", ["i64", "i32"], ["i32", "i32", "i32"], (_, [word, scratch]) => [
  when(
    isNotSmall(word),
    ret(i32.add(addressOf(word), L.WORD), i32.shl(codeOf(infoOf(addressOf(word))), 3), hasTag(word, L.TAG.negative)),
  ),
  i64.store(scratch, 0, untag(select(i64.ltS(word, 0), i64.sub(0, word), word))),
  // The negation of the least small integer wraps around.
  when(i64.ltS(i64.load(scratch), 0), i64.store(scratch, 0, i64.const(-L.SMALL_MIN))),
  ret(scratch, i32.shl(i64.ne(word, 0), 3), i64.ltS(word, 0)),
]);

function operands(locals: Locals, x: I64, y: I64): [Code, Operand, Operand] {
  const [a, b] = [0, 1].map(() => ({
    digits: locals.add("i32"),
    bytes: locals.add("i32"),
    negative: locals.add("i32"),
  }));
  const load = (word: I64, index: number, { digits, bytes, negative }: Operand): Code => [
    call(unpack, word, spaceAt(L.CONTROL.scratch + index * L.WORD)),
    [negative, bytes, digits].map(pop),
  ];
  return [[load(x, 0, a!), load(y, 1, b!)], a!, b!];
}

function swap(a: Operand, b: Operand): Code {
  return (["digits", "bytes", "negative"] as const).map((part) => [a[part], b[part], pop(a[part]), pop(b[part])]);
}

const newDigits = func("newDigits", ["i32"], ["i32"], (locals, [bytes]) => {
  const node = locals.add("i32");
  return [allocate(node, i32.add(bytes, L.WORD)), i32.add(node, L.WORD)];
});

/** Makes an integer of digits from `newDigits`. */
const pack = func("pack", ["i32", "i32", "i32"], ["i64"], (locals, [digits, bytes, negative]) => {
  const [low, words] = [locals.add("i64"), locals.add("i32")];
  const node = i32.sub(digits, L.WORD);
  return [
    loop((again) => [
      when(i32.eqz(bytes), ret(i64.const(0))),
      when(i64.eqz(i64.load(i32.add(node, bytes))), [increase(bytes, -L.WORD), br(again)]),
    ]),
    set(low, i64.load(digits)),
    when(
      i32.and(i32.eq(bytes, L.WORD), i64.le(low, i64.add(i64.const(L.SMALL_MAX), i64.extend(negative)))),
      ret(tagInteger(select(negative, i64.sub(0, low), low))),
    ),
    set(words, i32.shr(bytes, 3)),
    i64.store(node, 0, pointer(words, i32.or(i32.shl(words, L.CODE_SHIFT), L.KIND.raw))),
    pointer(node, select(negative, i32.const(L.TAG.negative), i32.const(L.TAG.positive))),
  ];
});

const sign = (greater: I32): I32 => select(greater, i32.const(1), i32.const(-1));

const compareDigits = func("compareDigits", ["i32", "i32", "i32", "i32"], ["i32"], (_, [a, aBytes, b, bBytes]) => {
  const [x, y] = [i64.load(i32.add(a, aBytes)), i64.load(i32.add(b, aBytes))];
  return [
    when(i32.ne(aBytes, bBytes), ret(sign(i32.gt(aBytes, bBytes)))),
    whilst(aBytes, [increase(aBytes, -L.WORD), when(i64.ne(x, y), ret(sign(i64.gt(x, y))))]),
    i32.const(0),
  ];
});

const magnitudeOrder = (a: Operand, b: Operand): I32 => call(compareDigits, a.digits, a.bytes, b.digits, b.bytes);

const compare = func("compare", ["i64", "i64"], ["i32"], (locals, [x, y]) => {
  const [load, a, b] = operands(locals, x, y);
  return [
    load,
    when(i32.ne(a.negative, b.negative), ret(sign(b.negative))),
    i32.mul(magnitudeOrder(a, b), sign(i32.eqz(a.negative))),
  ];
});

/** Runs `step` for each word from the pointers up to `end`, four to a turn, and leaves the pointers there. */
function eachWord(pointers: readonly Local<"i32">[], end: I32, step: (offset: L.Bytes) => Code): Code {
  const stride = (words: number): Code =>
    whilst(i32.le(i32.add(pointers[0]!, words * L.WORD), end), [
      Array.from({ length: words }, (_, index) => step(index * L.WORD)),
      pointers.map((at) => increase(at, words * L.WORD)),
    ]);
  return [stride(4), stride(1)];
}

/** Writes a + b or a - b, where `a` is the greater, and one more word for the carry. */
function carrying(name: "addDigits" | "subtractDigits"): Func {
  return func(name, ["i32", "i32", "i32", "i32", "i32"], [], (locals, [to, a, aBytes, b, bBytes]) => {
    const [x, partial, sum, carry] = [locals.add("i64"), locals.add("i64"), locals.add("i64"), locals.add("i64")];
    const end = locals.add("i32");
    const adding = name === "addDigits";
    const combine = adding ? i64.add : i64.sub;
    const wrapped = (result: I64, from: I64): I32 => (adding ? i64.lt(result, from) : i64.gt(result, from));
    const step = (y: (offset: L.Bytes) => I64) => (offset: L.Bytes) => [
      set(x, i64.load(a, offset)),
      set(partial, combine(x, y(offset))),
      set(sum, combine(partial, carry)),
      i64.store(to, offset, sum),
      // A carry seldom ripples on, so a branch for that frees each word from waiting for the one before.
      set(carry, i64.extend(wrapped(partial, x))),
      seldom(wrapped(sum, partial), set(carry, i64.const(1))),
    ];
    return [
      set(aBytes, i32.add(a, aBytes)),
      set(end, i32.add(a, bBytes)),
      eachWord(
        [a, b, to],
        end,
        step((offset) => i64.load(b, offset)),
      ),
      eachWord(
        [a, to],
        aBytes,
        step(() => i64.const(0)),
      ),
      i64.store(to, 0, carry),
    ];
  });
}

const [addDigits, subtractDigits] = [carrying("addDigits"), carrying("subtractDigits")];

function additive(name: "add" | "subtract"): Func {
  return func(name, ["i64", "i64"], ["i64"], (locals, [x, y]) => {
    const [load, a, b] = operands(locals, x, y);
    const to = locals.add("i32");
    const args = [to, a.digits, a.bytes, b.digits, b.bytes];
    return [
      load,
      name === "subtract" ? set(b.negative, i32.eqz(b.negative)) : [],
      when(i32.ltS(magnitudeOrder(a, b), 0), swap(a, b)),
      set(to, call(newDigits, i32.add(a.bytes, L.WORD))),
      when(i32.eq(a.negative, b.negative), call(addDigits, ...args), call(subtractDigits, ...args)),
      call(pack, to, i32.add(a.bytes, L.WORD), a.negative),
    ];
  });
}

const [add, subtract] = [additive("add"), additive("subtract")];

/** Writes `a` times a limb, and gives the carry. */
const scale = func("scale", ["i32", "i32", "i32", "i64"], ["i64"], (locals, [to, a, end, factor]) => {
  const [word, sum, carry] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
  const [low, high] = [i64.mul(i64.extend(i32.wrap(word)), factor), i64.mul(i64.shr(word, 32), factor)];
  const overflow = locals.add("i32");
  return [
    set(end, i32.add(a, end)),
    eachWord([a, to], end, (offset) => [
      set(word, i64.load(a, offset)),
      set(sum, i64.add(i64.mul(word, factor), carry)),
      i64.store(to, offset, sum),
      set(overflow, i64.lt(sum, carry)),
      set(carry, i64.shr(i64.add(high, i64.shr(low, 32)), 32)),
      seldom(overflow, set(carry, i64.add(carry, 1))),
    ]),
    carry,
  ];
});

/** Adds `a` times a limb to what is there, and gives the carry. */
const addScaled = func("addScaled", ["i32", "i32", "i32", "i64"], ["i64"], (locals, [to, a, end, factor]) => {
  const [low, high, carry] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
  const term = (offset: L.Bytes): I64 => i64.add(i64.mul(i64.load32(a, offset), factor), i64.load32(to, offset));
  return [
    set(end, i32.add(a, end)),
    eachWord([a, to], end, (offset) => [
      set(low, i64.add(term(offset), carry)),
      set(high, i64.add(term(offset + LIMB), i64.shr(low, 32))),
      i64.store32(to, offset, low),
      i64.store32(to, offset + LIMB, high),
      set(carry, i64.shr(high, 32)),
    ]),
    carry,
  ];
});

const multiply = func("multiply", ["i64", "i64"], ["i64"], (locals, [x, y]) => {
  const [load, a, b] = operands(locals, x, y);
  const [to, row, factor] = [locals.add("i32"), locals.add("i32"), locals.add("i64")];
  const at = i32.add(to, row);
  return [
    load,
    when(i32.lt(a.bytes, b.bytes), swap(a, b)),
    when(i32.eqz(b.bytes), ret(i64.const(0))),
    when(i32.or(i32.gt(b.bytes, SCHOOLBOOK_BYTES), i32.gt(a.bytes, L.BLOCK * 64)), ret(callHost("multiply", x, y))),
    set(to, call(newDigits, i32.add(a.bytes, b.bytes))),
    i32.store(i32.add(to, a.bytes), 0, i32.wrap(call(scale, to, a.digits, a.bytes, i64.load32(b.digits)))),
    set(row, i32.const(LIMB)),
    whilst(i32.lt(row, b.bytes), [
      set(factor, i64.load32(i32.add(b.digits, row))),
      when(i64.ne(factor, 0), set(factor, call(addScaled, at, a.digits, a.bytes, factor))),
      i64.store32(i32.add(at, a.bytes), 0, factor),
      increase(row, LIMB),
    ]),
    call(pack, to, i32.add(a.bytes, b.bytes), i32.xor(a.negative, b.negative)),
  ];
});

/** Divides by one limb, and gives the remainder. */
const divideByLimb = func("divideByLimb", ["i32", "i32", "i32", "i64"], ["i64"], (locals, [to, a, at, divisor]) => {
  const [rest, digit] = [locals.add("i64"), locals.add("i64")];
  return [
    whilst(at, [
      increase(at, -LIMB),
      set(rest, i64.or(i64.shl(rest, 32), i64.load32(i32.add(a, at)))),
      set(digit, i64.div(rest, divisor)),
      i64.store32(i32.add(to, at), 0, digit),
      set(rest, i64.sub(rest, i64.mul(digit, divisor))),
    ]),
    rest,
  ];
});

/** Takes `factor` times the divisor from the limbs at `to`, one more than it has. Gives 1 if that went below zero. */
const subtractScaled = func("subtractScaled", ["i32", "i32", "i32", "i64"], ["i32"], (locals, [to, b, end, factor]) => {
  const [product, difference, borrow] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
  return [
    set(end, i32.add(b, end)),
    whilst(i32.lt(b, end), [
      set(product, i64.mul(i64.load32(b), factor)),
      set(difference, i64.sub(i64.sub(i64.load32(to), i64.and(product, LIMB_MASK)), borrow)),
      i64.store32(to, 0, difference),
      set(borrow, i64.sub(i64.shr(product, 32), i64.shrS(difference, 32))),
      increase(b, LIMB),
      increase(to, LIMB),
    ]),
    set(difference, i64.sub(i64.load32(to), borrow)),
    i64.store32(to, 0, difference),
    i64.ltS(difference, 0),
  ];
});

/**
 * Knuth's algorithm D, on a dividend `u` with a spare top limb and a divisor `v` of `n` bytes, both scaled so that the
 * divisor's top bit is set. It leaves the remainder in `u`.
 */
const longDivide = func("longDivide", ["i32", "i32", "i32", "i32", "i32"], [], (locals, [quotient, u, at, v, n]) => {
  const [guess, rest, top, carry] = [locals.add("i64"), locals.add("i64"), locals.add("i64"), locals.add("i64")];
  const [window, index] = [locals.add("i32"), locals.add("i32")];
  const below = (base: I32, limbs: number): I32 => i32.sub(i32.add(base, n), limbs * LIMB);
  const limb = i32.add(window, index);
  return [
    set(top, i64.load32(below(v, 1))),
    whilst(at, [
      increase(at, -LIMB),
      set(window, i32.add(u, at)),
      set(guess, i64.div(i64.load(below(window, 1)), top)),
      set(rest, i64.sub(i64.load(below(window, 1)), i64.mul(guess, top))),
      block((good) =>
        loop((again) => [
          when(
            i64.le(guess, LIMB_MASK),
            brIf(
              good,
              i64.le(i64.mul(guess, i64.load32(below(v, 2))), i64.or(i64.shl(rest, 32), i64.load32(below(window, 2)))),
            ),
          ),
          set(guess, i64.sub(guess, 1)),
          set(rest, i64.add(rest, top)),
          brIf(again, i64.le(rest, LIMB_MASK)),
        ]),
      ),
      when(
        i64.ne(guess, 0),
        when(call(subtractScaled, window, v, n, guess), [
          set(guess, i64.sub(guess, 1)),
          set(carry, i64.const(0)),
          set(index, i32.const(0)),
          whilst(i32.lt(index, n), [
            set(carry, i64.add(i64.add(carry, i64.load32(limb)), i64.load32(i32.add(v, index)))),
            i64.store32(limb, 0, carry),
            set(carry, i64.shr(carry, 32)),
            increase(index, LIMB),
          ]),
          i32.store(limb, 0, 0),
        ]),
      ),
      i64.store32(i32.add(quotient, at), 0, guess),
    ]),
  ];
});

/** The 64 bits of a magnitude from bit `from` up. The caller knows that none is set above them. */
const bitsFrom = func("bitsFrom", ["i32", "i32", "i32"], ["i64"], (locals, [digits, bytes, from]) => {
  const [at, bits] = [locals.add("i32"), locals.add("i64")];
  const shift = i64.extend(i32.and(from, 63));
  return [
    set(at, i32.shl(i32.shr(from, 6), 3)),
    set(bits, i64.shr(i64.load(i32.add(digits, at)), shift)),
    when(
      i32.lt(i32.add(at, L.WORD), bytes),
      ret(i64.or(bits, i64.shl(i64.shl(i64.load(i32.add(digits, at), L.WORD), 1), i64.sub(63, shift)))),
    ),
    bits,
  ];
});

function bitLength({ digits, bytes }: Operand): I32 {
  return i32.sub(i32.shl(bytes, 3), i32.wrap(i64.clz(i64.load(i32.sub(i32.add(digits, bytes), L.WORD)))));
}

/** Returns a short quotient of two long magnitudes, where their leading bits settle it and show it to be inexact. */
function quotientFromLeadingBits(locals: Locals, a: Operand, b: Operand, opposite: I32): Code {
  const [from, x, y, guess] = [locals.add("i32"), locals.add("i64"), locals.add("i64"), locals.add("i64")];
  return block((unsettled) => [
    set(from, i32.sub(bitLength(a), 62)),
    brIf(unsettled, i32.or(i32.leS(from, 0), i32.leS(bitLength(b), i32.add(from, 32)))),
    set(x, call(bitsFrom, a.digits, a.bytes, from)),
    set(y, call(bitsFrom, b.digits, b.bytes, from)),
    // x / (y+1) < a / b < (x+1) / y
    set(guess, i64.div(x, i64.add(y, 1))),
    brIf(unsettled, i64.ne(guess, i64.div(i64.add(x, 1), y))),
    ret(tagInteger(select(opposite, i64.xor(guess, -1), guess))),
  ]);
}

/** Division that rounds towards minus infinity. */
function division(name: "div" | "mod"): Func {
  return func(name, ["i64", "i64"], ["i64"], (locals, [x, y]) => {
    const [load, a, b] = operands(locals, x, y);
    const [quotient, u, v, n] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
    const [factor, remainder, result] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
    const opposite = i32.xor(a.negative, b.negative);
    const long = (bytes: I32): I32 => i32.gt(bytes, SCHOOLBOOK_BYTES);
    const scaled = (to: Local<"i32">, { digits, bytes }: Operand): Code => [
      set(to, call(newDigits, i32.add(bytes, L.WORD))),
      i64.store(i32.add(to, bytes), 0, call(scale, to, digits, bytes, factor)),
    ];
    return [
      when(i64.eqz(y), ret(callHost(name, x, y))),
      load,
      block((divided) => [
        when(i32.ltS(magnitudeOrder(a, b), 0), [set(remainder, x), br(divided)]),
        name === "div" ? quotientFromLeadingBits(locals, a, b, opposite) : [],
        when(i32.and(long(b.bytes), long(i32.sub(a.bytes, b.bytes))), ret(callHost(name, x, y))),
        set(n, i32.shl(i32.shr(i32.add(bitLength(b), 31), 5), 2)),
        set(quotient, call(newDigits, a.bytes)),
        when(
          i32.eq(n, LIMB),
          [
            set(remainder, tagInteger(call(divideByLimb, quotient, a.digits, a.bytes, i64.load32(b.digits)))),
            when(a.negative, set(remainder, i64.sub(0, remainder))),
          ],
          [
            set(factor, i64.shl(1, i64.extend(i32.sub(i32.shl(n, 3), bitLength(b))))),
            scaled(u, a),
            scaled(v, b),
            clearMemory(quotient, a.bytes),
            call(longDivide, quotient, u, i32.add(i32.sub(a.bytes, n), LIMB), v, n),
            set(remainder, call(divideByLimb, u, u, b.bytes, factor)),
            set(remainder, call(pack, u, b.bytes, a.negative)),
          ],
        ),
        name === "div" ? set(result, call(pack, quotient, a.bytes, opposite)) : [],
      ]),
      name === "mod" ? set(result, remainder) : [],
      when(
        i32.and(opposite, i64.ne(remainder, 0)),
        ret(name === "div" ? call(subtract, result, tagInteger(i64.const(1))) : call(add, result, y)),
      ),
      result,
    ];
  });
}

export const INTEGERS: readonly Func[] = [add, subtract, multiply, division("div"), division("mod"), compare];
