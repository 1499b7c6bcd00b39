// Evaluating a word: entering, claiming and updating thunks, and polling.
import type { FrameContext } from "../../../abi/image.ts";
import { HOST, KERNEL } from "../../../abi/imports.ts";
import * as L from "../../../abi/layout.ts";
import { ORDER } from "../../../abi/order.ts";
import { addressOf, codeOf, control, controlField, field, hasKind, infoOf, isThunk } from "../../../abi/words.ts";
import { kindOf, ownerOf, pointer, setControl, setField, untag } from "../../../abi/words.ts";
import { br, call, callIndirect, type Code, drop, f64, func, type Func } from "../../../abi/wasm/code.ts";
import { type I64, i64, increase, type Local, type Locals, loop, ret, seldom, set } from "../../../abi/wasm/code.ts";
import { type I32, i32, type Signature, tailCall, UNREACHABLE, when } from "../../../abi/wasm/code.ts";
import type { Unit } from "../unit.ts";
import { onHost } from "./numbers.ts";

/** A thunk's code takes the stack pointer and the node. */
export const THUNK = { params: ["i32", "i32"], results: ["i64"] } as const satisfies Signature;

/**
 * A worker publishes one in this many of the proxies that it reads, so that a value read often loses its detour. After
 * a large value it waits longer, until the detours have cost as much as publishing that did.
 */
const PROXY_PATIENCE = 32;
const BYTES_PER_DETOUR = 8;

/** A value must not be read before the header that announces it. */
const acquireInfo = (node: I32): I32 => i32.acquire(node);

/** Replaces the word by its WHNF. `enter` is given the call of the thunk's code, to put a frame around. */
export function evaluate(
  locals: Locals,
  word: Local<"i64">,
  enter: (run: (top: I32, tail?: boolean) => I64) => Code,
): Code {
  const [node, info] = [locals.add("i32"), locals.add("i32")];
  return when(isThunk(word), [
    set(node, addressOf(word)),
    set(info, acquireInfo(node)),
    seldom(
      i32.ne(kindOf(info), L.KIND.indirection),
      enter((top, tail) => callIndirect(THUNK, codeOf(info), [top, node], tail)),
      set(word, field(node, 0)),
    ),
  ]);
}

/** Replaces a thunk that has been updated by its value. */
export function skipIndirection(word: Local<"i64">): Code {
  const node = addressOf(word);
  return when(isThunk(word), when(hasKind(acquireInfo(node), L.KIND.indirection), set(word, field(node, 0))));
}

export const enterOther = func("$enterOther", THUNK.params, THUNK.results, (locals, [top, node]) => {
  const [header, word] = [locals.add("i64"), locals.add("i64")];
  const info = i32.wrap(header);
  const [reads, before] = [controlField(L.CONTROL.proxyReads), locals.add("f64")];
  const published = f64.load(control, L.CONTROL.counters + L.COUNTER.published);
  const detours = i32.wrap(i64.truncate(f64.div(f64.sub(published, before), BYTES_PER_DETOUR)));
  return [
    loop((again) => [
      set(header, i64.atomicLoad(node)),
      when(hasKind(info, L.KIND.indirection), ret(field(node, 0))),
      when(hasKind(info, L.KIND.moved), [set(node, addressOf(header)), br(again)]),
      when(i32.le(kindOf(info), L.KIND.selector), callIndirect(THUNK, codeOf(info), [top, node], true)),
      when(i32.and(hasKind(info, L.KIND.proxy), i32.eq(ownerOf(header), controlField(L.CONTROL.thread))), [
        when(i32.eqz(reads), [
          set(before, published),
          call(KERNEL.publishProxy, node),
          setControl(L.CONTROL.proxyReads, i32.add(detours, PROXY_PATIENCE)),
        ]),
        setControl(L.CONTROL.proxyReads, i32.sub(reads, 1)),
        ret(field(node, 0)),
      ]),
      setControl(L.CONTROL.top, top),
      call(HOST.blocked, node),
      set(word, i64.load(control, L.CONTROL.result)),
      when(i32.eqz(isThunk(word)), ret(word)),
      set(node, addressOf(word)),
      br(again),
    ]),
    UNREACHABLE,
  ];
});

/** Black-holes the node and pushes its update frame. Its fields must be read before the next poll. They stay as they are,
 * and the frame records the code, so that the thunk can be put back if the evaluation is revoked. */
export function claim(base: Local<"i32">, node: I32, code: number): Code {
  return [
    seldom(
      i32.and(infoOf(node), L.FLAG.old),
      when(i32.eqz(call(KERNEL.claim, node, i32.const(code))), tailCall(enterOther, base, node)),
      i64.store(node, 0, i64.const(L.header(L.KIND.blackHole, L.CODE.other, 1))),
    ),
    i64.store(base, 0, pointer(node, L.TAG.thunk | (code << L.CODE_SHIFT))),
    i64.store(base, L.WORD, L.FRAME.update),
    increase(base, L.UPDATE_FRAME_BYTES),
  ];
}

/** Overwrites the black hole of the update frame that ends at `base`, and leaves the value as the result. */
export function update(base: I32, node: Local<"i32">, value: I64, knownAs: I32 = base): Code {
  return [
    set(node, i32.load(i32.sub(base, L.UPDATE_FRAME_BYTES), L.SHAPE_OFFSET)),
    seldom(i32.ne(infoOf(node), L.KIND.blackHole), call(KERNEL.update, node, value, knownAs), [
      setField(node, 0, value),
      i32.store(node, 0, L.KIND.indirection),
    ]),
    value,
  ];
}

