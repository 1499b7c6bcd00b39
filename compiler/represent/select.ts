// Marks the choices whose two branches do the same thing with different values, after at most a little arithmetic.
// Code generation computes both and selects, which no processor can mispredict.
//
// | if a < b then jump L(a) else jump L(b) | jump L(a < b ? a : b) |
import type { Atom, Operation, SuperProgram, Term } from "../super/syntax.ts";
import { mapCodes, mapSubterms, mapTermAtoms, rewriteTerms, termAtoms, use, withBody } from "../super/walk.ts";
import { keyOf } from "./facts.ts";

/** In both branches together. */
const MAX_STEPS = 6;

const isPowerOfTwo = (atom: Atom): boolean =>
  atom.kind === "literal" && atom.literal.kind === "integer" && /^10*$/.test(atom.literal.value.toString(2));

function isBrief(operation: Operation): boolean {
  if (operation.kind !== "prim") return false;
  const { op, args } = operation;
  if (op === "multiply") return args.some((atom) => atom.kind === "literal");
  return op === "add" || op === "subtract" || ((op === "div" || op === "mod") && isPowerOfTwo(args[1]!));
}

/** The arithmetic that a branch starts with, and what follows. */
export function briefSteps(branch: Term): { steps: (Term & { kind: "bind" })[]; end: Term } {
  const steps: (Term & { kind: "bind" })[] = [];
  let end = branch;
  for (; end.kind === "bind" && end.results[0]!.rep === "integer" && isBrief(end.operation); end = end.body)
    steps.push(end);
  return { steps, end };
}

function targetOf(end: Term): unknown {
  if (end.kind === "tail") return end.operation.kind === "call" ? end.operation.code : undefined;
  return end.kind === "jump" ? end.label : undefined;
}

function isSame(first: Operation, second: Operation): boolean {
  const nameOf = (atom: Atom): unknown =>
    atom.kind === "literal" ? `${atom.literal.kind} ${atom.literal.value}` : keyOf(atom);
  if (first.kind !== "prim" || second.kind !== "prim" || first.op !== second.op) return false;
  return first.args.every((atom, index) => nameOf(atom) === nameOf(second.args[index]!));
}

function mark(term: Term): Term {
  if (term.kind !== "switch" || term.otherwise || term.branches.length !== 2) return term;
  if (term.branches.some((branch) => branch.kind !== "con" || branch.fields.length > 0)) return term;
  const [first, second] = term.branches.map(({ body }) => briefSteps(body));
  const target = targetOf(first!.end);
  const alike = target !== undefined && target === targetOf(second!.end) && termAtoms(first!.end).length > 0;
  if (!alike || first!.steps.length + second!.steps.length > MAX_STEPS) return term;
  const own = new Set<unknown>(first!.steps.map(({ results }) => results[0]!.id));
  for (const step of first!.steps) {
    const twin = second!.steps.find((other) => isSame(step.operation, other.operation));
    if (!twin || termAtoms(step).some((atom) => own.has(keyOf(atom)))) continue;
    // What both branches compute is computed once, before them.
    const shared = (atom: Atom): Atom => (keyOf(atom) === twin.results[0]!.id ? use(step.results[0]!) : atom);
    const without = (each: Term): Term => {
      if (each.kind !== "bind") return mapTermAtoms(each, shared);
      return each === step || each === twin
        ? without(each.body)
        : mapTermAtoms({ ...each, body: without(each.body) }, shared);
    };
    return { ...step, body: mark(mapSubterms(term, without)) };
  }
  return { ...term, select: true };
}

export function selectValues(program: SuperProgram): SuperProgram {
  return mapCodes(program, (code) => withBody(code, rewriteTerms(code.body, mark)));
}
