// Arithmetic off the fast path: overflow, big integers and boxed floats. None of it can collect.
import type { Primitive } from "../../../primitives/table.ts";
import { HOST, HOST_PRIMITIVES, KERNEL, MATH } from "../../../abi/imports.ts";
import * as L from "../../../abi/layout.ts";
import { addressOf, allocate, callHost, control, hasTag, isNotSmall, pointer } from "../../../abi/words.ts";
import { setControl, setField, tagInteger, untag } from "../../../abi/words.ts";
import {
  brIf,
  call,
  type Code,
  type F64,
  f64,
  func,
  type Func,
  type I32,
  i32,
  type I64,
} from "../../../abi/wasm/code.ts";
import { i64, type Local, type Locals, loop, ret, select, set, when, whilst } from "../../../abi/wasm/code.ts";

export const FLOAT_HEADER = L.header(L.KIND.raw, 1, 1);
/** A float below this in magnitude is safely a small integer. */
const SMALL_FLOAT = Number(L.SMALL_MAX / 2n);

export const floatIn = (word: I64): F64 => f64.load(addressOf(word), L.fieldOffset(0));
export const isFloat = (word: I64): I32 => hasTag(word, L.TAG.float);
export const eitherNotSmall = (a: I64, b: I64): I32 => isNotSmall(i64.or(a, b));
const eitherFloat = (a: I64, b: I64): I32 => i32.or(isFloat(a), isFloat(b));
export const isFinite = (x: F64): I32 => f64.le(f64.abs(x), Number.MAX_VALUE);
export const opCode = (op: Primitive): I32 => i32.const(HOST_PRIMITIVES.indexOf(op));

export function boxed(locals: Locals, x: F64): I64 {
  const node = locals.add("i32");
  return [
    allocate(node, L.nodeBytes(1)),
    i64.store(node, 0, i64.const(FLOAT_HEADER)),
    f64.store(node, L.fieldOffset(0), x),
    pointer(node, L.TAG.float),
  ];
}

export const boxFloat = func("$boxFloat", ["f64"], ["i64"], (locals, [x]) => boxed(locals, x));

export const toFloat = func("$toFloat", ["i64"], ["f64"], (_, [word]) => [
  when(isFloat(word), ret(floatIn(word))),
  when(isNotSmall(word), ret(floatIn(callHost(L.TO_FLOAT, word)))),
  f64.convert(untag(word)),
]);

/** Takes two operands, the stack pointer, the fault site and the operation. The host raises any error. */
export const onHost = func("$onHost", ["i64", "i64", "i32", "i32", "i32"], ["i64"], (_, [a, b, top, fault, op]) => [
  setControl(L.CONTROL.top, top),
  setControl(L.CONTROL.fault, fault),
  i64.store(control, L.CONTROL.first, a),
  i64.store(control, L.CONTROL.second, b),
  call(HOST.primitive, op),
  i64.load(control, L.CONTROL.result),
]);

interface Operands {
  readonly a: Local<"i64">;
  readonly b: Local<"i64">;
  readonly top: I32;
  readonly fault: I32;
  readonly locals: Locals;
}

/** `cases` returns what it can, and leaves the rest to the host. */
function operation(op: Primitive, cases: (operands: Operands) => Code): Func {
  return func(`$${op}`, ["i64", "i64", "i32", "i32"], ["i64"], (locals, [a, b, top, fault]) => [
    cases({ a, b, top, fault, locals }),
    call(onHost, a, b, top, fault, opCode(op)),
  ]);
}

/** The kernel hands long operands to the host, which may refuse them. */
function inKernel(fn: Func, { a, b, top, fault }: Operands): Code {
  return [setControl(L.CONTROL.top, top), setControl(L.CONTROL.fault, fault), ret(call(fn, a, b))];
}

function ring(op: "add" | "subtract" | "multiply", real: typeof f64.add, small?: (operands: Operands) => Code): Func {
  return operation(op, (operands) => {
    const { a, b, locals } = operands;
    const x = locals.add("f64");
    return when(
      eitherFloat(a, b),
      [set(x, real(call(toFloat, a), call(toFloat, b))), when(isFinite(x), ret(call(boxFloat, x)))],
      [small ? when(i32.eqz(eitherNotSmall(a, b)), small(operands)) : [], inKernel(KERNEL[op], operands)],
    );
  });
}

const multiply = ring("multiply", f64.mul, ({ a, b }) =>
  when(f64.lt(f64.abs(f64.mul(f64.convert(untag(a)), f64.convert(untag(b)))), SMALL_FLOAT), ret(i64.mul(untag(a), b))),
);

