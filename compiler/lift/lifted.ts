// The supercombinators that lambda lifting has made so far, and those it derives on request: the closures of
// partial applications, and constants too large to repeat.
import type { Constructor } from "../core/syntax.ts";
import type { Origin } from "../../base/source.ts";
import { MAX_CLOSURE_ARITY } from "../super/syntax.ts";
import type { Atom, Supercombinator, Term } from "../super/syntax.ts";
import { use } from "../super/walk.ts";
import { Block } from "../super/block.ts";
import type { Supply } from "../super/supply.ts";

/** A function whose supercombinator takes the variables `free`, and then `arity` arguments. */
export interface KnownFunction {
  readonly kind: "function";
  readonly code: string;
  readonly free: readonly string[];
  readonly params: readonly string[];
  /** The positions in `params` that it is certain to evaluate, in order. */
  readonly strict: readonly number[];
  readonly origin?: Origin;
}

/** Static data is a tree, which every pass may walk wherever it is used. Beyond this many nodes it becomes a CAF. */
const MAX_DATA_SIZE = 200;

const ONE_VALUE: Supercombinator["results"] = ["value"];

export class Lifted {
  readonly supercombinators: Supercombinator[] = [];
  private readonly closures = new Map<string, string>();
  private readonly sizes = new Map<Atom, number>();

  constructor(readonly supply: Supply) {}

  add({ name, role, captured, params, body, origin }: Omit<Supercombinator, "results">): void {
    this.supercombinators.push({ name, role, captured, params, results: ONE_VALUE, body, origin });
  }

  data(con: Constructor, fields: readonly Atom[], owner: string): Atom {
    const atom: Atom = { kind: "data", con, fields };
    const size = fields.reduce((sum, field) => sum + (this.sizes.get(field) ?? 1), 1);
    if (size <= MAX_DATA_SIZE) {
      if (size > 1) this.sizes.set(atom, size);
      return atom;
    }
    const name = this.supply.name(`${owner}.data`);
    this.add({ name, role: "thunk", captured: [], params: [], body: { kind: "return", atoms: [atom] } });
    return { kind: "caf", code: name };
  }

  /** The code of a closure that holds the free variables of `fn` and its first `given` arguments. */
  closure(fn: KnownFunction, given: number): string {
    const key = `${given} ${fn.code}`;
    const existing = this.closures.get(key);
    if (existing !== undefined) return existing;
    const name = this.supply.name(given === 0 ? `${fn.code}.closure` : `${fn.code}.given${given}`);
    this.closures.set(key, name);

    const taken = Math.min(given + MAX_CLOSURE_ARITY, fn.params.length);
    const inputs = [...fn.free, ...fn.params.slice(0, taken)].map((each) => this.supply.variable(each, "lazy"));
    const args = inputs.map(use);
    const block = new Block();
    let last: Term;
    if (taken < fn.params.length) {
      const variable = this.supply.variable("partial", "value");
      block.allocate([{ variable, node: { kind: "closure", code: this.closure(fn, taken), captured: args } }]);
      last = { kind: "return", atoms: [use(variable)] };
    } else {
      // The wrapper of worker/wrapper: like every other caller, it passes strict arguments evaluated.
      for (const position of fn.strict) {
        const index = fn.free.length + position;
        const value = this.supply.variable(inputs[index]!.name, "value");
        args[index] = block.bind(value, { kind: "eval", atom: args[index]! });
      }
      last = { kind: "tail", operation: { kind: "call", code: fn.code, args, origin: fn.origin } };
    }
    const held = fn.free.length + given;
    const [captured, params] = [inputs.slice(0, held), inputs.slice(held)];
    this.add({ name, role: "closure", captured, params, body: block.end(last), origin: fn.origin });
    return name;
  }
}
