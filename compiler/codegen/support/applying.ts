// Calling unknown functions. A closure's code takes the stack pointer, the closure, and exactly its arguments.
import * as L from "../../../abi/layout.ts";
import { addressOf, allocate, codeOf, field, hasTag, infoOf, pointer, setField } from "../../../abi/words.ts";
import {
  callIndirect,
  type Code,
  type Func,
  type I32,
  i32,
  type I64,
  i64,
  type Local,
} from "../../../abi/wasm/code.ts";
import { func, ret, select, set, type Signature, UNREACHABLE, when } from "../../../abi/wasm/code.ts";
import { MAX_CLOSURE_ARITY } from "../../super/syntax.ts";
import type { Unit } from "../unit.ts";
import { Keeper } from "./entering.ts";

export function closureSignature(arity: number): Signature {
  return { params: ["i32", "i64", ...Array<"i64">(arity).fill("i64")], results: ["i64"] };
}

const codeOfClosure = (closure: I64): I32 => codeOf(infoOf(addressOf(closure)));

function callExactly(top: I32, closure: I64, args: readonly Code[], tail: boolean): I64 {
  return callIndirect(closureSignature(args.length), codeOfClosure(closure), [top, closure, ...args], tail);
}

export function apply(unit: Unit, top: I32, closure: I64, args: readonly Code[], tail: boolean): I64 {
  const fits = hasTag(closure, L.closureTag(args.length));
  const code = select(fits, codeOfClosure(closure), i32.const(unit.tableIndex(mismatched(unit, args.length))));
  return callIndirect(closureSignature(args.length), code, [top, closure, ...args], tail);
}

type Build = (keeper: Keeper, base: I32, closure: Local<"i64">, args: Local<"i64">[], node: Local<"i32">) => Code;

function closureCode(unit: Unit, name: string, arity: number, build: Build): Func {
  const { params, results } = closureSignature(arity);
  return unit.once(name, () =>
    func(name, params, results, (locals, all) => {
      const [base, closure, ...args] = all as unknown as [Local<"i32">, Local<"i64">, ...Local<"i64">[]];
      return build(new Keeper(unit, locals, base), base, closure, args, locals.add("i32"));
    }),
  );
}

/** The code of a partial application, whose fields are a closure and its first `held` arguments. */
function partial(unit: Unit, held: number, wanted: number): Func {
  return closureCode(unit, `$partial${held}+${wanted}`, wanted, (_, base, closure, args, node) => [
    set(node, addressOf(closure)),
    set(closure, field(node, 0)),
    callExactly(base, closure, [...Array.from({ length: held }, (_, index) => field(node, index + 1)), ...args], true),
  ]);
}

/** Applies a closure to too many arguments or too few. */
function mismatched(unit: Unit, count: number): Func {
  return closureCode(unit, `$apply${count}`, count, (keeper, base, closure, args, node) => {
    const tooMany = (arity: number): Code => [
      keeper.around(args.slice(arity), (top) => set(closure, callExactly(top, closure, args.slice(0, arity), false))),
      apply(unit, base, closure, args.slice(arity), true),
    ];
    const tooFew = (arity: number): Code => [
      allocate(node, L.nodeBytes(count + 1)),
      i64.store(
        node,
        0,
        i64.const(L.header(L.KIND.closure, unit.tableIndex(partial(unit, count, arity - count)), count + 1)),
      ),
      [closure, ...args].map((word, index) => setField(node, index, word)),
      ret(pointer(node, L.closureTag(arity - count))),
    ];
    const arities = Array.from({ length: MAX_CLOSURE_ARITY }, (_, index) => index + 1).filter(
      (arity) => arity !== count,
    );
    return [
      arities.map((arity) =>
        when(hasTag(closure, L.closureTag(arity)), arity < count ? tooMany(arity) : tooFew(arity)),
      ),
      UNREACHABLE,
    ];
  });
}
