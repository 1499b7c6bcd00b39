// Supercombinator reduction by template instantiation (book ch. 11-15): a redex is replaced by a new instance of its
// supercombinator's body, with pointers to the arguments in place of the parameters.
import {
  bindAll,
  bindRecursively,
  globalNodes,
  lookUp,
  Node,
  type Cell,
  type Environment,
  type Term,
} from "../shared/graph.ts";
import { floatFreeExpressions, supercombinatorsOf, type Supercombinator } from "../shared/lifting.ts";
import type { CreateMachine } from "../shared/machine.ts";
import { unwind, type UpdateScheme } from "../shared/unwind.ts";
import { writeEquation } from "../shared/notation.ts";

export const createMachine: CreateMachine = (termOf, run, { update, lifting }) => {
  const supercombinator = supercombinatorsOf(
    lifting === "fully-lazy" ? (name) => floatFreeExpressions(termOf(name)) : termOf,
  );
  const met = new Map<string, Supercombinator>();
  const global = globalNodes((name) => {
    met.set(name, supercombinator(name));
    const { params, body } = met.get(name)!;
    const rewrite = (args: readonly Node[]): Node | Cell => instantiate(body, bindAll(undefined, params, args));
    return { kind: "combinator", name, arity: params.length, rewrite };
  });

  function build(term: Term, env: Environment): Node {
    const instance = instantiate(term, env);
    return instance instanceof Node ? instance : new Node(instance);
  }

  function instantiate(term: Term, env: Environment): Node | Cell {
    switch (term.kind) {
      case "var":
        return lookUp(env, term.name);
      case "global":
        return global(term.name);
      case "constant":
        return term.node;
      case "construct":
        return { kind: "data", con: term.con, fields: term.args.map((arg) => build(arg, env)) };
      case "apply":
        return { kind: "apply", fn: build(term.fn, env), arg: build(term.arg, env) };
      case "let": {
        if (term.recursive) return instantiate(term.body, bindRecursively(env, term.bindings, build));
        const { name, value } = term.bindings[0]!;
        return instantiate(term.body, { name, node: build(value, env), outer: env });
      }
      case "lambda":
        throw new Error("a supercombinator contains a lambda");
    }
  }

  function explain(rule: string): string | undefined {
    const definition = met.get(rule);
    return definition?.params.length ? writeEquation(definition) : undefined;
  }

  return { global, whnf: (node) => unwind(node, update as UpdateScheme, run), explain };
};
