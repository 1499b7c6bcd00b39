// `sin`, `cos`, `exp` and `log` without leaving Wasm. Each takes the very steps of its twin in `primitives/elementary.ts`,
// which explains them, and so gives the same bits. It hands that twin the arguments that the tables do not serve.
import { logarithms, powersOfTwo, sines, STEPS } from "../../../primitives/elementary-tables.ts";
import * as E from "../../../primitives/elementary.ts";
import { MATH } from "../../../abi/imports.ts";
import { WORD } from "../../../abi/layout.ts";
import { call, type Code, type F64, f64, func, type Func, type I32, i32, type I64 } from "../../../abi/wasm/code.ts";
import { i64, type Locals, ret, seldom, set } from "../../../abi/wasm/code.ts";
import type { Unit } from "../unit.ts";

type Real = F64 | number;

const { sub, mul, div, neg } = f64;
const sum = (first: F64, ...rest: Real[]): F64 => rest.reduce<F64>((total, term) => f64.add(total, term), first);
/** `a + x * (b + x * (c + ... last))` */
const horner = (x: F64, coefficients: readonly number[], last: F64): F64 =>
  coefficients.reduceRight((inner, coefficient) => f64.add(coefficient, mul(x, inner)), last);

const MANTISSA_BITS = 52;
const twoTo = (exponent: I64): F64 => f64.fromBits(i64.shl(i64.add(exponent, E.EXPONENT_BIAS), MANTISSA_BITS));

/** Straight-line code on floats. An operand that is used twice must be a constant, or come from `keep`. */
class Steps {
  readonly code: Code[] = [];

  constructor(
    private readonly locals: Locals,
    /** The call of the twin. */
    private readonly fallback: F64,
  ) {}

  keep(value: F64): F64 {
    const local = this.locals.add("f64");
    this.code.push(set(local, value));
    return local;
  }

  require(holds: I32): void {
    this.code.push(seldom(i32.eqz(holds), ret(this.fallback)));
  }

  /** As `Math.round`. */
  round(value: F64): F64 {
    const x = this.keep(value);
    const below = this.keep(f64.floor(x));
    return this.keep(f64.add(below, f64.convert(i64.extend(f64.ge(sub(x, below), 0.5)))));
  }

  /** The two parts of an entry of a table. */
  entry(table: number, index: I64): [F64, F64] {
    const address = i32.mul(i32.wrap(index), 2 * WORD);
    return [this.keep(f64.load(address, table)), this.keep(f64.load(address, table + WORD))];
  }

  sumError(a: F64, b: F64, total: F64): F64 {
    const part = this.keep(sub(total, a));
    return sum(sub(a, sub(total, part)), sub(b, part));
  }

  productError(a: F64, b: F64, product: F64): F64 {
    const head = (x: F64): F64 => this.keep(sub(mul(x, E.SPLITTER), sub(mul(x, E.SPLITTER), x)));
    const [aHead, bHead] = [head(a), head(b)];
    const [aTail, bTail] = [sub(a, aHead), sub(b, bHead)];
    return sum(sub(mul(aHead, bHead), product), mul(aHead, bTail), mul(aTail, bHead), mul(aTail, bTail));
  }
}

function exponential(steps: Steps, x: F64, table: number): F64 {
  steps.require(f64.lt(f64.abs(x), E.LARGEST_EXPONENT));
  const count = steps.round(mul(x, STEPS / Math.LN2));
  const near = steps.keep(mul(count, Math.LN2 / STEPS));
  const lost = steps.productError(count, f64.const(Math.LN2 / STEPS), near);
  const r = steps.keep(sum(sub(x, near), sub(sub(0, lost), mul(count, E.LN2_REST / STEPS))));
  const growth = sum(r, mul(mul(r, r), horner(r, [1 / 2, 1 / 6, 1 / 24], f64.add(1 / 120, div(r, 720)))));
  const whole = i64.truncate(count);
  const [power, rest] = steps.entry(table, i64.and(whole, STEPS - 1));
  return mul(sum(power, sum(rest, mul(power, growth))), twoTo(i64.shrS(whole, Math.log2(STEPS))));
}

