// A zip stops with the shorter of its lists, so it is certain to need neither of them, unless one is endless, as in
// `zip2 xs [0..]`. This pass finds the tests for [] that can never succeed, and tells demand analysis so.
import { CONS, NIL } from "../core/builtin.ts";
import type { Atom, Supercombinator, Term } from "../super/syntax.ts";
import { operationOf, rewriteTerms, use, visitTerms, withBody } from "../super/walk.ts";
import { fails } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

/** A variable of some code, or without one its result. Undefined is any list that may end. */
type Place = `${string} ${number | ""}` | undefined;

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
  const sources = new Map<Place, Place[]>();
  for (const code of placement.codes.values()) survey(code, placement.codes, sources);
  const isEndless = (start: Place): boolean => {
    const places = new Set([start]);
    for (const place of places) {
      if (!sources.has(place) || places.size > MAX_PLACES) return false;
      for (const source of sources.get(place)!) places.add(source);
    }
    return true;
  };
  for (const code of zips) {
    const body = rewriteTerms(code.body, (term) => {
      if (!isListTest(term) || !isEndless(placeOf(code.name, term.scrutinee))) return term;
      const branches = term.branches.filter((branch) => branch.kind === "con" && branch.con.tag === CONS.tag);
      return branches.length > 0 ? { ...term, branches, otherwise: NEVER } : term;
    });
    placement.define(withBody(code, body));
  }
}

function placeOf(code: string, atom: Atom): Place {
  if (atom.kind === "data")
    return atom.con.type === CONS.type && atom.fields[1] ? placeOf(code, atom.fields[1]) : undefined;
  return atom.kind === "variable" ? `${code} ${atom.id}` : atom.kind === "caf" ? `${atom.code} ` : undefined;
}

/** Records, for each place of `code` that it understands, the places whose end would be its end. */
function survey(
  code: Supercombinator,
  codes: ReadonlyMap<string, Supercombinator>,
  sources: Map<Place, Place[]>,
): void {
  const here = (atom: Atom): Place => placeOf(code.name, atom);
  const flow = (target: Place, source: Place): unknown =>
    sources.get(target)?.push(source) ?? sources.set(target, [source]);
  const joins = new Map<number, readonly Place[]>();
  visitTerms(code.body, (term) => {
    const operation = operationOf(term);
    if (operation?.kind === "call") {
      codes
        .get(operation.code)!
        .params.forEach(({ id }, at) => flow(`${operation.code} ${id}`, here(operation.args[at]!)));
    }
    if (operation && !(term.kind === "tail" && fails(term))) {
      const source: Place =
        operation.kind === "eval" ? here(operation.atom) : operation.kind === "call" ? `${operation.code} ` : undefined;
      if (term.kind === "tail") flow(`${code.name} `, source);
      else if (term.kind === "bind" && term.results.length === 1) flow(here(use(term.results[0]!)), source);
    } else if (term.kind === "return") {
      flow(`${code.name} `, here(term.atoms[0]!));
    } else if (term.kind === "join") {
      joins.set(term.label, term.params.map(use).map(here));
    } else if (term.kind === "jump") {
      joins.get(term.label)!.forEach((param, at) => flow(param, here(term.args[at]!)));
    } else if (term.kind === "allocate") {
      for (const { variable, node } of term.nodes) {
        if (node.kind === "con" && node.con.type === CONS.type) flow(here(use(variable)), here(node.fields[1]!));
        if (node.kind === "thunk") flow(here(use(variable)), `${node.code} `);
        if (!("code" in node)) continue;
        codes.get(node.code)!.captured.forEach(({ id }, at) => flow(`${node.code} ${id}`, here(node.captured[at]!)));
      }
    } else if (isListTest(term)) {
      for (const branch of term.branches) {
        if (branch.kind === "con" && branch.fields[1]) flow(here(use(branch.fields[1])), here(term.scrutinee));
      }
    }
  });
}
