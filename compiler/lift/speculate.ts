// Computes cheap expressions instead of suspending them. The code of a small thunk that calls nothing is run where
// the thunk would be built; wherever it would evaluate something, fail or take long, it builds the thunk after all.
import type { Atom, Node, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { byName, mapCodes, nodeAtoms, rewriteTerms, variablesOf, visitTerms, withBody } from "../super/walk.ts";
import { Attempt, isCheap } from "./attempt.ts";
import { Block } from "./block.ts";
import { runsOnce } from "./once.ts";
import type { Supply } from "./supply.ts";

type Thunk = Extract<Node, { kind: "thunk" }>;

const MAX_SIZE = 28;
const MAX_NODES = 3;

/** The inputs that a thunk evaluates before anything else can happen. */
function firstEvaluated({ captured, body }: Supercombinator): number[] {
  const positions: number[] = [];
  for (let term = body; term.kind === "bind"; term = term.body) {
    const atom = term.operation.kind === "eval" && term.operation.atom;
    if (atom && atom.kind === "variable") positions.push(captured.findIndex(({ id }) => id === atom.id));
  }
  return positions.filter((position) => position >= 0);
}

function isWorthTrying(body: Term): boolean {
  let size = 0;
  let nodes = 0;
  let succeeds = false;
  let costly = false;
  visitTerms(body, (term) => {
    size++;
    if (term.kind === "allocate") nodes += term.nodes.length;
    const isError = term.kind === "tail" && term.operation.kind === "prim" && term.operation.op === "error";
    if ("operation" in term && !isError) costly ||= !isCheap(term.operation);
    succeeds ||= term.kind === "return" || (term.kind === "tail" && !isError);
  });
  return succeeds && !costly && size <= MAX_SIZE && nodes <= MAX_NODES;
}

export function speculate(program: SuperProgram, supply: Supply): SuperProgram {
  const codes = byName(program);
  const once = runsOnce(program);
  const cheap = new Set(
    program.supercombinators
      .filter(({ role, body }) => role === "thunk" && isWorthTrying(body))
      .map(({ name }) => name),
  );

  function attempt(variable: Variable, node: Thunk, body: Term, scope: ReadonlyMap<number, Variable>): Term {
    const thunk = codes.get(node.code)!;
    const [done, retreat] = [supply.label(), supply.label()];
    const suspend = new Block();
    const suspended = suspend.end({ kind: "jump", label: done, args: [suspend.build(supply.like(variable), node)] });
    const computed = new Attempt(supply, scope, retreat, (atom) => ({ kind: "jump", label: done, args: [atom] })).term(
      supply.instantiate(thunk.body, thunk.captured, node.captured),
    );
    const either: Term = { kind: "join", label: retreat, params: [], value: suspended, body: computed };
    return { kind: "join", label: done, params: [variable], value: body, body: either };
  }

  return mapCodes(program, (code) => {
    if (once.has(code.name)) return code;
    const chosen = new Set<number>();
    const suspended = new Set<number>();
    const isSuspended = (atom: Atom): boolean => atom.kind === "variable" && suspended.has(atom.id);
    visitTerms(code.body, (term) => {
      if (term.kind !== "allocate" || term.nodes.length > 1) return;
      const { variable, node } = term.nodes[0]!;
      if (node.kind === "con" || node.kind === "closure") return;
      suspended.add(variable.id);
      if (node.kind !== "thunk" || !cheap.has(node.code)) return;
      if (nodeAtoms(node).some((atom) => atom.kind === "variable" && atom.id === variable.id)) return;
      if (firstEvaluated(codes.get(node.code)!).some((position) => isSuspended(node.captured[position]!))) return;
      suspended.delete(variable.id);
      chosen.add(variable.id);
    });
    if (chosen.size === 0) return code;
    const scope = variablesOf(code);
    const body = rewriteTerms(code.body, (term) => {
      if (term.kind !== "allocate" || !chosen.has(term.nodes[0]!.variable.id)) return term;
      return attempt(term.nodes[0]!.variable, term.nodes[0]!.node as Thunk, term.body, scope);
    });
    return withBody(code, body);
  });
}
