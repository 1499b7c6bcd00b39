// Claiming and updating thunks that are old or shared, and publishing private graph. README.md has the protocol.
import {
  block,
  br,
  brIf,
  call,
  type Code,
  func,
  type Func,
  type I32,
  i32,
  type I64,
  i64,
} from "../../abi/wasm/code.ts";
import { drop, f64, increase, type Locals, loop, ret, select, set, when, whilst } from "../../abi/wasm/code.ts";
import { HOST } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import {
  addressOf,
  allocate,
  controlField,
  field,
  hasKind,
  infoOf,
  isPointer,
  isThunk,
  kindOf,
} from "../../abi/words.ts";
import { codeOf, control, pointer, setControl, setField, tagOf } from "../../abi/words.ts";
import {
  copyFields,
  eachPointer,
  fillCell,
  flagged,
  pushCell,
  pushCopied,
  reserve,
  sizeOf,
  spaceAt,
  whenLacking,
} from "./nodes.ts";

const PUBLISHED: L.Bytes = L.CONTROL.counters + L.COUNTER.published;

const asOwner = (): I64 => i64.shl(i64.extend(controlField(L.CONTROL.thread)), 32 + L.EXTRA_SHIFT);
const sharedHeader = (kind: number): I64 => i64.const(L.header(kind | L.SHARED, L.CODE.other, 1));
const ownedHeader = (kind: number): I64 => i64.or(sharedHeader(kind), asOwner());
const profiling = (): I32 => i32.load(L.GLOBAL.profiling);

function push(locals: Locals, list: L.Bytes, node: I32): Code {
  const cell = locals.add("i32");
  return [allocate(cell, L.CELL.bytes), pushCell(cell, spaceAt(list), node)];
}

/** Makes the node in a slot shared, copying it if it is young. `then` is given one that was private. */
function share(locals: Locals, slot: I32, then: (copy: I32, bytes: I32, info: I32) => Code): Code {
  const [node, copy, bytes] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [word, header] = [locals.add("i64"), locals.add("i64")];
  const info = i32.wrap(header);
  const moved = L.FLAG.forwarded | L.FLAG.published;
  return block((done) => [
    loop((again) => [
      set(word, i64.load(slot)),
      brIf(done, i32.eqz(isPointer(word))),
      set(node, addressOf(word)),
      set(header, i64.load(node)),
      brIf(done, flagged(header, L.FLAG.shared)),
      when(flagged(header, L.FLAG.forwarded), [i64.store(slot, 0, pointer(addressOf(header), tagOf(word))), br(done)]),
      when(hasKind(info, L.KIND.indirection), [i64.store(slot, 0, field(node, 0)), br(again)]),
    ]),
    set(copy, node),
    set(bytes, sizeOf(header)),
    when(i32.eqz(flagged(header, L.FLAG.old)), [
      reserve(copy, spaceAt(L.CONTROL.oldSpace), bytes),
      copyFields(locals, copy, node, bytes),
      // The worker may go on reading a value at its old address, but a thunk must exist only once.
      i64.store(node, 0, pointer(copy, i32.or(select(isThunk(word), i32.const(L.KIND.moved), info), moved))),
      i64.store(slot, 0, pointer(copy, tagOf(word))),
    ]),
    when(hasKind(info, L.KIND.blackHole), set(header, ownedHeader(L.KIND.blackHole))),
    i64.store(copy, 0, i64.or(header, L.SHARED)),
    then(copy, bytes, info),
  ]);
}

/** Makes all that the word in a slot reaches shared. The node found last is scanned next, so a list needs no queue. */
export const publishSlot = func("publishSlot", ["i32"], [], (locals, [first]) => {
  const [node, next, queue, total] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [cell, header] = [locals.add("i32"), locals.add("i64")];
  const found = (copy: I32, bytes: I32, info: I32): Code => [
    increase(total, bytes),
    when(i32.lt(kindOf(info), L.KIND.blackHole), [
      when(next, [allocate(cell, L.CELL.bytes), fillCell(cell, next, queue), set(queue, cell)]),
      set(next, copy),
    ]),
  ];
  return [
    share(locals, first, found),
    whilst(i32.or(next, queue), [
      when(
        next,
        [set(node, next), set(next, i32.const(0))],
        [set(node, i32.load(queue, L.CELL.node)), set(queue, i32.load(queue, L.CELL.next))],
      ),
      set(header, i64.load(node)),
      eachPointer(locals, node, header, (slot) => share(locals, slot, found)),
    ]),
    f64.store(control, PUBLISHED, f64.add(f64.load(control, PUBLISHED), f64.convert(i64.extend(total)))),
  ];
});

/** Turns one of this worker's proxies into an indirection that anybody may follow. */
const publishProxy = func("publishProxy", ["i32"], [], (_, [node]) => [
  call(publishSlot, i32.add(node, L.fieldOffset(0))),
  drop(i64.exchange(node, 0, ownedHeader(L.KIND.indirection))),
]);

