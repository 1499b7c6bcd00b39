// Occurrence analysis: how each local name is used. On the way it drops dead bindings, and splits each
// `letrec` into its strongly connected components.
import type { Binding, Expr } from "../../core/syntax.ts";
import { among, freeVariables, leadingTo, stronglyConnected } from "../../core/walk.ts";
import { BUILD, FUSIBLE } from "../fusion/functions.ts";
import { isSelector, KINDS, letIn, MAX_DEPTH, recordSummary, TooDeep, variable, type Of } from "../terms.ts";

const MAX_NESTED_GROUPS = 150;

export interface Use {
  count: number;
  /** Occurrences as the function of an application. */
  calls: number;
  /** Occurrences as the scrutinee of a case with alternatives, an operand of `=`, or a list that could fuse. */
  inspections: number;
  /** It occurs in a lambda that may be entered many times for each time that it is bound. */
  underLambda: boolean;
  /** Two of its occurrences are not in different branches of one case. */
  repeated: boolean;
  /** When it last occurred, by the count of nodes. */
  last: number;
  /** It is a field of a named constructor, which needs its fields to have names too. */
  pinned: boolean;
  /** For a function: the occurrences with at least `arity` arguments, and those that could be jumps. */
  saturatedCalls: number;
  tailCalls: number;
  /** The most arguments that any call passes. */
  widest: number;
  readonly arity: number;
  /** Where it is bound: inside how many lambdas, and in a tail position of which term. */
  readonly level: number;
  readonly root: number;
}

export interface Analysed {
  readonly expr: Expr;
  /** For each name and label bound in `expr`. */
  readonly uses: ReadonlyMap<string, Readonly<Use>>;
  /** Some binding in it can move or become a join point, so the simplifier has more to do. */
  readonly unsettled?: boolean;
}

/** A local function that is only ever tail-called needs no closure. */
export function isJoinPoint(use: Readonly<Use>): boolean {
  return use.count > 1 && use.tailCalls === use.count;
}

/** Whether `value` goes to its only use. A lambda may move into another, since calling it there builds no closure. */
export function movesToUse(value: Expr, use: Readonly<Use>, underLambda = use.underLambda): boolean {
  if (use.count !== 1 || use.pinned) return false;
  return underLambda ? value.kind === "lambda" && use.calls === 1 : !isSelector(value);
}

const analyses = new WeakMap<Expr, Analysed>();

/** Done once for each term. It throws `TooDeep`. */
export function analyse(input: Expr): Analysed {
  const known = analyses.get(input);
  if (known) return known;
  const analyser = new Analyser();
  const expr = analyser.term(input, 0);
  const { uses, size, deepest, globals, kinds } = analyser;
  const analysed = { expr, uses, unsettled: analyser.unsettled };
  analyses.set(input, analysed).set(expr, analysed);
  recordSummary(expr, { size, depth: deepest, globals, kinds });
  return analysed;
}

class Analyser {
  readonly uses = new Map<string, Use>();
  readonly globals = new Map<string, number>();
  size = 0;
  deepest = 0;
  kinds = 0;
  unsettled = false;
  private depth = 0;
  private level = 0;
  private roots = 0;
  /** Inside `case x of y`, an `x` becomes a `y`. That often leaves `x` with just one use. */
  private readonly evaluatedAs = new Map<string, Of<"var">>();
  /** For each enclosing case, when its first branch began and when the present one did. */
  private readonly cases: { readonly first: number; present: number }[] = [];

  term(expr: Expr, root: number): Expr {
    this.size++;
    this.kinds |= KINDS[expr.kind];
    if (++this.depth > this.deepest) this.deepest = this.depth;
    if (this.depth > 2 * MAX_DEPTH) throw new TooDeep();
    const result = this.dispatch(expr, root);
    this.depth--;
    return result;
  }

