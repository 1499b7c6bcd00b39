// Wasm instructions as typed expression trees. `encode.ts` turns them into bytes.

export type ValueType = "i32" | "i64" | "f64";

export interface Signature {
  readonly params: readonly ValueType[];
  readonly results: readonly ValueType[];
}

/** A function. Its body is built only if something reaches it. */
export interface Func extends Signature {
  readonly kind: "func";
  readonly name: string;
  readonly build?: (locals: Locals, params: readonly Local[]) => Code;
  /** For a function without `build`: the module that it is imported from. */
  readonly from?: string;
}

export interface Label {
  /** Set by the encoder. */
  depth: number;
}

/** A point in the code. It takes no bytes. */
export interface Mark {
  readonly kind: "mark";
  /** Its offset in the module. Set by the encoder. */
  at?: number;
}

export type Part =
  | number
  | readonly Part[]
  | Func
  | Mark
  | { readonly kind: "signature"; readonly signature: Signature }
  | { readonly kind: "open"; readonly label?: Label }
  | { readonly kind: "close" }
  | { readonly kind: "label"; readonly label: Label }
  /** Says that the branch that follows is seldom taken. */
  | { readonly kind: "seldom" }
  /** The opcode of `i32.acquire`. */
  | { readonly kind: "acquire" };

/** Whether the processor may reorder two loads: x86 never does, and ARM may. */
export type Ordering = "strong" | "weak";

export type Code = readonly Part[];
export type Expr<T extends ValueType = ValueType> = Code & { readonly type?: T };
export type I32 = Expr<"i32">;
export type I64 = Expr<"i64">;
export type F64 = Expr<"f64">;
/** Reads the local; `set` writes it. */
export type Local<T extends ValueType = ValueType> = readonly [0x20, Part] & { readonly type?: T };

export const TYPE_CODES: Readonly<Record<ValueType, number>> = { i32: 0x7f, i64: 0x7e, f64: 0x7c };

