// The primitives behind the containers. Every node that they make is an ordinary constructor to the collectors.
//
// A block is a constructor of any arity. A seal has two fields, but its tag admits to only the first, so comparison and
// `force`, which go by the tag, never see the second.
import * as L from "../../abi/layout.ts";
import { block, br, brIf, call, type Code, func, type Func, type I32, i32, type I64 } from "../../abi/wasm/code.ts";
import { i64, increase, type Local, loop, ret, seldom, set, UNREACHABLE, when, whilst } from "../../abi/wasm/code.ts";
import { addressOf, allocate, arityOf, field, hasTag, pointer, setField, untag } from "../../abi/words.ts";
import type { BlockPrimitive } from "../../primitives/table.ts";
import type { Calls, Computed } from "./computed.ts";
import type { Prim } from "./floats.ts";
import type { Frame } from "./frame.ts";
import { evaluate, fail, Keeper } from "./support/entering.ts";
import type { Unit } from "./unit.ts";

const NIL = i64.const(L.NIL_TAG);
const OUT_OF_RANGE = "subscript out of range";

/** The address from which `field 0` reads the field at an index that is known only at run time. */
const shifted = (node: I32, index: I32): I32 => i32.add(node, i32.mul(index, L.WORD));

/** Whether a word is anything but a small integer from 0 up to, and not including, `count`. */
const isOutside = (index: I64, count: I32): I32 =>
  i32.or(i64.ge(index, i64.extend(i32.shl(count, 1))), i32.and(i32.wrap(index), 1));

function construct(node: Local<"i32">, tag: number, fields: readonly I64[]): I64 {
  return [
    allocate(node, L.nodeBytes(fields.length)),
    i64.store(node, 0, i64.const(L.header(L.KIND.constructor, 0, fields.length))),
    fields.map((word, index) => setField(node, index, word)),
    pointer(node, tag),
  ];
}

/** Returns at once if the block is empty. Otherwise its fields must be written before the next poll. */
function newBlock(node: Local<"i32">, count: I32): Code {
  return [
    when(i32.eqz(count), ret(i64.const(L.UNIT_TAG))),
    allocate(node, shifted(i32.const(L.fieldOffset(0)), count)),
    i32.store(node, 0, L.KIND.constructor),
    i32.store(node, L.SHAPE_OFFSET, count),
  ];
}

const blockWord = (node: I32, count: I32): I64 =>
  pointer(node, i32.or(i32.shl(count, L.ARITY_SHIFT), L.TAG.constructor));

/**
 * Runs `body` on each element of a list, evaluating its spine. No block may be part filled at a collection, so `body` puts
 * what it finds on `seen`, a chain of nodes linked through their first fields.
 */
function gather(keeper: Keeper, list: Local<"i64">, seen: Local<"i64">, head: Local<"i64">, body: Code): Code {
  return [
    set(seen, NIL),
    block((done) =>
      loop((again) => [
        keeper.poll([list, seen]),
        keeper.evaluate(list, [seen]),
        brIf(done, hasTag(list, L.NIL_TAG)),
        set(head, field(addressOf(list), 0)),
        set(list, field(addressOf(list), 1)),
        body,
        br(again),
      ]),
    ),
  ];
}

/** Runs `body` on each link of the chain, the latest first. */
function replay(seen: Local<"i64">, body: Code): Code {
  return whilst(i32.eqz(hasTag(seen, L.NIL_TAG)), [body, set(seen, field(addressOf(seen), 0))]);
}

function pack(unit: Unit): Func {
  return unit.once("$pack", () =>
    func("$pack", ["i32", "i64"], ["i64"], (locals, [base, list]) => {
      const [seen, head] = [locals.add("i64"), locals.add("i64")];
      const [node, count, left] = [locals.add("i32"), locals.add("i32"), locals.add("i32")];
      return [
        gather(new Keeper(unit, locals, base), list, seen, head, [
          set(seen, construct(node, L.constructorTag(0, 2), [seen, head])),
          increase(count, 1),
        ]),
        newBlock(node, count),
        set(left, count),
        replay(seen, [increase(left, -1), setField(shifted(node, left), 0, field(addressOf(seen), 1))]),
        blockWord(node, count),
      ];
    }),
  );
}

const unpack = func("$unpack", ["i64"], ["i64"], (locals, [whole]) => {
  const [list, cell, left] = [locals.add("i64"), locals.add("i32"), locals.add("i32")];
  return [
    set(list, NIL),
    set(left, arityOf(whole)),
    whilst(left, [
      increase(left, -1),
      set(list, construct(cell, L.CONS_TAG, [field(shifted(addressOf(whole), left), 0), list])),
    ]),
    list,
  ];
});

function bucket(unit: Unit): Func {
  return unit.once("$bucket", () =>
    func("$bucket", ["i32", "i64", "i64", "i32"], ["i64"], (locals, [base, size, list, fault]) => {
      const keeper = new Keeper(unit, locals, base);
      const [seen, head, index] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
      const [node, cell, count, slot] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
      return [
        set(count, i32.wrap(untag(size))),
        gather(keeper, list, seen, head, [
          keeper.evaluate(head, [list, seen]),
          set(index, field(addressOf(head), 0)),
          keeper.evaluate(index, [list, seen, head]),
          seldom(isOutside(index, count), [call(fail, base, fault), UNREACHABLE]),
          set(seen, construct(node, L.constructorTag(0, 3), [seen, index, field(addressOf(head), 1)])),
        ]),
        newBlock(node, count),
        whilst(i32.lt(slot, count), [setField(shifted(node, slot), 0, NIL), increase(slot, 1)]),
        replay(seen, [
          set(slot, shifted(node, i32.wrap(untag(field(addressOf(seen), 1))))),
          setField(slot, 0, construct(cell, L.CONS_TAG, [field(addressOf(seen), 2), field(slot, 0)])),
        ]),
        blockWord(node, count),
      ];
    }),
  );
}

export function blockPrimitive(frame: Frame, op: BlockPrimitive, prim: Prim, calls: Calls): Computed {
  const { unit, locals, base } = frame.scope;
  const result = locals.add("i64");
  const [first, second] = [locals.add("i64"), locals.add("i64")];
  const operands = prim.args.map((atom, index) => set(index === 0 ? first : second, frame.word(atom)));
  const fault = (): I32 => i32.const(unit.fault(prim.origin, OUT_OF_RANGE));

  function operate(): Code {
    switch (op) {
      case "pack":
        return calls.around((top) => set(result, call(pack(unit), top, first)));
      case "unpack":
        return set(result, call(unpack, first));
      case "bucket":
        return calls.around((top) => set(result, call(bucket(unit), top, first, second, fault())));
      case "field":
        return [
          seldom(isOutside(second, arityOf(first)), [call(fail, base, fault()), UNREACHABLE]),
          set(result, field(shifted(addressOf(first), i32.wrap(untag(second))), 0)),
          evaluate(locals, result, (run) => calls.aside((top) => set(result, run(top)))),
        ];
      case "seal":
        return set(result, construct(locals.add("i32"), L.constructorTag(0, 1), [first, second]));
      case "unseal":
        return set(result, field(addressOf(first), 1));
    }
  }
  return { code: [operands, operate()], value: { form: "word", code: result } };
}
