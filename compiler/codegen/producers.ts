// Tail recursion modulo cons, for the attempts that look-ahead makes at a producer. Each cell is built before the rest
// of the list is known, which is then stored into it, so the recursion is a loop. Such a function cannot collect, so no
// one sees a cell that is unfinished, and its fuel ends the loop without a poll.
import type { Allocation } from "../super/block.ts";
import { integer } from "../super/build.ts";
import type { Atom, Operation, Supercombinator, Term, Variable } from "../super/syntax.ts";
import { mapNodeAtoms, nodeAtoms, visitTerms } from "../super/walk.ts";

/** `rest = call; nodes; return cell`, where `rest` is one field of `cell` and is used nowhere else. */
export interface Link {
  readonly call: Operation;
  /** With a number in place of `rest`. */
  readonly nodes: readonly Allocation[];
  readonly cell: Variable;
  readonly index: number;
}

function linkAt({ results, operation, body }: Extract<Term, { kind: "bind" }>): Link | undefined {
  const isRest = (atom: Atom): boolean => atom.kind === "variable" && atom.id === results[0]!.id;
  const nodes: Allocation[] = [];
  let term = body;
  for (; term.kind === "allocate"; term = term.body) nodes.push(...term.nodes);
  const last = nodes.at(-1);
  const result = term.kind === "return" ? term.atoms[0] : undefined;
  if (last?.node.kind !== "con" || result?.kind !== "variable" || result.id !== last.variable.id) return undefined;
  const index = last.node.fields.findIndex(isRest);
  if (index < 0 || nodes.flatMap(({ node }) => nodeAtoms(node)).filter(isRest).length > 1) return undefined;
  const unfinished = { ...last, node: mapNodeAtoms(last.node, (atom) => (isRest(atom) ? integer(0) : atom)) };
  return { call: operation, nodes: nodes.with(-1, unfinished), cell: last.variable, index };
}

/** The calls of an attempt, if they all are links. */
export function linksOf({ body, fuel }: Supercombinator): ReadonlyMap<Term, Link> | undefined {
  if (fuel === undefined) return undefined;
  const links = new Map<Term, Link>();
  let complete = true;
  visitTerms(body, (term) => {
    if (term.kind !== "bind" || term.operation.kind !== "call") return;
    const link = linkAt(term);
    if (link) links.set(term, link);
    else complete = false;
  });
  return complete ? links : undefined;
}
