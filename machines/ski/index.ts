// Turner's reduction machine (book ch. 16): each definition becomes a graph of combinators when it is first needed.
import { globalNodes, type Node } from "../shared/graph.ts";
import type { CreateMachine } from "../shared/machine.ts";
import { unwind } from "../shared/unwind.ts";
import { graphOf, toCombinators } from "./abstraction.ts";
import { explainCombinator } from "./combinators.ts";

export const createMachine: CreateMachine = (termOf, run) => {
  const global = globalNodes((name) => {
    const rewrite = (): Node => graphOf(toCombinators(termOf(name)), global);
    return { kind: "combinator", name, arity: 0, rewrite };
  });
  return { global, whnf: (node) => unwind(node, "unchained", run), explain: explainCombinator };
};
