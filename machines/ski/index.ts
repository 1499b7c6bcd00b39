// Turner's reduction machine (book ch. 16): each definition becomes a graph of combinators when it is first needed.
import { globalNodes, type Node } from "../shared/graph.ts";
import type { CreateMachine, Machine, Run } from "../shared/machine.ts";
import { unwind } from "../shared/unwind.ts";
import { graphOf, toCombinators } from "./abstraction.ts";
import { explainCombinator } from "./combinators.ts";

/** `build` gives the graph of a definition. */
export function reductionMachine(build: (name: string, global: Machine["global"]) => Node, run: Run): Machine {
  const global = globalNodes((name) => {
    const rewrite = (): Node => build(name, global);
    return { kind: "combinator", name, arity: 0, rewrite };
  });
  return { global, whnf: (node) => unwind(node, "unchained", run) };
}

export const createMachine: CreateMachine = (termOf, run) => ({
  ...reductionMachine((name, global) => graphOf(toCombinators(termOf(name)), global), run),
  explain: explainCombinator,
});
