// One pass of the simplifier over one definition, after Peyton Jones and Marlow, "Secrets of the GHC inliner".
// The rules for `case` are in cases.ts.
//
// | (\x -> e) a                       | let x = a in e                                        |
// | let x = a in e                    | e[a/x], if `a` is an atom, or `x` is used at most once |
// | let x = (let y = b in value) in e | let y = b in let x = value in e                       |
// | (let x = a in f) b                | let x = a in f b, and so for `case` and `join`        |
// | f a, where f takes two            | let x = a in \y -> f x y                              |
// | f a b                             | the body of f, where inline.ts says so                |
// | let f = \x -> a in e              | join f x = a in e, if `f` is only tail-called         |
import type { Binding, Expr } from "../../core/syntax.ts";
import { foldCell, foldList, foldsBranches, fuseCall, isCons, mayProduce } from "../fusion/rules.ts";
import { apply, fits, freshName, isAtom, isFailure, lambda, letIn, stem, variable } from "../terms.ts";
import { summarise, TooDeep, yieldsScalar, type Of } from "../terms.ts";
import { foldPrimitive, isComparison } from "./arithmetic.ts";
import { mergedLambda, widen, widerArity } from "./arity.ts";
import { copyably, select, selectConstructor } from "./cases.ts";
import { sharpenComparison } from "./comparisons.ts";
import {
  application,
  factFor,
  finished,
  isCopyable,
  locate,
  NOTHING_KNOWN,
  openScope,
  recursiveFact,
  STOP,
} from "./context.ts";
import type { Application, Continuation, Enabled, Fact, Scope, Suspended } from "./context.ts";
import type { Shape } from "./inline.ts";
import { analyse, isJoinPoint, movesToUse, type Analysed } from "./occurrences.ts";
import type { Floated, Rewriter, Surroundings } from "./rewriter.ts";
import type { Member } from "./statics.ts";

/** Inlining stops at the first depth of recursion, and the pass is given up at the second. */
const MAX_INLINING_DEPTH = 350;
const MAX_RECURSION_DEPTH = 600;
/** A recursive data type can hold a function that is applied to itself, so inlining need not end by itself. */
const MAX_NESTING = 24;
/** A join point no larger than this is copied to its jumps. */
const SMALL_JOIN = 5;
const MAX_FLOATED_LETS = 32;
/** A value no larger than this is copied into the branches that use it. */
const SMALL_VALUE = 8;

export class Simplifier implements Rewriter {
  /** Set when a call is left because it is too deeply nested. */
  postponed = false;
  readonly enabled: Enabled;
  readonly facts = new Map<string, Fact>();
  private readonly smallJoins = new Map<string, Analysed>();
  private names = 0;
  private depth = 0;
  private lambdas = 0;

  constructor(readonly surroundings: Surroundings) {
    this.enabled = surroundings.enabled;
  }

  fresh(like: string): string {
    return `${stem(like)}#${++this.names}`;
  }

  /** Gives an input binder its output name. */
  rename(name: string, scope: Scope): string {
    const renamed = this.fresh(name);
    scope.meanings.set(name, finished(variable(renamed)));
    return renamed;
  }

  factOf(expr: Expr): Fact {
    if (expr.kind === "var") return this.facts.get(expr.name) ?? NOTHING_KNOWN;
    return expr.kind === "global" ? this.surroundings.factOfGlobal(expr.name) : factFor(expr);
  }

  /** The best atom for the same value: a constant, or the name that a case gave it or the field that it selects. */
  resolve(atom: Expr): Expr {
    if (atom.kind !== "var" && atom.kind !== "global") return atom;
    const { value, selects } = this.factOf(atom);
    const whole = selects && this.factOf(this.resolve(selects.from)).value;
    const better = whole?.kind === "con" ? whole.args[selects!.place] : value;
    return better && isAtom(better) ? this.resolve(better) : atom;
  }

