// A zip stops with the shorter of its lists, so it is certain to need neither of them, unless one is endless, as in
// `zip2 xs [0..]`. This pass finds the tests for [] that can never succeed, and tells demand analysis so.
import { CONS, NIL } from "../core/builtin.ts";
import type { Supply } from "../super/supply.ts";
import type { Atom, Supercombinator, Term, Variable } from "../super/syntax.ts";
import { operationOf, rewriteTerms, visitTerms, withBody } from "../super/walk.ts";
import { fails } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

/** The id of a variable, or the name of some code for its result. Undefined is any list that may end. */
type Place = number | string | undefined;

/** A search gives up after so many places. */
const MAX_PLACES = 64;
const NEVER: Term = { kind: "fail", message: "internal error: an endless list has ended" };

const isListTest = (term: Term): term is Extract<Term, { kind: "switch" }> =>
  term.kind === "switch" && term.branches.some((branch) => branch.kind === "con" && branch.con.type === NIL.type);

export function markEndlessLists(placement: Placement): void {
  const zips = [...placement.codes.values()].filter(({ body }) => {
    let tests = 0;
    visitTerms(body, (term) => void (isListTest(term) && tests++));
    return tests > 1;
  });
  if (zips.length === 0) return;
  const sources = new Sources(placement);
  for (const code of placement.codes.values()) survey(code, placement.codes, sources);
  const isEndless = (start: Place): boolean => {
    const places = new Set([start]);
    for (const place of places) {
      const found = sources.of(place);
      if (!found || places.size > MAX_PLACES) return false;
      for (const source of found) places.add(source);
    }
    return true;
  };
  for (const code of zips) {
    const body = rewriteTerms(code.body, (term) => {
      if (!isListTest(term) || !isEndless(placeOf(term.scrutinee))) return term;
      const branches = term.branches.filter((branch) => branch.kind === "con" && branch.con.tag === CONS.tag);
      return branches.length > 0 ? { ...term, branches, otherwise: NEVER } : term;
    });
    placement.define(withBody(code, body));
  }
}

function placeOf(atom: Atom): Place {
  if (atom.kind === "data") return atom.con.type === CONS.type && atom.fields[1] ? placeOf(atom.fields[1]) : undefined;
  return atom.kind === "variable" ? atom.id : atom.kind === "caf" ? atom.code : undefined;
}

/** For each place, those whose end would be its end. Null once one of them is any list. */
class Sources {
  private readonly variables: (Place[] | null | undefined)[];
  private readonly results = new Map<string, Place[] | null>();

  constructor(supply: Supply) {
    this.variables = supply.table();
  }

  of(place: Place): Place[] | null | undefined {
    return place === undefined ? null : typeof place === "number" ? this.variables[place] : this.results.get(place);
  }

  add(target: number | string, source: Place): void {
    const known = this.of(target);
    if (known === null) return;
    if (known && source !== undefined) return void known.push(source);
    const fresh = source === undefined ? null : [source];
    if (typeof target === "number") this.variables[target] = fresh;
    else this.results.set(target, fresh);
  }

  pass(atoms: readonly Atom[], variables: readonly Variable[]): void {
    for (let index = 0; index < atoms.length; index++) this.add(variables[index]!.id, placeOf(atoms[index]!));
  }
}

/** Records the sources of each place of `code` that it understands. */
function survey(code: Supercombinator, codes: ReadonlyMap<string, Supercombinator>, sources: Sources): void {
  let joins: Map<number, readonly Variable[]> | undefined;
  visitTerms(code.body, (term) => {
    const operation = operationOf(term);
    if (operation?.kind === "call") sources.pass(operation.args, codes.get(operation.code)!.params);
    if (operation && !(term.kind === "tail" && fails(term))) {
      const source =
        operation.kind === "eval" ? placeOf(operation.atom) : operation.kind === "call" ? operation.code : undefined;
      if (term.kind === "tail") sources.add(code.name, source);
      else if (term.kind === "bind" && term.results.length === 1) sources.add(term.results[0]!.id, source);
    } else if (term.kind === "return") {
      sources.add(code.name, placeOf(term.atoms[0]!));
    } else if (term.kind === "join") {
      (joins ??= new Map()).set(term.label, term.params);
    } else if (term.kind === "jump") {
      sources.pass(term.args, joins!.get(term.label)!);
    } else if (term.kind === "allocate") {
      for (const { variable, node } of term.nodes) {
        if (node.kind === "con" && node.con.type === CONS.type) sources.add(variable.id, placeOf(node.fields[1]!));
        if (node.kind === "thunk") sources.add(variable.id, node.code);
        if (node.kind === "thunk" || node.kind === "closure")
          sources.pass(node.captured, codes.get(node.code)!.captured);
      }
    } else if (isListTest(term)) {
      for (const branch of term.branches) {
        if (branch.kind === "con" && branch.fields[1]) sources.add(branch.fields[1].id, placeOf(term.scrutinee));
      }
    }
  });
}
