// Computes cheap expressions instead of suspending them. The code of a small thunk that calls nothing is run where
// the thunk would be built; wherever it would evaluate something, fail or take long, it builds the thunk after all.
import type { Node, Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { byName, mapCodes, neverReturns, rewriteTerms, use, variablesOf } from "../super/walk.ts";
import { visitTerms, withBody } from "../super/walk.ts";
import { attemptThunk, isCheap } from "./attempt.ts";
import { Block, loneNode } from "../super/block.ts";
import { keyOf } from "./facts.ts";
import type { Supply } from "../super/supply.ts";

type Allocate = Extract<Term, { kind: "allocate" }>;
type Selector = Extract<Node, { kind: "selector" }>;

const MAX_SIZE = 28;
const MAX_NODES = 3;
/** In one supercombinator. More than this is a table, whose code would grow several times for nothing. */
const MAX_ATTEMPTS = 40;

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
    const isError = term.kind === "tail" && neverReturns(term.operation);
    if ("operation" in term && !isError) costly ||= !isCheap(term.operation);
    succeeds ||= term.kind === "return" || (term.kind === "tail" && !isError);
  });
  return succeeds && !costly && size <= MAX_SIZE && nodes <= MAX_NODES;
}

/** The selectors of one value that `start` opens with, and what follows them. */
function selectorRun(start: Allocate): { run: Allocate[]; rest: Term } {
  const source = ({ nodes }: Allocate): unknown =>
    nodes.length === 1 && nodes[0]!.node.kind === "selector" && keyOf(nodes[0]!.node.from);
  const run: Allocate[] = [];
  let rest: Term = start;
  for (; rest.kind === "allocate" && (rest === start || source(rest) === source(start)); rest = rest.body)
    run.push(rest);
  return { run, rest };
}

/** Takes the fields at once if the value is there. */
function select(start: Allocate, supply: Supply): Term {
  const { run, rest } = selectorRun(start);
  const allocations = run.map(({ nodes }) => nodes[0]!);
  const { con, from } = allocations[0]!.node as Selector;
  const label = supply.label();
  const [suspend, block, fields] = [new Block(), new Block(), supply.fields(con)];
  const selectors = allocations.map(({ variable, node }) => suspend.build(supply.like(variable), node));
  const isThere = block.bind(supply.variable("safe", "value"), { kind: "ready", atoms: [from], small: false });
  block.guard(isThere, suspend.end({ kind: "jump", label, args: selectors }));
  block.unpack(block.bind(supply.variable("whole", "value"), { kind: "eval", atom: from }), con, fields);
  const args = allocations.map(({ node }) => use(fields[(node as Selector).index]!));
  const params = allocations.map(({ variable }) => variable);
  return { kind: "join", label, params, value: rest, body: block.end({ kind: "jump", label, args }) };
}

export function speculate(program: SuperProgram, supply: Supply): SuperProgram {
  const codes = byName(program);
  const verdicts = new Map<string, boolean>();
  const isCheapThunk = (name: string): boolean =>
    verdicts.get(name) ?? verdicts.set(name, isWorthTrying(codes.get(name)!.body)).get(name)!;

  function choose(body: Term): ReadonlySet<number> {
    const chosen = new Set<number>();
    const covered = new Set<Term>();
    const suspended = new Set<unknown>();
    visitTerms(body, (term) => {
      if (term.kind !== "allocate" || term.nodes.length > 1 || covered.has(term) || chosen.size === MAX_ATTEMPTS)
        return;
      const { variable, node } = term.nodes[0]!;
      if (node.kind === "con" || node.kind === "closure") return;
      suspended.add(variable.id);
      if (!loneNode(term)) return;
      if (node.kind === "selector") {
        if (suspended.has(keyOf(node.from))) return;
        for (const each of selectorRun(term).run) covered.add(each);
      } else {
        if (!isCheapThunk(node.code)) return;
        if (firstEvaluated(codes.get(node.code)!).some((at) => suspended.has(keyOf(node.captured[at]!)))) return;
      }
      suspended.delete(variable.id);
      chosen.add(variable.id);
    });
    return chosen;
  }

  return mapCodes(program, (code) => {
    const chosen = choose(code.body);
    if (chosen.size === 0) return code;
    const scope = variablesOf(code);
    const body = rewriteTerms(code.body, (term) => {
      if (term.kind !== "allocate" || !chosen.has(term.nodes[0]!.variable.id)) return term;
      const { node } = term.nodes[0]!;
      if (node.kind !== "thunk") return select(term, supply);
      return attemptThunk(term, codes.get(node.code)!, supply, scope);
    });
    return withBody(code, body);
  });
}
