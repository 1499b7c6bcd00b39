// Fusion, after Gill, Launchbury and Peyton Jones, "A short cut to deforestation". The simplifier carries
// `foldr c n _` inwards as a continuation until it meets whatever makes the list.
//
// | sum l, and each other consumer     | its definition as a `foldr`, if `l` is a producer or the function is known |
// | foldr c n (map f l), and so on     | the producer's definition, with `c` and `n` for (:) and []                 |
// | foldr c n [], foldr c n [x]        | n, c x n                                                                   |
// | foldr (:) [] l, foldr (:) n l      | l, l ++ n                                                                  |
// | foldr c n l, for any other l       | a local loop                                                               |
import { NIL } from "../../core/builtin.ts";
import type { Expr } from "../../core/syntax.ts";
import { application, finished, openScope } from "../simplify/context.ts";
import type { Application, Continuation, Fold, Scope, Suspended } from "../simplify/context.ts";
import { analyse } from "../simplify/occurrences.ts";
import type { Floated, Simplifier } from "../simplify/simplifier.ts";
import {
  apply,
  branchesOf,
  construct,
  evaluate,
  global,
  isAtom,
  summarise,
  tailsOf,
  variable,
  type Of,
} from "../terms.ts";
import { APPEND, CELL, CONS_FUNCTION, FOLD, FOLDR, FUSIBLE, givesProduction, isProduction, WALK } from "./functions.ts";
import { expanded, NEXT, templateFor, type Template } from "./templates.ts";

const MAX_UNROLLED = 4;
const MAX_FUSED_BRANCHES = 3;

const isNil = (expr: Expr): boolean => expr.kind === "con" && expr.con.type === NIL.type && expr.args.length === 0;
const isCell = (expr: Expr): expr is Of<"con"> => expr.kind === "con" && expr.con.type === NIL.type && !isNil(expr);
const isShort = (expr: Expr): boolean => isNil(expr) || (isCell(expr) && isNil(expr.args[1]!));

/** Fuses a saturated call of the global `name`, if that gains anything. */
export function fuseCall(simplifier: Simplifier, name: string, call: Application): Expr | undefined {
  const fusible = FUSIBLE.get(name);
  if (!fusible || call.args.length < fusible.arity) return undefined;
  const { args, origin, nesting } = call;
  if (fusible === FOLD) {
    const [step, end, list] = args as [Suspended, Suspended, Suspended];
    const next = application(args.slice(3), call, call.next);
    const isCopy = isCons(simplifier, step) && isNil(simplifier.follow(end).expr);
    const fold: Fold = { kind: "fold", step, end, origin, nesting, next, copyable: false };
    return simplifier.simplify(list.expr, list.scope, isCopy ? next : fold);
  }
  const fold = fusible.produces && call.next.kind === "fold" ? call.next : undefined;
  const worthwhile =
    fold !== undefined ||
    (fusible.fn !== undefined && simplifier.shapeOf(args[fusible.fn]!) === "function") ||
    (fusible.list !== undefined && mayProduce(simplifier, args[fusible.list]!));
  if (!worthwhile) return undefined;
  const template = templateFor(fusible.template, fusible.arity, fold ? countStates(simplifier, fold) : 0);
  if (!template.loops) return unfold(simplifier, template, call);
  const ends = fold ? [fold.step, fold.end] : [finished(global(CONS_FUNCTION)), finished(construct(NIL))];
  return unfold(simplifier, template, application([...args, ...ends], call, fold?.next ?? call.next) as Application);
}

function unfold(simplifier: Simplifier, { expr, uses }: Template, call: Application): Expr | undefined {
  if (!simplifier.surroundings.inliner.spend(summarise(expr).size)) return undefined;
  return simplifier.unfold({ expr, uses }, call);
}

function isCons(simplifier: Simplifier, step: Suspended): boolean {
  const { expr } = simplifier.follow(step);
  return expr.kind === "global" && expr.name === CONS_FUNCTION;
}

function countStates(simplifier: Simplifier, { next }: Fold): number {
  let states = 0;
  for (; next.kind === "apply" && 2 * states + 1 < next.args.length; states++) {
    const { expr } = simplifier.follow(next.args[2 * states]!);
    if (expr.kind !== "con" || expr.con.type !== NEXT.type) break;
  }
  return states;
}

