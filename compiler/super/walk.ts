// Generic traversals of supercombinators.
import { PRIMITIVES } from "../../primitives/table.ts";
import type { Atom, Branch, Node, Operation, Rep, Supercombinator, SuperProgram, Term, Variable } from "./syntax.ts";

const NONE: readonly never[] = [];

export function use(variable: Variable): Atom {
  return { kind: "variable", id: variable.id };
}

/** What an atom that is not a variable holds. */
export function constantRep(atom: Exclude<Atom, { kind: "variable" }>): Rep {
  if (atom.kind !== "literal") return atom.kind === "caf" ? "lazy" : "value";
  const { kind } = atom.literal;
  return kind === "string" ? "value" : kind === "float" ? "float" : "integer";
}

/** The terms directly inside `term`. A join's body comes before its value, as it runs first. */
export function subterms(term: Term): readonly Term[] {
  switch (term.kind) {
    case "allocate":
    case "bind":
    case "latent":
      return [term.body];
    case "switch": {
      const bodies = term.branches.map((branch) => branch.body);
      if (term.otherwise) bodies.push(term.otherwise);
      return bodies;
    }
    case "join":
      return [term.body, term.value];
    case "claim":
      return [term.inPlace, term.promoted];
    case "tail":
    case "return":
    case "jump":
    case "fail":
      return NONE;
  }
}

// The commonest terms are rebuilt field by field. Where it meets objects of many shapes, V8 does a spread in C++.

function withRest(term: Extract<Term, { kind: "bind" }>, body: Term): Term {
  const { results, operation, contexts } = term;
  return contexts ? { kind: "bind", results, operation, contexts, body } : { kind: "bind", results, operation, body };
}

function withBranchBody(branch: Branch, body: Term): Branch {
  if (body === branch.body) return branch;
  return branch.kind === "con" ? { kind: "con", con: branch.con, fields: branch.fields, body } : { ...branch, body };
}

/** Rebuilds `term` with `change` applied to each of its `subterms`, in that order. */
export function mapSubterms(term: Term, change: (subterm: Term) => Term): Term {
  switch (term.kind) {
    case "allocate":
      return { kind: "allocate", nodes: term.nodes, body: change(term.body) };
    case "bind":
      return withRest(term, change(term.body));
    case "latent":
      return { ...term, body: change(term.body) };
    case "switch": {
      const branches = term.branches.map((branch) => withBranchBody(branch, change(branch.body)));
      return {
        kind: "switch",
        scrutinee: term.scrutinee,
        branches,
        otherwise: term.otherwise && change(term.otherwise),
      };
    }
    case "join": {
      const body = change(term.body);
      return { kind: "join", label: term.label, params: term.params, value: change(term.value), body };
    }
    case "claim":
      return { ...term, inPlace: change(term.inPlace), promoted: change(term.promoted) };
    case "tail":
    case "return":
    case "jump":
    case "fail":
      return term;
  }
}

/** Calls `action` on `term` and every term inside it, parents first. It does not recurse. */
export function visitTerms(term: Term, action: (term: Term) => void): void {
  const pending: Term[] = [];
  for (let next: Term | undefined = term; next;) {
    action(next);
    switch (next.kind) {
      case "allocate":
      case "bind":
      case "latent":
        next = next.body;
        continue;
      case "switch":
        if (next.otherwise) pending.push(next.otherwise);
        for (let index = next.branches.length - 1; index >= 0; index--) pending.push(next.branches[index]!.body);
        break;
      case "join":
        pending.push(next.value, next.body);
        break;
      case "claim":
        pending.push(next.promoted, next.inPlace);
    }
    next = pending.pop();
  }
}

export function anyTerm(term: Term, test: (term: Term) => boolean): boolean {
  let found = false;
  visitTerms(term, (each) => void (found ||= test(each)));
  return found;
}

