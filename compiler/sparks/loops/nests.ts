// Nested generators fuse into loops that jump to each other: the inner one ends by calling the outer. Here the inner
// loop is made to return instead, so that all of it is one turn of the outer, which can then be shared out.
//
// | The inner loop    | Its call `inner x a` becomes      |
// | sums integers     | exit (a + inner x 0)              |
// | filters a list    | inner x ++ exit                   |
// | is any other fold | exit (inner x a)                  |
import { CONS, NIL } from "../../core/builtin.ts";
import { stronglyConnected } from "../../core/walk.ts";
import type { Atom, Rep, Supercombinator, Term } from "../../super/syntax.ts";
import { anyTerm, forEachCode, freeVariables, nodeAtoms, operationOf, rewriteTerms, use } from "../../super/walk.ts";
import { visitTerms, withBody } from "../../super/walk.ts";
import { fails, idsOf } from "../../super/steps.ts";
import type { Placement } from "../placement.ts";
import { allocate, bind, Builder, call, constant, give, tail } from "../../super/build.ts";
import { addPart, findSum, type Sum } from "./sums.ts";
import { isLoop, pathsFrom, recursAt, Turn } from "./turn.ts";

const LIBRARY_APPEND = "prelude.append";
/** The library's may have been compiled for other kinds of element. */
const OWN_APPEND = "sparks.append";
/** The exit is copied to each call of a fold. */
const MAX_FOLD_CALLS = 4;

/** How an inner loop returns, and what takes the place of a call of it. */
interface Untangling {
  readonly results: readonly Rep[];
  readonly finished: Term;
  replace(args: readonly Atom[]): Term;
}

export function untangleNests(placement: Placement): void {
  const { codes, costs } = placement;
  for (const { members } of stronglyConnected(codes.keys(), (name) => costs.continuationsOf(name))) {
    if (members.length === 1) continue;
    // A loop takes the variables of those around it, so the innermost has the most parameters.
    const functions = members.map((name) => codes.get(name)!).filter(({ role }) => role === "function");
    for (const { name } of functions.sort((a, b) => b.params.length - a.params.length).slice(0, -1)) {
      if (!untangle(placement, codes.get(name)!, members)) break;
    }
  }
}

function untangle(placement: Placement, code: Supercombinator, nest: readonly string[]): boolean {
  if (!isLoop(placement, code)) return false;
  const turn = new Turn(placement, code, "flattened");
  const exit = turn.regular ? turn.onlyExit() : undefined;
  if (!exit || !nest.some((name) => anyTerm(exit, (term) => term.kind === "tail" && recursAt(placement, term, name)))) {
    return false;
  }
  const isCall = (term: Term): boolean => {
    const operation = operationOf(term);
    return operation?.kind === "call" && operation.code === code.name;
  };
  const others = [...placement.codes.values()].filter(({ name }) => name !== code.name && !turn.thunks.has(name));
  const callers = others.filter(({ body }) => anyTerm(body, isCall));
  const sharesThunk = (term: Term): boolean =>
    term.kind === "allocate" && term.nodes.some(({ node }) => "code" in node && turn.thunks.has(node.code));
  const isTangled = (term: Term): boolean => sharesThunk(term) || (term.kind === "bind" && isCall(term));
  if (others.some(({ body }) => anyTerm(body, isTangled)) || anyTerm(exit, isCall)) return false;

  let [calls, mentions] = [0, 0];
  for (const { body } of others) {
    visitTerms(body, (term) => void (calls += Number(isCall(term))));
    forEachCode(body, (name) => void (mentions += Number(name === code.name)));
  }
  // As a function value, it must still go on to its exit.
  if (mentions > calls) return false;

  const how = untangling(placement, turn, exit, calls <= MAX_FOLD_CALLS && hasWorkBeside(placement, code, exit, nest));
  if (!how) return false;
  const isExit = new Set(turn.exits());
  const body = rewriteTerms(turn.body, (term) => (isExit.has(term) ? how.finished : term));
  placement.define({ ...code, params: turn.params, results: how.results, body });
  for (const caller of callers) {
    const replace = (term: Term): Term =>
      term.kind === "tail" && term.operation.kind === "call" && isCall(term) ? how.replace(term.operation.args) : term;
    const copy = placement.copy(caller);
    placement.define(withBody(copy, rewriteTerms(copy.body, replace)));
  }
  return true;
}

function hasWorkBeside(
  { codes, costs }: Placement,
  inner: Supercombinator,
  exit: Term,
  nest: readonly string[],
): boolean {
  const isWork = (term: Term): boolean =>
    (term.kind === "bind" && costs.isHeavy(term.operation)) || costs.suspendsWork(term);
  return nest.some((name) => anyTerm(name === inner.name ? exit : codes.get(name)!.body, isWork));
}

