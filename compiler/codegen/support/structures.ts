// The operations that evaluate their way through a structure: comparing, forcing and printing.
import { HOST } from "../../../abi/imports.ts";
import * as L from "../../../abi/layout.ts";
import { addressOf, arityOf, classOf, controlField, field, hasTag, setControl } from "../../../abi/words.ts";
import { tagOf, untag } from "../../../abi/words.ts";
import {
  br,
  call,
  type Code,
  func,
  type Func,
  type I32,
  i32,
  type I64,
  i64,
  increase,
} from "../../../abi/wasm/code.ts";
import { type Local, loop, ret, seldom, set, UNREACHABLE, when, whilst } from "../../../abi/wasm/code.ts";
import { ELEMENTS, WHNF } from "../../../abi/demand.ts";
import type { Unit } from "../unit.ts";
import { evaluate as evaluateWord, fail, Keeper } from "./entering.ts";
import { eitherNotSmall, onHost, order } from "./numbers.ts";

const hasClass = (word: I64, tag: number): I32 => i32.eq(classOf(word), tag);
const fieldAt = (word: I64, offset: I32): I64 => field(i32.add(addressOf(word), offset), 0);

/** Runs `body` for each field but the last, whose offset it leaves behind. */
function eachButLast(word: I64, offset: Local<"i32">, body: Code): Code {
  const last = i32.shl(i32.sub(arityOf(word), 1), 3);
  return [set(offset, i32.const(0)), whilst(i32.lt(offset, last), [body, increase(offset, L.WORD)])];
}

/** Takes the stack pointer, two words and the fault site for meeting functions. Gives -1, 0 or 1. */
export function compare(unit: Unit): Func {
  return unit.once("$compare", () =>
    func("$compare", ["i32", "i64", "i64", "i32"], ["i32"], (locals, [base, a, b, fault]) => {
      const keeper = new Keeper(unit, locals, base);
      const [offset, result, x, y] = [locals.add("i32"), locals.add("i32"), locals.add("i64"), locals.add("i64")];
      const orderOfSmall = (p: I64, q: I64): I32 => i32.sub(i64.gtS(p, q), i64.ltS(p, q));
      const isData = i32.or(hasClass(a, L.TAG.nullary), hasClass(a, L.TAG.constructor));
      return [
        loop((again) => [
          keeper.poll([a, b]),
          keeper.evaluate(a, [b]),
          keeper.evaluate(b, [a]),
          when(i32.eqz(eitherNotSmall(a, b)), ret(orderOfSmall(a, b))),
          when(i32.eqz(isData), [when(hasClass(a, L.TAG.closure), call(fail, base, fault)), ret(call(order, a, b))]),
          when(i32.ne(tagOf(a), tagOf(b)), ret(i32.sub(i32.gt(tagOf(a), tagOf(b)), i32.lt(tagOf(a), tagOf(b))))),
          when(hasClass(a, L.TAG.nullary), ret(i32.const(0))),
          eachButLast(a, offset, [
            set(x, fieldAt(a, offset)),
            set(y, fieldAt(b, offset)),
            when(
              eitherNotSmall(x, y),
              keeper.around([a, b], (top) => set(result, call(compare(unit), top, x, y, fault))),
              set(result, orderOfSmall(x, y)),
            ),
            when(result, ret(result)),
          ]),
          set(a, fieldAt(a, offset)),
          set(b, fieldAt(b, offset)),
          br(again),
        ]),
        UNREACHABLE,
      ];
    }),
  );
}

export function force(unit: Unit): Func {
  return unit.once("$force", () =>
    func("$force", ["i32", "i64"], [], (locals, [base, word]) => {
      const keeper = new Keeper(unit, locals, base);
      const offset = locals.add("i32");
      return loop((again) => [
        keeper.poll([word]),
        keeper.evaluate(word, []),
        when(hasClass(word, L.TAG.constructor), [
          eachButLast(
            word,
            offset,
            keeper.around([word], (top) => call(force(unit), top, fieldAt(word, offset))),
          ),
          set(word, fieldAt(word, offset)),
          br(again),
        ]),
      ]);
    }),
  );
}

/** As `onHost`, for an operation on text or with an effect. It can collect. */
export function forcedOnHost(unit: Unit): Func {
  return unit.once("$forcedOnHost", () =>
    func(
      "$forcedOnHost",
      onHost.params as ["i64", "i64", "i32", "i32", "i32"],
      ["i64"],
      (locals, [a, b, base, fault, op]) => [
        [a, b].map((word) => new Keeper(unit, locals, base).around([a, b], (top) => call(force(unit), top, word))),
        call(onHost, a, b, base, fault, op),
      ],
    ),
  );
}

const SURROGATE = { high: 0xd800, low: 0xdc00, first: 0x10000, bits: 10 } as const;

function appendCharacter(point: I32): Code {
  const length = controlField(L.CONTROL.textBytes);
  const append = (unit: I32): Code => [
    i32.store16(length, L.TEXT_BUFFER, unit),
    setControl(L.CONTROL.textBytes, i32.add(length, 2)),
  ];
  const astral = i32.sub(point, SURROGATE.first);
  return seldom(
    i32.ge(point, SURROGATE.first),
    [
      append(i32.add(i32.shr(astral, SURROGATE.bits), SURROGATE.high)),
      append(i32.add(i32.and(astral, 2 ** SURROGATE.bits - 1), SURROGATE.low)),
    ],
    append(point),
  );
}

/** The functions of `ProgramExports`. */
export function entryPoints(unit: Unit): readonly Func[] {
  const evaluate = func("evaluate", ["i32", "i32"], [], (locals, [base, slot]) => {
    const word = locals.add("i64");
    return [
      set(word, i64.load(slot)),
      evaluateWord(locals, word, (run) => set(word, run(base))),
      i64.store(slot, 0, word),
    ];
  });
  const drain = func("drain", ["i32", "i32"], [], (locals, [base, slot]) => {
    const keeper = new Keeper(unit, locals, base);
    const [list, character] = [locals.add("i64"), locals.add("i64")];
    const rest = { slot: 0, demand: ELEMENTS, site: unit.outputSite };
    const full = i32.gt(controlField(L.CONTROL.textBytes), L.TEXT_CAPACITY - 4);
    return [
      set(list, i64.load(slot)),
      i64.store(slot, 0, 0),
      loop((again) => [
        keeper.poll([list]),
        keeper.evaluate(list, [], { given: WHNF, result: ELEMENTS, offers: [] }),
        when(hasTag(list, L.NIL_TAG), ret()),
        set(character, field(addressOf(list), 0)),
        set(list, field(addressOf(list), 1)),
        keeper.evaluate(character, [list], { given: WHNF, result: WHNF, offers: [rest] }),
        appendCharacter(i32.wrap(untag(character))),
        seldom(
          full,
          keeper.around([list], (top) => [setControl(L.CONTROL.top, top), call(HOST.flushText)]),
        ),
        br(again),
      ]),
    ];
  });
  return [evaluate, drain];
}