/** Rebuilds `root` from its leaves up, keeping the parts that `change` leaves alone. It does not recurse. */
export function rewriteTerms(root: Term, change: (term: Term) => Term): Term {
  const order: Term[] = [];
  visitTerms(root, (term) => void order.push(term));
  const done: Term[] = [];
  const next = (): Term => done.pop()!;
  for (let index = order.length - 1; index >= 0; index--) {
    const term = order[index]!;
    if (term.kind === "bind" || term.kind === "allocate") {
      const body = next();
      if (body === term.body) done.push(change(term));
      else
        done.push(change(term.kind === "bind" ? withRest(term, body) : { kind: "allocate", nodes: term.nodes, body }));
      continue;
    }
    const inner = subterms(term);
    let same = 0;
    while (same < inner.length && inner[same] === done[done.length - 1 - same]) same++;
    if (same === inner.length) done.length -= same;
    done.push(change(same === inner.length ? term : mapSubterms(term, next)));
  }
  return next();
}

export function nodeAtoms(node: Node): readonly Atom[] {
  if (node.kind === "con") return node.fields;
  return node.kind === "selector" ? [node.from] : node.captured;
}

export function mapNodeAtoms(node: Node, change: (atom: Atom) => Atom): Node {
  if (node.kind === "con") return { kind: "con", con: node.con, fields: node.fields.map(change) };
  if (node.kind === "selector") return { ...node, from: change(node.from) };
  return { kind: node.kind, code: node.code, captured: node.captured.map(change) };
}

export function operationAtoms(operation: Operation): readonly Atom[] {
  switch (operation.kind) {
    case "eval":
      return [operation.atom];
    case "ready":
      return operation.atoms;
    case "apply":
      return [operation.fn].concat(operation.args);
    case "prim":
    case "call":
      return operation.args;
  }
}

export function mapOperationAtoms(operation: Operation, change: (atom: Atom) => Atom): Operation {
  switch (operation.kind) {
    case "eval":
      return { kind: "eval", atom: change(operation.atom) };
    case "ready":
      return { ...operation, atoms: operation.atoms.map(change) };
    case "apply":
      return { ...operation, fn: change(operation.fn), args: operation.args.map(change) };
    case "prim":
    case "call":
      return { ...operation, args: operation.args.map(change) };
  }
}

export function neverReturns(operation: Operation): boolean {
  return operation.kind === "prim" && PRIMITIVES[operation.op].result === "never";
}

/** The operation that this one term runs, if any. */
export function operationOf(term: Term): Operation | undefined {
  return term.kind === "bind" || term.kind === "tail" ? term.operation : undefined;
}

/** The atoms of this one term, without those of its subterms. */
export function termAtoms(term: Term): readonly Atom[] {
  switch (term.kind) {
    case "allocate":
      return term.nodes.length === 1
        ? nodeAtoms(term.nodes[0]!.node)
        : term.nodes.flatMap(({ node }) => nodeAtoms(node));
    case "bind":
    case "tail":
      return operationAtoms(term.operation);
    case "return":
      return term.atoms;
    case "switch":
      return [term.scrutinee];
    case "jump":
      return term.args;
    case "latent":
      return term.captured;
    case "join":
    case "claim":
    case "fail":
      return NONE;
  }
}

/** Rebuilds this one term with `change` applied to its `termAtoms`. */
export function mapTermAtoms(term: Term, change: (atom: Atom) => Atom): Term {
  switch (term.kind) {
    case "allocate":
      return {
        kind: "allocate",
        nodes: term.nodes.map(({ variable, node }) => ({ variable, node: mapNodeAtoms(node, change) })),
        body: term.body,
      };
    case "bind":
      return { ...term, operation: mapOperationAtoms(term.operation, change) };
    case "tail":
      return { kind: "tail", operation: mapOperationAtoms(term.operation, change) };
    case "return":
      return { kind: "return", atoms: term.atoms.map(change) };
    case "switch":
      return { ...term, scrutinee: change(term.scrutinee) };
    case "jump":
      return { ...term, args: term.args.map(change) };
    case "latent":
      return { ...term, captured: term.captured.map(change) };
    case "join":
    case "claim":
    case "fail":
      return term;
  }
}

/** The variables that this one term binds. */
export function termBinders(term: Term): readonly Variable[] {
  switch (term.kind) {
    case "allocate":
      return term.nodes.map(({ variable }) => variable);
    case "bind":
      return term.results;
    case "switch": {
      const fields: Variable[] = [];
      for (const branch of term.branches)
        if (branch.kind === "con") for (const field of branch.fields) fields.push(field);
      return fields;
    }
    case "join":
      return term.params;
    case "latent":
      return [term.spark];
    default:
      return NONE;
  }
}

