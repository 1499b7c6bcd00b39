// The inner loops of the walker, which evaluates a spark as far as its demand goes. They call the program, so they are
// a module of their own. The work still to do is a stack of `todo` frames, from which other threads can be served.
import { GUESS } from "../../abi/demand.ts";
import { KERNEL } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import { block, br, brIf, call, type Code, func, type I32, i32, type I64, i64 } from "../../abi/wasm/code.ts";
import { imported, increase, type Local, loop, ret, set, UNREACHABLE, when, whilst } from "../../abi/wasm/code.ts";
import { encodeModule } from "../../abi/wasm/encode.ts";
import { addressOf, arityOf, classOf, codeOf, control, controlField, field, hasKind } from "../../abi/words.ts";
import { hasTag, infoOf, isThunk, kindOf, ownerOf, pointer, setControl, tagOf } from "../../abi/words.ts";

export interface WalkerExports {
  /** Works off the frames above `floor`, and gives a `WALK`. If `outer`, it reports each list that others can see. */
  walk(floor: L.Address, outer: number): number;
  /**
   * Evaluates at most `most` cells of the list in the top frame, and leaves the rest there. Above it, it pushes their
   * elements with the demand `element`. Gives the number of cells.
   */
  unroll(most: number, element: number): number;
  /** Publishes the results from `start` to the top. Gives the first that needs a receipt, or 0. */
  publishResults(start: L.Address): L.Address;
  /** Gives a `WORK`: whether a thunk that nobody has claimed lies near the start of what is demanded. */
  findWork(slot: L.Slot, demand: number): number;
}

const { CONTROL, RUNTIME_FRAME } = L;
const FRAME_BYTES = RUNTIME_FRAME.bytes;
const DESCRIPTOR_AT: L.Bytes = FRAME_BYTES - L.WORD;
/** The walker goes no deeper once it has seen this many private nodes with no thunk among them: they may be a cycle. */
const MOST_IDLE = 4096;
/** A shared node counts for this many. It was there before the spark, and is probably what every element refers to. */
const SHARED_IDLE = 64;

const EVALUATE = imported("program", "evaluate", ["i32", "i32"], []);

const top = (): I32 => controlField(CONTROL.top);
const count = (offset: L.Bytes, by: I32 | number): Code => setControl(offset, i32.add(controlField(offset), by));
const isConstructor = (word: I64): I32 => i32.eq(classOf(word), L.TAG.constructor);
const mayHoldWork = (word: I64): I32 => i32.or(isThunk(word), isConstructor(word));
const isShared = (word: I64): I32 => i32.ne(i32.and(infoOf(addressOf(word)), L.FLAG.shared), 0);
const hasDescriptor = (frame: I32, descriptor: number): I32 => i32.eq(i32.load(frame, DESCRIPTOR_AT), descriptor);
const isOwnProxy = (header: I64): I32 =>
  i32.and(hasKind(i32.wrap(header), L.KIND.proxy), i32.eq(ownerOf(header), controlField(CONTROL.thread)));
export const isUnclaimed = (info: I32): I32 =>
  i32.and(i32.le(kindOf(info), L.KIND.selector), i32.ne(codeOf(info), L.CODE.receipt));

function push(descriptor: number, word: I64, demand: I32 | number = 0, role = 0): Code {
  return [
    i64.store(top(), RUNTIME_FRAME.root, word),
    i32.store(top(), RUNTIME_FRAME.demand, demand),
    i32.store(top(), RUNTIME_FRAME.role, role),
    i64.store(top(), DESCRIPTOR_AT, descriptor),
    count(CONTROL.top, FRAME_BYTES),
  ];
}

/** Reads the header of a thunk, wherever publishing has moved it. */
export function look(word: Local<"i64">, header: Local<"i64">): Code {
  return [
    set(header, i64.atomicLoad(addressOf(word))),
    when(hasKind(i32.wrap(header), L.KIND.moved), [
      set(word, pointer(addressOf(header), L.TAG.thunk)),
      set(header, i64.atomicLoad(addressOf(word))),
    ]),
  ];
}

