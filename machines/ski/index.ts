// Turner's reduction machine (book ch. 16): each definition becomes a graph of combinators when it is first needed.
import { globalNodes, type Node } from "../shared/graph.ts";
import type { CreateMachine } from "../shared/machine.ts";
import { termsOf } from "../shared/terms.ts";
import { unwind } from "../shared/unwind.ts";
import { graphOf, toCombinators } from "./abstraction.ts";

export const createMachine: CreateMachine = (program, run) => {
  const termOf = termsOf(program);
  const global = globalNodes((name) => {
    const rewrite = (): Node => graphOf(toCombinators(termOf(name)), global);
    return { kind: "combinator", name, arity: 0, rewrite };
  });
  return { global, whnf: (node) => unwind(node, "unchained", run) };
};
