// The types that generated programs are built from. They are finer than Miranda's: an `int` is a `num` that is never a
// fraction, a `real` is any `num`, and a `stream` is a list that never ends.

export interface Type {
  /** A single letter is a variable. */
  readonly name: string;
  readonly args: readonly Type[];
}

export const named = (name: string, ...args: Type[]): Type => ({ name, args });
export const INT = named("int");
export const BOOL = named("bool");
export const list = (element: Type): Type => named("list", element);
export const arrow = (params: readonly Type[], result: Type): Type =>
  params.reduceRight((to, from) => named("->", from, to), result);

/** Reads `a -> [b] -> (int, tree a)`. */
export function parseType(text: string): Type {
  const tokens = text.match(/->|\w+|\S/g)!;
  const accept = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  function simple(): Type {
    const token = tokens.shift()!;
    if (token === "tree" || token === "stream") return named(token, simple());
    if (token !== "[" && token !== "(") return named(token);
    const first = whole();
    const type = token === "[" ? list(first) : accept(",") ? named("pair", first, whole()) : first;
    tokens.shift();
    return type;
  }
  function whole(): Type {
    const from = simple();
    return accept("->") ? named("->", from, whole()) : from;
  }
  return whole();
}

/** In Miranda's notation. */
export function writeType({ name, args }: Type): string {
  const parts = args.map(writeType);
  if (name === "int" || name === "real") return "num";
  if (name === "list" || name === "stream") return `[${parts[0]}]`;
  if (name === "pair") return `(${parts.join(", ")})`;
  if (name === "->") return `(${parts.join(" -> ")})`;
  return args.length === 0 ? name : `(${name} ${parts.join(" ")})`;
}

export const sameType = (a: Type, b: Type): boolean =>
  a.name === b.name && a.args.every((arg, index) => sameType(arg, b.args[index]!));

/** Its values can be compared and shown. */
const isComparable = ({ name, args }: Type): boolean => name !== "->" && name !== "stream" && args.every(isComparable);

const isVariable = ({ name }: Type): boolean => name.length === 1;

export type Substitution = Map<string, Type>;

/** The variable `e` stands only for types that can be compared. */
export function matches(pattern: Type, type: Type, found: Substitution): boolean {
  if (!isVariable(pattern)) {
    return pattern.name === type.name && pattern.args.every((arg, index) => matches(arg, type.args[index]!, found));
  }
  if (pattern.name === "e" && !isComparable(type)) return false;
  if (!found.has(pattern.name)) found.set(pattern.name, type);
  return sameType(found.get(pattern.name)!, type);
}

export function substitute(pattern: Type, found: Substitution, choose: () => Type): Type {
  if (!isVariable(pattern)) return named(pattern.name, ...pattern.args.map((arg) => substitute(arg, found, choose)));
  if (!found.has(pattern.name)) found.set(pattern.name, choose());
  return found.get(pattern.name)!;
}