/** Publishes proxies, the newest first, until that has come to so many bytes. */
const publishNewest = func("publishNewest", ["f64"], [], (locals, [bytes]) => {
  const [cell, until] = [locals.add("i32"), locals.add("f64")];
  const node = i32.load(cell, L.CELL.node);
  return [
    set(until, f64.add(f64.load(control, PUBLISHED), bytes)),
    set(cell, controlField(L.CONTROL.proxies)),
    whilst(i32.and(i32.ne(cell, 0), f64.lt(f64.load(control, PUBLISHED), until)), [
      when(hasKind(infoOf(node), L.KIND.proxy), call(publishProxy, node)),
      set(cell, i32.load(cell, L.CELL.next)),
    ]),
    setControl(L.CONTROL.proxies, cell),
  ];
});

export const publishProxies = func("publishProxies", [], [], () => call(publishNewest, f64.const(Infinity)));

/** Black-holes an old thunk of this code. Gives 0 if another worker got there first, even if it has since been revoked. */
const claim = func("claim", ["i32", "i32"], ["i32"], (locals, [node, code]) => {
  const header = locals.add("i64");
  const kind = kindOf(i32.wrap(header));
  return [
    set(header, i64.atomicLoad(node)),
    when(i32.eqz(flagged(header, L.FLAG.shared)), [
      i64.store(node, 0, i64.const(L.header(L.KIND.blackHole | L.FLAG.old, L.CODE.other, 1))),
      ret(i32.const(1)),
    ]),
    when(i32.or(i32.gt(kind, L.KIND.selector), i32.ne(codeOf(i32.wrap(header)), code)), ret(i32.const(0))),
    when(i64.ne(i64.compareExchange(node, 0, header, ownedHeader(L.KIND.blackHole)), header), ret(i32.const(0))),
    when(profiling(), call(HOST.entered, node)),
    i32.const(1),
  ];
});

/**
 * Overwrites a black hole that is old, shared or moved with its value. `frame` is the end of its update frame. A thunk
 * that the walker itself entered becomes a proxy whatever its value, as the walker has yet to finish with it.
 */
const update = func("update", ["i32", "i64", "i32"], [], (locals, [node, value, frame]) => {
  const isWalkers = i32.eq(frame, i32.add(controlField(L.CONTROL.step), L.UPDATE_FRAME_BYTES));
  const [info, header] = [locals.add("i32"), locals.add("i64")];
  return [
    when(hasKind(infoOf(node), L.KIND.moved), set(node, i32.load(node, L.SHAPE_OFFSET))),
    set(info, i32.atomicLoad(node)),
    when(i32.eqz(i32.and(info, L.FLAG.shared)), [
      setField(node, 0, value),
      i32.store(node, 0, L.KIND.indirection | L.FLAG.old),
      whenLacking(L.FLAG.old, value, push(locals, L.CONTROL.remembered, node)),
      ret(),
    ]),
    set(header, ownedHeader(L.KIND.indirection)),
    setField(node, 0, value),
    block((done) => [
      block((eager) => [
        brIf(eager, i32.and(info, L.FLAG.awaited)),
        brIf(eager, i32.lt(node, i32.load(L.GLOBAL.heapStart))),
        when(i32.eqz(isWalkers), [
          brIf(done, i32.eqz(isPointer(value))),
          brIf(done, i32.and(infoOf(addressOf(value)), L.FLAG.shared)),
          brIf(eager, hasKind(infoOf(addressOf(value)), L.KIND.raw)),
          brIf(eager, f64.lt(f64.load(control, PUBLISHED), f64.load(control, L.CONTROL.eagerUntil))),
        ]),
        set(header, ownedHeader(L.KIND.proxy)),
        pushCopied(locals, L.CONTROL.oldSpace, spaceAt(L.CONTROL.proxies), node),
        whenLacking(L.FLAG.old, value, push(locals, L.CONTROL.remembered, node)),
        br(done),
      ]),
      call(publishSlot, i32.add(node, L.fieldOffset(0))),
    ]),
    when(flagged(i64.exchange(node, 0, header), L.FLAG.awaited), call(HOST.wake, node)),
    when(profiling(), call(HOST.leaving, node)),
  ];
});

/** Gives one of this thread's black holes or proxies a new header, and wakes whoever waits for it. */
const overwrite = func("overwrite", ["i32", "i32", "i32"], [], (_, [node, info, shape]) => {
  const old = i64.exchange(node, 0, pointer(shape, i32.or(info, i32.and(infoOf(node), L.SHARED))));
  return when(flagged(old, L.FLAG.awaited), call(HOST.wake, node));
});

/** In TypeScript, a spin would have V8 optimise the code around it, at far more cost than it saves. */
const spinWhile = func("spinWhile", ["i32", "i32", "i32"], [], (_, [at, value, turns]) => {
  const isQuiet = i32.and(i32.eq(i32.atomicLoad(at), value), i32.eqz(i32.atomicLoad(control, L.CONTROL.requests)));
  return whilst(i32.and(isQuiet, i32.ne(turns, 0)), increase(turns, -1));
});

export const SHARING: readonly Func[] = [
  spinWhile,
  claim,
  update,
  overwrite,
  publishSlot,
  publishProxy,
  publishNewest,
  publishProxies,
];
