// Bracket abstraction with Turner's optimisations (book figure 16.5).
//
//   [x] x        =  I                    S (K p) (K q)    =  K (p q)       S (B p q) (K r)  =  C' p q r
//   [x] e        =  K e, if x is not     S (K p) I        =  p             S p (K q)        =  C p q
//                   free in e            S (K p) (B q r)  =  B* p q r      S (B p q) r      =  S' p q r
//   [x] (p q)    =  S ([x] p) ([x] q)    S (K p) q        =  B p q
//
//   let x = p in q     =  ([x] q) p
//   letrec x = p in q  =  ([x] q) (Y ([x] p)); several definitions are made one, of a tuple
import { tuple } from "../../compiler/core/builtin.ts";
import type { Constructor } from "../../compiler/core/syntax.ts";
import { data, fieldsOf, Node, type Task, type Term } from "../shared/graph.ts";
import { immediate } from "../shared/primitives.ts";
import { applied, builtin, constant, freeVariables, spineOf, variable } from "../shared/terms.ts";
import { combinator, Y, type CombinatorName } from "./combinators.ts";

const nodes = new Map<CombinatorName, Node>();

export function use(name: CombinatorName, ...args: Term[]): Term {
  if (!nodes.has(name)) nodes.set(name, new Node(combinator(name)));
  return applied(constant(nodes.get(name)!), args);
}

/** The arguments of `term`, if it is `name` applied to `count` of them. */
function operands(term: Term, name: CombinatorName, count: number): Term[] | undefined {
  const { head, args } = spineOf(term);
  return head.kind === "constant" && head.node === nodes.get(name) && args.length === count ? args : undefined;
}

function optimisedS(f: Term, g: Term): Term {
  const [p] = operands(f, "K", 1) ?? [];
  if (p !== undefined) {
    if (operands(g, "I", 0)) return p;
    const composed = operands(g, "B", 2);
    return composed ? use("B*", p, ...composed) : use("B", p, g);
  }
  const [q] = operands(g, "K", 1) ?? [];
  const composed = operands(f, "B", 2);
  if (q !== undefined) return composed ? use("C'", ...composed, q) : use("C", f, q);
  return composed ? use("S'", ...composed, g) : use("S", f, g);
}

/** Takes a variable out of a term that has no lambdas. */
type Abstraction = (name: string, term: Term) => Term;

function bracket(name: string, term: Term): Term {
  if (!freeVariables(term).has(name)) return use("K", term);
  return term.kind === "apply" ? optimisedS(bracket(name, term.fn), bracket(name, term.arg)) : use("I");
}

const pack = (con: Constructor): Term => builtin(con.name, con.arity, (args) => immediate(() => data(con, args)));

function select(index: number): Term {
  return builtin(`SEL-${index + 1}`, 1, function* ([whole]): Task {
    return fieldsOf(yield whole!)[index]!;
  });
}

function recursion(names: readonly string[], values: readonly Term[], body: Term, abstract: Abstraction): Term {
  const fixed = (name: string, value: Term): Term => applied(constant(new Node(Y)), [abstract(name, value)]);
  if (names.length === 1) return applied(abstract(names[0]!, body), [fixed(names[0]!, values[0]!)]);
  const whole = names.join(",");
  const unpacked = (term: Term): Term =>
    names.reduce(
      (inner, name, index) => applied(abstract(name, inner), [applied(select(index), [variable(whole)])]),
      term,
    );
  return applied(abstract(whole, unpacked(body)), [fixed(whole, unpacked(applied(pack(tuple(names.length)), values)))]);
}

/** The result has only applications, constants, globals and the variables that are free in `term`. */
export function toCombinators(term: Term, abstract: Abstraction = bracket): Term {
  const compile = (part: Term): Term => toCombinators(part, abstract);
  switch (term.kind) {
    case "var":
    case "global":
    case "constant":
      return term;
    case "construct":
      return applied(pack(term.con), term.args.map(compile));
    case "apply":
      return applied(compile(term.fn), [compile(term.arg)]);
    case "lambda":
      return abstract(term.param, compile(term.body));
    case "let": {
      const names = term.bindings.map(({ name }) => name);
      const values = term.bindings.map(({ value }) => compile(value));
      const body = compile(term.body);
      return term.recursive ? recursion(names, values, body, abstract) : applied(abstract(names[0]!, body), values);
    }
  }
}

/** The graph of a closed combinator term. */
export function graphOf(term: Term, global: (name: string) => Node): Node {
  if (term.kind === "constant") return term.node;
  if (term.kind === "global") return global(term.name);
  if (term.kind !== "apply") throw new Error(`a combinator term contains a ${term.kind}`);
  return new Node({ kind: "apply", fn: graphOf(term.fn, global), arg: graphOf(term.arg, global) });
}
