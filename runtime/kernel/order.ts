// Carrying out a standing order: making each new offer a real spark, without leaving Wasm.
//
// | onto the thread's own deque | a young thunk and a push. It is published only when another thread wants it. |
// | onto a shared queue         | published at once, and pushed under the queue's lock                        |
//
// A full queue silences the hooks, until a spark is taken from it or the thread leaves Wasm for some other reason.
import { GUESS, WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import { MARK, NO_SLOT, ORDER, PAR_RULE, RING, RULE, RULE_BUCKETS, RULE_FIELD, RULE_OFFER } from "../../abi/order.ts";
import { block, br, brIf, call, type Code, drop, f64, func, type I32, i32, i64 } from "../../abi/wasm/code.ts";
import { increase, type Local, type Locals, loop, ret, select, set, when, whilst } from "../../abi/wasm/code.ts";
import { allocate, control, controlField, hasTag, isThunk } from "../../abi/words.ts";
import { ownerOf, pointer, setControl, setField } from "../../abi/words.ts";
import { flagged, sizeOf } from "./nodes.ts";
import { publishProxies, publishSlot } from "./sharing.ts";
import { findWork, isUnclaimed, look } from "./walk.ts";

const { ACCOUNT, CONTROL, COUNTER, SPARK } = L;
/** A lock is held for a few instructions, so after this many tries its holder has lost its core. */
const LOCK_TRIES = 2000;

const order = (offset: L.Bytes): I32 => controlField(CONTROL.order + offset);
const ring = order(ORDER.ring);
const isShared = order(ORDER.shared);
const tail = i32.load(ring, RING.tail);
const isFull = i32.geS(i32.sub(tail, i32.load(ring, RING.head)), order(ORDER.limit));
const entryAt = (index: I32): I32 =>
  i32.add(order(ORDER.entries), i32.mul(i32.and(index, L.QUEUE_CAPACITY - 1), SPARK.bytes));
const newest = entryAt(i32.sub(tail, 1));
const bump = (at: I32, offset: L.Bytes, by: I32 | number): Code =>
  i32.store(at, offset, i32.add(i32.load(at, offset), by));

function count(counter: L.Bytes): Code {
  return f64.store(control, CONTROL.counters + counter, f64.add(f64.load(control, CONTROL.counters + counter), 1));
}

/** The lock and the head are one word. Gives 0 if it was not to be had. */
const lock = func("lock", [], ["i32"], (locals) => {
  const [tries, word] = [locals.add("i32"), locals.add("i64")];
  return [
    whilst(i32.lt(tries, LOCK_TRIES), [
      set(word, i64.atomicLoad(ring)),
      when(
        i32.eqz(i32.wrap(word)),
        when(i64.eq(i64.compareExchange(ring, 0, word, i64.or(word, 1)), word), ret(i32.const(1))),
      ),
      increase(tries, 1),
    ]),
    i32.const(0),
  ];
});
const unlock = drop(i64.exchange(ring, 0, pointer(i32.load(ring, RING.head), 0)));

/** Takes off the newest sparks, as long as they have no work left. Most have been evaluated by their creator. */
function trim(locals: Locals): Code {
  const [entry, word, header] = [locals.add("i32"), locals.add("i64"), locals.add("i64")];
  const demand = i32.load(entry, SPARK.demand);
  return block((done) =>
    loop((again) => [
      brIf(done, i32.leS(tail, i32.load(ring, RING.head))),
      set(entry, newest),
      set(word, i64.load(entry)),
      set(header, i64.const(0)),
      when(isThunk(word), [look(word, header), brIf(done, isUnclaimed(i32.wrap(header)))]),
      when(i32.ne(demand, WHNF), brIf(done, call(findWork, entry, demand))),
      when(
        select(flagged(header, L.FLAG.shared), i32.ne(ownerOf(header), i32.load(entry, SPARK.creator)), isShared),
        count(COUNTER.fizzled),
        count(COUNTER.inlined),
      ),
      bump(ring, RING.tail, -1),
      br(again),
    ]),
  );
}

/** Its length is read without the lock, which at worst gives a stale answer. */
const hasSharedRoom = func("hasSharedRoom", [], ["i32"], (locals) => [
  when(isFull, when(call(lock), [trim(locals), unlock])),
  i32.eqz(isFull),
]);

/** Builds the thunk of a latent spark, as `Promotion.publish` does. */
function build(locals: Locals, offer: I32, frame: I32, slot: I32): Code {
  const [node, from, to, left] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const source = i32.load(from, RULE_FIELD.slot);
  const header = i64.load(offer, RULE_OFFER.header);
  return [
    set(left, sizeOf(header)),
    allocate(node, left),
    i64.store(node, 0, header),
    setField(node, 0, i64.const(0)),
    set(from, i32.add(offer, RULE_OFFER.bytes)),
    set(to, node),
    set(left, i32.load(offer, RULE_OFFER.fields)),
    whilst(left, [
      increase(to, L.WORD),
      i64.store(
        to,
        0,
        i64.load(select(i32.eq(source, NO_SLOT), i32.add(from, RULE_FIELD.constant), i32.add(frame, source))),
      ),
      increase(from, RULE_FIELD.bytes),
      increase(left, -1),
    ]),
    set(left, i32.load(offer, RULE_OFFER.released)),
    whilst(left, [i64.store(i32.add(frame, i32.load(from)), 0, 0), increase(from, 4), increase(left, -1)]),
    i64.store(slot, 0, pointer(node, L.TAG.thunk)),
  ];
}

/** `depth` counts the offers beneath it on this stack. */
const makeReal = func("makeReal", ["i32", "i32", "i32", "i32"], [], (locals, [offer, frame, depth, likely]) => {
  const [slot, entry, chain, work] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [demand, account] = [i32.load(offer, RULE_OFFER.demand), i32.load(offer, RULE_OFFER.account)];
  const isLatent = i32.ne(i32.load(offer, RULE_OFFER.header), 0);
  const isWalked = i32.and(
    i32.eq(i32.load(offer, RULE_OFFER.walked), frame),
    i32.ne(i32.load(account, ACCOUNT.active), 0),
  );
  const isQueued = i32.and(
    i32.gtS(tail, i32.load(ring, RING.head)),
    i32.and(i32.eq(i32.load(entry, SPARK.frame), frame), i32.eq(i32.load(entry, SPARK.account), account)),
  );
  const full = [setControl(CONTROL.order + ORDER.trips, i32.add(control, CONTROL.order + ORDER.ignored)), ret()];
  const ahead = f64.load(chain, ACCOUNT.ahead);
  const dropped = [count(COUNTER.dropped), ret()];
  return [
    set(slot, i32.add(frame, i32.load(offer, RULE_OFFER.slot))),
    increase(depth, order(ORDER.depth)),
    when(i32.or(i32.ne(hasTag(i64.load(slot), L.TAG.latent), isLatent), i32.ge(depth, order(ORDER.depthLimit))), ret()),
    // A loop offers the rest of one structure at every turn. Its spark stands, and if it is private it keeps up.
    when(i32.and(i32.eqz(isLatent), i32.ne(demand, WHNF)), [
      set(entry, newest),
      when(i32.and(isQueued, i32.eq(i32.load(entry, SPARK.demand), demand)), [
        when(i32.eqz(isShared), i64.store(entry, SPARK.word, i64.load(slot))),
        ret(),
      ]),
    ]),
    when(isShared, when(i32.eqz(call(hasSharedRoom)), full), [trim(locals), when(isFull, full)]),
    when(i32.ne(demand, WHNF), set(chain, order(ORDER.chain))),
    when(chain, when(f64.gt(ahead, f64.load(control, CONTROL.order + ORDER.mostAhead)), ret())),
    when(isLatent, build(locals, offer, frame, slot), [
      when(isWalked, ret()),
      set(work, call(findWork, slot, demand)),
      when(i32.eq(work, L.WORK.none), ret()),
      when(i32.ne(demand, WHNF), i32.store(offer, RULE_OFFER.walked, frame)),
    ]),
    // The consumer has come to work that nobody has done, so it has caught up.
    when(i32.eqz(chain), [set(chain, account), when(f64.ne(ahead, 0), f64.store(chain, ACCOUNT.ahead, 0))]),
    count(COUNTER.created),
    bump(offer, RULE_OFFER.created, 1),
    bump(offer, RULE_OFFER.likely, likely),
    when(isShared, [
      call(publishSlot, slot),
      when(i32.eq(work, L.WORK.behindProxy), call(publishProxies)),
      when(i32.eqz(call(lock)), dropped),
      trim(locals),
      when(isFull, [unlock, dropped]),
    ]),
    set(entry, entryAt(tail)),
    i64.store(entry, SPARK.word, i64.load(slot)),
    i32.store(entry, SPARK.demand, demand),
    i32.store(entry, SPARK.site, i32.load(offer, RULE_OFFER.site)),
    i32.store(entry, SPARK.creator, controlField(CONTROL.thread)),
    i32.store(entry, SPARK.depth, i32.add(depth, 1)),
    i32.store(entry, SPARK.account, account),
    i32.store(entry, SPARK.chain, chain),
    i32.store(entry, SPARK.likely, likely),
    i32.store(entry, SPARK.frame, frame),
    f64.store(entry, SPARK.born, f64.load(control, CONTROL.order + ORDER.now)),
    f64.store(entry, SPARK.priority, 0),
    i32.store(entry, SPARK.bundled, 0),
    bump(ring, RING.tail, 1),
    when(isShared, unlock),
  ];
});

/** Finds the rule, or returns to have it made. */
function findRule(rule: Local<"i32">, frame: I32, given: I32): Code {
  const bucket = i32.and(i32.add(i32.shr(frame, 3), given), RULE_BUCKETS - 1);
  const fits = i32.and(i32.eq(i32.load(rule, RULE.frame), frame), i32.eq(i32.load(rule, RULE.given), given));
  return block((found) => [
    set(rule, i32.load(i32.add(control, i32.shl(bucket, 2)), CONTROL.rules)),
    whilst(rule, [brIf(found, fits), set(rule, i32.load(rule, RULE.next))]),
    setControl(CONTROL.order + ORDER.missingFrame, frame),
    setControl(CONTROL.order + ORDER.missingDemand, given),
    ret(i32.const(1)),
  ]);
}

/**
 * Each frame is looked at once, from the bottom up, as `Frames` does. A frame's size is at its end, so on the way down
 * each new frame is given the size of the one above.
 */
export const obey = func("obey", ["i32"], ["i32"], (locals, [top]) => {
  const [end, start, size, mark] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [demand, likely, depth] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const [descriptor, rule, offer] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
  const last = i32.sub(end, L.WORD);
  const setMark = (bits: I32): Code => i32.store(last, L.SEEN_OFFSET, i32.or(i32.and(mark, MARK.seen), bits));
  const first = controlField(CONTROL.offeredFirst);
  const hasRoom = i32.eqz(i32.load(L.GLOBAL.crowded));
  return [
    set(end, top),
    block((known) => [
      whilst(i32.gt(end, order(ORDER.stackBase)), [
        set(mark, i32.load(last, L.SEEN_OFFSET)),
        brIf(known, i32.and(mark, MARK.obeyed)),
        setMark(i32.shl(size, 2)),
        set(size, i32.load(i32.load(last), L.DESCRIPTOR.size)),
        set(end, i32.sub(end, size)),
      ]),
      set(mark, i32.const(0)),
    ]),
    set(demand, i32.shr(mark, MARK.demandShift)),
    set(likely, i32.ne(i32.and(mark, MARK.likely), 0)),
    set(depth, i32.and(i32.shr(mark, MARK.depthShift), MARK.mostDepth)),
    whilst(size, [
      set(start, end),
      increase(end, size),
      set(descriptor, i32.load(last)),
      set(mark, i32.load(last, L.SEEN_OFFSET)),
      set(size, i32.shr(mark, 2)),
      when(
        i32.ge(descriptor, L.STATIC_BASE),
        when(
          i32.load(descriptor, L.DESCRIPTOR.index),
          [
            findRule(rule, descriptor, demand),
            set(offer, i32.load(rule, RULE.offers)),
            whilst(i32.and(i32.ne(offer, 0), hasRoom), [
              call(makeReal, offer, start, depth, likely),
              set(offer, i32.load(offer, RULE_OFFER.next)),
            ]),
            increase(depth, i32.and(i32.ne(i32.load(rule, RULE.offers), 0), i32.lt(depth, MARK.mostDepth))),
            set(demand, i32.load(rule, RULE.result)),
          ],
          set(demand, i32.const(WHNF)),
        ),
        when(i32.or(i32.eq(descriptor, L.FRAME.hold), i32.eq(descriptor, L.FRAME.todo)), [
          set(demand, i32.load(start, L.RUNTIME_FRAME.demand)),
          set(likely, i32.or(i32.eq(demand, GUESS), order(ORDER.likely))),
          when(i32.eq(descriptor, L.FRAME.todo), set(demand, i32.const(WHNF))),
        ]),
      ),
      setMark(
        i32.or(
          i32.or(i32.shl(demand, MARK.demandShift), i32.shl(depth, MARK.depthShift)),
          i32.or(i32.mul(likely, MARK.likely), MARK.obeyed),
        ),
      ),
    ]),
    when(i32.mul(controlField(CONTROL.offeredCount), order(ORDER.coversPar)), [
      whilst(i32.and(i32.lt(first, controlField(CONTROL.offeredCount)), hasRoom), [
        set(start, i32.add(i32.add(control, CONTROL.offered), i32.mul(first, L.OFFERED.bytes))),
        findRule(rule, i32.const(PAR_RULE), i32.load(start, L.OFFERED.site)),
        set(offer, i32.load(rule, RULE.offers)),
        when(offer, call(makeReal, offer, start, i32.const(0), i32.const(1))),
        setControl(CONTROL.offeredFirst, i32.add(first, 1)),
      ]),
      setControl(CONTROL.offeredFirst, 0),
      setControl(CONTROL.offeredCount, 0),
    ]),
    when(i32.eqz(i32.load(L.GLOBAL.seekers)), ret(i32.const(0))),
    i32.gtS(tail, i32.load(ring, RING.head)),
  ];
});