function division(op: "div" | "mod"): Func {
  return operation(op, (operands) => {
    const { a, b, locals } = operands;
    const [quotient, remainder] = [locals.add("i64"), locals.add("i64")];
    const roundsUp = i32.and(i64.ne(remainder, 0), i64.ltS(i64.xor(remainder, b), 0));
    // Dividing the least small integer by -1 overflows, so that divisor goes to the kernel.
    const plain = i32.and(i32.eqz(eitherNotSmall(a, b)), i32.and(i64.ne(b, 0), i64.ne(b, -2)));
    return [
      when(plain, [
        set(quotient, i64.divS(a, b)),
        set(remainder, i64.sub(a, i64.mul(quotient, b))),
        op === "div"
          ? ret(tagInteger(i64.sub(quotient, i64.extend(roundsUp))))
          : ret(select(roundsUp, i64.add(remainder, b), remainder)),
      ]),
      when(i32.eqz(eitherFloat(a, b)), inKernel(KERNEL[op], operands)),
    ];
  });
}

const power = operation("power", ({ a, b, top, fault, locals }) => {
  const [x, result] = [locals.add("f64"), locals.add("i64")];
  const times = (target: Local<"i64">): Code => set(target, call(multiply, target, a, top, fault));
  const smallExponent = i32.and(i32.eqz(eitherNotSmall(a, b)), i64.le(b, tagInteger(i64.const(64))));
  return [
    when(smallExponent, [
      set(result, tagInteger(i64.const(1))),
      whilst(i64.ne(b, 0), [
        when(i32.and(i32.wrap(b), 2), times(result)),
        set(b, tagInteger(i64.shr(b, 2))),
        when(i64.ne(b, 0), times(a)),
      ]),
      ret(result),
    ]),
    when(eitherFloat(a, b), [
      set(x, call(toFloat, a)),
      when(i32.or(f64.gt(x, 0), i32.eqz(isNotSmall(b))), [
        set(x, call(MATH.power, x, call(toFloat, b))),
        when(i32.and(isFinite(x), f64.ne(x, 0)), ret(call(boxFloat, x))),
      ]),
    ]),
  ];
});

export const fitsSmall = (x: F64): I32 => f64.lt(f64.abs(x), SMALL_FLOAT);
export const floorToWord = (x: F64): I64 => tagInteger(i64.truncate(f64.floor(x)));

const shownum = operation("shownum", ({ a, locals }) => {
  const [list, rest, node] = [locals.add("i64"), locals.add("i64"), locals.add("i32")];
  const prepend = (character: I64): Code => [
    allocate(node, L.nodeBytes(2)),
    i64.store(node, 0, i64.const(L.header(L.KIND.constructor, 0, 2))),
    setField(node, 0, tagInteger(character)),
    setField(node, 1, list),
    set(list, pointer(node, L.CONS_TAG)),
  ];
  return when(i32.eqz(isNotSmall(a)), [
    set(list, i64.const(L.NIL_TAG)),
    set(rest, select(i64.ltS(a, 0), i64.sub(0, untag(a)), untag(a))),
    loop((again) => [
      prepend(i64.add(i64.rem(rest, 10), "0".charCodeAt(0))),
      set(rest, i64.div(rest, 10)),
      brIf(again, i64.ne(rest, 0)),
    ]),
    when(i64.ltS(a, 0), prepend(i64.const("-".charCodeAt(0)))),
    ret(list),
  ]);
});

/** Each takes two operands, the stack pointer and the fault site. */
export const GENERAL: Readonly<Partial<Record<Primitive, Func>>> = {
  add: ring("add", f64.add),
  subtract: ring("subtract", f64.sub),
  multiply,
  div: division("div"),
  mod: division("mod"),
  power,
  shownum,
  negate: operation("negate", ({ a }) => [
    when(isFloat(a), ret(call(boxFloat, f64.neg(floatIn(a))))),
    ret(call(KERNEL.subtract, i64.const(0), a)),
  ]),
  entier: operation("entier", ({ a }) => [
    when(i32.eqz(isFloat(a)), ret(a)),
    when(fitsSmall(floatIn(a)), ret(floorToWord(floatIn(a)))),
  ]),
};

/** Compares two numbers, giving -1, 0 or 1. */
export const order = func("$order", ["i64", "i64"], ["i32"], (locals, [a, b]) => {
  const [x, y] = [locals.add("f64"), locals.add("f64")];
  return [
    when(i32.eqz(eitherFloat(a, b)), ret(call(KERNEL.compare, a, b))),
    set(x, call(toFloat, a)),
    set(y, call(toFloat, b)),
    i32.sub(f64.gt(x, y), f64.lt(x, y)),
  ];
});
