// Lambda lifting (book ch. 13-14), and the floating that makes it fully lazy (ch. 15).
import type { Binding, Term } from "./graph.ts";
import {
  abstracted,
  applied,
  builtinOf,
  freeVariables,
  letIn,
  mapTerm,
  parametersOf,
  selectionOf,
  spineOf,
  variable,
} from "./terms.ts";

export interface Supercombinator {
  readonly name: string;
  readonly params: readonly string[];
  readonly body: Term;
}

/**
 * The supercombinators of one definition, its own first. Each lambda becomes a new one that takes the lambda's free
 * variables as extra parameters. With `inlineCases`, a `case` that ends a body keeps its branches for the compiler,
 * and any other `case` is lifted out whole.
 */
export function lambdaLift(name: string, definition: Term, inlineCases: boolean): Supercombinator[] {
  const lifted: Supercombinator[] = [];

  function supercombinator(term: Term): Term {
    const place = lifted.length++;
    const free = [...freeVariables(term)];
    const { params, body } = parametersOf(term);
    lifted[place] = { name: place === 0 ? name : `${name}$${place}`, params: [...free, ...params], body: ending(body) };
    return applied({ kind: "global", name: lifted[place].name }, free.map(variable));
  }

  function ending(term: Term): Term {
    if (term.kind === "let") {
      const bindings = term.bindings.map((binding) => ({ ...binding, value: inner(binding.value) }));
      return { ...term, bindings, body: ending(term.body) };
    }
    const selection = inlineCases && selectionOf(term);
    if (!selection) return inner(term);
    const branches = selection.branches.map(({ fields, body }) => abstracted(fields, ending(body)));
    return applied(selection.selector, [inner(selection.scrutinee), ...branches]);
  }

  function inner(term: Term): Term {
    return term.kind === "lambda" || (inlineCases && selectionOf(term)) ? supercombinator(term) : mapTerm(term, inner);
  }

  supercombinator(definition);
  return lifted;
}

/** Finds any supercombinator by name, lifting a definition when it is first asked for. */
export function supercombinatorsOf(
  termOf: (name: string) => Term,
  inlineCases = false,
): (name: string) => Supercombinator {
  const known = new Map<string, Supercombinator>();
  return (name) => {
    if (!known.has(name)) for (const each of lambdaLift(name, termOf(name), inlineCases)) known.set(each.name, each);
    return known.get(name)!;
  };
}

/** The body of one lambda, with the definitions that have floated to it. */
interface Level {
  readonly depth: number;
  readonly bindings: Binding[];
}

/** Sharing a built-in function that still lacks arguments saves no work (15.6.1). */
function isWorthSharing(term: Term): boolean {
  const { head, args } = spineOf(term);
  return term.kind === "construct" || (args.length > 0 && args.length >= (builtinOf(head)?.arity ?? 0));
}

/**
 * Names each maximal free expression, and moves every definition out to the innermost lambda whose variable it uses.
 * Lifting then passes them as parameters, so each is evaluated at most once after its variables are bound.
 */
export function floatFreeExpressions(definition: Term): Term {
  const top: Level = { depth: 0, bindings: [] };
  const levels = new Map<string, Level>();
  let count = 0;

  /** A name that has no level yet is bound by the group that is being placed. */
  function nativeLevel(terms: readonly Term[]): Level {
    const used = terms.flatMap((term) => [...freeVariables(term)].map((name) => levels.get(name) ?? top));
    return used.reduce((deepest, level) => (level.depth > deepest.depth ? level : deepest), top);
  }

  function define(bindings: readonly Binding[], level: Level): void {
    for (const { name } of bindings) levels.set(name, level);
    for (const { name, value } of bindings) level.bindings.push({ name, value: float(value, level) });
  }

  function float(term: Term, current: Level): Term {
    if (term.kind === "lambda") {
      const level: Level = { depth: current.depth + 1, bindings: [] };
      levels.set(term.param, level);
      return { ...term, body: letIn(level.bindings, float(term.body, level), true) };
    }
    if (term.kind === "let") {
      define(term.bindings, nativeLevel(term.bindings.map(({ value }) => value)));
      return float(term.body, current);
    }
    const native = nativeLevel([term]);
    if (native === current || !isWorthSharing(term)) return mapTerm(term, (child) => float(child, current));
    const name = `free#${++count}`;
    define([{ name, value: term }], native);
    return variable(name);
  }

  return letIn(top.bindings, float(definition, top), true);
}
