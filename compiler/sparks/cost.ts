// Which work can be worth a spark (book 24.4.5). Without a loop or a recursion, code takes a few instructions.
import { PRIMITIVES } from "../../primitives/table.ts";
import { stronglyConnected } from "../core/walk.ts";
import type { Operation, Supercombinator, Term } from "../super/syntax.ts";
import { operationOf, visitTerms } from "../super/walk.ts";

export class Costs {
  private readonly unbounded = new Set<string>();

  constructor(codes: ReadonlyMap<string, Supercombinator>) {
    const callees = new Map<string, string[]>();
    for (const { name, body } of codes.values()) {
      const called: string[] = [];
      visitTerms(body, (term) => {
        const operation = operationOf(term);
        if (operation?.kind === "call") called.push(operation.code);
        else if (operation?.kind === "apply") this.unbounded.add(name);
      });
      callees.set(name, called);
    }
    for (const { members, recursive } of stronglyConnected(callees.keys(), (name) => callees.get(name)!)) {
      for (const name of members) {
        if (recursive || callees.get(name)!.some((callee) => this.unbounded.has(callee))) this.unbounded.add(name);
      }
    }
  }

  /** Whether the code itself can run for long, apart from the thunks that it evaluates. */
  isHeavyCode(name: string): boolean {
    return this.unbounded.has(name);
  }

  isHeavy(operation: Operation | undefined): operation is Extract<Operation, { kind: "call" | "apply" }> {
    return operation?.kind === "apply" || (operation?.kind === "call" && this.unbounded.has(operation.code));
  }

  /** The first heavy operation anywhere in `term`. */
  heavyIn(term: Term): Extract<Operation, { kind: "call" | "apply" }> | undefined {
    let found: Extract<Operation, { kind: "call" | "apply" }> | undefined;
    visitTerms(term, (each) => {
      const operation = operationOf(each);
      if (this.isHeavy(operation)) found ??= operation;
    });
    return found;
  }
}

/** An operation that reads the world or offers a spark stays with the worker that the script gave it to. */
export function hasEffect(operation: Operation | undefined): boolean {
  return operation?.kind === "prim" && (operation.op === "spark" || PRIMITIVES[operation.op].effect === true);
}

/** Whether running `operation` a second time costs next to nothing. */
export function isRepeatable(operation: Operation): boolean {
  if (operation.kind !== "prim") return operation.kind === "eval" || operation.kind === "ready";
  const { operands, result, effect } = PRIMITIVES[operation.op];
  if (effect || result === "data" || operation.op === "power") return false;
  return operands.every(
    (operand) => operand === "num" || operand === "char" || (operand === "deep" && result === "bool"),
  );
}
