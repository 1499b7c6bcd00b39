// The enriched lambda calculus as the book's machines take it: Core, with each remaining form made a built-in function.
//
//   prim op a b                        =>  op a b
//   case e of b { C x y -> p; _ -> q } =>  let b = e in CASE b (\x. \y. p) q       (IF on booleans, SEQ with no tests)
//   join j x = p in q                  =>  let j = \x. p in q                      (in place, if it is jumped to once)
//   fail message                       =>  FAIL
import { FALSE, TRUE } from "../../compiler/core/builtin.ts";
import type { Expr, Program } from "../../compiler/core/syntax.ts";
import { visit } from "../../compiler/core/walk.ts";
import { PRIMITIVES, type Primitive } from "../../primitives/table.ts";
import { RunError } from "./errors.ts";
import {
  apply,
  data,
  fieldsOf,
  literalNode,
  Node,
  type Binding,
  type HostFunction,
  type Operation,
  type Task,
  type Term,
  type Test,
} from "./graph.ts";
import { immediate, passes, primitive } from "./primitives.ts";

const OPERATORS: Partial<Record<Primitive, string>> = {
  ...{ add: "+", subtract: "-", multiply: "*", divide: "/", power: "^", negate: "neg" },
  ...{ eq: "=", ne: "~=", lt: "<", le: "<=", gt: ">", ge: ">=" },
};

export const variable = (name: string): Term => ({ kind: "var", name });
export const constant = (node: Node): Term => ({ kind: "constant", node });

export function applied(fn: Term, args: readonly Term[]): Term {
  return args.reduce((partial, arg) => ({ kind: "apply", fn: partial, arg }), fn);
}

export function abstracted(params: readonly string[], body: Term): Term {
  return params.reduceRight((inner, param) => ({ kind: "lambda", param, body: inner }), body);
}

export function letIn(bindings: readonly Binding[], body: Term, recursive = false): Term {
  return bindings.length === 0 ? body : { kind: "let", recursive, bindings, body };
}

export function spineOf(term: Term): { head: Term; args: Term[] } {
  const args: Term[] = [];
  let head = term;
  for (; head.kind === "apply"; head = head.fn) args.push(head.arg);
  return { head, args: args.reverse() };
}

/** Takes off the outer lambdas, or at most `limit` of them. */
export function parametersOf(term: Term, limit = Infinity): { params: string[]; body: Term } {
  const params: string[] = [];
  let body = term;
  for (; body.kind === "lambda" && params.length < limit; body = body.body) params.push(body.param);
  return { params, body };
}

export function builtinOf(term: Term): HostFunction | undefined {
  return term.kind === "constant" && term.node.cell.kind === "function" ? term.node.cell : undefined;
}

export interface Selection {
  readonly selector: Term;
  readonly scrutinee: Term;
  /** The branch without a test is taken if no other is. */
  readonly branches: readonly { readonly test?: Test; readonly fields: readonly string[]; readonly body: Term }[];
}

export const fieldCount = (test: Test | undefined): number => (test?.kind === "con" ? test.con.arity : 0);

/** Recognises a `case` function applied to exactly its arguments. */
export function selectionOf(term: Term): Selection | undefined {
  const { head, args } = spineOf(term);
  const builtin = builtinOf(head);
  if (builtin?.operation?.kind !== "case" || builtin.arity !== args.length) return undefined;
  const { tests } = builtin.operation;
  const branches = args.slice(1).map((arg, index) => {
    const { params, body } = parametersOf(arg, fieldCount(tests[index]));
    return { test: tests[index], fields: params, body };
  });
  return { selector: head, scrutinee: args[0]!, branches };
}

export function mapTerm(term: Term, change: (child: Term) => Term): Term {
  switch (term.kind) {
    case "var":
    case "global":
    case "constant":
      return term;
    case "construct":
      return { ...term, args: term.args.map((arg) => change(arg)) };
    case "apply":
      return { kind: "apply", fn: change(term.fn), arg: change(term.arg) };
    case "lambda":
      return { ...term, body: change(term.body) };
    case "let": {
      const bindings = term.bindings.map(({ name, value }) => ({ name, value: change(value) }));
      return { ...term, bindings, body: change(term.body) };
    }
  }
}

const knownFree = new WeakMap<Term, ReadonlySet<string>>();

/** In order of first use. */
export function freeVariables(term: Term): ReadonlySet<string> {
  const known = knownFree.get(term);
  if (known !== undefined) return known;
  const free = new Set<string>(term.kind === "var" ? [term.name] : []);
  mapTerm(term, (child) => {
    for (const name of freeVariables(child)) free.add(name);
    return child;
  });
  if (term.kind === "lambda") free.delete(term.param);
  if (term.kind === "let") for (const { name } of term.bindings) free.delete(name);
  knownFree.set(term, free);
  return free;
}