/** Rebuilds this one term with `change` applied to its `termBinders`. */
export function mapTermBinders(term: Term, change: (variable: Variable) => Variable): Term {
  switch (term.kind) {
    case "allocate":
      return { ...term, nodes: term.nodes.map(({ variable, node }) => ({ variable: change(variable), node })) };
    case "bind":
      return { ...term, results: term.results.map(change) };
    case "switch": {
      const branches = term.branches.map((each) =>
        each.kind === "con" ? { ...each, fields: each.fields.map(change) } : each,
      );
      return { ...term, branches };
    }
    case "join":
      return { ...term, params: term.params.map(change) };
    case "latent":
      return { ...term, spark: change(term.spark) };
    default:
      return term;
  }
}

/** The ids that `term` uses and does not bind, in order of first use. It does not follow jumps out of `term`. */
export function freeVariables(term: Term): Set<number> {
  const bound = new Set<number>();
  const free = new Set<number>();
  visitTerms(term, (each) => {
    for (const variable of termBinders(each)) bound.add(variable.id);
    for (const atom of termAtoms(each)) if (atom.kind === "variable" && !bound.has(atom.id)) free.add(atom.id);
  });
  return free;
}

/** Every variable of a supercombinator, by id. */
export function variablesOf({ captured, params, body }: Supercombinator): Map<number, Variable> {
  const variables = new Map<number, Variable>();
  const add = (variable: Variable): void => void variables.set(variable.id, variable);
  captured.forEach(add);
  params.forEach(add);
  visitTerms(body, (term) => termBinders(term).forEach(add));
  return variables;
}

/** The number of terms in `term`. */
export function termSize(term: Term): number {
  let size = 0;
  visitTerms(term, () => void size++);
  return size;
}

type OnCode = (code: string, isCaf: boolean) => void;

function codesInAtoms(atoms: readonly Atom[], action: OnCode): void {
  for (let index = 0; index < atoms.length; index++) {
    const atom = atoms[index]!;
    const { kind } = atom;
    if (kind === "closure" || kind === "caf") action(atom.code, kind === "caf");
    else if (kind === "data") codesInAtoms(atom.fields, action);
  }
}

/** Calls `action` once for each mention of a supercombinator in `term`. */
export function forEachCode(term: Term, action: OnCode): void {
  visitTerms(term, (each) => {
    if (each.kind === "allocate") {
      for (const { node } of each.nodes) {
        codesInAtoms(nodeAtoms(node), action);
        if (node.kind === "thunk" || node.kind === "closure") action(node.code, false);
      }
      return;
    }
    codesInAtoms(termAtoms(each), action);
    const operation = operationOf(each);
    if (operation?.kind === "call") action(operation.code, false);
    else if (each.kind === "latent") action(each.code, false);
  });
}

export function byName(program: SuperProgram): Map<string, Supercombinator> {
  const codes = new Map<string, Supercombinator>();
  for (const code of program.supercombinators) codes.set(code.name, code);
  return codes;
}

/** Drops the supercombinators that the entry does not lead to. */
export function prune(program: SuperProgram): SuperProgram {
  const unreached = byName(program);
  const pending: Supercombinator[] = [];
  const reach = (name: string): void => {
    const code = unreached.get(name);
    if (code && unreached.delete(name)) pending.push(code);
  };
  reach(program.entry);
  for (let code = pending.pop(); code; code = pending.pop()) forEachCode(code.body, reach);
  if (unreached.size === 0) return program;
  return { ...program, supercombinators: program.supercombinators.filter(({ name }) => !unreached.has(name)) };
}

/** Rebuilds the program with `change` applied to each supercombinator. It is the same program if none changes. */
export function mapCodes(program: SuperProgram, change: (code: Supercombinator) => Supercombinator): SuperProgram {
  const supercombinators = program.supercombinators.map(change);
  const same = supercombinators.every((code, index) => code === program.supercombinators[index]);
  return same ? program : { ...program, supercombinators };
}

export function withBody(code: Supercombinator, body: Term): Supercombinator {
  return body === code.body ? code : { ...code, body };
}
