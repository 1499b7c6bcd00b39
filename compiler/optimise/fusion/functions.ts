// The library functions that take part in fusion. Their other definitions are in library/fused.m.
import type { Expr } from "../../core/syntax.ts";
import { tailsOf, type Of } from "../terms.ts";

export interface Fusible {
  /** The name of its definition in library/fused.m. */
  readonly template: string;
  readonly arity: number;
  /** Its result is a list that a consumer can take over. */
  readonly produces: boolean;
  /** The parameter that it consumes. */
  readonly list?: number;
  /** The parameter that it calls for each element. */
  readonly fn?: number;
  /** It shares the end of its list, so it gains nothing unless that list is being produced. */
  readonly shares?: boolean;
  /** Its last parameter is a second list, which fuses if it is a range. */
  readonly zips?: boolean;
}

type Roles = Pick<Fusible, "list" | "fn" | "shares" | "zips"> & { readonly as?: string };

function entry(produces: boolean) {
  return (name: string, arity: number, { as, ...roles }: Roles = {}): [string, Fusible] => [
    name,
    { template: `fused.${as ?? name.slice(name.indexOf(".") + 1)}`, arity, produces, ...roles },
  ];
}

const producer = entry(true);
const consumer = entry(false);

export const BUILD = "prelude.build";
export const FOLDR = "prelude.foldr";
export const APPEND = "prelude.append";
export const TAKE = "stdenv.take";
export const TAKE_ONE = "fused.take1";
export const MAP2 = "stdenv.map2";
/** The templates for `map2` when its first or its second list is a range. They take the bounds in its place. */
export const RANGE_ZIPS: ReadonlyMap<string, readonly [first: string, second: string]> = new Map([
  ["prelude.from", ["fused.frommap2", "fused.map2from"]],
  ["prelude.fromto", ["fused.fromtomap2", "fused.map2fromto"]],
]);
export const CONS_FUNCTION = "fused.cons";
/** The producer for a list that is already there. */
export const WALK = "fused.walk";
/** The producer for `x : xs`. */
export const CELL = "fused.cell";
/** Fusion's own rule, which has no template. */
export const FOLD: Fusible = { template: "", arity: 3, produces: false, list: 2, fn: 0 };

export const FUSIBLE: ReadonlyMap<string, Fusible> = new Map([
  [FOLDR, FOLD],
  ["stdenv.foldr", FOLD],
  producer(BUILD, 1, { fn: 0 }),
  producer("prelude.from", 1),
  producer("prelude.fromto", 2),
  producer("prelude.fromthen", 2),
  producer("prelude.fromthento", 3),
  producer("prelude.iterate", 2, { fn: 0 }),
  producer("stdenv.iterate", 2, { fn: 0 }),
  producer("stdenv.rep", 2),
  producer("stdenv.map", 2, { fn: 0, list: 1 }),
  producer("stdenv.filter", 2, { fn: 0, list: 1 }),
  producer("stdenv.takewhile", 2, { fn: 0, list: 1 }),
  producer(APPEND, 2, { list: 0 }),
  producer("stdenv.concat", 1, { list: 0 }),
  producer("prelude.flatten", 1, { list: 0, as: "concat" }),
  producer(TAKE, 2, { list: 1 }),
  producer("stdenv.index", 1, { list: 0 }),
  producer("stdenv.scan", 3, { fn: 0, list: 2 }),
  producer("stdenv.tl", 1, { list: 0, shares: true }),
  producer("stdenv.drop", 2, { list: 1, shares: true }),
  producer("stdenv.dropwhile", 2, { list: 1, shares: true }),
  producer(MAP2, 3, { fn: 0, list: 1, zips: true }),
  producer("stdenv.zip2", 2, { list: 0, zips: true }),
  producer("stdenv.zip3", 3, { list: 0 }),
  consumer("stdenv.foldl", 3, { fn: 0, list: 2 }),
  consumer("stdenv.sum", 1, { list: 0 }),
  consumer("stdenv.product", 1, { list: 0 }),
  consumer("prelude.length", 1, { list: 0 }),
  consumer("stdenv.foldl1", 2, { list: 1 }),
  consumer("stdenv.max", 1, { list: 0 }),
  consumer("stdenv.min", 1, { list: 0 }),
  consumer("fused.fromfirst", 3, { fn: 1, list: 2 }),
  consumer("stdenv.last", 1, { list: 0 }),
  consumer("stdenv.reverse", 1, { list: 0 }),
  consumer("prelude.subscript", 2, { list: 0 }),
  consumer("stdenv.hd", 1, { list: 0 }),
  consumer("stdenv.and", 1, { list: 0 }),
  consumer("stdenv.or", 1, { list: 0 }),
  consumer("stdenv.member", 2, { list: 0 }),
  consumer("stdenv.lay", 1, { list: 0 }),
]);

/** A call of a producer. */
export function isProduction(expr: Expr): boolean {
  if (expr.kind !== "apply" || expr.fn.kind !== "global") return false;
  const fusible = FUSIBLE.get(expr.fn.name);
  if (!fusible?.produces || expr.args.length !== fusible.arity) return false;
  return !fusible.shares || isProduction(expr.args[fusible.list!]!);
}

/** Whether `fn` may give its result by calling a producer. */
export function givesProduction(fn: Of<"lambda">): boolean {
  return tailsOf(fn.body).some(isProduction);
}
