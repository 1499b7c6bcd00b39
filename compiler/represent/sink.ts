// Builds each node at its first use on each path, and not at all on a path that does not use it. Where that first
// use evaluates a thunk, its code runs in place. This catches the `where` that only some of the guards need.
import type { Atom, Node, Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { byName, freeVariables, mapCodes, mapNodeAtoms, mapSubterms, mapTermAtoms, nodeAtoms } from "../super/walk.ts";
import { rewriteTerms, termAtoms, termSize, use, visitTerms, withBody } from "../super/walk.ts";
import { type Allocation, Block, loneNode } from "../super/block.ts";
import type { Supply } from "../super/supply.ts";

/** Bounds the cost of the pass, and how much code each path may repeat. */
const MAX_WAITING = 24;
/** A larger thunk is run through a function. */
const MAX_INLINED_SIZE = 12;

/** A selector is built at once: while it waits, the collector cannot release the rest of its source. */
function canWait(term: Extract<Term, { kind: "allocate" }>): boolean {
  const node = loneNode(term);
  return node !== undefined && node.kind !== "selector";
}

/** Whether some node is followed by a choice or an evaluation, without which nothing can be gained. */
function mayGain(body: Term): boolean {
  let found = false;
  visitTerms(body, (term) => {
    if (term.kind !== "allocate") return;
    let next = term.body;
    if (next.kind === "allocate") return;
    while (next.kind === "bind" && next.operation.kind !== "eval") next = next.body;
    found ||= next.kind === "switch" || next.kind === "join" || ("operation" in next && next.operation.kind === "eval");
  });
  return found;
}

export function sink(program: SuperProgram, supply: Supply, only?: ReadonlySet<string>): SuperProgram {
  const codes = byName(program);
  const functions = new Map<string, Supercombinator>();
  const renamed = new Map<number, Atom>();
  const rename = (atom: Atom): Atom => (atom.kind === "variable" && renamed.get(atom.id)) || atom;

  /** The body of a thunk, as a term of the supercombinator that would have built it. */
  function run({ code, captured }: Extract<Node, { captured: unknown }>): Term {
    const thunk = codes.get(code)!;
    const args = captured.map(rename);
    if (termSize(thunk.body) <= MAX_INLINED_SIZE) return supply.instantiate(thunk.body, thunk.captured, args);
    if (!functions.has(code)) {
      const copy = supply.copy(thunk, supply.name(`${code}.now`));
      functions.set(code, { ...copy, role: "function", captured: [], params: copy.captured });
    }
    return { kind: "tail", operation: { kind: "call", code: functions.get(code)!.name, args, origin: thunk.origin } };
  }

  function move(start: Term, inherited: readonly Allocation[]): Term {
    const waiting = [...inherited];
    const block = new Block();
    const take = (atom: Atom): Allocation | undefined => {
      const index = atom.kind === "variable" ? waiting.findIndex(({ variable }) => variable.id === atom.id) : -1;
      const taken = index < 0 ? undefined : waiting.splice(index, 1)[0]!;
      if (taken) nodeAtoms(taken.node).forEach(build);
      return taken;
    };
    const build = (atom: Atom): void => {
      const taken = take(atom);
      if (!taken) return;
      renamed.set(taken.variable.id, block.build(supply.like(taken.variable), mapNodeAtoms(taken.node, rename)));
    };
    const isThunk = (atom: Atom): boolean =>
      atom.kind === "variable" &&
      waiting.some(({ variable, node }) => variable.id === atom.id && node.kind === "thunk");

    for (let term = start; ;) {
      if (term.kind === "allocate" && canWait(term)) {
        if (waiting.push(term.nodes[0]!) > MAX_WAITING) build(use(waiting[0]!.variable));
        term = term.body;
      } else if ("operation" in term && term.operation.kind === "eval" && isThunk(term.operation.atom)) {
        const { variable, node } = take(term.operation.atom)!;
        const body = run(node as Extract<Node, { captured: unknown }>);
        if (term.kind === "tail") return block.end(body);
        const label = supply.label();
        block.join(label, term.results, returnTo(label, body, supply));
        renamed.set(variable.id, use(term.results[0]!));
        term = term.body;
      } else {
        if (term.kind === "join") sharedByBoth(term, waiting).forEach(build);
        termAtoms(term).forEach(build);
        const step = mapTermAtoms(term, rename);
        if (step.kind !== "allocate" && step.kind !== "bind") return block.end(mapSubterms(step, (inner) => move(inner, waiting))); // prettier-ignore
        block.add((body) => ({ ...step, body }));
        term = step.body;
      }
    }
  }

  const moved = mapCodes(program, (code) =>
    only?.has(code.name) !== false && mayGain(code.body) ? withBody(code, move(code.body, [])) : code,
  );
  return functions.size > 0
    ? { ...moved, supercombinators: [...moved.supercombinators, ...functions.values()] }
    : moved;
}

/** The waiting nodes that both halves of a join need, directly or through other waiting nodes. */
function sharedByBoth(join: Extract<Term, { kind: "join" }>, waiting: readonly Allocation[]): Atom[] {
  const neededBy = (term: Term, among: readonly Allocation[]): Allocation[] => {
    if (among.length === 0) return [];
    const free = freeVariables(term);
    for (const { variable, node } of waiting.toReversed()) {
      if (free.has(variable.id)) for (const atom of nodeAtoms(node)) if (atom.kind === "variable") free.add(atom.id);
    }
    return among.filter(({ variable }) => free.has(variable.id));
  };
  return neededBy(join.value, neededBy(join.body, waiting)).map(({ variable }) => use(variable));
}

/** Makes the body of a thunk jump to `label` with its value. */
function returnTo(label: number, body: Term, supply: Supply): Term {
  return rewriteTerms(body, (term) => {
    if (term.kind === "return") return { kind: "jump", label, args: term.atoms };
    if (term.kind !== "tail") return term;
    const result = supply.variable("result", "value");
    const jump: Term = { kind: "jump", label, args: [use(result)] };
    return { kind: "bind", results: [result], operation: term.operation, body: jump };
  });
}
