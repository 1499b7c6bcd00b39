// Code for the primitive operations, apart from the runs of float arithmetic in `floats.ts`.
import { isBlockPrimitive, PRIMITIVES } from "../../primitives/table.ts";
import * as L from "../../abi/layout.ts";
import { OFFER_HOOK } from "../../abi/order.ts";
import { addressOf, control, controlField, infoOf, isThunk, setControl } from "../../abi/words.ts";
import {
  block,
  br,
  call,
  type Code,
  drop,
  type I32,
  type I64,
  f64,
  i32,
  i64,
  newLabel,
  seldom,
  seldomBrIf,
  set,
  when,
} from "../../abi/wasm/code.ts";
import type { Atom } from "../super/syntax.ts";
import { blockPrimitive } from "./blocks.ts";
import { comparison, COMPARISONS } from "./comparisons.ts";
import { type Calls, type Computed, flag, operandOf } from "./computed.ts";
import { applyOnHost, asFloat, type Prim, slowArguments } from "./floats.ts";
import type { Frame, Value } from "./frame.ts";
import { CHARACTERS, FAST_PATHS, type Operand } from "./integers.ts";
import { elementary } from "./support/elementary.ts";
import { fitsSmall, floatIn, floorToWord, GENERAL, isFinite, isFloat, onHost, opCode } from "./support/numbers.ts";
import { force, forcedOnHost } from "./support/structures.ts";

/** The host takes the logarithm of a larger integer by its digits. */
const PLAIN_LOGARITHM = 2 ** 15;
const UNIT: Value = { form: "word", code: i64.const(L.UNIT_TAG) };

function transcendental(frame: Frame, prim: Prim, op: "exp" | "log" | "log10"): Computed {
  const [atom] = prim.args as [Atom];
  const code: Code[] = [];
  const [x, result] = [asFloat(frame, atom, code), frame.scope.locals.add("f64")];
  const special =
    op === "exp"
      ? f64.eq(result, 0)
      : frame.rep(atom) === "float"
        ? i32.const(0)
        : i32.and(f64.ge(x, PLAIN_LOGARITHM), i32.eqz(isFloat(frame.word(atom))));
  code.push(
    set(result, call(elementary(frame.scope.unit, op), x)),
    seldom(i32.or(i32.eqz(isFinite(result)), special), set(result, floatIn(applyOnHost(frame, prim)))),
  );
  return { code, value: { form: "float", code: result } };
}

function square(frame: Frame, prim: Prim): Computed {
  const [x, result] = [frame.float(prim.args[0]!), frame.scope.locals.add("f64")];
  const ordinary = i32.and(f64.le(result, Number.MAX_VALUE), i32.or(f64.gt(result, 0), f64.eq(x, 0)));
  const code = [set(result, f64.mul(x, x)), seldom(i32.eqz(ordinary), set(result, floatIn(applyOnHost(frame, prim))))];
  return { code, value: { form: "float", code: result } };
}

function offer(frame: Frame, prim: Prim): Code {
  const word = frame.word(prim.args[0]!);
  const count = controlField(L.CONTROL.offeredCount);
  const entry = i32.add(control, i32.mul(count, L.OFFERED.bytes));
  const site = frame.scope.unit.site({ kind: "par", origin: prim.origin });
  return when(i32.and(isThunk(word), i32.lt(count, controlField(L.CONTROL.offeredCapacity))), [
    i64.store(entry, L.CONTROL.offered + L.OFFERED.word, word),
    i32.store(entry, L.CONTROL.offered + L.OFFERED.site, site),
    setControl(L.CONTROL.offeredCount, i32.add(count, 1)),
    OFFER_HOOK,
  ]);
}

/** A collection may have put a value in place of the thunk. */
function isPublished(word: I64): I32 {
  const isPrivateThunk = i32.eq(
    i32.and(infoOf(i32.mul(addressOf(word), isThunk(word))), L.KIND_MASK | L.FLAG.shared),
    L.KIND.thunk,
  );
  return i32.eqz(i32.and(isThunk(word), isPrivateThunk));
}

function onWords(frame: Frame, prim: Prim, calls: Calls): Computed {
  const { unit, locals } = frame.scope;
  const { op, args } = prim;
  const result = locals.add("i64");
  const value: Value = { form: "word", code: result };
  const { operands, effect } = PRIMITIVES[op];
  // Standard input has no operand, and is a constant of the library.
  if (effect && operands.length > 0) unit.hasEffects = true;
  if (effect || operands.includes("text")) {
    const [a, b, , fault] = slowArguments(frame, prim);
    return {
      code: calls.around((top) => set(result, call(forcedOnHost(unit), a!, b!, top, fault!, opCode(op)))),
      value,
    };
  }
  const general = GENERAL[op];
  const slow = (): Code =>
    set(result, general ? call(general, ...slowArguments(frame, prim)) : applyOnHost(frame, prim));
  const fast = FAST_PATHS[op];
  if (args.some((atom) => frame.rep(atom) === "float")) {
    const x = frame.value(args[0]!).code;
    const code = op === "entier" ? seldom(i32.eqz(fitsSmall(x)), slow(), set(result, floorToWord(x))) : slow();
    return { code, value };
  }
  if (!fast) return { code: slow(), value };
  const { path } = calls;
  const [a, b] = args.map((atom) => operandOf(frame, atom, path)) as [Operand, Operand];
  const exit = path.retreat ?? newLabel();
  let escapes = false;
  const { code, range } = fast(result, a, b, (test) => ((escapes = true), seldomBrIf(exit, test)));
  if (path.retreat || !escapes) {
    for (const atom of args) path.learn(atom);
    return { code, value, range };
  }
  // These two bound their results on the slow path too.
  const isBounded = op === "decode" || (op === "mod" && !!b.range && b.range.least > 0n);
  return {
    code: block((done) => [block(() => [code, br(done)], exit), slow()]),
    value,
    range: isBounded ? range : undefined,
  };
}

export function primitive(frame: Frame, prim: Prim, calls: Calls): Computed {
  const { op } = prim;
  const [first, second] = prim.args as [Atom, Atom];
  if (op in COMPARISONS) return comparison(frame, prim, calls);
  if (isBlockPrimitive(op)) return blockPrimitive(frame, op, prim, calls);
  switch (op) {
    case "exp":
    case "log":
    case "log10":
      return transcendental(frame, prim, op);
    case "code":
      return { code: [], value: frame.value(first), range: calls.path.range(first) ?? CHARACTERS };
    case "integer":
      return flag([], frame.rep(first) === "float" ? i32.const(0) : i32.eqz(isFloat(frame.word(first))));
    case "force": {
      const word = frame.word(first);
      return { code: calls.around((top) => call(force(frame.scope.unit), top, word)), value: UNIT };
    }
    case "spark":
      return { code: frame.rep(first) === "lazy" ? offer(frame, prim) : [], value: UNIT };
    case "meet": {
      frame.scope.unit.synchronises = true;
      const [cells, source, , fault] = slowArguments(frame, prim);
      return { code: calls.around((top) => drop(call(onHost, cells!, source!, top, fault!, opCode(op)))), value: UNIT };
    }
    case "published":
      return flag([], isPublished(frame.word(first)));
    case "power":
      if (frame.small(second) !== 2n) return onWords(frame, prim, calls);
      if (frame.rep(first) === "float") return square(frame, prim);
      return onWords(
        frame,
        frame.rep(first) === "integer" ? { ...prim, op: "multiply", args: [first, first] } : prim,
        calls,
      );
    default:
      return onWords(frame, prim, calls);
  }
}
