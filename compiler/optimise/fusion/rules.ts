// Fusion, after Gill, Launchbury and Peyton Jones, "A short cut to deforestation". The simplifier carries
// `foldr c n _` inwards as a continuation until it meets whatever makes the list.
//
// | sum l, and each other consumer     | its definition as a `foldr`, if `l` is a producer or the function is known |
// | foldr c n (map f l), and so on     | the producer's definition, with `c` and `n` for (:) and []                 |
// | foldr c n [], foldr c n [x]        | n, c x n                                                                   |
// | foldr (:) [] l, foldr (:) n l      | l, l ++ n                                                                  |
// | foldr c n l, for any other l       | a local loop                                                               |
import { CONS, NIL } from "../../core/builtin.ts";
import type { Expr } from "../../core/syntax.ts";
import { application, finished, openScope } from "../simplify/context.ts";
import type { Application, Continuation, Fold, Scope, Suspended } from "../simplify/context.ts";
import { analyse } from "../simplify/occurrences.ts";
import type { Floated, Rewriter } from "../simplify/rewriter.ts";
import {
  apply,
  branchesOf,
  construct,
  evaluate,
  fits,
  global,
  isAtom,
  summarise,
  tailsOf,
  variable,
  type Of,
} from "../terms.ts";
import {
  APPEND,
  CELL,
  CONS_FUNCTION,
  FOLD,
  FOLDR,
  FUSIBLE,
  givesProduction,
  isProduction,
  MAP2,
  RANGE_ZIPS,
  TAKE,
  TAKE_ONE,
  WALK,
} from "./functions.ts";
import { expanded, NEXT, templateFor, type Template } from "./templates.ts";
import { buildsText, ontoRest } from "./text.ts";

/** A list that is written out is unrolled if it is short, or less so and the step is small. */
const MAX_UNROLLED = { always: 4, withSmallStep: 8 };
const SMALL_STEP = 16;
const MAX_UNROLLED_TEXT = 3;
const MAX_FUSED_BRANCHES = 3;

const isNil = (expr: Expr): boolean => expr.kind === "con" && expr.con.type === NIL.type && expr.args.length === 0;
const isCell = (expr: Expr): expr is Of<"con"> => expr.kind === "con" && expr.con.type === NIL.type && !isNil(expr);
const isShort = (expr: Expr): boolean => isNil(expr) || (isCell(expr) && isNil(expr.args[1]!));

/** Fuses a saturated call of the global `name`, if that gains anything. */
export function fuseCall(simplifier: Rewriter, name: string, call: Application): Expr | undefined {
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
  const list = fusible.list === undefined ? undefined : args[fusible.list]!;
  const worthwhile =
    (fold !== undefined && !fusible.shares) ||
    (fusible.zips && rangeOf(simplifier, args[fusible.arity - 1]!) !== undefined) ||
    (fusible.fn !== undefined && simplifier.shapeOf(args[fusible.fn]!) === "function") ||
    (list !== undefined && mayProduce(simplifier, list)) ||
    (name === APPEND && gainsFromRest(simplifier, list!));
  if (!worthwhile) return undefined;
  const { template: chosen, given } = specialCase(simplifier, name, args) ?? {
    template: fusible.template,
    given: args.slice(0, fusible.arity),
  };
  const states = fold ? countStates(simplifier, fold) : 0;
  const template = templateFor(chosen, given.length, states);
  if (!template.loops) return unfold(simplifier, template, call);
  const ends = fold ? [fold.step, fold.end] : [finished(global(CONS_FUNCTION)), finished(construct(NIL))];
  return unfold(simplifier, template, application([...given, ...ends], call, fold?.next ?? call.next) as Application);
}

/** A template, and the arguments for it. */
interface Choice {
  readonly template: string;
  readonly given: readonly Suspended[];
}

function specialCase(simplifier: Rewriter, name: string, args: readonly Suspended[]): Choice | undefined {
  if (name === TAKE) {
    const count = simplifier.follow(args[0]!).expr;
    return count.kind === "literal" && count.literal.value === 1n
      ? { template: TAKE_ONE, given: [args[1]!] }
      : undefined;
  }
  if (name !== MAP2) return undefined;
  const [fn, xs, ys] = args as [Suspended, Suspended, Suspended];
  const second = rangeOf(simplifier, ys);
  if (second) return { template: second.templates[1], given: [fn, xs, ...second.bounds] };
  const first = mayProduce(simplifier, ys) ? rangeOf(simplifier, xs) : undefined;
  return first && { template: first.templates[0], given: [fn, ...first.bounds, ys] };
}

function rangeOf(
  simplifier: Rewriter,
  list: Suspended,
): { templates: readonly [string, string]; bounds: Suspended[] } | undefined {
  const { expr, scope } = simplifier.follow(list);
  if (expr.kind !== "apply" || expr.fn.kind !== "global" || !isProduction(expr)) return undefined;
  const templates = RANGE_ZIPS.get(expr.fn.name);
  return templates && { templates, bounds: expr.args.map((arg) => ({ expr: arg, scope })) };
}

