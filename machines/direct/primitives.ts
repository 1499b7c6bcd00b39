// The primitives that the direct interpreter performs: those that have no effect, and cannot take long.
import { FALSE, TRUE, UNIT } from "../../compiler/core/builtin.ts";
import { compareNumbers } from "../../primitives/numbers.ts";
import { applyPure } from "../../primitives/pure.ts";
import { isBlockPrimitive, type Primitive, PRIMITIVES } from "../../primitives/table.ts";
import type { HostValue, Num } from "../../primitives/values.ts";
import { COMPARISONS } from "../shared/primitives.ts";
import { blockPrimitive } from "./blocks.ts";
import {
  Closure,
  Data,
  force,
  type Evaluate,
  fromText,
  giveUp,
  type Run,
  toText,
  type Value,
  type Whnf,
} from "./values.ts";

/** An operation on integers cannot be interrupted, so longer ones are left to the engine's threads. */
const MOST_BITS = 2 ** 14;
const [LARGEST, LEAST] = [1n << BigInt(MOST_BITS), -1n << BigInt(MOST_BITS)];

const [NO, YES, NOTHING] = [FALSE, TRUE, UNIT].map(({ tag }) => new Data(tag, [])) as [Data, Data, Data];

/** Depth first and from the left, stopping at the first difference. */
function compare(a: Whnf, b: Whnf, run: Run): number {
  for (; a instanceof Data && b instanceof Data; [a, b] = [force(a.fields.at(-1)!), force(b.fields.at(-1)!)]) {
    run.tick();
    if (a.tag !== b.tag || a.fields.length === 0) return a.tag - b.tag;
    for (let index = 0; index < a.fields.length - 1; index++) {
      const order = compare(force(a.fields[index]!), force(b.fields[index]!), run);
      if (order !== 0) return order;
    }
  }
  return a instanceof Closure ? giveUp() : compareNumbers(a as Num, b as Num);
}

function forceAll(value: Value, run: Run): void {
  for (const pending = [value]; pending.length > 0; run.tick()) {
    const part = force(pending.pop()!);
    if (part instanceof Data) pending.push(...part.fields.toReversed());
  }
}

function fromHost(value: HostValue): Whnf {
  if (typeof value === "bigint") return value < LARGEST && value > LEAST ? value : giveUp();
  if (typeof value === "number") return value;
  if (typeof value === "boolean") return value ? YES : NO;
  return typeof value === "string" ? fromText(value) : giveUp();
}

function power(base: Num, exponent: Num): HostValue {
  const whole = typeof base === "bigint" && typeof exponent === "bigint";
  return whole && (base.toString(2).length - 1) * Number(exponent) > MOST_BITS
    ? giveUp()
    : applyPure("power", [base, exponent]);
}

export function primitive(op: Primitive, operands: readonly Evaluate[]): Evaluate {
  const [first, second] = operands as [Evaluate, Evaluate];
  const comparison = COMPARISONS[op];
  if (comparison) return (frame) => (comparison(compare(first(frame), second(frame), frame.run)) ? YES : NO);
  if (isBlockPrimitive(op)) return blockPrimitive(op, first, second);
  if (op === "spark" || op === "meet") return () => NOTHING;
  if (op === "force") return (frame) => (forceAll(first(frame), frame.run), NOTHING);
  if (op === "power") return (frame) => fromHost(power(first(frame) as Num, second(frame) as Num));
  const signature = PRIMITIVES[op];
  const kinds = signature.effect ? "" : signature.operands.join(" ");
  if (kinds === "text") return (frame) => fromHost(applyPure(op, [toText(first(frame), frame.run)]));
  if (kinds === "num" || kinds === "char") return (frame) => fromHost(applyPure(op, [first(frame) as Num]));
  if (kinds === "num num") return (frame) => fromHost(applyPure(op, [first(frame) as Num, second(frame) as Num]));
  return giveUp;
}