  /** Looks through the variables of an input term that stand for other terms. */
  follow(term: Suspended): Suspended {
    const meaning = term.expr.kind === "var" ? term.scope.meanings.get(term.expr.name) : undefined;
    return meaning ? this.follow(meaning) : { expr: this.resolve(term.expr), scope: term.scope };
  }

  simplify(expr: Expr, scope: Scope, next: Continuation): Expr {
    if (++this.depth > MAX_RECURSION_DEPTH) throw new TooDeep();
    const result = this.dispatch(expr, scope, next);
    this.depth--;
    return result;
  }

  force({ expr, scope }: Suspended): Expr {
    return this.simplify(expr, scope, STOP);
  }

  private dispatch(expr: Expr, scope: Scope, next: Continuation): Expr {
    if (next.kind === "fold" && !next.copyable && !foldsBranches(expr, scope) && !isCons(this, next.step)) {
      return foldList(this, this.simplify(expr, scope, STOP), next);
    }
    switch (expr.kind) {
      case "var": {
        const meaning = scope.meanings.get(expr.name);
        return meaning ? this.simplify(meaning.expr, meaning.scope, next) : this.rebuild(this.resolve(expr), next);
      }
      case "global":
        return this.rebuild(this.resolve(expr), next);
      case "literal":
        return this.rebuild(expr, next);
      case "fail":
        return scope.site ? { ...expr, origin: locate(expr.origin, scope) } : expr;
      case "con":
        return this.construction(expr, scope, next);
      case "prim":
        return this.primitive(expr, scope, next);
      case "apply": {
        if (expr.fn.kind === "var" && scope.targets.has(expr.fn.name)) {
          return this.jump(expr.fn.name, expr.args, scope, next);
        }
        const args = expr.args.map((arg): Suspended => ({ expr: arg, scope }));
        const place = { origin: locate(expr.origin, scope), nesting: scope.nesting };
        return this.simplify(expr.fn, scope, application(args, place, next));
      }
      case "lambda":
        return next.kind === "apply" ? this.beta(expr, scope, next) : this.rebuild(this.lambda(expr, scope), next);
      case "let":
        if (expr.value.kind === "lambda" && isJoinPoint(scope.uses.get(expr.name)!)) {
          return this.join(expr.name, expr.value.params, expr.value.body, expr.body, scope, next);
        }
        return this.bind([expr.name], [{ expr: expr.value, scope }], scope, () =>
          this.simplify(expr.body, scope, next),
        );
      case "letrec":
        return this.letrec(expr, scope, next);
      case "case":
        return this.simplify(expr.scrutinee, scope, { kind: "select", cases: expr, scope, next, copyable: false });
      case "join":
        return this.join(expr.label, expr.params, expr.value, expr.body, scope, next);
      case "jump":
        return this.jump(expr.label, expr.args, scope, next);
    }
  }

  /** Hands an output term to its continuation. */
  rebuild(expr: Expr, next: Continuation): Expr {
    if (next.kind === "stop" || isFailure(expr)) return expr;
    const { value } = this.factOf(expr);
    if (value && isFailure(value)) return value;
    if (next.kind === "select") return select(this, expr, next);
    if (next.kind === "fold") return foldList(this, expr, next);
    const inlined = expr.kind === "var" || expr.kind === "global" ? this.call(expr, next) : undefined;
    if (inlined) return inlined;
    const args = next.args.map((arg) => this.force(arg));
    return this.rebuild(apply(expr, args, next.origin), next.next);
  }

