// Small pieces of code, built from the inside out; `block.ts` builds from the front.
// A `Builder` knows only the variables that its draft has made.
import type { Primitive } from "../../primitives/table.ts";
import { TRUE } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import type { Origin } from "../../base/source.ts";
import type { Atom, Branch, Node, Operation, Rep, Term, Variable } from "./syntax.ts";
import { freeVariables, use } from "./walk.ts";
import type { Draft } from "./draft.ts";

export function integer(value: number | bigint): Atom {
  return { kind: "literal", literal: { kind: "integer", value: BigInt(value) } };
}

export const constant = (con: Constructor): Atom => ({ kind: "data", con, fields: [] });
export const give = (atom: Atom): Term => ({ kind: "return", atoms: [atom] });
export const call = (code: string, args: readonly Atom[]): Operation => ({ kind: "call", code, args });
export const tail = (operation: Operation): Term => ({ kind: "tail", operation });

export function bind(result: Variable, operation: Operation, body: Term): Term {
  return { kind: "bind", results: [result], operation, body };
}

export function allocate(variable: Variable, node: Node, body: Term): Term {
  return { kind: "allocate", nodes: [{ variable, node }], body };
}

export function compute(result: Variable, op: Primitive, left: Atom, right: Atom, body: Term): Term {
  return bind(result, { kind: "prim", op, args: [left, right] }, body);
}

export class Builder {
  /** New thunks are named after `prefix`. */
  constructor(
    private readonly draft: Draft,
    private readonly prefix: string,
    private readonly origin: Origin | undefined,
  ) {}

  inputsOf(term: Term): Variable[] {
    return [...freeVariables(term)].map((id) => this.draft.lookup(id));
  }

  define(name: string, params: readonly Variable[], body: Term, results: readonly Rep[] = ["value"]): void {
    const { draft, origin } = this;
    draft.define({ name, role: "function", captured: [], params, results, body: draft.instantiate(body), origin });
  }

  suspend(part: string, term: Term): Extract<Node, { kind: "thunk" }> {
    const { draft, origin } = this;
    const name = draft.name(`${this.prefix}.${part}`);
    const captured = this.inputsOf(term);
    draft.define({
      name,
      role: "thunk",
      captured,
      params: [],
      results: ["value"],
      body: draft.instantiate(term),
      origin,
    });
    return { kind: "thunk", code: name, captured: captured.map(use) };
  }

  construct(con: Constructor, fields: readonly Atom[]): Term {
    if (fields.length === 0) return give(constant(con));
    const variable = this.draft.variable("cell", "value");
    return allocate(variable, { kind: "con", con, fields }, give(use(variable)));
  }

  /** A field holds a float boxed. */
  branch(con: Constructor, variables: readonly Variable[], rest: Term): Branch {
    let body = rest;
    const fields = variables.map((variable) => {
      if (variable.rep !== "float") return variable;
      const boxed = this.draft.variable(variable.name, "value");
      body = bind(variable, { kind: "eval", atom: use(boxed) }, body);
      return boxed;
    });
    return { kind: "con", con, fields, body };
  }

  inspect(variable: Variable, branches: readonly Branch[], otherwise?: Term): Term {
    const value = this.draft.variable(variable.name, "value");
    const body: Term = { kind: "switch", scrutinee: use(value), branches, otherwise };
    return bind(value, { kind: "eval", atom: use(variable) }, body);
  }

  compare(left: Atom, op: Primitive, right: Atom, yes: Term, otherwise: Term): Term {
    const test = this.draft.variable("test", "value");
    const branches: Branch[] = [{ kind: "con", con: TRUE, fields: [], body: yes }];
    const choice: Term = { kind: "switch", scrutinee: use(test), branches, otherwise };
    return bind(test, { kind: "prim", op, args: [left, right], scalar: true }, choice);
  }
}
