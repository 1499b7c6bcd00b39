// Where the work of a turn lies, in a loop that offered nothing to slice.
import { Dependence } from "../sparks/loops/dependence.ts";
import { Turn } from "../sparks/loops/turn.ts";
import type { Placement } from "../sparks/placement.ts";
import { idsOf } from "../super/steps.ts";
import type { Supercombinator, Term, Variable } from "../super/syntax.ts";
import { operationOf, subterms, termAtoms, termBinders } from "../super/walk.ts";

export interface TurnFacts {
  /** Heavy work, which is either done in the turn or left in a thunk. */
  readonly work: "called" | "suspended" | "none";
  /** The accumulators, if its heavy work uses one or, for want of such work, its arithmetic does more than add to one. */
  readonly chained: readonly Variable[];
  /** It evaluates something that was built elsewhere, at a cost that cannot be seen from here. */
  readonly evaluates: boolean;
}

/** Undefined if the loop is not a simple chain of turns. */
export function examineTurn(placement: Placement, code: Supercombinator): TurnFacts | undefined {
  const { costs } = placement;
  const turn = new Turn(placement, code);
  if (!turn.regular) return undefined;
  const dependence = new Dependence(placement, turn, true);

  const terms: Term[] = [];
  const gather = (term: Term, inBlock: boolean): void => {
    const repeat = turn.repeatAt(term);
    if (repeat) return "suspended" in repeat ? gather(repeat.suspended, false) : undefined;
    if (!inBlock && !turn.fate(term).repeats) return;
    terms.push(term);
    for (const next of subterms(term)) gather(next, inBlock || (term.kind === "join" && next === term.body));
  };
  gather(turn.body, false);

  const called = terms.filter((term) => costs.isHeavy(operationOf(term)));
  const heavy = [...called, ...terms.filter((term) => costs.suspendsWork(term))];
  const inputsOf = (each: readonly Term[]): number[] => each.flatMap((term) => idsOf(termAtoms(term)));
  const isChained = inputsOf(heavy).some((id) => dependence.isCarried(id));
  const isFixed = (id: number): boolean => turn.params.some((param, at) => param.id === id && turn.isInvariant(at));
  const evaluations = terms.filter((term) => operationOf(term)?.kind === "eval" && dependence.canFail(term));
  return {
    work: called.length > 0 ? "called" : heavy.length > 0 ? "suspended" : "none",
    chained: turn.params.filter(({ id }, position) =>
      heavy.length > 0 ? isChained && dependence.isCarried(id) : recurs(turn, terms, position),
    ),
    evaluates: inputsOf(evaluations).some((id) => !isFixed(id)),
  };
}

/** Whether a parameter's next value is computed from this one by more than adding. `terms` are in the turn's order. */
function recurs(turn: Turn, terms: readonly Term[], position: number): boolean {
  const [derived, computed] = [new Set([turn.params[position]!.id]), new Set<number>()];
  for (const term of terms) {
    const [inputs, operation] = [idsOf(termAtoms(term)), operationOf(term)];
    if (!inputs.some((id) => derived.has(id))) continue;
    const computes = operation?.kind === "prim" && operation.op !== "add" && operation.op !== "subtract";
    for (const { id } of termBinders(term)) {
      derived.add(id);
      if (computes || inputs.some((input) => computed.has(input))) computed.add(id);
    }
  }
  return turn.nextArguments.some((args) => idsOf([args[position]!]).some((id) => computed.has(id)));
}
