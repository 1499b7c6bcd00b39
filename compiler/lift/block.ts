// Builds a term from the front, one step at a time, so that straight-line code needs no recursion.
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Node, Operation, Term, Variable } from "../super/syntax.ts";
import { use } from "../super/walk.ts";

export interface Allocation {
  readonly variable: Variable;
  readonly node: Node;
}

export class Block {
  private readonly steps: ((rest: Term) => Term)[] = [];

  get length(): number {
    return this.steps.length;
  }

  add(step: (rest: Term) => Term): void {
    this.steps.push(step);
  }

  allocate(nodes: readonly Allocation[]): void {
    if (nodes.length > 0) this.add((body) => ({ kind: "allocate", nodes, body }));
  }

  bind(result: Variable, operation: Operation): Atom {
    this.add((body) => ({ kind: "bind", results: [result], operation, body }));
    return use(result);
  }

  /** Takes apart a value whose type has only the one constructor. */
  unpack(scrutinee: Atom, con: Constructor, fields: readonly Variable[]): void {
    this.add((body) => ({ kind: "switch", scrutinee, branches: [{ kind: "con", con, fields, body }] }));
  }

  /** Runs `body`, and goes on from wherever it jumps to `label`. */
  join(label: number, params: readonly Variable[], body: Term): void {
    this.add((value) => ({ kind: "join", label, params, value, body }));
  }

  end(last: Term): Term {
    return this.steps.reduceRight((rest, step) => step(rest), last);
  }
}
