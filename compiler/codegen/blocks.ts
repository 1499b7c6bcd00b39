// The primitives behind the containers. Every node that they make is an ordinary constructor to the collectors.
//
// A block is a constructor of any arity. A seal has two fields, but its tag admits to only the first, so comparison and
// `force`, which go by the tag, never see the second.
import * as L from "../../abi/layout.ts";
import { block, br, call, type Code, func, type Func, type I32, i32, type I64, i64 } from "../../abi/wasm/code.ts";
import {
  increase,
  type Local,
  loop,
  ret,
  seldom,
  seldomBrIf,
  set,
  UNREACHABLE,
  when,
  whilst,
} from "../../abi/wasm/code.ts";
import { addressOf, allocate, arityOf, field, hasTag, isThunk, pointer, setField, untag } from "../../abi/words.ts";
import type { BlockPrimitive } from "../../primitives/table.ts";
import type { Calls, Computed } from "./computed.ts";
import type { Prim } from "./floats.ts";
import type { Frame } from "./frame.ts";
import { evaluate, fail, Keeper } from "./support/entering.ts";
import type { Unit } from "./unit.ts";

const NIL = i64.const(L.NIL_TAG);
const PAIR_TAG = L.constructorTag(0, 2);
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
 * Evaluates the spine of a list and gives a reversed copy, since no block may be part filled at a collection. With
 * `keyed`, the elements are pairs, which are evaluated too, and so are their first fields.
 */
function reversed(unit: Unit, keyed: boolean): Func {
  const name = keyed ? "$reversedPairs" : "$reversed";
  return unit.once(name, () =>
    func(name, ["i32", "i64"], ["i64"], (locals, [base, list]) => {
      const keeper = new Keeper(unit, locals, base);
      const [done, head, key, node] = [locals.add("i64"), locals.add("i64"), locals.add("i64"), locals.add("i32")];
      const evaluatePair = (): Code => [
        keeper.evaluate(head, [list, done]),
        set(key, field(addressOf(head), 0)),
        keeper.evaluate(key, [list, done, head]),
        set(head, construct(node, PAIR_TAG, [key, field(addressOf(head), 1)])),
      ];
      return [
        set(done, NIL),
        loop((again) => [
          keeper.poll([list, done]),
          keeper.evaluate(list, [done]),
          when(hasTag(list, L.NIL_TAG), ret(done)),
          set(head, field(addressOf(list), 0)),
          set(list, field(addressOf(list), 1)),
          keyed ? evaluatePair() : [],
          set(done, construct(node, L.CONS_TAG, [head, done])),
          br(again),
        ]),
        UNREACHABLE,
      ];
    }),
  );
}

/** Runs `body` on each cell, as far as the spine is evaluated. `rest` is left at the first word that is not a cell. */
function eachCell(list: I64, rest: Local<"i64">, body: (head: I64) => Code): Code {
  const step = set(rest, field(addressOf(rest), 1));
  return [set(rest, list), whilst(hasTag(rest, L.CONS_TAG), [body(field(addressOf(rest), 0)), step])];
}

function pack(unit: Unit): Func {
  return unit.once("$pack", () =>
    func("$pack", ["i32", "i64"], ["i64"], (locals, [base, list]) => {
      const rest = locals.add("i64");
      const [node, count, slot, step] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
      const measure = [set(count, i32.const(0)), eachCell(list, rest, () => increase(count, 1))];
      return [
        measure,
        set(step, i32.const(1)),
        when(isThunk(rest), [
          set(list, call(reversed(unit, false), base, list)),
          measure,
          set(step, i32.const(-1)),
          set(slot, i32.sub(count, 1)),
        ]),
        newBlock(node, count),
        eachCell(list, rest, (head) => [setField(shifted(node, slot), 0, head), increase(slot, step)]),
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

/** If it meets a thunk, it abandons the block, and starts again on an evaluated copy of the list. */
function bucket(unit: Unit): Func {
  return unit.once("$bucket", () =>
    func("$bucket", ["i32", "i64", "i64", "i32"], ["i64"], (locals, [base, size, list, fault]) => {
      const [rest, pair, index] = [locals.add("i64"), locals.add("i64"), locals.add("i64")];
      const [node, cell, count, slot] = [locals.add("i32"), locals.add("i32"), locals.add("i32"), locals.add("i32")];
      const attempt = block((unevaluated) => [
        newBlock(node, count),
        set(slot, i32.const(0)),
        whilst(i32.lt(slot, count), [setField(shifted(node, slot), 0, NIL), increase(slot, 1)]),
        eachCell(list, rest, (head) => [
          set(pair, head),
          seldomBrIf(unevaluated, isThunk(pair)),
          set(index, field(addressOf(pair), 0)),
          seldomBrIf(unevaluated, isThunk(index)),
          seldom(isOutside(index, count), [call(fail, base, fault), UNREACHABLE]),
          set(slot, shifted(node, i32.wrap(untag(index)))),
          setField(slot, 0, construct(cell, L.CONS_TAG, [field(addressOf(pair), 1), field(slot, 0)])),
        ]),
        when(hasTag(rest, L.NIL_TAG), ret(blockWord(node, count))),
      ]);
      const copy = call(reversed(unit, false), base, call(reversed(unit, true), base, list));
      return [set(count, i32.wrap(untag(size))), loop((again) => [attempt, set(list, copy), br(again)]), UNREACHABLE];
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
