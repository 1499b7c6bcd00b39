// What is known on the path to the current point of a function, and whether it may still retreat.
//
// A variable with a range is a small integer, so it needs no test of its tag, and often none for overflow. In code
// for any number, a slow path rejoins the fast one and leaves nothing known. The version of a function for small
// integers retreats instead: until it has called anything, it may start again in the version for any number.
import * as L from "../../abi/layout.ts";
import type { I64, Label } from "../../abi/wasm/code.ts";
import type { Atom, Operation } from "../super/syntax.ts";
import { isSmall } from "./statics.ts";

export interface Range {
  readonly least: bigint;
  readonly most: bigint;
}

export const ANY_SMALL: Range = { least: L.SMALL_MIN, most: L.SMALL_MAX };

const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export const spanning = (values: readonly bigint[]): Range => ({ least: values.reduce(min), most: values.reduce(max) });
export const union = (ranges: readonly Range[]): Range => spanning(ranges.flatMap(({ least, most }) => [least, most]));
export const within = (a: Range, b: Range): Range => ({ least: max(a.least, b.least), most: min(a.most, b.most) });
export const staysSmall = ({ least, most }: Range): boolean => isSmall(least) && isSmall(most);

/** How `left` lies to `right` if the comparison holds: below or above, by at least so much. */
const ORDERS: Readonly<Record<string, { readonly below: boolean; readonly gap: bigint }>> = {
  lt: { below: true, gap: 1n },
  le: { below: true, gap: 0n },
  gt: { below: false, gap: 1n },
  ge: { below: false, gap: 0n },
};

const NO_VALUES: ReadonlyMap<number, I64> = new Map();

export class Path {
  private readonly ranges = new Map<number, Range | undefined>();
  /** What `ranges` held before each change, the latest last. */
  private readonly trail: [number, Range | undefined][] = [];
  private readonly tests = new Map<number, Operation>();

  /** The values that `ready` tests have found behind lazy variables, since the last call that could collect. */
  private values: ReadonlyMap<number, I64> = NO_VALUES;

  constructor(public retreat?: Label) {}

  range(atom: Atom): Range | undefined {
    if (atom.kind === "variable") return this.ranges.get(atom.id);
    if (atom.kind !== "literal") return undefined;
    const { kind, value } = atom.literal;
    if (kind !== "char" && (kind !== "integer" || !isSmall(value))) return undefined;
    return { least: BigInt(value), most: BigInt(value) };
  }

  learn(atom: Atom, range = ANY_SMALL): void {
    if (atom.kind !== "variable") return;
    const old = this.ranges.get(atom.id);
    this.trail.push([atom.id, old]);
    this.ranges.set(atom.id, within(range, old ?? ANY_SMALL));
  }

  learnValue(atom: Atom, word: I64): void {
    if (atom.kind === "variable") this.values = new Map(this.values).set(atom.id, word);
  }

  value(atom: Atom): I64 | undefined {
    return atom.kind === "variable" ? this.values.get(atom.id) : undefined;
  }

  /** A call is made that can collect. */
  leave(): void {
    this.retreat = undefined;
    this.forgetValues();
  }

  forgetValues(): void {
    this.values = NO_VALUES;
  }

  /** Notes the operation that gave a variable, in case a `switch` on it tells something of the operands. */
  define(id: number, operation: Operation): void {
    if (operation.kind === "prim" && operation.op in ORDERS) this.tests.set(id, operation);
    else this.tests.delete(id);
  }

  /** The bool in `scrutinee` has turned out to be `holds`. */
  assume(scrutinee: Atom, holds: boolean): void {
    const test = scrutinee.kind === "variable" ? this.tests.get(scrutinee.id) : undefined;
    if (test?.kind !== "prim") return;
    const { below, gap } = ORDERS[test.op]!;
    const [low, high] = (below === holds ? test.args : test.args.toReversed()) as [Atom, Atom];
    const [lower, upper, apart] = [this.range(low), this.range(high), holds ? gap : 1n - gap];
    if (!lower || !upper) return;
    this.learn(low, { least: lower.least, most: upper.most - apart });
    this.learn(high, { least: lower.least + apart, most: upper.most });
  }

  /** Follows one branch, and comes back. */
  explore<Result>(follow: () => Result): Result {
    const [{ retreat, values }, mark] = [this, this.trail.length];
    const result = follow();
    while (this.trail.length > mark) this.ranges.set(...this.trail.pop()!);
    this.retreat = retreat;
    this.values = values;
    return result;
  }
}
