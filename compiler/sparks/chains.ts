// A lazy accumulator becomes a chain of thunks, in which each holds the one before. Evaluating that field is then as
// heavy as all the earlier turns, although it is no call.
import { idsOf } from "../super/steps.ts";
import type { Node } from "../super/syntax.ts";
import { visitTerms } from "../super/walk.ts";
import type { Placement } from "./placement.ts";

/** For each heavy thunk that a loop passes to its next turn, the captured variables that hold the last turn's. */
export function findLinks({ codes, costs }: Placement): Map<string, Set<number>> {
  const links = new Map<string, Set<number>>();
  for (const { name, params, body } of codes.values()) {
    if (!costs.isRecursive(name)) continue;
    const thunks = new Map<number, Extract<Node, { kind: "thunk" }>>();
    visitTerms(body, (term) => {
      for (const { variable, node } of term.kind === "allocate" ? term.nodes : [])
        if (node.kind === "thunk" && costs.isHeavyCode(node.code)) thunks.set(variable.id, node);
      if (term.kind !== "tail" || term.operation.kind !== "call" || term.operation.code !== name) return;
      term.operation.args.forEach((atom, position) => {
        const thunk = atom.kind === "variable" ? thunks.get(atom.id) : undefined;
        const field = thunk?.captured.findIndex((each) => idsOf([each])[0] === params[position]!.id) ?? -1;
        if (!thunk || field < 0) return;
        links.set(
          thunk.code,
          (links.get(thunk.code) ?? new Set<number>()).add(codes.get(thunk.code)!.captured[field]!.id),
        );
      });
    });
  }
  return links;
}
