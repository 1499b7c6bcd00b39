// Comparison. Whatever the operands are, they are reduced to two small numbers in the same order, so that one machine
// comparison serves every path.
import * as L from "../../abi/layout.ts";
import { addressOf, classOf, field, tagOf } from "../../abi/words.ts";
import {
  block,
  br,
  brIf,
  call,
  type Code,
  f64,
  type I32,
  i32,
  type I64,
  i64,
  type Label,
} from "../../abi/wasm/code.ts";
import { type Local, loop, seldom, seldomBrIf, set, when } from "../../abi/wasm/code.ts";
import type { Atom } from "../super/syntax.ts";
import { asFloat, type Prim } from "./floats.ts";
import type { Frame } from "./frame.ts";
import { anyNotSmall } from "./integers.ts";
import { type Calls, type Computed, flag, operandOf } from "./computed.ts";
import { pollIsDue } from "./support/entering.ts";
import { eitherNotSmall, order } from "./support/numbers.ts";
import { compare } from "./support/structures.ts";

export const COMPARISONS = {
  eq: { words: i64.eq, floats: f64.eq },
  ne: { words: i64.ne, floats: f64.ne },
  lt: { words: i64.ltS, floats: f64.lt },
  le: { words: i64.leS, floats: f64.le },
  gt: { words: i64.gtS, floats: f64.gt },
  ge: { words: i64.geS, floats: f64.ge },
} as const;

const isData = (word: I64): I32 => i32.eq(i32.or(classOf(word), L.TAG.constructor ^ L.TAG.nullary), L.TAG.constructor);
const hasTwoFields = (word: I64): I32 => i32.eq(i32.and(tagOf(word), 2 ** L.RANK_SHIFT - 1), L.constructorTag(0, 2));

/** Settles constructors, and strings and pairs as far as they are evaluated. Falls through with what is left of them. */
function compareInPlace({ scope }: Frame, x: Local<"i64">, y: Local<"i64">, settled: Label): Code {
  const [p, q] = [scope.locals.add("i64"), scope.locals.add("i64")];
  const settle = (a: I64, b: I64): Code => [set(x, a), set(y, b), br(settled)];
  return block((rest) =>
    loop((again) => [
      brIf(settled, i32.eqz(eitherNotSmall(x, y))),
      when(i32.ne(tagOf(x), tagOf(y)), [
        seldomBrIf(rest, i32.eqz(i32.and(isData(x), isData(y)))),
        settle(i64.extend(tagOf(x)), i64.extend(tagOf(y))),
      ]),
      brIf(settled, i32.eq(classOf(x), L.TAG.nullary)),
      seldomBrIf(rest, i32.eqz(hasTwoFields(x))),
      set(p, field(addressOf(x), 0)),
      set(q, field(addressOf(y), 0)),
      seldomBrIf(rest, eitherNotSmall(p, q)),
      when(i64.ne(p, q), settle(p, q)),
      set(x, field(addressOf(x), 1)),
      set(y, field(addressOf(y), 1)),
      seldomBrIf(rest, pollIsDue(scope.base)),
      br(again),
    ]),
  );
}

export function comparison(frame: Frame, prim: Prim, calls: Calls): Computed {
  const { unit, locals } = frame.scope;
  const { words, floats } = COMPARISONS[prim.op as keyof typeof COMPARISONS];
  const [left, right] = prim.args as [Atom, Atom];
  const reps = [frame.rep(left), frame.rep(right)];
  if (reps.includes("float")) {
    const code: Code[] = [];
    return flag(code, floats(asFloat(frame, left, code), asFloat(frame, right, code)));
  }
  const { path } = calls;
  const [a, b] = [operandOf(frame, left, path), operandOf(frame, right, path)];
  const isCharacter = (atom: Atom): boolean => atom.kind === "literal" && atom.literal.kind === "char";
  if (prim.nullary || (a.range && b.range) || prim.args.some(isCharacter)) return flag([], words(a.word, b.word));
  const isUnique = (atom: Atom): boolean =>
    (atom.kind === "data" && atom.fields.length === 0) ||
    frame.value(atom).form === "flag" ||
    (path.range(atom) !== undefined && reps.every((rep) => rep === "integer"));
  if ((prim.op === "eq" || prim.op === "ne") && prim.args.some(isUnique)) return flag([], words(a.word, b.word));
  if (path.retreat && reps.includes("integer")) {
    for (const atom of prim.args) path.learn(atom);
    return flag(seldomBrIf(path.retreat, anyNotSmall(a, b)), words(a.word, b.word));
  }

  const [x, y, sign] = [locals.add("i64"), locals.add("i64"), locals.add("i32")];
  const operands = [set(x, a.word), set(y, b.word)];
  const bySign = [set(x, i64.extendS(sign)), set(y, i64.const(0))];
  if (prim.scalar || reps.includes("integer")) {
    const fixed = b.known !== undefined && b.known > L.SMALL_MIN;
    const slow = [set(sign, call(order, x, y)), fixed ? set(x, i64.add(b.word, i64.extendS(sign))) : bySign];
    return flag([operands, seldom(anyNotSmall(a, b), slow)], words(x, y));
  }
  const fault = i32.const(unit.fault(prim.origin, "attempt to compare functions"));
  const code = block((settled) => [
    compareInPlace(frame, x, y, settled),
    calls.aside((top) => set(sign, call(compare(unit), top, x, y, fault))),
    bySign,
  ]);
  return flag([operands, code], words(x, y));
}