/** Evaluates a thunk as one step. A shared one leaves a `result` frame. */
const step = func("step", ["i64", "i32"], ["i64"], (locals, [word, demand]) => {
  const [frame, own] = [locals.add("i32"), locals.add("i32")];
  return [
    when(isShared(word), push(L.FRAME.result, word)),
    set(frame, top()),
    push(L.FRAME.hold, word, demand),
    setControl(CONTROL.step, top()),
    set(own, i32.add(controlField(CONTROL.codeSaves), codeOf(infoOf(addressOf(word))))),
    when(i32.or(controlField(CONTROL.saves), i32.load8(own)), [
      when(controlField(CONTROL.saves), count(CONTROL.saves, -1), i32.store8(own, 0, i32.sub(i32.load8(own), 1))),
      call(KERNEL.saveNear, frame, control),
    ]),
    call(EVALUATE, top(), frame),
    setControl(CONTROL.top, frame),
    setControl(CONTROL.idle, 0),
    i64.load(frame),
  ];
});

/** The demand on a field of a constructor, or `otherwise` if there is none. */
const fieldDemand = func(
  "fieldDemand",
  ["i32", "i32", "i32", "i32"],
  ["i32"],
  (locals, [demand, tag, index, otherwise]) => {
    const entry = locals.add("i32");
    const select = (position: I32): Code => [
      when(i32.ge(position, i32.load(entry)), ret(otherwise)),
      set(entry, i32.load(i32.add(entry, i32.shl(position, 2)), 4)),
    ];
    return [
      set(entry, i32.load(i32.add(i32.load(L.GLOBAL.demands), i32.shl(demand, 2)))),
      select(i32.shr(tag, L.RANK_SHIFT)),
      select(index),
      when(i32.eq(entry, L.NO_DEMAND), ret(otherwise)),
      entry,
    ];
  },
);

const demandOn = (demand: I32, word: I64, index: I32 | number): I32 =>
  call(
    fieldDemand,
    demand,
    tagOf(word),
    typeof index === "number" ? i32.const(index) : index,
    controlField(CONTROL.beyond),
  );

/** Publishes the value of the thunk in a `result` frame, unless that has been done, and empties the frame. */
function publishResult(frame: I32): Code {
  const word = i64.load(frame);
  return [
    when(isThunk(word), when(isOwnProxy(i64.atomicLoad(addressOf(word))), call(KERNEL.publishProxy, addressOf(word)))),
    i64.store(frame, 0, 0),
  ];
}

