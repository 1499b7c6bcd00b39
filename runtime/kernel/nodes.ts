// What collecting and publishing have in common: sizes, copies and cells.
import { block, br, brIf, call, type Code, type I32, i32, type I64, i64, increase } from "../../abi/wasm/code.ts";
import { type Local, type Locals, loop, seldom, set, when, whilst } from "../../abi/wasm/code.ts";
import { HOST } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import { addressOf, control, infoOf, isPointer, kindOf, ownerOf } from "../../abi/words.ts";

export const spaceAt = (offset: L.Bytes): I32 => i32.add(control, offset);
export const flagged = (header: I64, flags: number): I32 => i32.and(i32.wrap(header), flags);

export function sizeOf(header: I64): I32 {
  return i32.shl(i32.add(i32.and(addressOf(header), L.FIELDS_MASK), 1), 3);
}

/** Runs `body` if `word` points to a node that lacks the flag. */
export function whenLacking(flag: number, word: I64, body: Code): Code {
  return when(isPointer(word), when(i32.eqz(i32.and(infoOf(addressOf(word)), flag)), body));
}

export function reserve(target: Local<"i32">, space: I32, bytes: I32): Code {
  return [
    set(target, i32.load(space, L.SPACE.next)),
    seldom(
      i32.gt(i32.add(target, bytes), i32.load(space, L.SPACE.limit)),
      set(target, call(HOST.grow, space, bytes)),
      i32.store(space, L.SPACE.next, i32.add(target, bytes)),
    ),
  ];
}

export function copyFields(locals: Locals, to: I32, from: I32, bytes: I32): Code {
  const offset = locals.add("i32");
  const copy = (at: number): Code => i64.store(to, at, i64.load(from, at));
  return block((done) => [
    [1, 2].map((words) => [copy(words * L.WORD), brIf(done, i32.eq(bytes, (words + 1) * L.WORD))]),
    set(offset, i32.const(3 * L.WORD)),
    loop((again) => [
      i64.store(i32.add(to, offset), 0, i64.load(i32.add(from, offset))),
      increase(offset, L.WORD),
      brIf(again, i32.lt(offset, bytes)),
    ]),
  ]);
}

/** Runs `visit` with `slot` at each field of the node that may hold a pointer. */
export function eachPointer(locals: Locals, node: I32, header: I64, visit: (slot: I32) => Code): Code {
  const slot = locals.add("i32");
  const end = locals.add("i32");
  const kind = kindOf(i32.wrap(header));
  return block((done) => [
    set(slot, i32.add(node, L.WORD)),
    when(i32.le(kind, L.KIND.thunk), set(end, i32.sub(i32.add(node, sizeOf(header)), i32.shl(ownerOf(header), 3))), [
      when(i32.ge(kind, L.KIND.blackHole), br(done)),
      set(end, i32.add(slot, L.WORD)),
    ]),
    whilst(i32.lt(slot, end), [visit(slot), increase(slot, L.WORD)]),
  ]);
}

export function fillCell(cell: I32, node: I32, next: I32): Code {
  return [
    i64.store(cell, 0, i64.const(L.header(L.KIND.raw, 1, 1))),
    i32.store(cell, L.CELL.node, node),
    i32.store(cell, L.CELL.next, next),
  ];
}

/** Fills in a freshly allocated cell, and puts it at the head of the list that starts at `head`. */
export function pushCell(cell: I32, head: I32, node: I32): Code {
  return [fillCell(cell, node, i32.load(head)), i32.store(head, 0, cell)];
}

/** Adds the node to a list, with a cell in one of the spaces that are copied into. */
export function pushCopied(locals: Locals, space: L.Bytes, head: I32, node: I32): Code {
  const cell = locals.add("i32");
  return [reserve(cell, spaceAt(space), i32.const(L.CELL.bytes)), pushCell(cell, head, node)];
}

export function eachCell(locals: Locals, first: I32, visit: (node: Local<"i32">) => Code): Code {
  const cell = locals.add("i32");
  const node = locals.add("i32");
  return [
    set(cell, first),
    whilst(cell, [set(node, i32.load(cell, L.CELL.node)), set(cell, i32.load(cell, L.CELL.next)), visit(node)]),
  ];
}
