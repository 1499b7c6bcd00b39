// Operations on unboxed floats. Miranda has no infinity or NaN, but both carry through most arithmetic, so a run of
// operations is checked once, at its end. Only then does a side path find which of them failed.
import type { Primitive } from "../../primitives/table.ts";
import { MATH } from "../../abi/imports.ts";
import { isNotSmall, untag } from "../../abi/words.ts";
import { call, type Code, drop, type F64, f64, i32, i64, type Local, seldom, set } from "../../abi/wasm/code.ts";
import { type Label, seldomBrIf, UNREACHABLE, when } from "../../abi/wasm/code.ts";
import type { Atom, Operation } from "../super/syntax.ts";
import type { Frame } from "./frame.ts";
import type { Unit } from "./unit.ts";
import { elementary } from "./support/elementary.ts";
import { isFinite, onHost, opCode, toFloat } from "./support/numbers.ts";

export type Prim = Operation & { kind: "prim" };

/** The arguments that the slow paths of a primitive take. */
export function slowArguments(frame: Frame, { args, origin }: Prim): Code[] {
  const words = [0, 1].map((index) => (args[index] ? frame.word(args[index]) : i64.const(0)));
  return [...words, frame.scope.base, i32.const(frame.scope.unit.fault(origin))];
}

export const applyOnHost = (frame: Frame, prim: Prim): Code =>
  call(onHost, ...slowArguments(frame, prim), opCode(prim.op));

/** Any number as a float. Adds to `code` what must run first. */
export function asFloat(frame: Frame, atom: Atom, code: Code[]): F64 {
  if (atom.kind === "literal" || frame.rep(atom) === "float") return frame.float(atom);
  const [word, x] = [frame.word(atom), frame.scope.locals.add("f64")];
  code.push(seldom(isNotSmall(word), set(x, call(toFloat, word)), set(x, f64.convert(untag(word)))));
  return x;
}

interface Rule {
  readonly apply: (a: F64, b: F64, unit: Unit) => F64;
  /** The operands whose failure shows in the result. */
  readonly carries: number;
  /** It gives a float only if it is given one. */
  readonly mixed?: boolean;
}

const RULES: Readonly<Partial<Record<Primitive, Rule>>> = {
  add: { apply: f64.add, carries: 2, mixed: true },
  subtract: { apply: f64.sub, carries: 2, mixed: true },
  multiply: { apply: f64.mul, carries: 2, mixed: true },
  negate: { apply: f64.neg, carries: 1, mixed: true },
  divide: { apply: f64.div, carries: 1 },
  sqrt: { apply: f64.sqrt, carries: 1 },
  sin: { apply: (a, _, unit) => call(elementary(unit, "sin"), a), carries: 1 },
  cos: { apply: (a, _, unit) => call(elementary(unit, "cos"), a), carries: 1 },
  arctan: { apply: (a) => call(MATH.arctan, a), carries: 0 },
};

export function isFloatOperation(frame: Frame, operation: Operation): operation is Prim {
  const rule = operation.kind === "prim" && RULES[operation.op];
  return !!rule && (!rule.mixed || operation.args.some((atom) => frame.rep(atom) === "float"));
}

export class FloatRun {
  private steps: { readonly result: Local<"f64">; readonly id?: number; readonly raise: Code; shown: boolean }[] = [];

  /** `id` is the variable that will hold the result. */
  add(frame: Frame, prim: Prim, id?: number): { code: Code; result: F64 } {
    const { apply, carries } = RULES[prim.op]!;
    const code: Code[] = [];
    const [a, b] = prim.args.map((atom) => asFloat(frame, atom, code));
    const result = frame.scope.locals.add("f64");
    code.push(set(result, apply(a!, b!, frame.scope.unit)));
    if (prim.unchecked) return { code, result };
    for (const atom of prim.args.slice(0, carries)) {
      const step = atom.kind === "variable" && this.steps.find((each) => each.id === atom.id);
      if (step) step.shown = true;
    }
    this.steps.push({ result, id, raise: drop(applyOnHost(frame, prim)), shown: false });
    return { code, result };
  }

  /** With somewhere to retreat to, it leaves the failure to be found there. */
  check(retreat?: Label): Code {
    const { steps } = this;
    if (steps.length === 0) return [];
    this.steps = [];
    const zeroes = steps.filter(({ shown }) => !shown).map(({ result }) => f64.sub(result, result));
    const sum = zeroes.reduce((total, zero) => f64.add(total, zero));
    const failed = i32.eqz(f64.ge(sum, 0));
    if (retreat) return seldomBrIf(retreat, failed);
    const find = steps.map(({ result, raise }) => when(i32.eqz(isFinite(result)), raise));
    return seldom(failed, [find, UNREACHABLE]);
  }
}