  private dispatch(expr: Expr, root: number): Expr {
    switch (expr.kind) {
      case "var": {
        const best = this.evaluatedAs.get(expr.name) ?? expr;
        this.occur(best.name);
        return best;
      }
      case "global":
        this.globals.set(expr.name, (this.globals.get(expr.name) ?? 0) + 1);
        return expr;
      case "literal":
      case "fail":
        return expr;
      case "con":
        return expr.args.length === 0 ? expr : { kind: "con", con: expr.con, args: this.operands(expr.args) };
      case "prim":
        if (expr.op === "eq" || expr.op === "ne") for (const arg of expr.args) this.inspect(arg);
        return { kind: "prim", op: expr.op, args: this.operands(expr.args), scalar: expr.scalar, origin: expr.origin };
      case "jump":
        this.occur(expr.label);
        return { kind: "jump", label: expr.label, args: this.operands(expr.args) };
      case "apply":
        return this.application(expr, root);
      case "lambda":
        return this.lambda(expr, 1, ++this.roots);
      case "let": {
        const use = this.declare(expr.name, root, expr.value);
        const body = this.term(expr.body, root);
        return use.count === 0 ? body : letIn(expr.name, this.boundValue(expr.value, use), body);
      }
      case "letrec":
        return this.letrec(expr, root);
      case "join": {
        const use = this.declare(expr.label, root);
        const body = this.term(expr.body, root);
        if (use.count === 0) return body;
        this.unsettled ||= use.count === 1;
        for (const param of expr.params) this.declare(param, root);
        return { kind: "join", label: expr.label, params: expr.params, value: this.term(expr.value, root), body };
      }
      case "case":
        return this.selection(expr, root);
    }
  }

  private declare(name: string, root: number, value?: Expr): Use {
    const use: Use = {
      count: 0,
      calls: 0,
      inspections: 0,
      underLambda: false,
      repeated: false,
      last: 0,
      pinned: false,
      saturatedCalls: 0,
      tailCalls: 0,
      widest: 0,
      arity: value?.kind === "lambda" ? value.params.length : Infinity,
      level: this.level,
      root,
    };
    this.uses.set(name, use);
    return use;
  }

  private occur(name: string): void {
    const use = this.uses.get(name);
    if (!use) return;
    if (use.count++ > 0 && !use.repeated) use.repeated = !this.inEarlierBranch(use.last);
    use.last = this.size;
    if (use.level !== this.level) use.underLambda = true;
  }

  private inEarlierBranch(time: number): boolean {
    let index = this.cases.length - 1;
    while (index >= 0 && this.cases[index]!.first >= time) index--;
    return index >= 0 && time <= this.cases[index]!.present;
  }

  private useOf(expr: Expr): Use | undefined {
    return expr.kind === "var" ? this.uses.get((this.evaluatedAs.get(expr.name) ?? expr).name) : undefined;
  }

  private inspect(expr: Expr): void {
    const use = this.useOf(expr);
    if (use) use.inspections++;
  }

  private operands(args: readonly Expr[]): Expr[] {
    return args.map((arg) => this.term(arg, ++this.roots));
  }

  /** `levels` is 0 for a lambda that is entered at most once. */
  private lambda(expr: Of<"lambda">, levels: number, root: number): Expr {
    this.kinds |= KINDS.lambda;
    this.level += levels;
    for (const param of expr.params) this.declare(param, root);
    const body = this.term(expr.body, root);
    this.level -= levels;
    return { kind: "lambda", params: expr.params, body, origin: expr.origin };
  }

  private application({ fn, args, origin }: Of<"apply">, root: number): Expr {
    const use = this.useOf(fn);
    if (use) {
      use.calls++;
      use.widest = Math.max(use.widest, args.length);
      if (args.length >= use.arity) use.saturatedCalls++;
      if (args.length === use.arity && use.root === root) use.tailCalls++;
    }
    const list = fn.kind === "global" ? args[FUSIBLE.get(fn.name)?.list ?? args.length] : undefined;
    if (list) this.inspect(list);
    if (fn.kind === "global" && fn.name === BUILD && args[0]!.kind === "lambda" && args.length === 1) {
      return { kind: "apply", fn: this.term(fn, root), args: [this.lambda(args[0]!, 0, ++this.roots)], origin };
    }
    const isRedex = fn.kind === "lambda" && fn.params.length <= args.length;
    const head = isRedex ? this.lambda(fn, 0, ++this.roots) : this.term(fn, ++this.roots);
    return { kind: "apply", fn: head, args: this.operands(args), origin };
  }