export function mayProduce(simplifier: Simplifier, list: Suspended): boolean {
  const { expr, scope } = simplifier.follow(list);
  if (expr.kind === "con") return isWrittenOut(expr);
  if (expr.kind !== "apply") return !isAtom(expr) && tailsOf(expr).some(isProduction);
  if (isProduction(expr)) return true;
  const callee = simplifier.factOf(simplifier.follow({ expr: expr.fn, scope }).expr).value;
  return callee?.kind === "lambda" && givesProduction(callee);
}

/** A few cells, and then the end of the list or a producer. */
function isWrittenOut(list: Expr): boolean {
  let rest = list;
  for (let cells = 0; cells < MAX_UNROLLED && isCell(rest); cells++) rest = rest.args[1]!;
  return rest !== list && (isNil(rest) || isProduction(rest));
}

/** `foldr c n (x : xs)`. */
export function foldCell(simplifier: Simplifier, list: Of<"con">, scope: Scope, fold: Fold): Expr | undefined {
  const { step, end, next } = fold;
  const [head, tail] = list.args.map((expr): Suspended => ({ expr, scope })) as [Suspended, Suspended];
  if (isNil(tail.expr)) return simplifier.simplify(step.expr, step.scope, application([head, end], fold, next));
  if (!isWrittenOut(list) && !isCons(simplifier, step)) return undefined;
  const call = application([head, tail, step, end], fold, next) as Application;
  return unfold(simplifier, templateFor(CELL, 2, countStates(simplifier, fold)), call);
}

/** Folds an output term, about which nothing more will be learnt. */
export function foldList(simplifier: Simplifier, list: Expr, fold: Fold): Expr {
  const { step, end, origin, next } = fold;
  if (isNil(list)) return simplifier.simplify(end.expr, end.scope, next);
  if (isCons(simplifier, step)) {
    return simplifier.rebuild(apply(global(APPEND), [list, simplifier.force(end)], origin), next);
  }
  if (simplifier.shapeOf(step) === "function") {
    const name = isAtom(list) ? undefined : simplifier.fresh("list");
    const call = application([finished(name ? variable(name) : list), step, end], fold, next) as Application;
    const loop = unfold(simplifier, templateFor(WALK, 1, countStates(simplifier, fold)), call);
    if (loop) return name ? evaluate(name, list, loop) : loop;
  }
  return simplifier.rebuild(apply(global(FOLDR), [simplifier.force(step), simplifier.force(end), list], origin), next);
}

/** Whether a fold should go into the branches of `list`: it must, if they jump out, and may if few need a loop. */
export function foldsBranches(list: Expr, scope: Scope): boolean {
  if (list.kind !== "case" && list.kind !== "join" && list.kind !== "let") return true;
  const tails = tailsOf(list).filter((tail) => !isShort(tail));
  return (
    tails.length <= 1 || (tails.length <= MAX_FUSED_BRANCHES && tails.every(isProduction)) || jumpsOut(list, scope)
  );
}

function jumpsOut(expr: Expr, scope: Scope): boolean {
  switch (expr.kind) {
    case "jump":
      return scope.targets.has(expr.label);
    case "apply":
      return expr.fn.kind === "var" && scope.targets.has(expr.fn.name);
    case "case":
      return branchesOf(expr).some((branch) => jumpsOut(branch, scope));
    case "let":
      return jumpsOut(expr.body, scope) || (expr.value.kind === "lambda" && jumpsOut(expr.value.body, scope));
    case "letrec":
      return jumpsOut(expr.body, scope);
    case "join":
      return jumpsOut(expr.value, scope) || jumpsOut(expr.body, scope);
    default:
      return false;
  }
}

/** Gives `use` a form of `fold` that it may put into several branches. Its own continuation is copyable already. */
export function shareFold(simplifier: Simplifier, fold: Fold, use: (next: Continuation) => Expr): Expr {
  const floats: Floated[] = [];
  const states = countStates(simplifier, fold);
  const force = (term: Suspended, arity: number): Expr => {
    if (states === 0) return simplifier.force(term);
    const { expr, uses } = analyse(expanded(variable("fn"), arity, states));
    const scope = openScope(uses, fold.nesting);
    scope.meanings.set("fn", term);
    return simplifier.force({ expr, scope });
  };
  const step = finished(simplifier.name("step", force(fold.step, 2), floats));
  const end = simplifier.duplicable("end", force(fold.end, 0), fold.nesting, floats);
  return simplifier.under(floats, () => use({ ...fold, step, end, copyable: true }));
}
