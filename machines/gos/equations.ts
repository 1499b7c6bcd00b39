// Core BAWL: functions defined by equations with nested patterns, and no other way to take a value apart.
//
// Each path through a tree of cases becomes one equation. Patterns are matched from left to right, so a case joins them
// only if it examines a variable to the right of all that has been examined. Any other case becomes, as in Rose's own
// translation, a local function applied to the scrutinee.
import type { Constructor } from "../../compiler/core/syntax.ts";
import type { Node, Term, Test } from "../shared/graph.ts";
import { freeVariables, letIn, parametersOf, selectionOf, spineOf, variable, type Selection } from "../shared/terms.ts";

/** Every pattern names the node that it matches. One that is `strict` with no test is Rose's `!x`. */
export interface Pattern {
  readonly name: string;
  readonly strict: boolean;
  readonly test?: Test;
  readonly fields: readonly Pattern[];
}

export interface Equations {
  readonly name: string;
  readonly arity: number;
  /** The first that matches applies, and one always does. */
  readonly rules: readonly { readonly patterns: readonly Pattern[]; readonly body: Expression }[];
}

export type Expression =
  | { readonly kind: "var" | "global"; readonly name: string }
  | { readonly kind: "constant"; readonly node: Node }
  | { readonly kind: "construct"; readonly con: Constructor; readonly args: readonly Expression[] }
  | { readonly kind: "call"; readonly fn: Expression; readonly args: readonly Expression[] }
  | { readonly kind: "function"; readonly equations: Equations }
  | {
      readonly kind: "where";
      readonly body: Expression;
      readonly bindings: readonly { readonly name: string; readonly value: Expression }[];
    };

type Let = Term & { readonly kind: "let" };
const SUBJECT = "x#subject";

/** Names a function that has no name of its own, after the global that it is in. */
type Namer = (kind: "fn" | "case") => string;

export function definitionToEquations(global: string, definition: Term): Equations {
  let count = 0;
  const { params, body } = parametersOf(definition);
  return toEquations(global, (kind) => `${global}$${kind}${++count}`, params, body);
}

function toEquations(name: string, namer: Namer, params: readonly string[], body: Term): Equations {
  const rules: Equations["rules"][number][] = [];
  const examined = new Map<string, Selection["branches"][number]>();

  function pattern(name: string): Pattern {
    const branch = examined.get(name);
    return { name, strict: branch !== undefined, test: branch?.test, fields: branch?.fields.map(pattern) ?? [] };
  }

  /** `open` lists the variables that may still be examined, from left to right. */
  function follow(term: Term, open: readonly string[], lets: readonly Let[]): void {
    if (term.kind === "let") return follow(term.body, open, [...lets, term]);
    const selection = selectionOf(term);
    const place = selection?.scrutinee.kind === "var" ? open.indexOf(selection.scrutinee.name) : -1;
    if (selection === undefined || place < 0) {
      const needed = (inner: Term, { bindings, recursive }: Let): Term =>
        bindings.some(({ name }) => freeVariables(inner).has(name)) ? letIn(bindings, inner, recursive) : inner;
      rules.push({ patterns: params.map(pattern), body: toExpression(lets.reduceRight(needed, term), namer) });
      return;
    }
    for (const branch of selection.branches) {
      examined.set(open[place]!, branch);
      follow(branch.body, [...branch.fields, ...open.slice(place + 1)], lets);
    }
    examined.delete(open[place]!);
  }

  follow(body, params, []);
  return { name, arity: params.length, rules };
}

/** A definition that several equations share is translated once. */
const translated = new WeakMap<Term, Expression>();

function toExpression(term: Term, namer: Namer, name?: string): Expression {
  if (!translated.has(term)) translated.set(term, translate(term, namer, name));
  return translated.get(term)!;
}

function translate(term: Term, namer: Namer, name?: string): Expression {
  const inner = (child: Term): Expression => toExpression(child, namer);
  switch (term.kind) {
    case "var":
    case "global":
    case "constant":
      return term;
    case "construct":
      return { ...term, args: term.args.map(inner) };
    case "lambda": {
      const { params, body } = parametersOf(term);
      return { kind: "function", equations: toEquations(name ?? namer("fn"), namer, params, body) };
    }
    case "let": {
      const bindings = term.bindings.map(({ name, value }) => ({ name, value: toExpression(value, namer, name) }));
      return { kind: "where", bindings, body: inner(term.body) };
    }
    case "apply": {
      const selection = selectionOf(term);
      if (selection === undefined) {
        const { head, args } = spineOf(term);
        const fn = args.length > 1 && isOverApplied(head, args.length) ? term.fn : head;
        return { kind: "call", fn: inner(fn), args: (fn === head ? args : [term.arg]).map(inner) };
      }
      const equations = toEquations(namer("case"), namer, [SUBJECT], onSubject(term));
      return { kind: "call", fn: { kind: "function", equations }, args: [inner(selection.scrutinee)] };
    }
  }
}

/** A case whose result is applied further must be recognised apart from those arguments. */
function isOverApplied(head: Term, count: number): boolean {
  const cell = head.kind === "constant" ? head.node.cell : undefined;
  return cell?.kind === "function" && count > cell.arity;
}

/** The same case, of the parameter of the function that it becomes. */
function onSubject(term: Term): Term {
  if (term.kind !== "apply") return term;
  return term.fn.kind === "apply" ? { ...term, fn: onSubject(term.fn) } : { ...term, arg: variable(SUBJECT) };
}
