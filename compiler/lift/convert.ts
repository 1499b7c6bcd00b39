// Lambda lifting (book ch. 13-14) into A-normal form. It is naive about evaluation: later passes see to that.
//
// | Core, where its value may not be needed | Becomes                                                     |
// | a constructor of constants              | static data                                                 |
// | any other constructor                   | a node, with its fields suspended                           |
// | `case p of (a, b) -> a`                 | a selector                                                  |
// | a lambda, or a known function, short of arguments | a closure                                         |
// | anything else                           | a thunk                                                     |
//
// A named function becomes a `function` that takes its free variables first, and is called directly.
import { PRIMITIVES } from "../../primitives/table.ts";
import { siblings, tuple } from "../core/builtin.ts";
import type { Binding, Constructor, Definition, Expr, Program } from "../core/syntax.ts";
import { dependencyOrder, freeVariables } from "../core/walk.ts";
import type { Origin } from "../../base/source.ts";
import { selection } from "../strictness/selection.ts";
import { BASIC_DEMANDS } from "../../abi/demand.ts";
import { MAX_CLOSURE_ARITY } from "../super/syntax.ts";
import type { Atom, Branch, Node, Operation, Rep, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { prune, use } from "../super/walk.ts";
import { type Allocation, Block } from "../super/block.ts";
import { type KnownFunction, Lifted } from "./lifted.ts";
import { evenSlices } from "./slices.ts";
import type { Supply } from "../super/supply.ts";

type Of<Kind> = Extract<Expr, { kind: Kind }>;
type Meaning = Atom | KnownFunction | Member;
export type StrictParameters = (lambda: Of<"lambda">) => readonly number[];

/** A binding of a wide `letrec`, which is a field of the record `whole`. */
interface Member {
  readonly kind: "member";
  readonly whole: string;
  readonly con: Constructor;
  readonly index: number;
}

/** A `letrec` with more values than this keeps them in records, so that no code has them all as variables. */
const MAX_KNOT = 128;
/** Enough for speculation to take a record for a table, and leave it alone. */
const RECORD_SIZE = 48;

/** What all the supercombinators of one definition share. */
interface Unit {
  readonly program: Program;
  readonly lifted: Lifted;
  readonly strictParameters: StrictParameters;
  readonly globals: ReadonlyMap<string, Meaning>;
  /** Local functions and constants, which mean the same in every scope and so are never captured. */
  readonly constants: Map<string, Meaning>;
  readonly evaluated: Set<number>;
  readonly labels: Map<string, number>;
  readonly name: string;
}

export function convert(program: Program, supply: Supply, strictParameters: StrictParameters): SuperProgram {
  const lifted = new Lifted(supply);
  const globals = new Map<string, Meaning>();
  const groups = dependencyOrder(program.definitions);
  for (const { members } of groups) {
    for (const { name, value, origin } of members) {
      const code = supply.name(name);
      const known = value.kind === "lambda" && knownFunction(code, value, [], strictParameters, origin);
      globals.set(name, known || { kind: "caf", code });
    }
  }
  const define = ({ name, value, origin }: Definition, recursive: boolean): void => {
    const unit: Unit = {
      program,
      lifted,
      strictParameters,
      globals,
      constants: new Map(),
      evaluated: new Set(),
      labels: new Map(),
      name,
    };
    const meaning = globals.get(name)!;
    if (meaning.kind === "function") return liftFunction(unit, meaning, (value as Of<"lambda">).body);
    const body = new Scope(unit, origin).term(value);
    lifted.add({ name, role: "thunk", captured: [], params: [], body, origin });
    if (recursive || name === program.entry) return;
    if (value.kind === "global") globals.set(name, globals.get(value.name)!);
    else if (body.kind === "return") globals.set(name, body.atoms[0]!);
  };
  for (const { members, recursive } of groups) for (const member of members) define(member, recursive);
  const { supercombinators } = lifted;
  return prune({ supercombinators, types: program.types, entry: program.entry, demands: BASIC_DEMANDS, sites: [] });
}

function knownFunction(
  code: string,
  lambda: Of<"lambda">,
  free: readonly string[],
  strictParameters: StrictParameters,
  origin: Origin | undefined,
): KnownFunction {
  const strict = strictParameters(lambda);
  return { kind: "function", code, free, params: lambda.params, strict, origin: lambda.origin ?? origin };
}

function liftFunction(unit: Unit, fn: KnownFunction, body: Expr): void {
  const scope = new Scope(unit, fn.origin);
  const params = [...fn.free, ...fn.params].map((name) => scope.declare(name, "lazy"));
  unit.lifted.add({ name: fn.code, role: "function", captured: [], params, body: scope.term(body), origin: fn.origin });
}

/** Translates the body of one supercombinator. A name that it uses but does not bind is captured. */
class Scope {
  private readonly atoms = new Map<string, Atom>();
  private readonly captured: Variable[] = [];
  private block = new Block();
  /** While a `letrec` is being translated, its nodes. */
  private knot: Allocation[] | undefined;

  constructor(
    private readonly unit: Unit,
    private readonly origin: Origin | undefined,
  ) {}

  private get supply(): Supply {
    return this.unit.lifted.supply;
  }

  private fresh(name: string, rep: Rep): Variable {
    const variable = this.supply.variable(name, rep);
    if (rep !== "lazy") this.unit.evaluated.add(variable.id);
    return variable;
  }

  declare(name: string, rep: Rep): Variable {
    const variable = this.fresh(name, rep);
    this.atoms.set(name, use(variable));
    return variable;
  }

  private define(name: string, meaning: Meaning): void {
    if (meaning.kind === "variable") this.atoms.set(name, meaning);
    else this.unit.constants.set(name, meaning);
  }

  private lookup(name: string): Meaning {
    const meaning = this.atoms.get(name) ?? this.unit.constants.get(name);
    if (meaning) return meaning;
    const variable = this.declare(name, "lazy");
    this.captured.push(variable);
    return use(variable);
  }

  private variables(names: readonly string[]): Atom[] {
    return names.map((name) => this.lookup(name) as Atom);
  }

  private meaningOf(expr: Expr): Meaning | undefined {
    if (expr.kind === "global") return this.unit.globals.get(expr.name);
    return expr.kind === "var" ? this.lookup(expr.name) : undefined;
  }

  private knownCallee(expr: Expr): KnownFunction | undefined {
    const meaning = this.meaningOf(expr);
    return meaning?.kind === "function" ? meaning : undefined;
  }

  /** The term that evaluates `start`, and returns its value or else jumps with it to `exit`. */
  term(start: Expr, exit?: number): Term {
    const outer = this.block;
    const block = (this.block = new Block());
    const last = this.ending(this.prefix(start), exit);
    this.block = outer;
    return block.end(last);
  }

  /** Translates the bindings that `start` opens with, and gives what is left. */
  private prefix(start: Expr): Expr {
    for (let expr = start; ;) {
      if (expr.kind === "let") {
        if (expr.value.kind === "lambda") this.recursive([expr]);
        else this.define(expr.name, this.meaningOf(expr.value) ?? this.suspend(expr.value, expr.name));
        expr = expr.body;
      } else if (expr.kind === "letrec") {
        this.recursive(expr.bindings);
        expr = expr.body;
      } else if (expr.kind === "case" && expr.alternatives.length === 0 && expr.otherwise) {
        this.define(expr.binder, this.evaluate(expr.scrutinee, expr.binder));
        expr = expr.otherwise;
      } else return expr;
    }
  }

  private ending(expr: Expr, exit: number | undefined): Term {
    switch (expr.kind) {
      case "case": {
        const scrutinee = this.evaluate(expr.scrutinee, expr.binder);
        this.define(expr.binder, scrutinee);
        const branches = expr.alternatives.map((alternative): Branch => {
          if (alternative.kind !== "con") return { ...alternative, body: this.term(alternative.body, exit) };
          const fields = alternative.fields.map((name) => this.declare(name, "lazy"));
          return { kind: "con", con: alternative.con, fields, body: this.term(alternative.body, exit) };
        });
        return { kind: "switch", scrutinee, branches, otherwise: expr.otherwise && this.term(expr.otherwise, exit) };
      }
      case "join": {
        const label = this.supply.label();
        this.unit.labels.set(expr.label, label);
        const body = this.term(expr.body, exit);
        const params = expr.params.map((name) => this.declare(name, "lazy"));
        return { kind: "join", label, params, body, value: this.term(expr.value, exit) };
      }
      case "jump":
        return { kind: "jump", label: this.unit.labels.get(expr.label)!, args: this.suspendAll(expr.args) };
      case "fail":
        return expr;
      default: {
        if (exit !== undefined) return { kind: "jump", label: exit, args: [this.evaluate(expr, "result")] };
        const operation = this.operation(expr);
        const done = operation.kind === "eval" && this.isValue(operation.atom);
        return done ? { kind: "return", atoms: [operation.atom] } : { kind: "tail", operation };
      }
    }
  }

  private isValue(atom: Atom): boolean {
    return atom.kind === "variable" ? this.unit.evaluated.has(atom.id) : atom.kind !== "caf";
  }

  /** Emits the evaluation of `start`, and gives its value. */
  private evaluate(start: Expr, name: string): Atom {
    const expr = this.prefix(start);
    if (expr.kind === "case" || expr.kind === "join" || expr.kind === "fail") {
      const label = this.supply.label();
      const result = this.fresh(name, "value");
      this.block.join(label, [result], this.term(expr, label));
      return use(result);
    }
    const operation = this.operation(expr);
    if (operation.kind === "eval" && this.isValue(operation.atom)) return operation.atom;
    return this.block.bind(this.fresh(expr.kind === "var" ? expr.name : name, "value"), operation);
  }

  /** Emits all but the last step of the evaluation of `expr`, and gives that step. */
  private operation(expr: Expr): Operation {
    if (expr.kind === "prim") {
      const { operands } = PRIMITIVES[expr.op];
      const args = expr.args.map((arg, index) =>
        operands[index] === "lazy" ? this.suspend(arg, "operand") : this.evaluate(arg, "operand"),
      );
      return { kind: "prim", op: expr.op, args, scalar: expr.scalar, origin: expr.origin };
    }
    if (expr.kind !== "apply" || this.isPartial(expr)) return { kind: "eval", atom: this.suspend(expr, "result") };

    const origin = expr.origin ?? this.origin;
    const callee = this.knownCallee(expr.fn);
    let used = callee ? callee.params.length : 0;
    let operation: Operation | undefined = callee && {
      kind: "call",
      code: callee.code,
      args: this.variables(callee.free).concat(this.suspendAll(expr.args.slice(0, used), callee.params)),
      origin,
    };
    for (; !operation || used < expr.args.length; used += MAX_CLOSURE_ARITY) {
      const fn: Atom = operation ? this.block.bind(this.fresh("fn", "value"), operation) : this.evaluate(expr.fn, "fn");
      operation = { kind: "apply", fn, args: this.suspendAll(expr.args.slice(used, used + MAX_CLOSURE_ARITY)), origin };
    }
    return operation;
  }

  private isPartial(expr: Of<"apply">): boolean {
    return expr.args.length < (this.knownCallee(expr.fn)?.params.length ?? 0);
  }

  private suspendAll(exprs: readonly Expr[], names: readonly string[] = []): Atom[] {
    return exprs.map((expr, index) => this.suspend(expr, names[index] ?? "arg"));
  }

  /** Emits the graph of `expr`, and gives its root. */
  private suspend(expr: Expr, name: string): Atom {
    if (expr.kind === "literal") return expr;
    const meaning = this.meaningOf(expr);
    if (meaning && meaning.kind !== "function" && meaning.kind !== "member") return meaning;
    const node = this.node(expr, name);
    if (node.kind === "closure" && node.captured.length === 0) return { kind: "closure", code: node.code };
    if (node.kind === "con" && node.fields.every((field) => field.kind !== "variable")) {
      return this.unit.lifted.data(node.con, node.fields, this.unit.name);
    }
    const variable = this.fresh(name, node.kind === "con" || node.kind === "closure" ? "value" : "lazy");
    if (this.knot) this.knot.push({ variable, node });
    else this.block.allocate([{ variable, node }]);
    return use(variable);
  }

  private node(expr: Expr, name: string): Node {
    if (expr.kind === "con") return { kind: "con", con: expr.con, fields: this.suspendAll(expr.args) };
    const meaning = this.meaningOf(expr);
    if (meaning?.kind === "function") return this.partial(meaning, []);
    if (meaning?.kind === "member") return this.select(meaning.whole, meaning);
    if (expr.kind === "apply" && this.isPartial(expr)) return this.partial(this.knownCallee(expr.fn)!, expr.args);
    if (expr.kind === "lambda" && expr.params.length > MAX_CLOSURE_ARITY) {
      const fn = this.known("lambda", expr, this.freeIn([expr], new Set()));
      liftFunction(this.unit, fn, expr.body);
      return this.partial(fn, []);
    }
    return this.selector(expr) ?? this.enclose(expr, name);
  }

  private partial(fn: KnownFunction, args: readonly Expr[]): Node {
    const captured = [...this.variables(fn.free), ...this.suspendAll(args, fn.params)];
    return { kind: "closure", code: this.unit.lifted.closure(fn, args.length), captured };
  }

  private selector(expr: Expr): Node | undefined {
    const selected = selection(expr);
    if (!selected || siblings(this.unit.program.types, selected.con).length > 1) return undefined;
    return this.select(selected.from, selected);
  }

  private select(whole: string, { con, index }: Pick<Member, "con" | "index">): Node {
    return { kind: "selector", con, index, from: this.suspend({ kind: "var", name: whole }, "whole") };
  }

  /** Makes a supercombinator of a lambda or of an expression to suspend. */
  private enclose(expr: Expr, hint: string): Node {
    const isLambda = expr.kind === "lambda";
    const origin = ("origin" in expr && expr.origin) || this.origin;
    const name = this.supply.name(`${this.unit.name}.${isLambda ? "lambda" : hint}`);
    const inner = new Scope(this.unit, origin);
    const params = isLambda ? expr.params.map((param) => inner.declare(param, "lazy")) : [];
    const body = inner.term(isLambda ? expr.body : expr);
    const role = isLambda ? "closure" : "thunk";
    this.unit.lifted.add({ name, role, captured: inner.captured, params, body, origin });
    return { kind: role, code: name, captured: this.variables(inner.captured.map((variable) => variable.name)) };
  }

  /** The variables that `exprs` need from outside, with those of the local functions that they call. */
  private freeIn(exprs: readonly Expr[], except: ReadonlySet<string>): string[] {
    const free = new Set<string>();
    for (let name of exprs.flatMap((expr) => [...freeVariables(expr)])) {
      let constant = this.unit.constants.get(name);
      while (constant?.kind === "member") constant = this.unit.constants.get((name = constant.whole));
      if (constant?.kind === "function") for (const indirect of constant.free) free.add(indirect);
      else if (!constant && !except.has(name)) free.add(name);
    }
    return [...free];
  }

  private known(name: string, lambda: Of<"lambda">, free: readonly string[]): KnownFunction {
    const code = this.supply.name(`${this.unit.name}.${name}`);
    return knownFunction(code, lambda, free, this.unit.strictParameters, this.origin);
  }

  /** Bindings of suspended records, whose fields stand for `bindings` from now on. */
  private records(bindings: readonly Binding[]): Binding[] {
    return evenSlices(bindings, RECORD_SIZE).map((members) => {
      const [whole, con] = [`record~${this.supply.label()}`, tuple(members.length)];
      members.forEach(({ name }, index) => this.define(name, { kind: "member", whole, con, index }));
      const body: Expr = { kind: "con", con, args: members.map(({ value }) => value) };
      return { name: whole, value: { kind: "letrec", bindings: [], body } };
    });
  }

  /** The functions of a group share one list of free variables; the other bindings become one knot of nodes. */
  private recursive(bindings: readonly Binding[]): void {
    const lambdas = new Map<string, Of<"lambda">>();
    for (const { name, value } of bindings) if (value.kind === "lambda") lambdas.set(name, value);
    let others = bindings.filter(({ name }) => !lambdas.has(name));
    while (others.length > MAX_KNOT) others = this.records(others);
    const free = this.freeIn([...lambdas.values()], new Set(lambdas.keys()));
    for (const [name, lambda] of lambdas) this.define(name, this.known(name, lambda, free));
    for (const [name, { body }] of lambdas) liftFunction(this.unit, this.lookup(name) as KnownFunction, body);

    const variables = others.map(({ name, value }) => this.declare(name, value.kind === "con" ? "value" : "lazy"));
    const knot: Allocation[] = (this.knot = []);
    others.forEach(({ name, value }, index) =>
      knot.push({ variable: variables[index]!, node: this.node(value, name) }),
    );
    this.knot = undefined;
    this.block.allocate(knot);
  }
}