export function builtin(name: string, arity: number, perform: HostFunction["perform"], operation?: Operation): Term {
  return constant(new Node({ kind: "function", name, arity, perform, operation }));
}

export function testName(test: Test): string {
  if (test.kind === "con") return test.con.name;
  return test.kind === "integer"
    ? String(test.value)
    : `'${JSON.stringify(String.fromCodePoint(test.value)).slice(1, -1)}'`;
}

function selector(name: string, tests: readonly Test[], branches: number): Term {
  function* select(args: readonly Node[]): Task {
    const value = yield args[0]!;
    const index = tests.findIndex((test) => passes(value.cell, test));
    return index < 0 ? args.at(-1)! : fieldsOf(value).reduce(apply, args[index + 1]!);
  }
  return builtin(name, branches + 1, select, { kind: "case", tests });
}

function selection(expr: Expr & { kind: "case" }, scrutinee: Term, branches: readonly Term[]): Term {
  const [first] = expr.alternatives;
  if (first?.kind === "con" && first.con.type === TRUE.type && branches.length === 2) {
    const conditional = selector(
      "IF",
      [TRUE, FALSE].map((con) => ({ kind: "con", con })),
      2,
    );
    return applied(conditional, [scrutinee, ...(first.con.tag === TRUE.tag ? branches : branches.toReversed())]);
  }
  const names = [...expr.alternatives.map(testName), ...(expr.otherwise ? ["_"] : [])];
  const name = first === undefined ? "SEQ" : `CASE<${names.join("|")}>`;
  return applied(selector(name, expr.alternatives, branches.length), [scrutinee, ...branches]);
}

function translate(definition: Expr): Term {
  const jumps = new Map<string, number>();
  visit(definition, (expr) => void (expr.kind === "jump" && jumps.set(expr.label, (jumps.get(expr.label) ?? 0) + 1)));
  /** What a variable or a label is replaced by. */
  const aliases = new Map<string, Term>();
  const targets = new Map<string, Term>();

  function term(expr: Expr): Term {
    switch (expr.kind) {
      case "var":
        return aliases.get(expr.name) ?? expr;
      case "global":
        return expr;
      case "literal":
        return constant(literalNode(expr.literal));
      case "con":
        if (expr.args.length === 0) return constant(data(expr.con));
        return { kind: "construct", con: expr.con, args: expr.args.map(term) };
      case "prim": {
        const { op, scalar, origin } = expr;
        const perform: HostFunction["perform"] = (args, world) => primitive(op, args, world, origin);
        const operation: Operation = { kind: "primitive", op, scalar, origin };
        return applied(
          builtin(OPERATORS[op] ?? op, PRIMITIVES[op].operands.length, perform, operation),
          expr.args.map(term),
        );
      }
      case "apply":
        return applied(term(expr.fn), expr.args.map(term));
      case "lambda":
        return abstracted(expr.params, term(expr.body));
      case "let":
        return named(expr.name, term(expr.value), () => term(expr.body));
      case "letrec":
        return letIn(
          expr.bindings.map(({ name, value }) => ({ name, value: term(value) })),
          term(expr.body),
          true,
        );
      case "case": {
        const scrutinee = term(expr.scrutinee);
        if (scrutinee.kind === "var") aliases.set(expr.binder, scrutinee);
        const branches = expr.alternatives.map((each) =>
          abstracted(each.kind === "con" ? each.fields : [], term(each.body)),
        );
        if (expr.otherwise) branches.push(term(expr.otherwise));
        if (!branches.some((branch) => freeVariables(branch).has(expr.binder)))
          return selection(expr, scrutinee, branches);
        return letIn([{ name: expr.binder, value: scrutinee }], selection(expr, variable(expr.binder), branches));
      }
      case "join": {
        const value = abstracted(expr.params, term(expr.value));
        const shared = (jumps.get(expr.label) ?? 0) > 1 && value.kind !== "constant";
        const name = `${expr.label}#join`;
        targets.set(expr.label, shared ? variable(name) : value);
        return letIn(shared ? [{ name, value }] : [], term(expr.body));
      }
      case "jump":
        return applied(targets.get(expr.label)!, expr.args.map(term));
      case "fail":
        return builtin("FAIL", 0, () =>
          immediate(() => {
            throw new RunError(expr.message, expr.origin);
          }),
        );
    }
  }

  function named(name: string, value: Term, body: () => Term): Term {
    if (value.kind !== "var") return letIn([{ name, value }], body());
    aliases.set(name, value);
    return body();
  }

  return term(definition);
}

/** Translates a definition when it is asked for. */
export function termsOf(program: Program): (name: string) => Term {
  const definitions = new Map(program.definitions.map(({ name, value }) => [name, value]));
  return (name) => translate(definitions.get(name)!);
}
