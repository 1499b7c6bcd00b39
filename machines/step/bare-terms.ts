// Reads the terms of `ariel step --term`: the pure lambda calculus, with Turner's combinators and free variables.
//
//   term ::= atom ... atom  |  atom ... atom \x ... x . term            λ may stand for \, and -> for the dot
//   atom ::= name  |  ( term )
import { refuse } from "../../base/problems.ts";
import type { Span } from "../../base/source.ts";
import { notAFunction } from "../shared/errors.ts";
import type { Term } from "../shared/graph.ts";
import { abstracted, applied, builtin, variable } from "../shared/terms.ts";

export const TERM_PATH = "<term>";
const MAX_SIZE = 2000;
const TOKEN = /B\*|(?:(?!λ)[\p{L}\p{N}_])(?:(?!λ)[\p{L}\p{N}_'])*|->|\S/gu;
/** Combinators need no spaces between them, as in `S(KS)K`. */
const COMBINATOR = /[SC]'|B\*|[SKIBCY]/g;

const isName = (text: string): boolean => text !== "λ" && /^[\p{L}\p{N}_]/u.test(text);

/** It never has enough arguments, so whatever it is applied to is a value. */
function freeVariable(name: string): Term {
  return builtin(name, Infinity, () => {
    throw notAFunction();
  });
}

/** A combinator is a `global`, and every bound variable is given a name of its own. Throws `Refusal`. */
export function parseTerm(source: string): Term {
  const tokens = [...source.matchAll(TOKEN)];
  const free = new Set<string>();
  let next = 0;
  const peek = (): string => tokens[next]?.[0] ?? "";

  function reject(message: string): never {
    const lines = source.slice(0, tokens[next]?.index ?? source.trimEnd().length).split("\n");
    const [line, column] = [lines.length, [...lines.at(-1)!].length + 1];
    const span: Span = { path: TERM_PATH, line, column, endLine: line, endColumn: column + [...peek()].length };
    return refuse("syntax", message, span, "a term looks like  (\\x y. y x) a  or  S K K");
  }

  const expected = (what: string): never => reject(`expected ${what}, found ${peek() ? `\`${peek()}\`` : "the end"}`);

  function accept(...texts: string[]): boolean {
    return texts.includes(peek()) && ++next > 0;
  }

  function abstraction(outer: ReadonlyMap<string, string>): Term {
    const scope = new Map(outer);
    const params: string[] = [];
    for (; isName(peek()); next++) {
      // The prime keeps a free variable from looking captured, once it has been substituted.
      params.push(`${peek()}${free.has(peek()) ? "'" : ""}#${next}`);
      scope.set(peek(), params.at(-1)!);
    }
    if (params.length === 0) expected("the name of a variable");
    if (!accept(".", "->")) expected("`.`");
    return abstracted(params, term(scope));
  }

  function named(name: string, scope: ReadonlyMap<string, string>): Term[] {
    if (scope.has(name)) return [variable(scope.get(name)!)];
    const letters = name.match(COMBINATOR) ?? [];
    if (letters.join("") === name) {
      return letters.map((letter) => ({ kind: "global", name: letter }));
    }
    free.add(name);
    return [freeVariable(name)];
  }

  function term(scope: ReadonlyMap<string, string>): Term {
    const parts: Term[] = [];
    for (;;) {
      if (accept("\\", "λ")) parts.push(abstraction(scope));
      else if (isName(peek())) parts.push(...named(tokens[next++]![0], scope));
      else if (accept("(")) {
        parts.push(term(scope));
        if (!accept(")")) expected("`)`");
      } else return applied(parts[0] ?? expected("a term"), parts.slice(1));
    }
  }

  if (source.length > MAX_SIZE) refuse("limit", `a term may have at most ${MAX_SIZE} characters`, undefined);
  term(new Map());
  if (next < tokens.length) reject(`\`${peek()}\` has no place here`);
  // The first reading has found the free variables.
  next = 0;
  return term(new Map());
}
