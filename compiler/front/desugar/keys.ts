// Patterns that are constant lists, such as strings. Spelt out, each element costs two `case`s. So once a definition
// has spelt its share, the rest of them become data: a ternary search tree, for the prelude's `whichkey` to search.
import { CONS, NIL } from "../../core/builtin.ts";
import type { Constructor, Expr } from "../../core/syntax.ts";
import type { Pattern } from "../names/terms.ts";
import type { Context } from "./context.ts";
import { construct, integer, list, text } from "./forms.ts";

/** A character, an integer, or a constructor without fields. `rank` gives their order. */
interface Element {
  readonly rank: number | bigint;
  readonly value: Expr;
}

export type Key = readonly Element[];

/** As `library/prelude.m` declares them. */
const keytree = (name: string, tag: number, arity: number): Constructor => ({
  name,
  tag,
  arity,
  type: "prelude.keytree",
});
const [NONE, END, STEM, FORK] = [
  keytree("Nokey", 0, 0),
  keytree("Endkey", 1, 2),
  keytree("Stemkey", 2, 2),
  keytree("Forkkey", 3, 4),
];

/** A subtree below this depth is a definition of its own. */
const MAX_DEPTH = 40;

function elementOf(pattern: Pattern): Element | undefined {
  if (pattern.kind === "literal") {
    const { literal } = pattern;
    return literal.kind === "string" ? undefined : { rank: literal.value, value: { kind: "literal", literal } };
  }
  if (pattern.kind !== "constructor" || pattern.args.length > 0 || pattern.irrefutable) return undefined;
  const { core } = pattern.info;
  return { rank: core.tag, value: construct(core) };
}

const keys = new WeakMap<Pattern, Key | undefined>();

/** The elements of `pattern`, if it is a constant list. */
export function keyOf(pattern: Pattern | undefined): Key | undefined {
  if (
    pattern?.kind === "literal"
      ? pattern.literal.kind !== "string"
      : pattern?.kind !== "constructor" || pattern.info.core.type !== NIL.type
  )
    return undefined;
  if (!keys.has(pattern!)) keys.set(pattern!, readKey(pattern!));
  return keys.get(pattern!);
}

function readKey(pattern: Pattern): Key | undefined {
  const elements: Element[] = [];
  let rest = pattern;
  for (; rest.kind === "constructor" && rest.info.core.tag === CONS.tag; rest = rest.args[1]!) {
    const element = elementOf(rest.args[0]!);
    if (!element) return undefined;
    elements.push(element);
  }
  if (rest.kind === "constructor") return elements;
  if (rest.kind !== "literal") return undefined;
  for (const letter of String(rest.literal.value)) {
    const rank = letter.codePointAt(0)!;
    elements.push({ rank, value: { kind: "literal", literal: { kind: "char", value: rank } } });
  }
  return elements;
}

export const spell = (key: Key): string => key.map(({ rank }) => rank).join();

/** The place in `wanted`, counted from 1, of the key that `subject` matches; or 0. No two keys are the same. */
export function search(context: Context, wanted: readonly Key[], subject: Expr): Expr {
  const sorted = wanted
    .map((key, index) => ({ key, place: integer(BigInt(index + 1)) }))
    .sort((a, b) => compare(a.key, b.key));

  const piece = (make: () => Expr): Expr => {
    const name = context.freshGlobal();
    context.linker.provide(name, () => ({ value: make() }));
    return context.linker.require(name);
  };
  /** For the keys from `low` up to `high`, which agree before the element `at`. */
  const tree = (low: number, high: number, at: number, depth: number): Expr => {
    if (low === high) return construct(NONE);
    if (depth > MAX_DEPTH) return piece(() => tree(low, high, at, 0));
    const [{ key: first, place }, last] = [sorted[low]!, sorted[high - 1]!.key];
    if (first.length === at) return construct(END, place, tree(low + 1, high, at, depth + 1));
    const end = agreement(first, last, at);
    if (end > at) return construct(STEM, stem(first.slice(at, end)), tree(low, high, end, depth + 1));
    const { rank, value } = sorted[(low + high) >> 1]!.key[at]!;
    let [from, to] = [(low + high) >> 1, (low + high) >> 1];
    while (from > low && sorted[from - 1]!.key[at]!.rank === rank) from--;
    while (to < high && sorted[to]!.key[at]!.rank === rank) to++;
    const below = depth + 1;
    return construct(FORK, value, tree(low, from, at, below), tree(from, to, at + 1, below), tree(to, high, at, below));
  };
  const hasIntegers = wanted.some((key) => typeof key[0]?.rank === "bigint");
  return context.prelude(hasIntegers ? "whichintegers" : "whichkey", [
    piece(() => tree(0, sorted.length, 0, 0)),
    subject,
  ]);
}

/** Where two keys that agree before `start` first differ, or one of them ends. */
function agreement(a: Key, b: Key, start: number): number {
  let at = start;
  while (at < a.length && a[at]!.rank === b[at]?.rank) at++;
  return at;
}

function compare(a: Key, b: Key): number {
  const at = agreement(a, b, 0);
  if (at === a.length || at === b.length) return a.length - b.length;
  return a[at]!.rank < b[at]!.rank ? -1 : 1;
}

function stem(elements: Key): Expr {
  const { value } = elements[0]!;
  if (value.kind !== "literal" || value.literal.kind !== "char") return list(elements.map((each) => each.value));
  return text(elements.map(({ rank }) => String.fromCodePoint(Number(rank))).join(""));
}
