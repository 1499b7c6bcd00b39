// The call-by-need lambda calculus of Ariola, Felleisen, Maraist, Odersky and Wadler (Zerny's thesis, 7.3).
// There is no store: a `let` in the term does its work. An answer A is a value inside any number of `let`s.
//
//   (I)  (\x.t) u                              ->  let x = u in t, with x made fresh
//   (V)  let x = v in E[x]                     ->  let x = v in E[v]
//   (C)  (let x = t in A) u                    ->  let x = t in A u
//   (A)  let x = (let y = t in A) in E[x]      ->  let y = t in let x = A in E[x]
//
//   E ::= [] | E t | let x = t in E | let x = E in E[x]
import type { Run } from "../shared/machine.ts";
import type { Term } from "../shared/graph.ts";
import { applied, letIn, mapTerm, variable } from "../shared/terms.ts";
import { subscripted, termScene } from "../shared/picture.ts";

/** `plug` recomposes the evaluation context around a new term. */
type Decomposition =
  | { readonly kind: "answer" }
  | { readonly kind: "needs"; readonly name: string; plug(term: Term): Term }
  | { readonly kind: "redex"; readonly rule: string; readonly redex: Term; contract(): Term; plug(term: Term): Term };

const be = (name: string, value: Term, body: Term): Term => letIn([{ name, value }], body);

function rename(term: Term, from: string, to: string): Term {
  if (term.kind === "var") return term.name === from ? variable(to) : term;
  return term.kind === "lambda" && term.param === from ? term : mapTerm(term, (child) => rename(child, from, to));
}

function within(frame: (term: Term) => Term, inner: Decomposition): Decomposition {
  return inner.kind === "answer" ? inner : { ...inner, plug: (term) => frame(inner.plug(term)) };
}

/** Reduces a closed term to an answer. */
export function reduceStoreless(start: Term, run: Run): Term {
  let count = 0;

  function decompose(term: Term): Decomposition {
    const found = (rule: string, contract: () => Term): Decomposition => {
      return { kind: "redex", rule, redex: term, contract, plug: (contractum) => contractum };
    };
    if (term.kind === "var") return { kind: "needs", name: term.name, plug: (value) => value };
    if (term.kind === "apply") {
      const { fn, arg } = term;
      const operator = decompose(fn);
      if (operator.kind !== "answer") return within((hole) => applied(hole, [arg]), operator);
      if (fn.kind === "let") return found("C", () => ({ ...fn, body: applied(fn.body, [arg]) }));
      // A free variable is a constant that takes any number of arguments.
      if (fn.kind !== "lambda") return operator;
      return found("I", () => {
        const fresh = subscripted(fn.param, ++count);
        return be(fresh, arg, rename(fn.body, fn.param, fresh));
      });
    }
    if (term.kind !== "let") return { kind: "answer" };
    const { name, value } = term.bindings[0]!;
    const body = decompose(term.body);
    if (body.kind !== "needs" || body.name !== name) return within((hole) => be(name, value, hole), body);
    const definiens = decompose(value);
    if (definiens.kind !== "answer") return within((hole) => be(name, hole, term.body), definiens);
    if (value.kind === "let") return found("A", () => ({ ...value, body: be(name, value.body, term.body) }));
    return found("V", () => be(name, value, body.plug(value)));
  }

  let term = start;
  for (let next = decompose(term); next.kind === "redex"; next = decompose(term)) {
    run.count();
    run.observe?.(next.rule, termScene(term, next.redex));
    term = next.plug(next.contract());
  }
  return term;
}
