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

/** Keeps a definition only if something that is kept mentions it. */
export function pruned(script: Phrase): Phrase {
  const mentioned = new Set<string>();
  const waiting = new Map<string, Phrase[]>();
  const kept = new Set<Phrase>();

  function mention(word: string): void {
    if (mentioned.has(word)) return;
    mentioned.add(word);
    waiting.get(word)?.forEach(keep);
  }

  function keep(phrase: Phrase): void {
    if (kept.has(phrase)) return;
    kept.add(phrase);
    for (const part of phrase.parts) {
      if (typeof part === "string") part.match(/\w+/g)?.forEach(mention);
      else if (part.defines?.some((name) => mentioned.has(name)) ?? true) keep(part);
      else for (const name of part.defines!) waiting.set(name, [...(waiting.get(name) ?? []), part]);
    }
  }

  const rebuild = (part: Part): Part =>
    typeof part === "string" ? part : kept.has(part) ? { ...part, parts: part.parts.map(rebuild) } : "";
  keep(script);
  return rebuild(script) as Phrase;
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
