// When a sum cannot overflow. A chunk runs its later turns before the loop's owner has added up the earlier ones, which
// is the script's order only if those additions cannot fail. That can be told without knowing the accumulator:
//
// | accumulator | the term is harmless if it is                                                             |
// | a float     | small: under half a unit in the last place of the largest float, so the sum rounds to that |
// | any number  | a small integer. A float would convert an integer accumulator, which may be too large.     |
import { TRUE } from "../../core/builtin.ts";
import { bind, type Builder, integer } from "../../super/build.ts";
import type { Atom, Rep, Term } from "../../super/syntax.ts";
import { use } from "../../super/walk.ts";
import type { Placement } from "../placement.ts";

/** Of each representation, a bound below 2^970 that it is quick to compare with. */
const SMALL_FLOAT = 2 ** 969;
const SMALL_INTEGER = 2n ** 61n;

/** What is added to, or taken from, a number that is not known. */
export interface Addend {
  readonly atom: Atom;
  readonly rep: Rep;
  /** Whether the other number is a float. */
  readonly toFloat: boolean;
}

export function isHarmless({ atom, rep, toFloat }: Addend): boolean {
  return (
    atom.kind === "literal" && (toFloat || rep === "integer") && Math.abs(Number(atom.literal.value)) < SMALL_FLOAT
  );
}

/** Whether ordinary numbers may fail the test of `ifHarmless`: it passes no float that may meet an integer. */
export const mayBeRefused = ({ rep, toFloat }: Addend): boolean => !toFloat && rep !== "integer";

export function ifHarmless(placement: Placement, build: Builder, addend: Addend, yes: Term, otherwise: Term): Term {
  const { atom, rep, toFloat } = addend;
  const label = placement.label();
  const refuse = (): Term => ({ kind: "jump", label, args: [] });
  const bound = (sign: 1 | -1): Atom =>
    toFloat && rep !== "integer"
      ? { kind: "literal", literal: { kind: "float", value: sign * SMALL_FLOAT } }
      : integer(BigInt(sign) * SMALL_INTEGER);
  let body = build.compare(atom, "lt", bound(1), build.compare(atom, "gt", bound(-1), yes, refuse()), refuse());
  if (mayBeRefused(addend)) {
    const test = placement.variable("test", "value");
    const branches = [build.branch(TRUE, [], body)];
    const choice: Term = { kind: "switch", scrutinee: use(test), branches, otherwise: refuse() };
    body = bind(test, { kind: "prim", op: "integer", args: [atom] }, choice);
  }
  return { kind: "join", label, params: [], body, value: otherwise };
}
