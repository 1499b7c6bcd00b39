// Zerny's three accounts of combinatory graph reduction. Each takes an acyclic graph to its normal form, and they
// contract the same redexes in the same order: only the way to the next redex differs.
import { Node, resolve, type Cell, type Combinator } from "../shared/graph.ts";
import type { Run } from "../shared/machine.ts";

export type Normaliser = (graph: Node, run: Run) => void;

const application = ({ cell }: Node): Cell & { kind: "apply" } => cell as Cell & { kind: "apply" };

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
  root.cell = result instanceof Node ? { kind: "indirection", target: result } : result;
  return root;
}

/** Rewriting in the style of Barendregt: decompose the whole graph from its root, contract, and start again. */
export const rewriter: Normaliser = (graph, run) => {
  function decompose(node: Node, searched: Set<Node>): ReturnType<typeof redexAt> {
    let head = resolve(node);
    if (searched.has(head)) return undefined;
    searched.add(head);
    const spine: Node[] = [];
    for (; head.cell.kind === "apply"; head = resolve(head.cell.fn)) spine.push(head);
    let redex = redexAt(head, spine);
    while (redex === undefined && spine.length > 0) redex = decompose(application(spine.pop()!).arg, searched);
    return redex;
  }
  for (let redex = decompose(graph, new Set()); redex; redex = decompose(graph, new Set())) contract(redex, run);
};

/** Turner's machine: a stack of left ancestors, marked wherever it turned into an argument. */
export const turner: Normaliser = (graph, run) => {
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
    node = resolve(node);
    if (node.cell.kind === "apply") {
      ancestors.push(node);
      node = node.cell.fn;
    } else {
      const redex = redexAt(node, ancestors);
      ancestors.length -= redex?.vertebrae.length ?? 0;
      node = redex && contract(redex, run);
    }
  }
};

/** The graph evaluator: the machine in direct style, with recursion in place of the marks. */
export const evaluator: Normaliser = (graph, run) => {
  const normal = new Set<Node>();
  function evaluate(node: Node): void {
    const spine: Node[] = [];
    for (let head = resolve(node); ;) {
      for (; head.cell.kind === "apply"; head = resolve(head.cell.fn)) spine.push(head);
      const redex = redexAt(head, spine);
      if (redex === undefined) break;
      spine.length -= redex.vertebrae.length;
      head = resolve(contract(redex, run));
    }
    for (const vertebra of spine.reverse()) {
      if (!normal.has(vertebra)) evaluate(application(vertebra).arg);
      normal.add(vertebra);
    }
  }
  evaluate(graph);
};
