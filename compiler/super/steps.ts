// Straight-line code as a list of steps, each of which always leads to the next unless it fails.
import type { Atom, Term, Variable } from "./syntax.ts";
import { freeVariables, mapSubterms, operationOf, subterms, termAtoms, termBinders } from "./walk.ts";

/** A larger block is not looked at as a whole, which keeps the pass linear. */
const MAX_BLOCK_SIZE = 200;

/** An `allocate`, a `bind`, a `switch` with one branch that does not fail, or a `join` that its body must reach. */
export interface Step {
  /** The step alone: what follows it is `HOLE`. */
  readonly term: Term;
  readonly defines: readonly Variable[];
  readonly uses: ReadonlySet<number>;
}

const HOLE: Term = { kind: "return", atoms: [] };

export function idsOf(atoms: readonly Atom[]): number[] {
  return atoms.flatMap((atom) => (atom.kind === "variable" ? [atom.id] : []));
}

export function alwaysJumps({ label, body }: Extract<Term, { kind: "join" }>): boolean {
  const labels = new Set([label]);
  const terms = [body];
  for (const term of terms) {
    if (term.kind === "join") labels.add(term.label);
    if (
      (term.kind === "tail" && !fails(term)) ||
      term.kind === "return" ||
      term.kind === "claim" ||
      terms.length > MAX_BLOCK_SIZE
    )
      return false;
    if (term.kind === "jump" && !labels.has(term.label)) return false;
    if (term.kind === "switch" && term.branches.length > MAX_BLOCK_SIZE) return false;
    terms.push(...subterms(term));
  }
  return true;
}

export function fails(start: Term): boolean {
  let term = start;
  while (term.kind === "allocate" || term.kind === "bind") term = term.body;
  const operation = operationOf(term);
  return term.kind === "fail" || (operation?.kind === "prim" && operation.op === "error");
}

/** What follows `term`, if `term` starts with a step. */
function following(term: Term): Term | undefined {
  if (term.kind === "allocate" || term.kind === "bind") return term.body;
  if (term.kind === "join") return alwaysJumps(term) ? term.value : undefined;
  if (term.kind !== "switch") return undefined;
  const live = subterms(term).filter((each) => !fails(each));
  return live.length === 1 ? live[0] : undefined;
}

/** The step `term`, followed by `rest` instead. */
function attach(term: Term, rest: Term): Term {
  if (term.kind === "allocate" || term.kind === "bind") return { ...term, body: rest };
  if (term.kind === "join") return { ...term, value: rest };
  if (term.kind !== "switch") return term;
  const branches = term.branches.map((branch) => (fails(branch.body) ? branch : { ...branch, body: rest }));
  return { ...term, branches, otherwise: term.otherwise && (fails(term.otherwise) ? term.otherwise : rest) };
}

export function stepOf(start: Term): Step {
  const term = attach(start, HOLE);
  const uses = term.kind === "bind" ? new Set(idsOf(termAtoms(term))) : freeVariables(term);
  return { term, defines: termBinders(term), uses };
}

/** The step that `term` starts with, if any, and what follows it. */
export function firstStep(term: Term): { step: Step; rest: Term } | undefined {
  const rest = following(term);
  return rest && { step: stepOf(term), rest };
}

/** Changes what follows a step, or each branch of a switch. */
export function descend(term: Term, change: (next: Term) => Term): Term {
  const rest = following(term);
  return rest ? attach(term, change(rest)) : mapSubterms(term, change);
}

export function splitSteps(start: Term): { steps: Step[]; ending: Term } {
  const steps: Step[] = [];
  let ending = start;
  for (let first = firstStep(ending); first; first = firstStep(ending)) {
    steps.push(first.step);
    ending = first.rest;
  }
  return { steps, ending };
}

export function joinSteps(steps: readonly Step[], ending: Term): Term {
  return steps.reduceRight((rest, { term }) => attach(term, rest), ending);
}

/** The steps that `wanted` depends on, in order, and the variables that they and `wanted` take from elsewhere. */
export function sliceSteps(steps: readonly Step[], wanted: Iterable<number>): { slice: Step[]; inputs: Set<number> } {
  const inputs = new Set(wanted);
  const slice: Step[] = [];
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index]!;
    if (!step.defines.some(({ id }) => inputs.has(id))) continue;
    for (const id of step.uses) inputs.add(id);
    for (const { id } of step.defines) inputs.delete(id);
    slice.push(step);
  }
  return { slice: slice.reverse(), inputs };
}

/** Takes out the `optional` steps whose values nothing uses, and adds to `used` the variables of what is left. */
export function dropUnused(term: Term, optional: (step: Term) => boolean, used = new Set<number>()): Term {
  const first = firstStep(term);
  if (!first) {
    for (const id of idsOf(termAtoms(term))) used.add(id);
    return mapSubterms(term, (next) => dropUnused(next, optional, used));
  }
  const rest = dropUnused(first.rest, optional, used);
  if (optional(term) && !first.step.defines.some(({ id }) => used.has(id))) return rest;
  for (const id of first.step.uses) used.add(id);
  return joinSteps([first.step], rest);
}
