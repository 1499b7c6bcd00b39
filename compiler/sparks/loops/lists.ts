// A chunk that holds a cell of the loop's list also holds every later element, and keeps alive whatever other workers
// make of those: in a game tree, whole subtrees. So a chunk of one turn is given a list of its own element alone.
import { CONS } from "../../core/builtin.ts";
import type { Atom, Term } from "../../super/syntax.ts";
import { freeVariables, operationOf, subterms } from "../../super/walk.ts";
import { firstStep, idsOf } from "../../super/steps.ts";
import type { Dependence } from "./dependence.ts";
import type { Turn } from "./turn.ts";

/** Whether a turn would do and report the same, up to the next one, if this parameter's tail were []. */
export function usesOnlyHead(turn: Turn, dependence: Dependence, position: number): boolean {
  const cells = new Set([turn.params[position]!.id]);
  const tails = new Set<number>();
  const isIn = (set: ReadonlySet<number>, atom: Atom): boolean => set.has(idsOf([atom])[0]!);
  const isClear = (ids: Iterable<number>): boolean => ![...ids].some((id) => cells.has(id) || tails.has(id));
  const isLast = (term: Term): boolean => {
    const repeat = turn.repeatAt(term);
    return repeat
      ? "args" in repeat
      : !dependence.canFail(term) && turn.fate(term).repeats && subterms(term).every(isLast);
  };

  // While `opening`, the code that starts a chunk has run the same steps on the real list.
  const holds = (term: Term, wasOpening: boolean): boolean => {
    const opening = wasOpening && dependence.opens(term);
    const repeat = turn.repeatAt(term);
    if (repeat) {
      const isPassed =
        "args" in repeat ? isClear(idsOf(repeat.args.toSpliced(position, 1))) : holds(repeat.suspended, false);
      return isPassed && subterms(term).every((rest) => isClear(freeVariables(rest)));
    }
    if (!turn.fate(term).repeats) return isClear(freeVariables(term));
    const operation = operationOf(term);
    if (term.kind === "bind" && operation?.kind === "eval" && !isClear(idsOf([operation.atom]))) {
      const isTail = isIn(tails, operation.atom);
      (isTail ? tails : cells).add(term.results[0]!.id);
      return (opening || (isTail && isLast(term.body))) && holds(term.body, opening);
    }
    if (term.kind === "switch") {
      const isCell = opening && isIn(cells, term.scrutinee);
      for (const branch of isCell ? term.branches : []) {
        if (branch.kind === "con" && branch.con.type === CONS.type && branch.fields[1]) tails.add(branch.fields[1].id);
      }
      return (isCell || isClear(idsOf([term.scrutinee]))) && subterms(term).every((arm) => holds(arm, opening));
    }
    const { step, rest } = firstStep(term)!;
    return isClear(step.uses) && holds(rest, opening);
  };
  return !turn.isInvariant(position) && holds(turn.body, true) && tails.size > 0;
}
