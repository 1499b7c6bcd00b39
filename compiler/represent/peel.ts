// Tests the base case of a recursion at the caller. Most calls in a tree of calls are leaves, and a leaf then costs no
// frame and no poll.
//
// | r = f x; rest | r = (if x < 2 then 1 else f x); rest |
//
// It runs after sparks are placed, and the call that remains keeps its offers.
import { Supply } from "../super/supply.ts";
import type { Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { mapCodes, mapSubterms, rewriteTerms, subterms, termSize, use, variablesOf } from "../super/walk.ts";
import { visitTerms, withBody } from "../super/walk.ts";

/** The most steps on the way to a base case, and the most terms in all. */
const MAX_DEPTH = 4;
const MAX_SIZE = 12;
/** In one function. */
const MAX_CALLS = 4;

/** Stands for the rest of the function. */
const GO_ON: Term = { kind: "fail", message: "the call goes on" };

/** The paths from `term` that soon return, having only compared. Any other ends in `GO_ON`. */
function baseCases(term: Term, depth: number, variables: ReadonlyMap<number, Variable>): Term {
  if (term.kind === "return") return term;
  const operation = term.kind === "bind" ? term.operation : undefined;
  const isFree =
    operation?.kind === "eval" &&
    operation.atom.kind === "variable" &&
    variables.get(operation.atom.id)!.rep !== "lazy";
  const isTest =
    term.kind === "switch" ? term.branches.length < MAX_SIZE : operation?.kind === "prim" && operation.scalar;
  if (depth === 0 || !(isTest || isFree)) return GO_ON;
  const pruned = mapSubterms(term, (inner) => baseCases(inner, depth - 1, variables));
  return subterms(pruned).every((inner) => inner === GO_ON) ? GO_ON : pruned;
}

function peel(code: Supercombinator, supply: () => Supply): Supercombinator {
  const isRecursion = (term: Term): term is Extract<Term, { kind: "bind" }> =>
    term.kind === "bind" && term.operation.kind === "call" && term.operation.code === code.name;
  let calls = 0;
  if (code.role === "function" && code.fuel === undefined)
    visitTerms(code.body, (term) => void (calls += Number(isRecursion(term))));
  // A single recursive call makes a chain, which has one leaf.
  if (calls < 2 || calls > MAX_CALLS) return code;
  const cases = baseCases(code.body, MAX_DEPTH, variablesOf(code));
  if (cases === GO_ON || termSize(cases) > MAX_SIZE) return code;

  const body = rewriteTerms(code.body, (term) => {
    if (!isRecursion(term) || term.operation.kind !== "call") return term;
    const [done, deeper, enter] = [supply().label(), supply().label(), supply().label()];
    const params = code.params.map((param) => supply().like(param));
    const tests = rewriteTerms(supply().instantiate(cases, code.params, params.map(use)), (end) => {
      if (end.kind === "return") return { kind: "jump", label: done, args: end.atoms };
      return end.kind === "fail" ? { kind: "jump", label: deeper, args: [] } : end;
    });
    const results = term.results.map((result) => supply().like(result));
    const operation = { ...term.operation, args: params.map(use) };
    const call: Term = { ...term, results, operation, body: { kind: "jump", label: done, args: results.map(use) } };
    const either: Term = { kind: "join", label: deeper, params: [], value: call, body: tests };
    const start: Term = { kind: "jump", label: enter, args: term.operation.args };
    const whole: Term = { kind: "join", label: enter, params, value: either, body: start };
    return { kind: "join", label: done, params: term.results, value: term.body, body: whole };
  });
  return withBody(code, body);
}

export function peelBaseCases(program: SuperProgram): SuperProgram {
  let supply: Supply | undefined;
  return mapCodes(program, (code) => peel(code, () => (supply ??= new Supply(program))));
}
