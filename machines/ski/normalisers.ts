// Zerny's three accounts of combinatory graph reduction. Each takes a graph to its normal form, and they
// contract the same redexes in the same order: only the way to the next redex differs.
import { blackHole } from "../shared/errors.ts";
import { demand, Node, resolve, type Cell, type Combinator } from "../shared/graph.ts";
import type { Run } from "../shared/machine.ts";

type Normaliser = (graph: Node, run: Run) => void;

const application = ({ cell }: Node): Cell & { kind: "apply" } => cell as Cell & { kind: "apply" };

/** Pushes the applications down to the head, and gives that. Through Y, an application can be its own function. */
function descend(start: Node, spine: Node[]): Node {
  const passed = new Set<Node>();
  let node = resolve(start);
  for (; node.cell.kind === "apply"; node = resolve(node.cell.fn)) {
    if (passed.has(node)) throw blackHole();
    passed.add(node);
    spine.push(node);
  }
  return node;
}

/** `spine` holds the applications of `head`, the innermost last. A redex is the top of it, with its root first. */
function redexAt({ cell }: Node, spine: readonly Node[]): { rule: Combinator; vertebrae: Node[] } | undefined {
  if (cell.kind !== "combinator" || spine.length < cell.arity) return undefined;
  return { rule: cell, vertebrae: spine.slice(-cell.arity) };
}

/** Builds the right-hand side, sharing the arguments, and redirects the root to it. */
function contract({ rule, vertebrae }: { rule: Combinator; vertebrae: Node[] }, run: Run): Node {
  const root = vertebrae[0]!;
  run.count();
  run.observe?.(rule.name, { redex: root });
  const result = rule.rewrite(vertebrae.map((vertebra) => application(vertebra).arg).reverse(), root);
  root.busy = true;
  root.cell = result instanceof Node ? { kind: "indirection", target: demand(result) } : result;
  root.busy = false;
  return root;
}

/** Rewriting in the style of Barendregt: decompose the whole graph from its root, contract, and start again. */
const rewriter: Normaliser = (graph, run) => {
  function decompose(node: Node, searched: Set<Node>): ReturnType<typeof redexAt> {
    if (searched.has(resolve(node))) return undefined;
    searched.add(resolve(node));
    const spine: Node[] = [];
    let redex = redexAt(descend(node, spine), spine);
    while (redex === undefined && spine.length > 0) redex = decompose(application(spine.pop()!).arg, searched);
    return redex;
  }
  for (let redex = decompose(graph, new Set()); redex; redex = decompose(graph, new Set())) contract(redex, run);
};

/** Turner's machine: a stack of left ancestors, marked wherever it turned into an argument. */
const turner: Normaliser = (graph, run) => {
  const entered = new Set<Node>();
  const marked: Node[][] = [];
  let ancestors: Node[] = [];
  let node: Node | undefined = graph;
  for (;;) {
    if (node === undefined) {
      // Nothing more reduces at this head, so go into its next argument, or back past a mark.
      const next = ancestors.pop();
      if (next === undefined && marked.length === 0) return;
      if (next === undefined) ancestors = marked.pop()!;
      else if (!entered.has(next)) {
        entered.add(next);
        marked.push(ancestors);
        ancestors = [];
        node = application(next).arg;
      }
      continue;
    }
    const redex = redexAt(descend(node, ancestors), ancestors);
    ancestors.length -= redex?.vertebrae.length ?? 0;
    node = redex && contract(redex, run);
  }
};

/** The graph evaluator: the machine in direct style, with recursion in place of the marks. */
const evaluator: Normaliser = (graph, run) => {
  const entered = new Set<Node>();
  function evaluate(node: Node): void {
    const spine: Node[] = [];
    let redex = redexAt(descend(node, spine), spine);
    while (redex !== undefined) {
      spine.length -= redex.vertebrae.length;
      redex = redexAt(descend(contract(redex, run), spine), spine);
    }
    for (const vertebra of spine.reverse()) {
      if (entered.has(vertebra)) continue;
      entered.add(vertebra);
      evaluate(application(vertebra).arg);
    }
  }
  evaluate(graph);
};

export const NORMALISERS: Readonly<Record<string, Normaliser>> = { rewriter, turner, evaluator };
