// Names are shown without the marks that make them unique, so those that would then be confused are given primes.
import type { Term } from "../shared/graph.ts";
import { freeVariables, mapTerm, variable } from "../shared/terms.ts";
import { plainName } from "../shared/picture.ts";

type Renaming = ReadonlyMap<string, string>;

/** Adds `name` to the renaming, so that it looks like none of the variables `rivals`. */
function distinguish(renaming: Renaming, name: string, rivals: readonly string[]): Renaming {
  const taken = new Set(rivals.map((rival) => plainName(renaming.get(rival)!)));
  let shown = plainName(name);
  while (taken.has(shown)) shown += "'";
  return new Map(renaming).set(name, `${shown}#${name.replace(/\W/g, "_")}`);
}

/** `params` are those of the lambdas directly around `term`. */
export function withDistinctNames(term: Term, renaming: Renaming = new Map(), params: readonly string[] = []): Term {
  if (term.kind === "var") return variable(renaming.get(term.name)!);
  if (term.kind === "lambda") {
    const inner = distinguish(renaming, term.param, [...params, ...freeVariables(term)]);
    return {
      ...term,
      param: inner.get(term.param)!,
      body: withDistinctNames(term.body, inner, [...params, term.param]),
    };
  }
  if (term.kind !== "let") return mapTerm(term, (child) => withDistinctNames(child, renaming));
  const rivals = [...freeVariables(term)];
  let inner = renaming;
  for (const { name } of term.bindings) {
    inner = distinguish(inner, name, rivals);
    rivals.push(name);
  }
  const bindings = term.bindings.map(({ name, value }) => ({
    name: inner.get(name)!,
    value: withDistinctNames(value, inner),
  }));
  return { ...term, bindings, body: withDistinctNames(term.body, inner) };
}