const walk = func("walk", ["i32", "i32"], ["i32"], (locals, [floor, outer]) => {
  const [word, header, part] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
  const [frame, demand, index, wanted] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [countdown, visible] = [locals.add("i32"), locals.add("i32")];
  const info = i32.wrap(header);
  const report = (event: number): Code => [push(L.FRAME.todo, word, demand), ret(i32.const(event))];
  const mustPause = i32.or(
    i32.or(i32.eqz(controlField(CONTROL.fuel)), i32.atomicLoad(control, CONTROL.requests)),
    i32.ge(top(), controlField(CONTROL.stackLimit)),
  );
  const beneath = i32.sub(frame, FRAME_BYTES);
  const awaitsReceipt = i32.and(hasDescriptor(beneath, L.FRAME.result), i64.eq(i64.load(beneath), word));
  const isList = i32.and(
    hasTag(word, L.CONS_TAG),
    i32.and(
      i32.eq(demandOn(demand, word, 1), demand),
      i32.or(i32.eq(demand, GUESS), i32.ne(demandOn(demand, word, 0), demand)),
    ),
  );
  return [
    loop((again) => [
      when(i32.le(top(), floor), ret(i32.const(L.WALK.done))),
      set(frame, i32.sub(top(), FRAME_BYTES)),
      when(hasDescriptor(frame, L.FRAME.result), [
        when(i32.load(frame, L.RESULT_FRAME.account), ret(i32.const(L.WALK.result))),
        publishResult(frame),
        setControl(CONTROL.top, frame),
        br(again),
      ]),
      when(mustPause, ret(i32.const(L.WALK.paused))),
      count(CONTROL.fuel, -1),
      setControl(CONTROL.top, frame),
      set(word, i64.load(frame)),
      set(demand, i32.load(frame, RUNTIME_FRAME.demand)),
      when(i32.load(frame, RUNTIME_FRAME.role), setControl(CONTROL.idle, 0)),
      set(visible, i32.const(0)),
      when(
        isThunk(word),
        block((known) => [
          look(word, header),
          when(hasKind(info, L.KIND.indirection), [set(word, field(addressOf(word), 0)), br(known)]),
          set(visible, isShared(word)),
          when(isOwnProxy(header), [
            when(i32.eqz(awaitsReceipt), push(L.FRAME.result, word)),
            set(word, field(addressOf(word), 0)),
            br(known),
          ]),
          // What another thread has in hand is left to it, but at the outer level the task would then have nothing to do.
          when(i32.eqz(isUnclaimed(info)), [
            count(CONTROL.hidden, hasKind(info, L.KIND.proxy)),
            brIf(again, i32.eqz(i32.and(outer, hasKind(info, L.KIND.proxy)))),
            set(word, call(step, word, demand)),
            br(known),
          ]),
          when(i32.eq(demand, GUESS), [
            set(countdown, i32.add(controlField(CONTROL.countdowns), i32.shl(codeOf(info), 2))),
            when(i32.eq(i32.load(countdown), L.BARRED), [count(CONTROL.refused, 1), br(again)]),
            when(i32.or(i32.eqz(i32.load(countdown)), i32.and(outer, visible)), report(L.WALK.sample)),
            i32.store(countdown, 0, i32.sub(i32.load(countdown), 1)),
          ]),
          count(CONTROL.evaluated, 1),
          set(word, call(step, word, demand)),
        ]),
      ),
      brIf(again, i32.eqz(isConstructor(word))),
      when(i32.and(outer, i32.or(visible, isShared(word))), when(isList, report(L.WALK.list))),
      brIf(again, i32.gt(controlField(CONTROL.idle), MOST_IDLE)),
      count(CONTROL.idle, i32.add(1, i32.mul(isShared(word), SHARED_IDLE))),
      set(index, arityOf(word)),
      whilst(index, [
        increase(index, -1),
        set(part, field(i32.add(addressOf(word), i32.shl(index, 3)), 0)),
        when(mayHoldWork(part), [
          set(wanted, demandOn(demand, word, index)),
          when(i32.ne(wanted, L.NO_DEMAND), push(L.FRAME.todo, part, wanted)),
        ]),
      ]),
      br(again),
    ]),
    UNREACHABLE,
  ];
});

