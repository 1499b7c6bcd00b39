// The parts of terms, patterns and definitions.
import type { Value } from "../names/entities.ts";
import type { Binding, Body, Pattern, Term } from "../names/terms.ts";

export function subterms(term: Term): readonly Term[] {
  switch (term.kind) {
    case "apply":
      return [term.fn, ...term.args];
    case "section":
      return [term.operator, term.operand];
    case "relation":
      return [...term.operators, ...term.operands];
    case "list":
      return term.tail ? [...term.items, term.tail] : term.items;
    case "comprehension":
      return [
        ...term.qualifiers.flatMap((each) =>
          each.kind === "filter"
            ? [each.condition]
            : each.kind === "generator"
              ? [each.source]
              : [each.first, each.next],
        ),
        term.element,
      ];
    case "pieces":
      return [term.body, ...term.pieces.map((piece) => piece.term)];
    default:
      return [];
  }
}

/** The terms, and all that they hold. */
export function termsWithin(terms: readonly Term[]): Term[] {
  const all = [...terms];
  for (const term of all) for (const part of subterms(term)) all.push(part);
  return all;
}

export function bodiesOf(binding: Binding): readonly Body[] {
  return binding.kind === "pattern" ? [binding.body] : binding.equations.map(({ body }) => body);
}

/** The guards and values, without those of the `where` clause. */
export function termsOf({ alternatives }: Body): Term[] {
  return alternatives.flatMap(({ guard, value }) => (guard ? [guard, value] : [value]));
}

export function localsOf({ groups }: Body): Binding[] {
  return groups.flatMap(({ bindings }) => bindings);
}

/** A definition, and the local ones at every depth. */
export function bindingsWithin(binding: Binding): Binding[] {
  const all = [binding];
  for (const each of all) for (const local of bodiesOf(each).flatMap(localsOf)) all.push(local);
  return all;
}

export function variablesOf(pattern: Pattern): Value[] {
  if (pattern.kind === "variable") return [pattern.value];
  if (pattern.kind === "plus") return variablesOf(pattern.pattern);
  return pattern.kind === "constructor" ? pattern.args.flatMap(variablesOf) : [];
}
