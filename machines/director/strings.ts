// Director strings (book 16.3). Abstraction keeps the shape of a term: where the other scheme would put S, B or C, this one
// writes a director in front of the string on an application node, and leaves I where the variable stood.
//
//   [x] x           =  I
//   [x] (p ⟨…⟩ q)   =  [x] p ⟨s…⟩ [x] q    if x is free in both
//                   =      p ⟨b…⟩ [x] q    if in q alone
//                   =  [x] p ⟨c…⟩ q        if in p alone
//                   =      p ⟨j…⟩ q        if in neither, which can happen only at the root of a function
//   [x] e           =  K e                 for any other leaf
//
// In a term, `p ⟨sc⟩ q` is the book's `Dsc p q`. In the graph it is one node.
import { apply, Node, type Cell, type Term } from "../shared/graph.ts";
import { applied, builtin, freeVariables } from "../shared/terms.ts";
import { graphOf, toCombinators, use } from "../ski/abstraction.ts";

/** The branches to which each director sends an argument. */
const DIRECTORS = {
  s: { left: true, right: true },
  b: { left: false, right: true },
  c: { left: true, right: false },
  j: { left: false, right: false },
} as const;

type Director = keyof typeof DIRECTORS;

export function explainDirector(rule: string): string | undefined {
  if (!Object.hasOwn(DIRECTORS, rule)) return undefined;
  const { left, right } = DIRECTORS[rule as Director];
  return `(p ⟨${rule}…⟩ q) x = ${left ? "p x" : "p"} ⟨…⟩ ${right ? "q x" : "q"}`;
}

/** The string of each constant of the family D. */
const strings = new WeakMap<Term, string>();

function annotated(directors: string, fn: Term, arg: Term): Term {
  const head = builtin(`D${directors}`, Infinity, () => {
    throw new Error("a director string is not on an application");
  });
  strings.set(head, directors);
  return applied(head, [fn, arg]);
}

/** A plain application has the empty string. */
function branchesOf({ fn, arg }: Term & { kind: "apply" }): { directors: string; fn: Term; arg: Term } {
  const directors = fn.kind === "apply" && strings.get(fn.fn);
  return directors ? { directors, fn: fn.arg, arg } : { directors: "", fn, arg };
}

function abstract(name: string, term: Term): Term {
  if (term.kind !== "apply") return freeVariables(term).has(name) ? use("I") : use("K", term);
  const { directors, fn, arg } = branchesOf(term);
  const [left, right] = [freeVariables(fn).has(name), freeVariables(arg).has(name)];
  const director: Director = left ? (right ? "s" : "c") : right ? "b" : "j";
  return annotated(director + directors, left ? abstract(name, fn) : fn, right ? abstract(name, arg) : arg);
}

/** An argument that reaches an I takes its place at once. */
function send(branch: Node, argument: Node): Node {
  return branch.cell.kind === "combinator" && branch.cell.name === "I" ? argument : apply(branch, argument);
}

/** A node with directors is a function. Applying it uses up the first, and builds a node with the rest. */
function application(directors: string, fn: Node, arg: Node): Cell {
  if (directors === "") return { kind: "apply", fn, arg };
  const name = directors[0] as Director;
  const { left, right } = DIRECTORS[name];
  const rewrite = ([x]: readonly Node[]): Cell =>
    application(directors.slice(1), left ? send(fn, x!) : fn, right ? send(arg, x!) : arg);
  return { kind: "combinator", name, arity: 1, rewrite, annotation: { directors, fn, arg } };
}

/** The graph of a closed term. */
export function directedGraphOf(source: Term, global: (name: string) => Node): Node {
  function build(term: Term): Node {
    if (term.kind !== "apply") return graphOf(term, global);
    const { directors, fn, arg } = branchesOf(term);
    return new Node(application(directors, build(fn), build(arg)));
  }
  return build(toCombinators(source, abstract));
}
