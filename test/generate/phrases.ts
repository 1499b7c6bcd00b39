// A generated script is a tree of phrases, which knows enough about each to shrink it without breaking its types.
import { sameType, type Type } from "./types.ts";

export interface Phrase {
  readonly parts: readonly Part[];
  /** Present for an expression. */
  readonly type?: Type;
  /** The script is still well formed without it. */
  readonly optional?: boolean;
  /** It is left out unless something else mentions one of these names. */
  readonly defines?: readonly string[];
  readonly indented?: boolean;
}

export type Part = string | Phrase;

export const joined = (parts: readonly Part[], separator: string): Part[] =>
  parts.flatMap((part, index) => (index === 0 ? [part] : [separator, part]));

export function render(part: Part): string {
  if (typeof part === "string") return part;
  const text = part.parts.map(render).join("");
  return part.indented ? text.replaceAll("\n", "\n    ") : text;
}

function* places(phrase: Phrase, path: readonly number[] = []): Generator<[Phrase, readonly number[]]> {
  yield [phrase, path];
  for (const [index, part] of phrase.parts.entries())
    if (typeof part !== "string") yield* places(part, [...path, index]);
}

function replaced(whole: Part, [first, ...rest]: readonly number[], part: Part): Part {
  if (first === undefined || typeof whole === "string") return part;
  return { ...whole, parts: whole.parts.with(first, replaced(whole.parts[first]!, rest, part)) };
}

const wordsOf = (part: Part): string[] => render(part).match(/\w+/g) ?? [];

/** Drops the definitions that nothing uses. */
export function pruned(script: Phrase): Phrase {
  for (;;) {
    const uses = new Map<string, number>();
    for (const word of wordsOf(script)) uses.set(word, (uses.get(word) ?? 0) + 1);
    const isUnused = (phrase: Phrase): boolean =>
      phrase.defines?.every(
        (name) => wordsOf(phrase).filter((word) => word === name).length === (uses.get(name) ?? 0),
      ) ?? false;
    let changed = false;
    const prune = (part: Part): Part => {
      if (typeof part === "string") return part;
      if (!isUnused(part)) return { ...part, parts: part.parts.map(prune) };
      changed = true;
      return "";
    };
    script = prune(script) as Phrase;
    if (!changed) return script;
  }
}

/** The outermost expressions of one type inside a phrase. */
function innerOfType(phrase: Phrase, type: Type): Phrase[] {
  return phrase.parts.flatMap((part) => {
    if (typeof part === "string") return [];
    return part.type && sameType(part.type, type) ? [part] : innerOfType(part, type);
  });
}

/**
 * Smaller scripts, each with the place at which it differs. The search begins at place `from` and wraps round.
 * An expression that is moved outwards may leave the scope of a variable, and the compiler then rejects the script.
 */
export function* smaller(script: Phrase, from: number, simplest: (type: Type) => string): Generator<[Phrase, number]> {
  const all = [...places(script)];
  for (let count = 0; count < all.length; count++) {
    const at = (from + count) % all.length;
    const [phrase, path] = all[at]!;
    const { type, optional } = phrase;
    const candidates: Part[] = type
      ? [{ type, parts: [simplest(type)] }, ...innerOfType(phrase, type)]
      : optional
        ? [""]
        : [];
    for (const candidate of candidates) {
      if (render(candidate).length < render(phrase).length)
        yield [pruned(replaced(script, path, candidate) as Phrase), at];
    }
  }
}
