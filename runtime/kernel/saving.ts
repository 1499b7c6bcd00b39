// Saving the thunks that lie near one that a task is about to evaluate. `../saved.ts` says what for.
import { block, brIf, type Code, func, type Func, type I32, i32, type I64, i64 } from "../../abi/wasm/code.ts";
import { increase, set, when, whilst } from "../../abi/wasm/code.ts";
import * as L from "../../abi/layout.ts";
import { addressOf, codeOf, control, hasKind, isPointer, kindOf } from "../../abi/words.ts";
import { eachPointer, flagged, sizeOf } from "./nodes.ts";

const { SAVED, FRONTIER } = L;

/** The runtime's own thunks stand for input, or for work that is done. */
const isRepeatable = (info: I32): I32 =>
  i32.or(hasKind(info, L.KIND.selector), i32.and(hasKind(info, L.KIND.thunk), i32.gt(codeOf(info), L.CODE.receipt)));

/** Searches breadth first from a slot, and fills in entries of the table in the control block `owner`. */
const saveNear = func("saveNear", ["i32", "i32"], [], (locals, [start, owner]) => {
  const [next, end, node, entry] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [header, offset] = [locals.add("i64"), locals.add("i32")];
  const first = i32.add(control, L.CONTROL.frontier);
  const hasRoom = i32.lt(end, i32.add(first, FRONTIER.capacity * FRONTIER.bytes));
  const add = (word: I64): Code =>
    when(i32.and(i32.and(isPointer(word), hasRoom), i32.ge(addressOf(word), i32.load(L.GLOBAL.heapStart))), [
      i32.store(end, 0, addressOf(word)),
      increase(end, FRONTIER.bytes),
    ]);
  const isSmall = i32.le(sizeOf(header), SAVED.bytes - SAVED.copy);
  return [
    set(next, first),
    set(end, next),
    add(i64.load(start)),
    whilst(i32.and(i32.lt(next, end), hasRoom), [
      set(node, i32.load(next)),
      increase(next, FRONTIER.bytes),
      set(header, i64.atomicLoad(node)),
      block((skip) => [
        brIf(skip, i32.or(flagged(header, L.FLAG.forwarded), i32.gt(kindOf(i32.wrap(header)), L.KIND.indirection))),
        brIf(skip, i32.eqz(isSmall)),
        set(offset, end),
        eachPointer(locals, node, header, (slot) => add(i64.atomicLoad(slot))),
        // Another thread may have updated it meanwhile, with a value that is private.
        when(i64.ne(i64.atomicLoad(node), header), set(end, offset)),
      ]),
    ]),
    // The nearest matter most, so they are the last to take an entry.
    whilst(i32.gt(end, first), [
      increase(end, -FRONTIER.bytes),
      set(node, i32.load(end)),
      set(header, i64.atomicLoad(node)),
      when(i32.and(isRepeatable(i32.wrap(header)), i32.and(isSmall, i32.eqz(flagged(header, L.FLAG.forwarded)))), [
        set(
          entry,
          i32.add(i32.add(owner, L.CONTROL.saved), i32.mul(i32.and(i32.shr(node, 3), SAVED.capacity - 1), SAVED.bytes)),
        ),
        i64.store(entry, SAVED.copy, header),
        i32.store(entry, SAVED.epoch, i32.load(owner, L.CONTROL.epoch)),
        set(offset, i32.const(L.WORD)),
        whilst(i32.lt(offset, sizeOf(header)), [
          i64.store(i32.add(entry, offset), SAVED.copy, i64.atomicLoad(i32.add(node, offset))),
          increase(offset, L.WORD),
        ]),
        i32.store(entry, SAVED.node, i32.mul(node, i64.eq(i64.atomicLoad(node), header))),
      ]),
    ]),
  ];
});

export const SAVING: readonly Func[] = [saveNear];
