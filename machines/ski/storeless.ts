// Combinatory graph reduction without a store (Zerny's thesis, 10.2). A program is a row of `let`s around a reference,
// and sharing is naming. The reduction stops at WHNF.
//
//   (comb)  let x = d e in ..x..   ->  let y = d in let x = y e in ..x..      where d is not a reference
//   (ref)   let x = y in ..x..     ->  let x = y in ..y..
//   (I) (K) (S) ...                    a chain of needed references that ends in the combinator is rewritten at its
//                                      start, once every argument that will be shared has been given a name
//
//   (Y)     let x = Y f in ..x..   ->  let x = f x in ..x..                   which is recursive (10.5)
//
// His (assoc) flattens a `let` inside a definition. No rule makes one, and a bare term has none.
import { blackHole } from "../shared/errors.ts";
import type { Run } from "../shared/machine.ts";
import type { Term } from "../shared/graph.ts";
import { applied, letIn, variable } from "../shared/terms.ts";
import { subscripted, termScene } from "../shared/picture.ts";
import { isCombinator, RULES, Y, type Rule } from "./combinators.ts";

interface Declaration {
  readonly name: string;
  value: Term;
}

type Combination = Term & { readonly kind: "apply" };

export function reduceStoreless(term: Term, run: Run): Term {
  let count = 0;
  const row: Declaration[] = [];
  const declarations = new Map<string, Declaration>();

  function declare(value: Term, before?: Declaration): Term {
    const declaration = { name: subscripted("x", count++), value };
    row.splice(before === undefined ? 0 : row.indexOf(before), 0, declaration);
    declarations.set(declaration.name, declaration);
    return variable(declaration.name);
  }

  let result = declare(term);
  const program = (): Term => row.reduceRight((body, declaration) => letIn([{ ...declaration }], body), result);
  const declarationOf = (reference: Term): Declaration => declarations.get((reference as { name: string }).name)!;

  function step(rule: string, redex: Declaration): void {
    run.count();
    // A copy, since the same reference may stand in other places too.
    redex.value = { ...redex.value };
    run.observe?.(rule, termScene(program(), redex.value));
  }

  function contract(name: string, { arity, contract }: Rule, chain: readonly Declaration[]): void {
    const links = chain.slice(-arity).reverse();
    const root = links.at(-1)!;
    step(name, root);
    const uses = contract<number[]>((fn, arg) => [...fn, ...arg], ...links.map((_, index) => [index]));
    const args = links.map((link, index) => {
      const { fn, arg } = link.value as Combination;
      // The root's own argument has no other owner, so it needs a name only if the rule copies it.
      if (uses.filter((use) => use === index).length <= (link === root ? 1 : 0)) return arg;
      const reference = declare(arg, link);
      link.value = applied(fn, [reference]);
      return reference;
    });
    root.value = contract((fn, arg) => applied(fn, [arg]), ...args);
  }

  for (;;) {
    const chain: Declaration[] = [];
    let needed = declarationOf(result);
    for (; needed.value.kind === "apply" && needed.value.fn.kind === "var"; needed = declarationOf(needed.value.fn)) {
      if (chain.push(needed) > row.length) throw blackHole();
    }
    const { value } = needed;
    const user = chain.at(-1);
    if (value.kind === "apply") {
      step("comb", needed);
      needed.value = applied(declare(value.fn, needed), [value.arg]);
    } else if (value.kind === "var") {
      if (value.name === needed.name) throw blackHole();
      step("ref", needed);
      if (user === undefined) result = value;
      else user.value = applied(value, [(user.value as Combination).arg]);
    } else {
      const name = value.kind === "constant" && value.node.cell.kind === "combinator" ? value.node.cell.name : "";
      if (name === Y.name && user !== undefined) {
        step(name, user);
        user.value = applied((user.value as Combination).arg, [variable(user.name)]);
      } else if (isCombinator(name) && chain.length >= RULES[name].arity) contract(name, RULES[name], chain);
      else return program();
    }
  }
}
