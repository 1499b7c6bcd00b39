// Tests the base case of a recursion at the caller. Most calls in a tree of calls are leaves, and a leaf then costs no
// frame and no poll.
//
// | r = f x; rest | r = (if x < 2 then 1 else f x); rest |
//
// A small function is first unrolled once. It runs after sparks are placed, and the call that remains keeps its offers.
import { WHNF } from "../../abi/demand.ts";
import { Supply } from "../super/supply.ts";
import type { Atom, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { mapCodes, mapSubterms, rewriteTerms, subterms, termSize, use, variablesOf } from "../super/walk.ts";
import { neverReturns, operationAtoms, termBinders, visitTerms, withBody } from "../super/walk.ts";

/** The most steps on the way to a base case, and the most terms in all. */
const MAX_DEPTH = 4;
const MAX_SIZE = 12;
/** In one function. */
const MAX_CALLS = 4;
/** The most terms in a function that is unrolled, and the most such functions. */
const MAX_UNROLLED_SIZE = 28;
const MAX_UNROLLED = 4;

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

type Bind = Extract<Term, { kind: "bind" }>;

/** A copy of a body, in which the latent sparks and the offers are renamed too. */
function copyOf({ params, body }: Supercombinator, inputs: readonly Variable[], supply: Supply): Term {
  const copy = supply.instantiate(body, params, inputs.map(use));
  const [olds, news] = [body, copy].map((term) => {
    const all: Variable[] = [];
    visitTerms(term, (each) => all.push(...termBinders(each)));
    return all;
  }) as [Variable[], Variable[]];
  const ids = new Map([...params, ...olds].map(({ id }, index) => [id, [...inputs, ...news][index]!.id]));
  return rewriteTerms(copy, (term) => {
    if (term.kind === "claim") return { ...term, spark: ids.get(term.spark)! };
    if (term.kind !== "bind" || !term.contexts) return term;
    const contexts = term.contexts.map((context) => ({
      ...context,
      sparks: context.sparks.map((spark) => ({ ...spark, variable: ids.get(spark.variable)! })),
    }));
    return { ...term, contexts };
  });
}

/** Runs `make`'s term in place of a call. It is given variables for the arguments, and a way to end with results. */
function replace(
  call: Bind,
  { params }: Supercombinator,
  supply: Supply,
  make: (inputs: Variable[], finish: (atoms: readonly Atom[]) => Term) => Term,
): Term {
  const [done, enter] = [supply.label(), supply.label()];
  const inputs = params.map((param) => supply.like(param));
  const value = make(inputs, (args) => ({ kind: "jump", label: done, args }));
  const start: Term = { kind: "jump", label: enter, args: operationAtoms(call.operation) };
  return {
    kind: "join",
    label: done,
    params: call.results,
    value: call.body,
    body: { kind: "join", label: enter, params: inputs, value, body: start },
  };
}

function peel(call: Bind, code: Supercombinator, cases: Term, supply: Supply): Term {
  return replace(call, code, supply, (inputs, finish) => {
    const label = supply.label();
    const body = rewriteTerms(supply.instantiate(cases, code.params, inputs.map(use)), (end) => {
      if (end.kind === "return") return finish(end.atoms);
      return end.kind === "fail" ? { kind: "jump", label, args: [] } : end;
    });
    const results = call.results.map((result) => supply.like(result));
    const operation = { ...call.operation, args: inputs.map(use) };
    return {
      kind: "join",
      label,
      params: [],
      value: { ...call, results, operation, body: finish(results.map(use)) },
      body,
    };
  });
}

/** What the call offered is on offer throughout the copy, and first, as it is the larger. */
function unroll(call: Bind, code: Supercombinator, supply: Supply): Term {
  const [outer] = call.contexts ?? [];
  const within = (term: Bind): Bind => {
    if (!outer || (term.operation.kind === "prim" && term.operation.scalar)) return term;
    return { ...term, contexts: [{ ...outer, sparks: [...outer.sparks, ...(term.contexts?.[0]?.sparks ?? [])] }] };
  };
  return replace(call, code, supply, (inputs, finish) =>
    rewriteTerms(copyOf(code, inputs, supply), (term) => {
      if (term.kind === "return") return finish(term.atoms);
      if (term.kind === "bind") return within(term);
      if (term.kind !== "tail" || neverReturns(term.operation)) return term;
      const results = call.results.map((result) => supply.like(result));
      return within({ kind: "bind", results, operation: term.operation, body: finish(results.map(use)) });
    }),
  );
}

/** It is small, builds nothing, and needs of every value only that it be evaluated, as a copy's offers then still hold. */
function canUnroll({ body }: Supercombinator): boolean {
  let [size, plain] = [0, true];
  visitTerms(body, (term) => {
    size++;
    plain &&=
      term.kind !== "allocate" &&
      (term.kind !== "bind" || (term.contexts ?? []).every(({ given, result }) => given === WHNF && result === WHNF));
  });
  return plain && size <= MAX_UNROLLED_SIZE;
}

export function peelBaseCases(program: SuperProgram, unrolling: boolean): SuperProgram {
  let supply: Supply | undefined;
  let unrolled = 0;
  return mapCodes(program, (code) => {
    const isRecursion = (term: Term): term is Bind =>
      term.kind === "bind" && term.operation.kind === "call" && term.operation.code === code.name;
    const atCalls = (body: Term, change: (call: Bind) => Term): Term =>
      rewriteTerms(body, (term) => (isRecursion(term) ? change(term) : term));
    let calls = 0;
    if (code.role === "function" && code.fuel === undefined)
      visitTerms(code.body, (term) => void (calls += Number(isRecursion(term))));
    // A single recursive call makes a chain, which has one leaf.
    if (calls < 2 || calls > MAX_CALLS) return code;
    const cases = baseCases(code.body, MAX_DEPTH, variablesOf(code));
    if (cases === GO_ON || termSize(cases) > MAX_SIZE) return code;
    const fresh = (supply ??= new Supply(program));
    const unrolls = unrolling && calls === 2 && canUnroll(code) && unrolled++ < MAX_UNROLLED;
    const body = unrolls ? atCalls(code.body, (call) => unroll(call, code, fresh)) : code.body;
    return withBody(
      code,
      atCalls(body, (call) => peel(call, code, cases, fresh)),
    );
  });
}