  private call(fn: Member, call: Application): Expr | undefined {
    const { fusing, inliner, recursive } = this.surroundings;
    const fact = this.factOf(fn);
    if (fact.arity === undefined) return undefined;
    if (call.args.length < fact.arity) {
      if (!this.enabled("eta-expand")) return undefined;
      const params = Array.from({ length: fact.arity }, () => freshName("x"));
      return this.unfold(analyse(lambda(params, apply(fn, params.map(variable), call.origin), call.origin)), call);
    }
    if (!this.mayUnfold(call)) return undefined;
    if (fact.wider && call.args.length >= this.factOf(fact.wider).arity!) return this.rebuild(fact.wider, call);
    const fused = fusing && fn.kind === "global" ? fuseCall(this, fn.name, call) : undefined;
    if (fused || !(fact.value || fact.group)) return fused;
    const shapes = call.args.map((arg) => (fusing && mayProduce(this, arg) ? "data" : this.shapeOf(arg)));
    const site = { shapes, inLoop: this.lambdas > 0 || recursive, result: call.next.kind };
    const unfolding = inliner.choose(fn, fact, site);
    if (unfolding) return this.unfold(unfolding, call);
    if (fn.kind !== "global" || call.args.length === fact.arity || !this.enabled("raise-arity")) return undefined;
    const value = fact.value ?? fact.group!.find(({ name }) => name === fn.name)!.value;
    const arity = widerArity(value, call.args.length);
    const wider = arity ? this.surroundings.copyGlobal(fn.name, `${arity}`, (whole) => widen(whole, arity)) : undefined;
    return wider && this.rebuild(wider, { ...call, nesting: call.nesting + 1 });
  }

  mayUnfold({ nesting }: Application): boolean {
    this.postponed ||= nesting >= MAX_NESTING;
    return nesting < MAX_NESTING && this.depth < MAX_INLINING_DEPTH;
  }

  unfold({ expr, uses }: Analysed, call: Application): Expr {
    const site = call.origin?.shipped ? undefined : call.origin;
    return this.simplify(expr, openScope(uses, call.nesting + 1, site), call);
  }

  shapeOf(term: Suspended): Shape {
    const { expr, scope } = this.follow(term);
    let core = expr;
    while (core.kind === "let" || core.kind === "letrec") core = core.body;
    if (core.kind === "lambda") return "function";
    if (expr.kind === "con" || expr.kind === "literal") return "data";
    if (expr.kind === "apply") {
      const { arity = 0 } = this.factOf(this.follow({ expr: expr.fn, scope }).expr);
      return arity > expr.args.length ? "function" : "unknown";
    }
    const { arity, value } = this.factOf(expr);
    return arity ? "function" : value?.kind === "con" ? "data" : "unknown";
  }

  private beta(fn: Of<"lambda">, scope: Scope, call: Application): Expr {
    const { params, body } = fn;
    const { args } = call;
    if (args.length < params.length) {
      const rest = (): Expr => this.simplify(lambda(params.slice(args.length), body, fn.origin), scope, call.next);
      return this.bind(params.slice(0, args.length), args, scope, rest, true);
    }
    const next = args.length > params.length ? { ...call, args: args.slice(params.length) } : call.next;
    return this.bind(params, args, scope, () => this.simplify(body, scope, next));
  }

  private lambda(expr: Of<"lambda">, scope: Scope): Expr {
    const params = expr.params.map((param) => this.rename(param, scope));
    this.lambdas++;
    const body = this.simplify(expr.body, scope, STOP);
    this.lambdas--;
    const plain = lambda(params, body, locate(expr.origin, scope));
    return this.enabled("eta-expand") ? mergedLambda(plain) : plain;
  }

  /** Binds input `names` to `values` around `body`. `underLambda` says that a lambda stands between. */
  bind(
    names: readonly string[],
    values: readonly Suspended[],
    scope: Scope,
    body: () => Expr,
    underLambda = false,
  ): Expr {
    const floats: Floated[] = [];
    for (let index = 0; index < names.length; index++) {
      const name = names[index]!;
      const value = values[index]!;
      const use = scope.uses.get(name)!;
      if (use.count === 0) continue;
      const moves = use.count === 1 && movesToUse(this.follow(value).expr, use, underLambda || use.underLambda);
      if (moves && (!this.surroundings.cautious || fits(value.expr, SMALL_VALUE))) {
        scope.meanings.set(name, value);
        continue;
      }
      const output = this.force(value);
      if (isFailure(output) && factFor(output).value && !use.pinned) {
        scope.meanings.set(name, finished(output));
        continue;
      }
      const oncePerPath = !(underLambda || use.underLambda || use.repeated || use.pinned);
      scope.meanings.set(
        name,
        oncePerPath ? this.duplicable(name, output, scope.nesting, floats) : finished(this.name(name, output, floats)),
      );
    }
    return this.under(floats, body);
  }

