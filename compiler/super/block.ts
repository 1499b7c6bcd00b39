// Builds a term from the front, one step at a time, so that straight-line code needs no recursion.
import { FALSE, TRUE } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Node, Operation, Term, Variable } from "./syntax.ts";
import { nodeAtoms, use } from "./walk.ts";

export interface Allocation {
  readonly variable: Variable;
  readonly node: Node;
}

/** A `bind`, or a tail operation if `body` does no more than return the results. */
export function bindThen(results: readonly Variable[], operation: Operation, body: Term): Term {
  const isTail =
    body.kind === "return" &&
    body.atoms.length === results.length &&
    body.atoms.every((atom, index) => atom.kind === "variable" && atom.id === results[index]!.id);
  return isTail ? { kind: "tail", operation } : { kind: "bind", results, operation, body };
}

export class Block {
  private readonly steps: ((rest: Term) => Term)[] = [];

  add(step: (rest: Term) => Term): void {
    this.steps.push(step);
  }

  allocate(nodes: readonly Allocation[]): void {
    if (nodes.length > 0) this.add((body) => ({ kind: "allocate", nodes, body }));
  }

  build(variable: Variable, node: Node): Atom {
    this.allocate([{ variable, node }]);
    return use(variable);
  }

  bind(result: Variable, operation: Operation): Atom {
    this.bindAll([result], operation);
    return use(result);
  }

  bindAll(results: readonly Variable[], operation: Operation): void {
    this.add((body) => bindThen(results, operation, body));
  }

  /** Takes apart a value whose type has only the one constructor. */
  unpack(scrutinee: Atom, con: Constructor, fields: readonly Variable[]): void {
    this.add((body) => ({ kind: "switch", scrutinee, branches: [{ kind: "con", con, fields, body }] }));
  }

  /** Goes on if `scrutinee` is as `wanted`. */
  guard(scrutinee: Atom, otherwise: Term, wanted = true): void {
    this.add((body) => ({
      kind: "switch",
      scrutinee,
      branches: [
        { kind: "con", con: wanted ? TRUE : FALSE, fields: [], body },
        { kind: "con", con: wanted ? FALSE : TRUE, fields: [], body: otherwise },
      ],
    }));
  }

  /** Runs `body`, and goes on from wherever it jumps to `label`. */
  join(label: number, params: readonly Variable[], body: Term): void {
    this.add((value) => ({ kind: "join", label, params, value, body }));
  }

  end(last: Term): Term {
    let term = last;
    for (let index = this.steps.length - 1; index >= 0; index--) term = this.steps[index]!(term);
    return term;
  }
}

/** The node of an `allocate` that ties no knot. */
export function loneNode({ nodes }: Extract<Term, { kind: "allocate" }>): Node | undefined {
  const { variable, node } = nodes[0]!;
  const isKnot =
    nodes.length > 1 || nodeAtoms(node).some((atom) => atom.kind === "variable" && atom.id === variable.id);
  return isKnot ? undefined : node;
}