/** Whether `list` can be built in front of another, rather than built and then copied. */
function gainsFromRest(simplifier: Rewriter, list: Suspended): boolean {
  const { expr } = simplifier.follow(list);
  return isCell(expr) || isNil(expr) || shortText(expr) !== undefined || textBuilder(simplifier, expr) !== undefined;
}

function shortText(expr: Expr): number[] | undefined {
  if (expr.kind !== "literal" || expr.literal.kind !== "string") return undefined;
  const { value } = expr.literal;
  return value.length <= MAX_UNROLLED_TEXT ? [...value].map((letter) => letter.codePointAt(0)!) : undefined;
}

/** The function that `expr` calls, if that builds text recursively. */
function textBuilder(simplifier: Rewriter, expr: Expr): string | undefined {
  if (expr.kind !== "apply" || expr.fn.kind !== "global" || !simplifier.enabled("append-in-place")) return undefined;
  const { name } = expr.fn;
  const fn = simplifier.factOf(expr.fn).group?.find((member) => member.name === name)?.value;
  return fn?.kind === "lambda" && fn.params.length === expr.args.length && buildsText(fn) ? name : undefined;
}

/** `list ++ rest`, for output terms. */
function appended(simplifier: Rewriter, list: Expr, rest: Expr, origin: Fold["origin"]): Expr {
  const cell = (tail: Expr, value: number): Expr =>
    construct(CONS, [{ kind: "literal", literal: { kind: "char", value } }, tail]);
  const letters = shortText(list);
  if (letters) return letters.reduceRight(cell, rest);
  const builder = textBuilder(simplifier, list);
  const onto = builder && simplifier.surroundings.copyGlobal(builder, "onto", ontoRest);
  return onto
    ? apply(onto, [...(list as Of<"apply">).args, rest], origin)
    : apply(global(APPEND), [list, rest], origin);
}

function unfold(simplifier: Rewriter, { expr, uses }: Template, call: Application): Expr | undefined {
  if (!simplifier.surroundings.inliner.spend(summarise(expr).size)) return undefined;
  return simplifier.unfold({ expr, uses }, call);
}

export function isCons(simplifier: Rewriter, step: Suspended): boolean {
  const { expr } = simplifier.follow(step);
  return expr.kind === "global" && expr.name === CONS_FUNCTION;
}

function countStates(simplifier: Rewriter, { next }: Fold): number {
  let states = 0;
  for (; next.kind === "apply" && 2 * states + 1 < next.args.length; states++) {
    const { expr } = simplifier.follow(next.args[2 * states]!);
    if (expr.kind !== "con" || expr.con.type !== NEXT.type) break;
  }
  return states;
}

export function mayProduce(simplifier: Rewriter, list: Suspended): boolean {
  const { expr, scope } = simplifier.follow(list);
  if (expr.kind === "con") return isWrittenOut(expr, MAX_UNROLLED.withSmallStep);
  if (expr.kind !== "apply") return !isAtom(expr) && tailsOf(expr).some(isProduction);
  if (isProduction(expr)) return true;
  const callee = simplifier.factOf(simplifier.follow({ expr: expr.fn, scope }).expr).value;
  return callee?.kind === "lambda" && givesProduction(callee);
}

/** A few cells, and then the end of the list or a producer. */
function isWrittenOut(list: Expr, most: number): boolean {
  let rest = list;
  for (let cells = 0; cells < most && isCell(rest); cells++) rest = rest.args[1]!;
  return rest !== list && (isNil(rest) || isProduction(rest));
}

/** `foldr c n (x : xs)`. */
export function foldCell(simplifier: Rewriter, list: Of<"con">, scope: Scope, fold: Fold): Expr | undefined {
  const { step, end, next } = fold;
  const [head, tail] = list.args.map((expr): Suspended => ({ expr, scope })) as [Suspended, Suspended];
  if (isNil(tail.expr)) return simplifier.simplify(step.expr, step.scope, application([head, end], fold, next));
  const fn = simplifier.follow(step).expr;
  const isSmall = fits(simplifier.factOf(fn).value ?? fn, SMALL_STEP);
  if (!isWrittenOut(list, isSmall ? MAX_UNROLLED.withSmallStep : MAX_UNROLLED.always) && !isCons(simplifier, step))
    return undefined;
  const call = application([head, tail, step, end], fold, next) as Application;
  return unfold(simplifier, templateFor(CELL, 2, countStates(simplifier, fold)), call);
}

/** Folds an output term, about which nothing more will be learnt. */
export function foldList(simplifier: Rewriter, list: Expr, fold: Fold): Expr {
  const { step, end, origin, next } = fold;
  if (isNil(list)) return simplifier.simplify(end.expr, end.scope, next);
  if (isCons(simplifier, step)) {
    return simplifier.rebuild(appended(simplifier, list, simplifier.force(end), origin), next);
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
export function shareFold(simplifier: Rewriter, fold: Fold, use: (next: Continuation) => Expr): Expr {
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
