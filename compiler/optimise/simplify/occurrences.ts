// Occurrence analysis: how each local name is used. On the way it drops dead bindings, and splits each
// `letrec` into its strongly connected components.
import type { Binding, Expr } from "../../core/syntax.ts";
import { freeVariables, stronglyConnected } from "../../core/walk.ts";
import { fits, letIn, type Of } from "../terms.ts";

export interface Use {
  count: number;
  /** Occurrences as the function of an application. */
  calls: number;
  /** Occurrences as the scrutinee of a case with alternatives, or as an operand of a comparison. */
  inspections: number;
  /** It occurs in a lambda that may be entered many times for each time that it is bound. */
  underLambda: boolean;
  /** It is a field of a named constructor, which needs its fields to have names too. */
  pinned: boolean;
  /** For a function: the occurrences with at least `arity` arguments, and those that could be jumps. */
  saturatedCalls: number;
  tailCalls: number;
  readonly arity: number;
  /** Where it is bound: inside how many lambdas, and in a tail position of which term. */
  readonly level: number;
  readonly root: number;
}

export interface Analysed {
  readonly expr: Expr;
  /** For each name and label bound in `expr`. */
  readonly uses: ReadonlyMap<string, Readonly<Use>>;
}

/** A local function that is only ever tail-called needs no closure. */
export function isJoinPoint(use: Readonly<Use>): boolean {
  return use.count > 1 && use.tailCalls === use.count;
}

export function analyse(expr: Expr): Analysed {
  const analyser = new Analyser();
  return { expr: analyser.term(expr, 0), uses: analyser.uses };
}

class Analyser {
  readonly uses = new Map<string, Use>();
  private level = 0;
  private roots = 0;

  term(expr: Expr, root: number): Expr {
    switch (expr.kind) {
      case "var":
        this.occur(expr.name);
        return expr;
      case "global":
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
      pinned: false,
      saturatedCalls: 0,
      tailCalls: 0,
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
    use.count++;
    if (use.level !== this.level) use.underLambda = true;
  }

  private useOf(expr: Expr): Use | undefined {
    return expr.kind === "var" ? this.uses.get(expr.name) : undefined;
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
      if (args.length >= use.arity) use.saturatedCalls++;
      if (args.length === use.arity && use.root === root) use.tailCalls++;
    }
    const isRedex = fn.kind === "lambda" && fn.params.length <= args.length;
    const head = isRedex ? this.lambda(fn, 0, ++this.roots) : this.term(fn, ++this.roots);
    return { kind: "apply", fn: head, args: this.operands(args), origin };
  }

  private boundValue(value: Expr, use: Use): Expr {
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
    const named = new Map(expr.bindings.map((binding) => [binding.name, binding]));
    const groups =
      named.size === 1 && mentionsItself(expr.bindings[0]!)
        ? [{ members: expr.bindings, recursive: true }]
        : stronglyConnected(expr.bindings, ({ value }) => [...freeVariables(value)].flatMap((x) => named.get(x) ?? []));
    for (const { members, recursive } of groups) {
      for (const { name, value } of members) this.declare(name, recursive ? -1 : root, value);
    }
    let body = this.term(expr.body, root);
    for (const { members, recursive } of groups.reverse()) {
      if (members.every(({ name }) => this.uses.get(name)!.count === 0)) continue;
      if (recursive) {
        const bindings = members.map(({ name, value }) => ({ name, value: this.term(value, ++this.roots) }));
        body = { kind: "letrec", bindings, body };
      } else {
        const { name, value } = members[0]!;
        body = letIn(name, this.boundValue(value, this.uses.get(name)!), body);
      }
    }
    return body;
  }

  private selection(expr: Of<"case">, root: number): Expr {
    if (expr.alternatives.length > 0) this.inspect(expr.scrutinee);
    const scrutinee = this.term(expr.scrutinee, ++this.roots);
    this.declare(expr.binder, root);
    const alternatives = expr.alternatives.map((alternative) => {
      if (alternative.kind === "con") for (const field of alternative.fields) this.declare(field, root);
      return { ...alternative, body: this.term(alternative.body, root) };
    });
    const otherwise = expr.otherwise && this.term(expr.otherwise, root);
    return { kind: "case", scrutinee, binder: expr.binder, alternatives, otherwise, ordered: expr.ordered };
  }
}

function mentionsItself({ name, value }: Binding): boolean {
  return !fits(value, Infinity, (node) => node.kind !== "var" || node.name !== name);
}
