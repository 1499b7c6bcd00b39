// Computes cheap expressions instead of suspending them. The code of a small thunk that calls nothing costly is run where
// the thunk would be built; wherever it would evaluate something, fail or take long, it builds the thunk after all.
//
// A thunk that only other such thunks use is computed with them, all or nothing, so its value needs no box or test.
import { type Allocation, Block, loneNode } from "../super/block.ts";
import { runsOnce } from "../super/once.ts";
import type { Supply } from "../super/supply.ts";
import type { Node, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { byName, mapCodes, nodeAtoms, rewriteTerms, termAtoms, use, variablesOf } from "../super/walk.ts";
import { visitTerms, withBody } from "../super/walk.ts";
import { attemptNodes } from "./attempt.ts";
import { Eager } from "./eager.ts";
import { keyOf } from "./facts.ts";

type Allocate = Extract<Term, { kind: "allocate" }>;
type Selector = Extract<Node, { kind: "selector" }>;

/** The most terms in one attempt, and in one that is made in code that seldom runs. */
const MAX_SIZE = { usual: 140, seldom: 28 } as const;
/** In one supercombinator. More than this is a table, whose code would grow several times for nothing. */
const MAX_ATTEMPTS = 32;
/** A wider product is a record of variables that lifting has made. */
const MAX_FIELDS = 16;
/** The most terms that attempts may take in all beyond the smaller size. */
const BUDGET = 3000;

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

/** Nodes that are computed together, where the last of them would be built. */
interface Cluster {
  readonly members: Allocation[];
  /** The members that something else uses. */
  readonly results: Variable[];
  cost: number;
}

function countUses(body: Term): Map<unknown, number> {
  const uses = new Map<unknown, number>();
  visitTerms(body, (term) =>
    termAtoms(term).forEach((atom) => uses.set(keyOf(atom), (uses.get(keyOf(atom)) ?? 0) + 1)),
  );
  return uses;
}

/** Divides a run of nodes among clusters. `costs` has those that are worth computing. */
function gather(
  run: readonly Allocation[],
  costs: ReadonlyMap<Allocation, number>,
  uses: ReadonlyMap<unknown, number>,
  limit: number,
): Map<Allocation, Cluster> {
  const clusters = new Map<Allocation, Cluster>();
  const users = new Map<unknown, Allocation[]>();
  const places = new Map(run.map((each, at) => [each, at]));
  const byPlace = (a: Allocation, b: Allocation): number => places.get(a)! - places.get(b)!;
  const thunks = new Set<unknown>(run.flatMap(({ variable, node }) => (node.kind === "con" ? [] : variable.id)));
  for (const each of run.toReversed()) {
    const { variable, node } = each;
    const own = users.get(variable.id) ?? [];
    for (const atom of nodeAtoms(node)) users.set(keyOf(atom), [...(users.get(keyOf(atom)) ?? []), each]);
    // The selectors of a value from elsewhere may succeed where their users do not.
    if (!costs.has(each) || (node.kind === "selector" && !thunks.has(keyOf(node.from)))) continue;
    const isPrivate = own.length > 0 && own.length === uses.get(variable.id) && own.every((user) => clusters.has(user));
    const parts = [...new Set(isPrivate ? own.map((user) => clusters.get(user)!) : [])];
    const members = [each, ...parts.flatMap((part) => part.members)].sort(byPlace);
    const results = parts.flatMap((part) => part.results);
    const cost = parts.reduce((sum, part) => sum + part.cost, costs.get(each)!);
    const canWait = (user: Allocation): boolean => members.includes(user) || byPlace(user, members.at(-1)!) > 0;
    if (isPrivate && cost <= limit && results.every(({ id }) => (users.get(id) ?? []).every(canWait))) {
      const cluster = { members, results, cost };
      for (const member of members) clusters.set(member, cluster);
    } else if (node.kind !== "con")
      clusters.set(each, { members: [each], results: [variable], cost: costs.get(each)! });
  }
  return clusters;
}

export function speculate(program: SuperProgram, supply: Supply): SuperProgram {
  const eager = new Eager(byName(program), supply);
  /** With the thunks that are built only when an attempt has failed. */
  const seldom = new Set(runsOnce(program));
  let budget = BUDGET;

  /** What to do at each node: nothing if its cluster is computed later. */
  function plan({ body }: Supercombinator, limit: number): Map<Allocation, Cluster | "select"> {
    const plans = new Map<Allocation, Cluster | "select">();
    const seen = new Set<Term>();
    let [uses, attempts] = [undefined as Map<unknown, number> | undefined, 0];
    visitTerms(body, (start) => {
      if (start.kind !== "allocate" || seen.has(start)) return;
      const [run, costs] = [[] as Allocate[], new Map<Allocation, number>()];
      for (let term: Term = start; term.kind === "allocate" && loneNode(term); term = term.body) {
        const each = term.nodes[0]!;
        const isWide = each.node.kind === "selector" && each.node.con.arity > MAX_FIELDS;
        const cost = each.node.kind === "closure" || isWide ? Infinity : eager.cost(each.node);
        if (cost > 0 && cost <= limit && each.node.kind === "thunk") attempts++;
        if (cost <= limit) costs.set(each, cost);
        else if (each.node.kind !== "closure") eager.suspended.add(each.variable.id);
        seen.add(term);
        run.push(term);
      }
      if (attempts > MAX_ATTEMPTS || ![...costs.values()].some((cost) => cost > 0)) return;
      const clusters = gather(
        run.map(({ nodes }) => nodes[0]!),
        costs,
        (uses ??= countUses(body)),
        limit,
      );
      for (let at = 0; at < run.length; at++) {
        const each = run[at]!.nodes[0]!;
        const cluster = clusters.get(each);
        const isAlone = (other: Allocate): boolean => (clusters.get(other.nodes[0]!)?.members.length ?? 1) === 1;
        if (each.node.kind === "selector" && costs.has(each) && selectorRun(run[at]!).run.every(isAlone)) {
          plans.set(each, "select");
          at += selectorRun(run[at]!).run.length - 1;
        } else if (cluster) plans.set(each, cluster);
      }
    });
    return attempts > MAX_ATTEMPTS || plans.size > 2 * MAX_ATTEMPTS ? new Map() : plans;
  }

  function transform(code: Supercombinator): Supercombinator {
    const limit = seldom.has(code.name) || budget < 0 ? MAX_SIZE.seldom : MAX_SIZE.usual;
    const plans = plan(code, limit);
    if (plans.size === 0) return code;
    const scope = variablesOf(code);
    const body = rewriteTerms(code.body, (term) => {
      const cluster = term.kind === "allocate" && plans.get(term.nodes[0]!);
      if (!cluster) return term;
      if (cluster === "select") return select(term, supply);
      const { members, results, cost } = cluster;
      if (term.nodes[0] !== members.at(-1)) return term.body;
      for (const { node } of members) if (node.kind === "thunk") seldom.add(node.code);
      eager.allowance = limit - cost;
      const from = (at: number): Term =>
        at < members.length
          ? eager.compute(members[at]!, () => from(at + 1))
          : { kind: "return", atoms: results.map(use) };
      const computed = supply.instantiate(from(0));
      budget -= Math.max(limit - eager.allowance - MAX_SIZE.seldom, 0);
      return attemptNodes({ members, results, computed, rest: term.body }, supply, scope);
    });
    return withBody(code, body);
  }

  // Lifting puts the code of a thunk before the code that builds it.
  const done = new Map(program.supercombinators.toReversed().map((code) => [code, transform(code)]));
  return mapCodes(program, (code) => done.get(code)!);
}
