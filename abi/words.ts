// Wasm for taking words and nodes apart and building them, shared by the kernel and the code generator.
import type { Primitive } from "../primitives/table.ts";
import { call, type Code, global, type I32, i32, type I64, i64, type Local, seldom, set } from "./wasm/code.ts";
import { type Label, seldomBrIf } from "./wasm/code.ts";
import { HOST, HOST_PRIMITIVES } from "./imports.ts";
import * as L from "./layout.ts";

/** The address of this thread's control block. */
export const control: I32 = global(0);
export const controlField = (offset: L.Bytes): I32 => i32.load(control, offset);
export const setControl = (offset: L.Bytes, value: I32 | number): Code => i32.store(control, offset, value);

export const tagOf = (word: I64): I32 => i32.wrap(word);
export const addressOf = (word: I64): I32 => i32.wrap(i64.shr(word, 32));
export const hasTag = (word: I64, tag: number): I32 => i32.eq(tagOf(word), tag);
export const isThunk = (word: I64): I32 => hasTag(word, L.TAG.thunk);
export const isNotSmall = (word: I64): I32 => i32.and(tagOf(word), 1);
export const isPointer = (word: I64): I32 => i32.eq(i32.and(tagOf(word), L.POINTER_BITS), L.POINTER_BITS);
export const classOf = (word: I64): I32 => i32.and(tagOf(word), L.TAG_CLASS);
export const arityOf = (word: I64): I32 => i32.and(i32.shr(tagOf(word), L.ARITY_SHIFT), L.ARITY_MASK);
export const untag = (word: I64): I64 => i64.shrS(word, 1);
export const tagInteger = (value: I64): I64 => i64.shl(value, 1);

export function pointer(node: I32, tag: I32 | number): I64 {
  return i64.or(i64.shl(i64.extend(node), 32), typeof tag === "number" ? i64.const(tag) : i64.extend(tag));
}

export const infoOf = (node: I32): I32 => i32.load(node);
export const kindOf = (info: I32): I32 => i32.and(info, L.KIND_MASK);
export const hasKind = (info: I32, kind: number): I32 => i32.eq(kindOf(info), kind);
export const codeOf = (info: I32): I32 => i32.shr(info, L.CODE_SHIFT);
export const field = (node: I32, index: number): I64 => i64.load(node, L.fieldOffset(index));
export const setField = (node: I32, index: number, word: I64): Code => i64.store(node, L.fieldOffset(index), word);
export const ownerOf = (header: I64): I32 => i32.wrap(i64.shr(header, 32 + L.EXTRA_SHIFT));

/** Allocation never collects: a full nursery grows, and trips the next poll. So no register need be saved. */
export function allocate(node: Local<"i32">, bytes: I32 | number, ifFull?: Label): Code {
  const size = typeof bytes === "number" ? i32.const(bytes) : bytes;
  const isFull = i32.gt(i32.add(node, size), controlField(L.CONTROL.limit));
  const take = setControl(L.CONTROL.next, i32.add(node, size));
  return [
    set(node, controlField(L.CONTROL.next)),
    ifFull ? [seldomBrIf(ifFull, isFull), take] : seldom(isFull, set(node, call(HOST.refill, size)), take),
  ];
}

/** Has the host apply a primitive to at most two words. `CONTROL.top` and `fault` must be set, in case it fails. */
export function callHost(op: Primitive | number, ...args: I64[]): I64 {
  return [
    args.map((word, index) => i64.store(control, L.CONTROL.first + index * L.WORD, word)),
    call(HOST.primitive, i32.const(typeof op === "number" ? op : HOST_PRIMITIVES.indexOf(op))),
    i64.load(control, L.CONTROL.result),
  ];
}
