// Loops that add integers to an accumulator. That is exact in any order, so part of such a loop can start from 0.
import type { Atom, Term, Variable } from "../../super/syntax.ts";
import { freeVariables, subterms, use } from "../../super/walk.ts";
import { firstStep, idsOf } from "../../super/steps.ts";
import type { Placement } from "../placement.ts";
import { bind, call, compute, integer } from "../../super/build.ts";
import type { Turn } from "./turn.ts";

/** A loop whose only way out is `exit`, which uses nothing that changes but `total`. */
export interface Sum {
  readonly position: number;
  readonly exit: Term;
  readonly total: Variable;
}

export function findSum(turn: Turn): Sum | undefined {
  const exit = turn.onlyExit();
  const [total, ...others] = exit ? turn.changingIn(exit) : [];
  const position = turn.params.findIndex((param) => param === total);
  if (!exit || turn.isLazy || others.length > 0 || total?.rep !== "integer" || position < 0) return undefined;

  const sums = new Set([total.id]);
  const isSum = (atom: Atom): boolean => atom.kind === "variable" && sums.has(atom.id);
  const isClear = (ids: Iterable<number>): boolean => ![...ids].some((id) => sums.has(id));
  const onlyAdds = (term: Term): boolean => {
    const repeat = turn.repeatAt(term);
    if (repeat) {
      return (
        term.kind === "tail" && "args" in repeat && repeat.args.every((arg, at) => isSum(arg) === (at === position))
      );
    }
    if (!turn.fate(term).repeats) return turn.fate(term).exits || isClear(freeVariables(term));
    if (term.kind === "bind" && term.operation.kind === "prim" && term.results[0]!.rep === "integer") {
      const { op, args } = term.operation;
      if (
        op === "add" ? isSum(args[0]!) !== isSum(args[1]!) : op === "subtract" && isSum(args[0]!) && !isSum(args[1]!)
      ) {
        sums.add(term.results[0]!.id);
        return onlyAdds(term.body);
      }
    }
    const first = firstStep(term);
    if (first) return isClear(first.step.uses) && onlyAdds(first.rest);
    return term.kind === "switch" && isClear(idsOf([term.scrutinee])) && subterms(term).every(onlyAdds);
  };
  return onlyAdds(turn.body) ? { position, exit, total } : undefined;
}

/** Runs the loop `code` from 0, and goes on with the accumulator in `args` plus what that gives. */
export function addPart(
  placement: Placement,
  code: string,
  args: readonly Atom[],
  sum: Sum,
  next: (total: Atom) => Term,
): Term {
  const [part, total] = [placement.variable("part", "integer"), placement.variable(sum.total.name, "integer")];
  const onward = compute(total, "add", args[sum.position]!, use(part), next(use(total)));
  return bind(part, call(code, args.with(sum.position, integer(0))), onward);
}
