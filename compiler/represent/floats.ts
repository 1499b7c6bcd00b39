// Gives a function a copy of its own for the calls that pass it floats, where other calls do not. In
//
//     mean s n (x:xs) = mean (s + x) (n + 1) xs
//
// a first call with the integer 0 would keep `s` boxed for ever. Here the first turn hands over to a copy that takes
// a float. So does a loop whose first turn evaluates a float that it was passed as a thunk.
//
// A copy is the same code, so a poor choice costs only size: it is flow analysis that gives the copy its `Rep`s.
import { PRIMITIVES } from "../../primitives/table.ts";
import type { Atom, Node, Operation, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { byName, constantRep, operationOf, rewriteTerms, termSize, visitTerms, withBody } from "../super/walk.ts";
import { ANY_VALUE, FLOAT, INTEGER, type Kinds, THUNK } from "./cells.ts";
import type { Flow } from "./flow.ts";
import type { Supply } from "../super/supply.ts";

/** Of one supercombinator, with the copies of its copies. */
const MAX_COPIES = 4;
const MAX_SIZE = 400;
/** The most terms that one round copies. */
const BUDGET = 2000;

const isFloat = (kinds: Kinds): boolean => (kinds & ~THUNK) === FLOAT;

interface Version {
  readonly code: Supercombinator;
  readonly name: string;
  /** What this version knows of its variables, beyond what the analysis does. */
  readonly known: Map<number, Kinds>;
}

/** Lasts from round to round. A supercombinator and all its copies share one entry. */
export type Families = Map<string, { copies: number }>;

export function specialiseFloats(program: SuperProgram, supply: Supply, flow: Flow, families: Families): SuperProgram {
  const codes = byName(program);
  const copies = new Map<string, Map<string, string>>();
  const versions = program.supercombinators
    .filter((code) => flow.reaches(code))
    .map((code): Version => ({ code, name: code.name, known: new Map() }));
  let budget = BUDGET;

  /** The version of `name` for inputs of these kinds, if there is to be one. */
  function versionFor(name: string, given: readonly Kinds[]): string | undefined {
    const code = codes.get(name)!;
    const places = code.role === "function" ? code.params : code.captured;
    const better = places.flatMap(({ id }, index): [number, Kinds][] =>
      isFloat(given[index]!) && flow.kinds(id) & ~given[index]! ? [[id, given[index]!]] : [],
    );
    if (better.length === 0) return undefined;
    const made = copies.get(name) ?? new Map<string, string>();
    const key = better.join();
    const family = families.get(name) ?? { copies: 0 };
    if (!made.has(key) && family.copies < MAX_COPIES && budget > 0) {
      const size = termSize(code.body);
      if (size > MAX_SIZE) return undefined;
      budget -= size;
      copies.set(name, made.set(key, supply.name(`${name}.float`)));
      family.copies++;
      families.set(name, family).set(made.get(key)!, family);
      versions.push({ code, name: made.get(key)!, known: new Map(better) });
    }
    return made.get(key);
  }

  function redirect({ code, known }: Version): Term {
    const targets = new Map<Operation | Node, string>();
    const labels = new Map<number, readonly Variable[]>();
    const kindsOf = (atom: Atom): Kinds => {
      if (atom.kind === "variable") return known.get(atom.id) ?? flow.kinds(atom.id);
      return atom.kind === "literal" ? (constantRep(atom) === "float" ? FLOAT : INTEGER) : THUNK | ANY_VALUE;
    };
    const enter = (site: (Operation | Node) & { code: string }, atoms: readonly Atom[]): void => {
      const target = versionFor(site.code, atoms.map(kindsOf));
      if (target !== undefined) targets.set(site, target);
    };
    visitTerms(code.body, (term) => {
      const operation = operationOf(term);
      if (operation?.kind === "call") enter(operation, operation.args);
      else if (term.kind === "allocate") {
        for (const { node } of term.nodes) if ("code" in node) enter(node, node.captured);
      } else if (term.kind === "join") labels.set(term.label, term.params);
      else if (term.kind === "jump") {
        labels.get(term.label)!.forEach(({ id }, at) => known.set(id, (known.get(id) ?? 0) | kindsOf(term.args[at]!)));
      } else if (term.kind === "bind" && givesFloat(term.operation, kindsOf)) known.set(term.results[0]!.id, FLOAT);
    });
    if (targets.size === 0) return code.body;
    const moved = <Site extends Operation | Node>(site: Site): Site =>
      targets.has(site) ? { ...site, code: targets.get(site) } : site;
    return rewriteTerms(code.body, (term) => {
      if ("operation" in term) return { ...term, operation: moved(term.operation) };
      if (term.kind !== "allocate") return term;
      return { ...term, nodes: term.nodes.map(({ variable, node }) => ({ variable, node: moved(node) })) };
    });
  }

  const supercombinators: Supercombinator[] = [];
  for (const version of versions) {
    const code = withBody(version.code, redirect(version));
    supercombinators.push(version.name === code.name ? code : supply.copy(code, version.name));
  }
  return copies.size > 0 ? { ...program, supercombinators } : program;
}

/** Arithmetic that gives a float if it is given one, and otherwise most likely an integer. */
export function isRing(operation: Operation | undefined): operation is Extract<Operation, { kind: "prim" }> {
  return operation?.kind === "prim" && operation.op !== "numval" && PRIMITIVES[operation.op].result === "num";
}

function givesFloat(operation: Operation, kindsOf: (atom: Atom) => Kinds): boolean {
  if (operation.kind === "eval") return isFloat(kindsOf(operation.atom));
  return isRing(operation) && operation.args.some((atom) => kindsOf(atom) === FLOAT);
}