  /** A form of the output term `value` to put into several branches, each of which uses it at most once. */
  duplicable(like: string, value: Expr, nesting: number, floats: Floated[]): Suspended {
    return fits(value, SMALL_VALUE, bindsNothing) ? finished(value, nesting) : finished(this.name(like, value, floats));
  }

  /** Counts the floats as depth, since the output is that much deeper. */
  under(floats: readonly Floated[], body: () => Expr): Expr {
    this.depth += floats.length;
    let result = body();
    this.depth -= floats.length;
    for (let index = floats.length - 1; index >= 0; index--) {
      const float = floats[index]!;
      result =
        "name" in float ? letIn(float.name, float.value, result) : { kind: "letrec", bindings: float, body: result };
    }
    return result;
  }

  /** An atom for the output term `value`. The bindings that it needs are added to `floats`. */
  name(like: string, value: Expr, floats: Floated[]): Expr {
    let core = this.floatOut(value, floats);
    if (isAtom(core)) return core;
    if (core.kind === "con") {
      core = { ...core, args: core.args.map((arg) => (isCopyable(arg) ? arg : this.emit("field", arg, floats))) };
    }
    return this.emit(like, core, floats);
  }

  private emit(like: string, value: Expr, floats: Floated[]): Expr {
    const name = this.fresh(like);
    this.facts.set(name, factFor(value));
    floats.push({ name, value });
    return variable(name);
  }

  /** Takes the bindings off the front of `value`, if that uncovers something that needs no thunk. */
  private floatOut(value: Expr, floats: Floated[]): Expr {
    let core = value;
    const found: Floated[] = [];
    for (; core.kind === "let" || core.kind === "letrec"; core = core.body) {
      found.push(core.kind === "let" ? { name: core.name, value: core.value } : core.bindings);
    }
    if (found.length === 0 || found.length > MAX_FLOATED_LETS) return value;
    const isFunction = core.kind === "lambda" || this.factOf(core).arity !== undefined;
    // Data that may never be needed is not worth several thunks in place of one.
    if (!isFunction && !(core.kind === "con" && found.length === 1)) return value;
    floats.push(...found);
    return core;
  }

  private letrec(expr: Of<"letrec">, scope: Scope, next: Continuation): Expr {
    const names = expr.bindings.map(({ name, value }) => {
      const renamed = this.rename(name, scope);
      this.facts.set(renamed, recursiveFact(value));
      return renamed;
    });
    const bindings: Binding[] = [];
    for (const [index, { value }] of expr.bindings.entries()) {
      const floats: Floated[] = [];
      const core = this.floatOut(this.simplify(value, scope, STOP), floats);
      bindings.push(...floats.flat(), { name: names[index]!, value: core });
    }
    for (const { name, value } of bindings) this.facts.set(name, recursiveFact(value, bindings));
    const wider = bindings.length === 1 ? this.widen(bindings[0]!, scope.uses.get(expr.bindings[0]!.name)!.widest) : [];
    return { kind: "letrec", bindings: [...bindings, ...wider], body: this.simplify(expr.body, scope, next) };
  }

  /** The copy of a local loop for the calls that have `given` arguments, if that is more than it takes. */
  private widen({ name, value }: Binding, given: number): Binding[] {
    const arity = this.enabled("raise-arity") ? widerArity(value, given) : undefined;
    if (!arity || !this.surroundings.inliner.spend(summarise(value).size)) return [];
    const wider = variable(this.fresh(name));
    const copy = { name: wider.name, value: widen(value as Of<"lambda">, arity) };
    this.facts.set(name, { ...this.facts.get(name), wider }).set(copy.name, recursiveFact(copy.value));
    // The first pass merges the lambdas. Only the second can see that the recursive calls are saturated.
    for (let pass = 0; pass < 2; pass++) {
      const { expr, uses } = analyse(copy.value);
      copy.value = this.simplify(expr, openScope(uses), STOP);
    }
    this.facts.set(copy.name, recursiveFact(copy.value, [copy]));
    return [copy];
  }

