// Graph reduction by unwinding the spine (book ch. 11-12), for the template machine and for Turner's.
//
//   application            push it, and go on to its function
//   function, enough args  rewrite the root of the redex, and go on from there
//   anything else          WHNF
import { notAFunction, stackOverflow } from "./errors.ts";
import { demand, Node, resolve, update, type Cell, type Task } from "./graph.ts";
import type { Run } from "./machine.ts";

/**
 * How the root of a redex comes to hold its result (Lester ch. 6).
 * - `indirection`: it points to the result.
 * - `copy`: the result is copied onto it, after reducing it to WHNF if others may share it.
 * - `unchained`: the result moves onto it, and the indirection points the other way.
 */
export type UpdateScheme = "indirection" | "copy" | "unchained";

const argumentOf = ({ cell }: Node): Node => (cell as Cell & { kind: "apply" }).arg;

export function* unwind(start: Node, scheme: UpdateScheme, run: Run): Task {
  const spine: Node[] = [];
  let node = start;
  for (;;) {
    node = demand(node);
    const { cell } = node;
    if (cell.kind === "apply") {
      if (spine.push(node) > run.maxDepth) throw stackOverflow();
      node = cell.fn;
      continue;
    }
    if (cell.kind !== "function" && cell.kind !== "combinator") {
      if (spine.length > 0) throw notAFunction();
      return node;
    }
    if (spine.length < cell.arity) return spine[0] ?? node;

    const args: Node[] = [];
    while (args.length < cell.arity) args.push(argumentOf((node = spine.pop()!)));
    node.busy = true;
    const result = cell.kind === "function" ? yield* cell.perform(args, run.world) : cell.rewrite(args, node);
    run.count();
    run.observe?.(cell.name, { redex: node });

    if (scheme === "indirection") {
      node.cell = { kind: "indirection", target: result instanceof Node ? demand(result) : new Node(result) };
    } else if (!(result instanceof Node)) node.cell = result;
    else if (scheme === "unchained") update(node, result);
    else {
      // While it waits, the root shows what it waits for.
      node.cell = { kind: "call", fn: result, args: [], partial: false };
      node.cell = resolve(yield result).cell;
    }
    node.busy = false;
  }
}
