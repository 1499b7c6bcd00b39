// In `concat [search x | ...]` the sparks are offered by the library's `++`. A recursion that hands its own rest to a
// library loop gets a private copy of that loop. Its site then names the script, and has statistics of its own, so the
// scheduler does not back off from it because some short string was too small to share.
import type { Origin } from "../../base/source.ts";
import type { Supercombinator, Term } from "../super/syntax.ts";
import { operationOf, rewriteTerms, visitTerms, withBody } from "../super/walk.ts";
import { isLoop, recursAt } from "./loops/turn.ts";
import { idsOf } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

const MAX_COPIES = 4;

export function copyLibraryLoops(placement: Placement): void {
  const { codes, costs } = placement;
  const copies = new Map<string, string>();
  for (const code of [...codes.values()]) {
    const { origin } = code;
    if (!costs.isRecursive(code.name) || origin?.shipped !== false) continue;
    if (!placement.codeSites.has(code.name) && !costs.makesHeavyCall(code)) continue;
    const rests = new Set<number>();
    visitTerms(code.body, (term) => {
      if (term.kind === "join" && term.body.kind === "claim") for (const { id } of term.params) rests.add(id);
      if (term.kind !== "allocate") return;
      for (const { variable, node } of term.nodes)
        if (node.kind === "thunk" && costs.isRecursive(node.code)) rests.add(variable.id);
    });
    const body = rewriteTerms(code.body, (term) => {
      if (term.kind !== "tail" || term.operation.kind !== "call") return term;
      const callee = codes.get(term.operation.code)!;
      if (!callee.origin?.shipped || !idsOf(term.operation.args).some((id) => rests.has(id))) return term;
      const key = `${callee.name} ${Object.values(origin.span).join()}`;
      if (!copies.has(key) && copies.size < MAX_COPIES && isLoop(placement, callee))
        copies.set(key, copy(placement, callee, origin));
      return { ...term, operation: { ...term.operation, code: copies.get(key) ?? callee.name } };
    });
    placement.define(withBody(code, body));
  }
}

/** Copies a loop, with the thunks in which it goes on. Errors keep their own origins. */
function copy(placement: Placement, loop: Supercombinator, origin: Origin): string {
  const names = new Map([[loop.name, placement.name(loop.name)]]);
  for (const [original, name] of names) {
    const code = placement.codes.get(original)!;
    const body = rewriteTerms(code.body, (term) => {
      const operation = operationOf(term);
      if (!recursAt(placement, term, loop.name)) return term;
      if (term.kind !== "allocate") return { ...term, operation: { ...operation, code: names.get(loop.name) } } as Term;
      const nodes = term.nodes.map(({ variable, node }) => {
        if (node.kind !== "thunk" || !placement.costs.isRecursive(node.code)) return { variable, node };
        if (!names.has(node.code)) names.set(node.code, placement.name(node.code));
        return { variable, node: { ...node, code: names.get(node.code)! } };
      });
      return { ...term, nodes };
    });
    placement.define({ ...code, name, body, origin });
  }
  return names.get(loop.name)!;
}