function logarithm(steps: Steps, x: F64, table: number): F64 {
  steps.require(i32.and(f64.ge(x, E.LEAST_NORMAL), f64.lt(x, 1 / E.LEAST_NORMAL)));
  const whole = i64.sub(i64.shr(i64.fromFloat(mul(x, 4 / 3)), MANTISSA_BITS), E.EXPONENT_BIAS);
  const exponent = steps.keep(f64.convert(whole));
  const mantissa = steps.keep(mul(x, twoTo(i64.sub(0, whole))));
  const index = steps.round(mul(mantissa, STEPS));
  const near = steps.keep(div(index, STEPS));
  const [top, bottom] = [steps.keep(sub(mantissa, near)), steps.keep(sum(mantissa, near))];
  const u = steps.keep(div(top, bottom));
  const product = steps.keep(mul(u, bottom));
  const left = sum(sub(sub(top, product), steps.productError(u, bottom, product)), 0);
  const uRest = div(sub(left, mul(u, steps.sumError(mantissa, near, bottom))), bottom);
  const [point, pointRest] = steps.entry(table, i64.truncate(index));
  const scale = steps.keep(mul(exponent, Math.LN2));
  const base = steps.keep(sum(scale, point));
  const head = steps.keep(sum(base, mul(2, u)));
  const scaleRest = sum(steps.productError(exponent, f64.const(Math.LN2), scale), mul(exponent, E.LN2_REST));
  const sumRest = sum(steps.sumError(scale, point, base), steps.sumError(base, mul(2, u), head));
  const z = steps.keep(mul(u, u));
  const series = mul(mul(z, u), horner(z, [1 / 3], f64.add(1 / 5, div(z, 7))));
  return sum(head, sum(scaleRest, sumRest, pointRest, mul(2, sum(uRest, series))));
}

const sine =
  (phase: number) =>
  (steps: Steps, x: F64, table: number): F64 => {
    steps.require(f64.lt(f64.abs(x), E.LARGEST_ANGLE));
    const count = steps.keep(f64.floor(sum(mul(x, STEPS / Math.PI), 0.5)));
    const turned = (by: number): I64 => i64.and(i64.add(i64.truncate(count), phase + by), 2 * STEPS - 1);
    steps.require(i32.and(i32.wrap(turned(0)), STEPS - 1));
    const near = steps.keep(mul(count, Math.PI / STEPS));
    const lost = steps.productError(count, f64.const(Math.PI / STEPS), near);
    const excess = steps.keep(sub(neg(lost), mul(count, E.PI_REST / STEPS)));
    const r = steps.keep(sum(sub(x, near), excess));
    const rRest = steps.sumError(sub(x, near), excess, r);
    const [[s, sRest], [c, cRest]] = [steps.entry(table, turned(0)), steps.entry(table, turned(STEPS / 2))];
    const rise = steps.keep(mul(c, r));
    const head = steps.keep(sum(s, rise));
    const z = steps.keep(mul(r, r));
    const even = horner(z, [-1 / 2], sub(1 / 24, mul(z, 1 / 720)));
    const odd = horner(z, [-1 / 6], sub(1 / 120, mul(z, 1 / 5040)));
    const bend = mul(z, sum(mul(s, even), mul(rise, odd)));
    const rest = sum(sRest, mul(cRest, r), mul(c, rRest));
    return sum(head, sum(sub(s, head), rise, steps.productError(c, r, rise), rest, bend));
  };

const FUNCTIONS = {
  exp: { compute: exponential, tabulate: powersOfTwo },
  log: { compute: logarithm, tabulate: logarithms },
  sin: { compute: sine(0), tabulate: sines },
  cos: { compute: sine(STEPS / 2), tabulate: sines },
} as const;

export function elementary(unit: Unit, name: keyof typeof MATH): Func {
  if (!(name in FUNCTIONS && unit.enabled("inline-elementary"))) return MATH[name];
  const { compute, tabulate } = FUNCTIONS[name as keyof typeof FUNCTIONS];
  return unit.once(`$${name}`, () =>
    func(`$${name}`, ["f64"], ["f64"], (locals, [x]) => {
      const steps = new Steps(locals, call(MATH[name], x));
      const result = compute(steps, x, unit.statics.table(tabulate));
      return [steps.code, result];
    }),
  );
}