const unroll = func("unroll", ["i32", "i32"], ["i32"], (locals, [most, element]) => {
  const [word, header, head] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
  const [frame, demand, cells] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const info = i32.wrap(header);
  return [
    set(frame, i32.sub(top(), FRAME_BYTES)),
    set(word, i64.load(frame)),
    set(demand, i32.load(frame, RUNTIME_FRAME.demand)),
    i64.store(frame, 0, 0),
    block((full) => [
      block((ended) =>
        loop((again) => [
          brIf(full, i32.or(i32.ge(cells, most), i32.ge(top(), controlField(CONTROL.stackLimit)))),
          when(
            isThunk(word),
            block((known) => [
              look(word, header),
              when(isOwnProxy(header), [push(L.FRAME.result, word), set(word, field(addressOf(word), 0)), br(known)]),
              when(hasKind(info, L.KIND.indirection), [set(word, field(addressOf(word), 0)), br(known)]),
              // Reading a receipt would count as a use, so the cells after one are left until it has been read.
              brIf(ended, i32.eqz(i32.or(isUnclaimed(info), hasKind(info, L.KIND.proxy)))),
              brIf(full, i32.and(i32.eqz(controlField(CONTROL.fuel)), i32.ne(cells, 0))),
              set(word, call(step, word, demand)),
            ]),
          ),
          brIf(ended, i32.eqz(hasTag(word, L.CONS_TAG))),
          set(head, field(addressOf(word), 0)),
          when(
            i32.and(i32.ne(element, L.NO_DEMAND), mayHoldWork(head)),
            push(L.FRAME.todo, head, element, L.ROLE.element),
          ),
          set(word, field(addressOf(word), 1)),
          increase(cells, 1),
          br(again),
        ]),
      ),
      set(word, i64.const(0)),
    ]),
    i64.store(frame, 0, word),
    i32.store(frame, RUNTIME_FRAME.role, L.ROLE.rest),
    // The scheduler may have seen the frame while it was empty.
    whilst(i32.lt(frame, top()), [i32.store(frame, DESCRIPTOR_AT + L.SEEN_OFFSET, 0), increase(frame, FRAME_BYTES)]),
    cells,
  ];
});

const publishResults = func("publishResults", ["i32"], ["i32"], (_, [frame]) => [
  whilst(i32.lt(frame, top()), [
    when(hasDescriptor(frame, L.FRAME.result), [
      when(i32.load(frame, L.RESULT_FRAME.account), ret(frame)),
      publishResult(frame),
    ]),
    increase(frame, FRAME_BYTES),
  ]),
  i32.const(0),
]);

export const findWork = func("findWork", ["i32", "i32"], ["i32"], (locals, [slot, demand]) => {
  const [word, header] = [locals.add("i64"), locals.add("i64")];
  const [next, end, index, wanted] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const found = locals.add("i32");
  const info = i32.wrap(header);
  const first = i32.add(control, CONTROL.frontier);
  const add = (at: I32, need: I32): Code => [
    i32.store(end, L.FRONTIER.slot, at),
    i32.store(end, L.FRONTIER.demand, need),
    increase(end, L.FRONTIER.bytes),
  ];
  const hasRoom = i32.lt(end, i32.add(first, L.FRONTIER.capacity * L.FRONTIER.bytes));
  // Under a proven demand, only what it reaches counts as work.
  const otherwise = i32.or(i32.sub(i32.eq(demand, GUESS), 1), GUESS);
  return [
    set(next, first),
    set(end, next),
    set(found, i32.const(L.WORK.found)),
    add(slot, demand),
    whilst(i32.lt(next, end), [
      set(word, i64.load(i32.load(next, L.FRONTIER.slot))),
      set(demand, i32.load(next, L.FRONTIER.demand)),
      increase(next, L.FRONTIER.bytes),
      when(isThunk(word), [
        look(word, header),
        when(isUnclaimed(info), ret(found)),
        when(isOwnProxy(header), set(found, i32.const(L.WORK.behindProxy))),
        when(i32.or(isOwnProxy(header), hasKind(info, L.KIND.indirection)), set(word, field(addressOf(word), 0))),
      ]),
      set(index, i32.const(0)),
      when(
        isConstructor(word),
        whilst(i32.and(i32.lt(index, arityOf(word)), hasRoom), [
          set(slot, i32.add(addressOf(word), i32.shl(i32.add(index, 1), 3))),
          set(wanted, call(fieldDemand, demand, tagOf(word), index, otherwise)),
          when(i32.and(i32.ne(wanted, L.NO_DEMAND), mayHoldWork(i64.load(slot))), add(slot, wanted)),
          increase(index, 1),
        ]),
      ),
    ]),
    i32.const(L.WORK.none),
  ];
});

export function walkerBytes(): Uint8Array<ArrayBuffer> {
  return encodeModule({
    imports: [EVALUATE, KERNEL.publishProxy, KERNEL.saveNear],
    globals: ["control"],
    exports: [walk, unroll, publishResults, findWork],
  });
}