function untangling(placement: Placement, turn: Turn, exit: Term, mayFold: boolean): Untangling | undefined {
  const sum = findSum(turn);
  if (sum) return asSum(placement, turn, sum);
  if (turn.changingIn(exit).length === 0 && isFilter(placement, turn)) {
    return {
      results: ["value"],
      finished: give(constant(NIL)),
      replace: (args) => thenAppend(placement, turn.code, args, () => placement.inline(exit, turn.params, args)),
    };
  }
  const isFold = turn.repeatsLast && turn.changingIn(exit).length > 0;
  return mayFold && isFold ? asFold(placement, turn, exit) : undefined;
}

function asSum(placement: Placement, { code, params }: Turn, sum: Sum): Untangling {
  return {
    results: ["integer"],
    finished: give(use(sum.total)),
    replace: (args) =>
      addPart(placement, code.name, args, sum, (total) =>
        placement.inline(sum.exit, params, args.with(sum.position, total)),
      ),
  };
}

/** The loop gives all that its exit uses of what has changed. */
function asFold(placement: Placement, turn: Turn, exit: Term): Untangling {
  const state = turn.changingIn(exit);
  const fixed = turn.params.flatMap((param, position) => (state.includes(param) ? [] : [{ param, position }]));
  // A sole result is always evaluated.
  if (state.length === 1 && state[0]!.rep === "lazy") state.push(state[0]!);
  return {
    results: state.map(({ rep }) => rep),
    finished: { kind: "return", atoms: state.map(use) },
    replace(args) {
      const results = state.map((variable) => placement.like(variable));
      const inputs = [...state, ...fixed.map(({ param }) => param)];
      const body = placement.inline(exit, inputs, [
        ...results.map(use),
        ...fixed.map(({ position }) => args[position]!),
      ]);
      return { kind: "bind", results, operation: call(turn.code.name, args), body };
    },
  };
}

/** Whether the loop's work decides which elements there are, and what follows them is only ever a list's tail. */
function isFilter(placement: Placement, turn: Turn): boolean {
  const { name } = turn.code;
  const buildsList = (term: Term, tails: readonly number[]): boolean => {
    const isTail = (atom: Atom): boolean => tails.includes(idsOf([atom])[0]!);
    if (fails(term)) return !tails.some((id) => freeVariables(term).has(id));
    if (term.kind === "return") return isTail(term.atoms[0]!);
    if (tails.length > 0 && term.kind === "tail") {
      const { operation } = term;
      if (operation.kind !== "call" || (operation.code !== LIBRARY_APPEND && operation.code !== OWN_APPEND))
        return false;
      return operation.args.length === 2 && !isTail(operation.args[0]!) && isTail(operation.args[1]!);
    }
    if (tails.length > 0) {
      if (term.kind !== "allocate" || term.nodes.length > 1) return false;
      const { variable, node } = term.nodes[0]!;
      if (!nodeAtoms(node).some(isTail)) return buildsList(term.body, tails);
      const isCell = node.kind === "con" && node.con.type === CONS.type && !isTail(node.fields[0]!);
      return isCell && buildsList(term.body, [...tails, variable.id]);
    }
    const repeat = turn.repeatAt(term);
    if (!repeat) return pathsFrom(term).every(continues);
    if (!("suspended" in repeat) || term.kind !== "allocate") return term.kind === "tail";
    return continues(repeat.suspended) && buildsList(term.body, [term.nodes[0]!.variable.id]);
  };
  const continues = (term: Term): boolean => !turn.fate(term).repeats || buildsList(term, []);
  const skips = (term: Term): boolean => term.kind === "tail" && recursAt(placement, term, name);
  return turn.isLazy && anyTerm(turn.body, skips) && continues(turn.body);
}

function thenAppend(placement: Placement, inner: Supercombinator, args: readonly Atom[], exit: () => Term): Term {
  const builder = new Builder(placement, inner.name, inner.origin);
  if (!placement.codes.has(OWN_APPEND)) defineAppend(placement, builder);
  const [found, rest] = [placement.variable("found", "value"), placement.variable("rest", "lazy")];
  const otherwise = allocate(rest, builder.suspend("after", exit()), tail(call(OWN_APPEND, [use(found), use(rest)])));
  const branches = [builder.branch(NIL, [], exit())];
  return bind(found, call(inner.name, args), { kind: "switch", scrutinee: use(found), branches, otherwise });
}

function defineAppend(placement: Placement, builder: Builder): void {
  const [head, later, back, rest] = [
    placement.variable("x", "lazy"),
    placement.variable("xs", "lazy"),
    placement.variable("ys", "lazy"),
    placement.variable("rest", "lazy"),
  ];
  const front = placement.variable("xs", "value");
  const onward = bind(front, { kind: "eval", atom: use(later) }, tail(call(OWN_APPEND, [use(front), use(back)])));
  const cell = allocate(rest, builder.suspend("append", onward), builder.construct(CONS, [use(head), use(rest)]));
  const branches = [
    builder.branch(NIL, [], tail({ kind: "eval", atom: use(back) })),
    builder.branch(CONS, [head, later], cell),
  ];
  builder.define(OWN_APPEND, [front, back], { kind: "switch", scrutinee: use(front), branches });
}