  private boundValue(value: Expr, use: Use): Expr {
    this.unsettled ||= isJoinPoint(use) || movesToUse(value, use);
    if (value.kind === "lambda" && isJoinPoint(use)) return this.lambda(value, 0, use.root);
    const once = use.count === 1 && !use.underLambda;
    if (value.kind === "lambda" && once && use.saturatedCalls === 1) return this.lambda(value, 0, ++this.roots);
    if (value.kind === "con" && !once) {
      for (const arg of value.args) {
        const field = this.useOf(arg);
        if (field) field.pinned = true;
      }
    }
    return this.term(value, ++this.roots);
  }

  private letrec(expr: Of<"letrec">, root: number): Expr {
    if (expr.bindings.length === 1) return this.loop(expr.bindings[0]!, expr.body, root);
    const named = new Map(expr.bindings.map((binding) => [binding.name, binding]));
    const parts = stronglyConnected(expr.bindings, ({ value }) => among(named, freeVariables(value)));
    // Split up, a very long list of bindings would make a very deep term.
    const groups = parts.length > MAX_NESTED_GROUPS ? [{ members: expr.bindings, recursive: true }] : parts;
    for (const { members, recursive } of groups) {
      for (const { name, value } of members) this.declare(name, recursive ? -1 : root, value);
    }
    this.depth += groups.length - 1;
    let body = this.term(expr.body, root);
    for (const { members, recursive } of groups.reverse()) {
      if (members.every(({ name }) => this.uses.get(name)!.count === 0)) continue;
      if (recursive) {
        const bindings = members.map(({ name, value }) => ({ name, value: this.term(value, ++this.roots) }));
        body = { kind: "letrec", bindings, body };
      } else {
        const { name, value } = members[0]!;
        this.unsettled = true;
        body = letIn(name, this.boundValue(value, this.uses.get(name)!), body);
      }
    }
    this.depth -= groups.length - 1;
    return body;
  }

  private loop(binding: Binding, rest: Expr, root: number): Expr {
    const { name } = binding;
    const use = this.declare(name, -1, binding.value);
    const body = this.term(rest, root);
    const outside = use.count;
    if (outside === 0) return body;
    const value = this.term(binding.value, ++this.roots);
    this.unsettled ||= use.count === outside || use.widest > use.arity;
    if (use.count === outside) return letIn(name, value, body);
    return { kind: "letrec", bindings: [{ name, value }], body };
  }

  private selection(expr: Of<"case">, root: number): Expr {
    if (expr.alternatives.length > 0) this.inspect(expr.scrutinee);
    const scrutinee = this.term(expr.scrutinee, ++this.roots);
    this.declare(expr.binder, root);
    const swaps = scrutinee.kind === "var" && expr.alternatives.length === 0 && scrutinee === expr.scrutinee;
    if (swaps) this.evaluatedAs.set(scrutinee.name, variable(expr.binder));
    const times = { first: this.size, present: this.size };
    this.cases.push(times);
    const alternatives = expr.alternatives.map((alternative) => {
      if (alternative.kind === "con") for (const field of alternative.fields) this.declare(field, root);
      const body = this.term(alternative.body, root);
      times.present = this.size;
      return leadingTo(alternative, body);
    });
    const otherwise = expr.otherwise && this.term(expr.otherwise, root);
    this.cases.pop();
    if (swaps) this.evaluatedAs.delete(scrutinee.name);
    return { kind: "case", scrutinee, binder: expr.binder, alternatives, otherwise, ordered: expr.ordered };
  }
}