export const pollIsDue = (base: I32): I32 => i32.ge(base, controlField(L.CONTROL.pollLimit));

/** A standing order is carried out here. Where the poll is kept tripped, it leaves Wasm only if the newest frames have a spark to show. */
export const poll = func("$poll", ["i32", "i32"], ["i32"], (locals, [base, top]) => {
  const last = i32.sub(base, L.WORD);
  const quiet = i32.and(
    i32.eqz(i32.atomicLoad(control, L.CONTROL.requests)),
    i32.lt(top, controlField(L.CONTROL.stackLimit)),
  );
  const frame = locals.add("i64");
  const noSpark = i32.or(i32.eqz(i32.load(i32.wrap(frame), L.DESCRIPTOR.offers)), i32.ne(addressOf(frame), 0));
  return [
    // A request that comes as the limit is put back may lose its trip. The next offer or tick brings another.
    when(i32.and(quiet, controlField(L.CONTROL.order + ORDER.standing)), [
      setControl(L.CONTROL.pollLimit, controlField(L.CONTROL.stackLimit)),
      when(i32.eqz(call(KERNEL.obey, base)), when(quiet, ret(i32.const(0)))),
    ]),
    when(i32.and(quiet, controlField(L.CONTROL.keepTripped)), [
      when(i32.eq(i32.load(last), L.FRAME.update), increase(base, -L.UPDATE_FRAME_BYTES)),
      set(frame, i64.load(last)),
      when(i32.and(noSpark, i32.eqz(controlField(L.CONTROL.offeredCount))), ret(i32.const(0))),
    ]),
    setControl(L.CONTROL.top, top),
    call(HOST.poll),
  ];
});

export const fail = func("$fail", ["i32", "i32"], [], (_, [top, fault]) => [
  setControl(L.CONTROL.top, top),
  call(HOST.fail, fault),
]);

/** The frame of a function that is written here rather than generated. */
export class Keeper {
  constructor(
    private readonly unit: Unit,
    private readonly locals: Locals,
    private readonly base: I32,
  ) {}

  around(roots: readonly Local<"i64">[], make: (top: I32) => Code, context?: FrameContext): Code {
    const slots = roots.map((_, index) => index * L.WORD);
    const end = roots.length * L.WORD;
    const descriptor = this.unit.statics.descriptor({
      size: end + L.WORD,
      site: roots.length > 0 ? this.unit.guessSite(undefined) : undefined,
      roots: slots,
      contexts: context && [context],
    });
    return [
      roots.map((root, index) => i64.store(this.base, slots[index]!, root)),
      i64.store(this.base, end, descriptor),
      make(i32.add(this.base, end + L.WORD)),
      roots.map((root, index) => set(root, i64.load(this.base, slots[index]))),
    ];
  }

  evaluate(word: Local<"i64">, roots: readonly Local<"i64">[], context?: FrameContext): Code {
    return evaluate(this.locals, word, (run) => this.around(roots, (top) => set(word, run(top)), context));
  }

  poll(roots: readonly Local<"i64">[]): Code {
    return seldom(
      pollIsDue(this.base),
      this.around(roots, (top) => drop(call(poll, this.base, top))),
    );
  }
}

/** The first entries of the function table, in the order of `CODE`. */
export function fixedCodes(unit: Unit): readonly Func[] {
  const select = func("$select", THUNK.params, THUNK.results, (locals, [base, node]) => {
    const [word, offset] = [locals.add("i64"), locals.add("i32")];
    const keeper = new Keeper(unit, locals, base);
    return [
      claim(base, node, L.CODE.select),
      set(word, field(node, 0)),
      set(offset, i32.shl(i32.wrap(untag(field(node, 1))), 3)),
      // A spark may be set aside at a poll, where it had better hold the one field than the whole constructor.
      when(isThunk(word), when(hasKind(infoOf(addressOf(word)), L.KIND.selector), keeper.poll([word]))),
      keeper.evaluate(word, []),
      set(word, field(i32.add(addressOf(word), offset), 0)),
      keeper.poll([word]),
      keeper.evaluate(word, []),
      update(base, node, word),
    ];
  });
  const stream = func("$stream", THUNK.params, THUNK.results, (locals, [base, node]) => {
    const word = locals.add("i64");
    const site = [base, i32.const(unit.fault(undefined)), i32.const(L.READ_STREAM)];
    return [
      claim(base, node, L.CODE.stream),
      set(word, call(onHost, field(node, 0), i64.const(0), ...site)),
      update(base, node, word),
    ];
  });
  const resume = func("$resume", THUNK.params, THUNK.results, (locals, [base, node]) => {
    const word = locals.add("i64");
    return [
      claim(base, node, L.CODE.resume),
      set(word, field(node, 0)),
      evaluate(locals, word, (run) => set(word, run(base))),
      update(base, node, word),
    ];
  });
  const receipt = func("$receipt", THUNK.params, THUNK.results, (locals, [base, node]) => {
    const [record, word] = [locals.add("i32"), locals.add("i64")];
    return [
      claim(base, node, L.CODE.receipt),
      set(record, addressOf(field(node, 0))),
      set(word, field(record, L.RECEIPT.value)),
      call(HOST.redeem, record),
      // It may have been one thread's proxy, and must not become another's.
      update(base, node, word, i32.const(0)),
    ];
  });
  return [enterOther, select, stream, resume, receipt];
}
