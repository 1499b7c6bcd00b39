// Which work can be worth a spark (book 24.4.5), and which is so slight that two workers may both do it.
import { type Primitive, PRIMITIVES } from "../../primitives/table.ts";
import { stronglyConnected } from "../core/walk.ts";
import type { Operation, Supercombinator, Term } from "../super/syntax.ts";
import { anyTerm, operationOf, visitTerms } from "../super/walk.ts";

export type Call = Extract<Operation, { kind: "call" | "apply" }>;

/** These cost as much as dozens of additions. */
const SLOW: ReadonlySet<Primitive> = new Set(["sin", "cos", "arctan", "exp", "log", "log10", "power"] as const);

export class Costs {
  /** Code that can run for long by itself: it leads to a recursion, or to an unknown function. */
  private readonly heavy = new Set<string>();
  /** Code that is cheap, has no effect, and builds no thunk but of the same kind. */
  private readonly slight = new Set<string>();
  /** Code that cannot reach itself, through calls or through thunks. */
  private readonly acyclic = new Set<string>();
  private readonly callers = new Map<string, string[]>();
  /** For a recursive function, those that it is mutually recursive with. */
  private readonly cycles = new Map<string, readonly string[]>();
  private readonly continuations = new Map<string, string[]>();

  constructor(codes: ReadonlyMap<string, Supercombinator>) {
    const called = new Map<string, string[]>();
    const mentioned = new Map<string, string[]>();
    for (const { name, body } of codes.values()) {
      const [calls, thunks, tails]: [string[], string[], string[]] = [[], [], []];
      this.slight.add(name);
      visitTerms(body, (term) => {
        const operation = operationOf(term);
        if (operation?.kind === "call") calls.push(operation.code);
        else if (operation && !this.isRepeatable(operation)) this.slight.delete(name);
        if (operation?.kind === "call" && term.kind === "tail") tails.push(operation.code);
        if (operation?.kind === "apply") this.heavy.add(name);
        if (term.kind !== "allocate") return;
        for (const { node } of term.nodes) if (node.kind === "thunk") thunks.push(node.code);
      });
      called.set(name, calls);
      for (const callee of calls) {
        const callers = this.callers.get(callee);
        if (!callers) this.callers.set(callee, [name]);
        else if (callers.at(-1) !== name) callers.push(name);
      }
      mentioned.set(name, [...calls, ...thunks]);
      this.continuations.set(name, [...tails, ...thunks]);
    }
    for (const { members, recursive } of stronglyConnected(called.keys(), (name) => called.get(name)!)) {
      for (const name of members) {
        if (recursive) this.cycles.set(name, members);
        if (recursive || called.get(name)!.some((callee) => this.heavy.has(callee))) this.heavy.add(name);
      }
    }
    for (const { members, recursive } of stronglyConnected(mentioned.keys(), (name) => mentioned.get(name)!)) {
      for (const name of members) {
        if (!recursive) this.acyclic.add(name);
        if (recursive || !mentioned.get(name)!.every((each) => this.slight.has(each))) this.slight.delete(name);
      }
    }
  }

  /** Code that was made after this survey counts as recursive. */
  isRecursive(name: string): boolean {
    return !this.acyclic.has(name);
  }

  /** The code that `name` calls last, or leaves in a thunk. */
  continuationsOf(name: string): readonly string[] {
    return this.continuations.get(name) ?? [];
  }

  callersOf(name: string): readonly string[] {
    return this.callers.get(name) ?? [];
  }

  addLoop(name: string): void {
    this.heavy.add(name);
  }

  isHeavyCode(name: string): boolean {
    return this.heavy.has(name);
  }

  isHeavy(operation: Operation | undefined): operation is Call {
    return operation?.kind === "apply" || (operation?.kind === "call" && this.heavy.has(operation.code));
  }

  /** Whether this one term builds a heavy thunk. */
  suspendsWork(term: Term): boolean {
    return (
      term.kind === "allocate" && term.nodes.some(({ node }) => node.kind === "thunk" && this.heavy.has(node.code))
    );
  }

  /** Whether each of two functions can call the other. */
  areMutual(one: string, other: string): boolean {
    return this.cycles.has(one) && this.cycles.get(one) === this.cycles.get(other);
  }

  /** Whether `code` has a frame while a heavy operation runs. */
  makesHeavyCall({ body }: Supercombinator): boolean {
    return anyTerm(body, (term) => term.kind === "bind" && this.isHeavy(term.operation));
  }

  /** The heavy operation of a step: its own, or the first in its block. */
  heavyIn(step: Term): Call | undefined {
    let found: Call | undefined;
    const look = (term: Term): void => {
      const operation = operationOf(term);
      if (this.isHeavy(operation)) found ??= operation;
    };
    if (step.kind === "join") visitTerms(step.body, look);
    else look(step);
    return found;
  }

  /** Whether running `term` a second time costs next to nothing, and loses no sharing that matters. */
  canRepeat(term: Term): boolean {
    return !anyTerm(term, (each) => {
      if (each.kind === "allocate")
        return each.nodes.some(({ node }) => node.kind === "thunk" && !this.slight.has(node.code));
      const operation = operationOf(each);
      return operation !== undefined && !this.isRepeatable(operation);
    });
  }

  private isRepeatable(operation: Operation): boolean {
    if (operation.kind === "call") return this.slight.has(operation.code);
    if (operation.kind !== "prim") return operation.kind !== "apply";
    const { operands, result, effect } = PRIMITIVES[operation.op];
    if (effect || result === "data" || result === "unit" || SLOW.has(operation.op)) return false;
    return result === "never" || !operands.includes("text");
  }
}

/** An operation that reads the world or offers a spark stays with the worker that the script gave it to. */
export function hasEffect(term: Term): boolean {
  return anyTerm(term, (each) => {
    const operation = operationOf(each);
    return (
      operation?.kind === "prim" &&
      (operation.op === "spark" || operation.op === "published" || PRIMITIVES[operation.op].effect === true)
    );
  });
}

/** Whether it takes a value to be a float. That may rest on a test before it, which a spark must then make too. */
export function unboxes(term: Term): boolean {
  return anyTerm(
    term,
    (each) => each.kind === "bind" && each.operation.kind === "eval" && each.results[0]!.rep === "float",
  );
}