  /** The continuation goes into both the join point and the body, so a jump can drop it. */
  private join(
    label: string,
    params: readonly string[],
    value: Expr,
    body: Expr,
    scope: Scope,
    next: Continuation,
  ): Expr {
    if (scope.uses.get(label)!.count === 1) {
      scope.targets.set(label, { params, value });
      return this.simplify(body, scope, next);
    }
    return copyably(this, next, (shared) => {
      const renamed = this.fresh(label);
      const outputParams = params.map((param) => this.rename(param, scope));
      const output = this.simplify(value, scope, shared);
      scope.targets.set(label, renamed);
      if (fits(output, SMALL_JOIN)) {
        this.smallJoins.set(renamed, analyse(lambda(outputParams, output)));
        return this.simplify(body, scope, shared);
      }
      return {
        kind: "join",
        label: renamed,
        params: outputParams,
        value: output,
        body: this.simplify(body, scope, shared),
      };
    });
  }

  private jump(label: string, args: readonly Expr[], scope: Scope, next: Continuation): Expr {
    const target = scope.targets.get(label) ?? label;
    const values = args.map((expr): Suspended => ({ expr, scope }));
    if (typeof target !== "string") {
      return this.bind(target.params, values, scope, () => this.simplify(target.value, scope, next));
    }
    const small = this.smallJoins.get(target);
    if (!small) return { kind: "jump", label: target, args: values.map((value) => this.force(value)) };
    const { params, body } = small.expr as Of<"lambda">;
    const inner = openScope(small.uses, scope.nesting);
    return this.bind(params, values, inner, () => this.simplify(body, inner, STOP));
  }

  private construction(expr: Of<"con">, scope: Scope, next: Continuation): Expr {
    const args = expr.args.map((arg): Suspended => ({ expr: arg, scope }));
    if (next.kind === "select" && this.enabled("case-of-known")) return selectConstructor(this, expr.con, args, next);
    if (args.length === 0) return this.rebuild(expr, next);
    const folded = next.kind === "fold" ? foldCell(this, expr, scope, next) : undefined;
    if (folded) return folded;
    const built: Of<"con"> = { kind: "con", con: expr.con, args: args.map((arg) => this.force(arg)) };
    return this.rebuild(this.existing(built) ?? built, next);
  }

  /** In `case l of x : xs -> f (x : xs)`, the argument is `l`. */
  existing({ con, args }: Of<"con">): Expr | undefined {
    const last = args.at(-1)!;
    const whole = last.kind === "var" ? this.factOf(last).fieldOf : undefined;
    const known = whole === undefined ? undefined : this.facts.get(whole)?.value;
    if (known?.kind !== "con" || known.con.name !== con.name || known.con.type !== con.type) return undefined;
    const same = known.args.every((field, place) => {
      const [had, wanted] = [this.resolve(field), args[place]!];
      return had.kind === "var" && wanted.kind === "var" && had.name === wanted.name;
    });
    return same ? variable(whole!) : undefined;
  }

  private primitive(expr: Of<"prim">, scope: Scope, next: Continuation): Expr {
    const { op } = expr;
    const sharpen = isComparison(op) && this.enabled("comparisons");
    const selection = sharpen ? sharpenComparison(this, expr, scope, next) : undefined;
    if (selection) return selection;
    const args = expr.args.map((arg) => this.simplify(arg, scope, STOP));
    const folded = this.enabled("constant-folding") ? foldPrimitive(op, args) : undefined;
    if (folded) return this.rebuild(folded, next);
    const scalar = expr.scalar || (sharpen && args.some((arg) => yieldsScalar(arg) || this.factOf(arg).scalar));
    return this.rebuild({ kind: "prim", op, args, scalar, origin: locate(expr.origin, scope) }, next);
  }
}

function bindsNothing(node: Expr): boolean {
  return isAtom(node) || node.kind === "apply" || node.kind === "prim" || node.kind === "con";
}