export function unsigned(value: number): Part {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Part {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

/** Takes the number in two halves, as arithmetic on a `bigint` is slow. */
function signedBig(value: bigint): Part {
  const bytes: number[] = [];
  let [low, high] = [Number(BigInt.asIntN(32, value)), Number(value >> 32n)];
  for (; high !== low >> 31; [low, high] = [(low >>> 7) | (high << 25), high >> 7]) bytes.push((low & 0x7f) | 0x80);
  return [bytes, signed(low)];
}

export class Locals {
  readonly types: ValueType[] = [];

  add<T extends ValueType>(type: T): Local<T> {
    return [0x20, unsigned(this.types.push(type) - 1)];
  }
}

type Params<P extends readonly ValueType[]> = { readonly [K in keyof P]: Local<P[K]> };

export function func<const P extends readonly ValueType[]>(
  name: string,
  params: P,
  results: readonly ValueType[],
  build: (locals: Locals, params: Params<P>) => Code,
): Func {
  return { kind: "func", name, params, results, build: build as Func["build"] };
}

export function imported(
  from: string,
  name: string,
  params: readonly ValueType[],
  results: readonly ValueType[],
): Func {
  return { kind: "func", name, params, results, from };
}

type Operand<T extends ValueType> = Expr<T> | number;

const const32 = (value: number): I32 => [0x41, signed(value | 0)];
const const64 = (value: number | bigint): I64 => [
  0x42,
  typeof value === "number" && (value | 0) === value ? signed(value) : signedBig(BigInt.asIntN(64, BigInt(value))),
];
const constFloat = (value: number): F64 => [0x44, [...new Uint8Array(Float64Array.of(value).buffer)]];
const as32 = (x: Operand<"i32">): I32 => (typeof x === "number" ? const32(x) : x);

function operators<T extends ValueType>(constant: (value: number) => Expr<T>) {
  const operand = (x: Operand<T>): Expr<T> => (typeof x === "number" ? constant(x) : x);
  return {
    binary:
      <R extends ValueType = T>(opcode: number) =>
      (a: Operand<T>, b: Operand<T>): Expr<R> => [operand(a), operand(b), opcode],
    load:
      (opcode: Part, align: number) =>
      (address: Operand<"i32">, offset = 0): Expr<T> => [as32(address), opcode, align, unsigned(offset)],
    store:
      (opcode: Part, align: number) =>
      (address: Operand<"i32">, offset: number, ...values: Operand<T>[]): Expr<T> => [
        as32(address),
        values.map(operand),
        opcode,
        align,
        unsigned(offset),
      ],
  };
}

const unary =
  <A extends ValueType, R extends ValueType>(opcode: Part) =>
  (a: Expr<A>): Expr<R> => [a, opcode];

const narrow = operators<"i32">(const32);
/** Comparisons are unsigned unless they end in `S`. */
export const i32 = {
  const: const32,
  load: narrow.load(0x28, 2),
  load8: narrow.load(0x2d, 0),
  atomicLoad: narrow.load([0xfe, 0x10], 2),
  /** No later load is made before it. It is atomic only under weak ordering, as V8 optimises a plain load better. */
  acquire: narrow.load({ kind: "acquire" }, 2),
  store: narrow.store(0x36, 2),
  store8: narrow.store(0x3a, 0),
  store16: narrow.store(0x3b, 1),
  eqz: unary<"i32", "i32">(0x45),
  eq: narrow.binary(0x46),
  ne: narrow.binary(0x47),
  ltS: narrow.binary(0x48),
  lt: narrow.binary(0x49),
  gtS: narrow.binary(0x4a),
  gt: narrow.binary(0x4b),
  leS: narrow.binary(0x4c),
  le: narrow.binary(0x4d),
  geS: narrow.binary(0x4e),
  ge: narrow.binary(0x4f),
  clz: unary<"i32", "i32">(0x67),
  add: narrow.binary(0x6a),
  sub: narrow.binary(0x6b),
  mul: narrow.binary(0x6c),
  div: narrow.binary(0x6e),
  rem: narrow.binary(0x70),
  and: narrow.binary(0x71),
  or: narrow.binary(0x72),
  xor: narrow.binary(0x73),
  shl: narrow.binary(0x74),
  shr: narrow.binary(0x76),
  wrap: unary<"i64", "i32">(0xa7),
};

const wide = operators<"i64">(const64);
export const i64 = {
  const: const64,
  load: wide.load(0x29, 3),
  load32: wide.load(0x35, 2),
  atomicLoad: wide.load([0xfe, 0x11], 3),
  store: wide.store(0x37, 3),
  store32: wide.store(0x3e, 2),
  /** Takes the new value and gives the old. */
  exchange: wide.store([0xfe, 0x42], 3),
  /** Takes the expected value and the new, and gives the old. */
  compareExchange: wide.store([0xfe, 0x49], 3),
  eqz: unary<"i64", "i32">(0x50),
  eq: wide.binary<"i32">(0x51),
  ne: wide.binary<"i32">(0x52),
  ltS: wide.binary<"i32">(0x53),
  lt: wide.binary<"i32">(0x54),
  gtS: wide.binary<"i32">(0x55),
  gt: wide.binary<"i32">(0x56),
  leS: wide.binary<"i32">(0x57),
  le: wide.binary<"i32">(0x58),
  geS: wide.binary<"i32">(0x59),
  ge: wide.binary<"i32">(0x5a),
  clz: unary<"i64", "i64">(0x79),
  add: wide.binary(0x7c),
  sub: wide.binary(0x7d),
  mul: wide.binary(0x7e),
  divS: wide.binary(0x7f),
  div: wide.binary(0x80),
  remS: wide.binary(0x81),
  rem: wide.binary(0x82),
  and: wide.binary(0x83),
  or: wide.binary(0x84),
  xor: wide.binary(0x85),
  shl: wide.binary(0x86),
  shrS: wide.binary(0x87),
  shr: wide.binary(0x88),
  extend: unary<"i32", "i64">(0xad),
  extendS: unary<"i32", "i64">(0xac),
  truncate: unary<"f64", "i64">(0xb0),
  fromFloat: unary<"f64", "i64">(0xbd),
};

const real = operators<"f64">(constFloat);
export const f64 = {
  const: constFloat,
  load: real.load(0x2b, 3),
  store: real.store(0x39, 3),
  eq: real.binary<"i32">(0x61),
  ne: real.binary<"i32">(0x62),
  lt: real.binary<"i32">(0x63),
  gt: real.binary<"i32">(0x64),
  le: real.binary<"i32">(0x65),
  ge: real.binary<"i32">(0x66),
  abs: unary<"f64", "f64">(0x99),
  neg: unary<"f64", "f64">(0x9a),
  floor: unary<"f64", "f64">(0x9c),
  nearest: unary<"f64", "f64">(0x9e),
  sqrt: unary<"f64", "f64">(0x9f),
  add: real.binary(0xa0),
  sub: real.binary(0xa1),
  mul: real.binary(0xa2),
  div: real.binary(0xa3),
  convert: unary<"i64", "f64">(0xb9),
  fromBits: unary<"i64", "f64">(0xbf),
};

const CLOSE: Part = { kind: "close" };
const OPEN: Part = { kind: "open" };
const SELDOM: Part = { kind: "seldom" };
const VOID = 0x40;

export const UNREACHABLE: Code = [0x00];
export const set = <T extends ValueType>(local: Local<T>, value: Expr<T>): Code => [value, 0x21, local[1]];
/** Takes a value that is already on the operand stack. */
export const pop = (local: Local): Code => [0x21, local[1]];
export const drop = (value: Code): Code => [value, 0x1a];
export const increase = (local: Local<"i32">, by: Operand<"i32">): Code => set(local, i32.add(local, by));
export const global = (index: number): I32 => [0x23, index];
export const ret = (...values: Code[]): Code => [values, 0x0f];
export const select = <T extends ValueType>(test: I32, yes: Expr<T>, no: Expr<T>): Expr<T> => [yes, no, test, 0x1b];
export const clearMemory = (to: I32, bytes: I32): Code => [to, const32(0), bytes, 0xfc, 0x0b, 0];

export const call = (callee: Func, ...args: Code[]): Code => [args, 0x10, callee];
export const tailCall = (callee: Func, ...args: Code[]): Code => [args, 0x12, callee];

export function callIndirect(signature: Signature, index: I32, args: readonly Code[], tail = false): Code {
  return [args, index, tail ? 0x13 : 0x11, { kind: "signature", signature }, 0];
}

export const newLabel = (): Label => ({ depth: 0 });

function labelled(opcode: number, body: (label: Label) => Code, label = newLabel()): Code {
  return [opcode, VOID, { kind: "open", label }, body(label), CLOSE];
}

/** A branch to the label leaves the block. */
export const block = (body: (exit: Label) => Code, label?: Label): Code => labelled(0x02, body, label);
/** A branch to the label starts the body again. */
export const loop = (body: (again: Label) => Code, label?: Label): Code => labelled(0x03, body, label);
export const br = (label: Label): Code => [0x0c, { kind: "label", label }];
export const brIf = (label: Label, test: I32): Code => [test, 0x0d, { kind: "label", label }];
export const seldomBrIf = (label: Label, test: I32): Code => [test, SELDOM, 0x0d, { kind: "label", label }];

/** Runs the arm that `choices[index]` names, or the last arm if `index` is out of range. No arm may fall through. */
export function dispatch(index: I32, choices: readonly number[], arms: readonly Code[]): Code {
  return [
    arms.map(() => [0x02, VOID, OPEN]),
    [index, 0x0e, unsigned(choices.length), choices.map(unsigned), unsigned(arms.length - 1)],
    arms.map((arm) => [CLOSE, arm]),
  ];
}

export function when(test: I32, yes: Code, no?: Code): Code {
  return [test, 0x04, VOID, OPEN, yes, no ? [0x05, no] : [], CLOSE];
}

/** As `when`, with `yes` kept out of the way of the usual path and of its registers. */
export function seldom(test: I32, yes: Code, no?: Code): Code {
  return [test, SELDOM, 0x04, VOID, OPEN, yes, no ? [0x05, no] : [], CLOSE];
}

export function whilst(test: I32, body: Code): Code {
  return when(
    test,
    loop((again) => [body, brIf(again, test)]),
  );
}
