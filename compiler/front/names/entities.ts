// What a name can stand for. Values, constructors and types share one name space.
import type { Constructor } from "../../core/syntax.ts";
import type { Span } from "../../../base/source.ts";
import type { Name } from "../syntax/tree.ts";

export interface TypeVariable {
  readonly kind: "variable";
  /** What unification has bound it to. */
  link: Type | undefined;
  /** The depth of the outermost definition that it occurs in, which alone may generalise it. */
  level: number;
}

export interface TypeApplication {
  readonly kind: "application";
  readonly head: TypeInfo;
  readonly args: readonly Type[];
}

export type Type = TypeVariable | TypeApplication;

export interface Value {
  readonly kind: "value";
  readonly name: string;
  readonly span: Span;
  /** Its name in Core, if it is defined at the top level. */
  readonly global: string | undefined;
  /** Set by a specification, or else by inference. */
  type: Type | undefined;
  specified: boolean;
  /** The number of parameters that its equations have. */
  arity: number;
  used: boolean;
  /** The abstract types whose signature it is in. */
  reveals?: readonly TypeInfo[];
  /** For a library value that only names a built-in. Calls use that directly, so an error has the caller's position. */
  builtin?: string;
}

export interface ConstructorInfo {
  readonly kind: "constructor";
  readonly name: string;
  /** Its latest alias, which `show` uses. */
  shownAs: string;
  readonly span: Span | undefined;
  readonly core: Constructor;
  readonly owner: TypeInfo;
  /** In terms of the owner's parameters. */
  readonly fields: readonly Type[];
  readonly strict: readonly boolean[];
  readonly type: Type;
}

export interface TypeInfo {
  readonly kind: "type";
  readonly name: string;
  shownAs: string;
  readonly span: Span | undefined;
  /** Unique in the program. */
  readonly global: string;
  /** A `rigid` type is a variable of a specification, while the definition is checked against it. */
  readonly sort: "primitive" | "tuple" | "algebraic" | "synonym" | "abstract" | "placeholder" | "free" | "rigid";
  readonly params: readonly TypeVariable[];
  /** By tag. */
  readonly constructors: ConstructorInfo[];
  /** What a synonym, an abstract type or a bound free type stands for. */
  body: Type | undefined;
  /** True while it is the same as its body: an abstract type in its implementation, a free type once it is bound. */
  transparent: boolean;
  /** The `showfoo` of an abstract type `foo`. */
  shower: Value | undefined;
}

export type Entity = Value | ConstructorInfo | TypeInfo;

export interface Names {
  get(name: string): Entity | undefined;
  keys(): Iterable<string>;
  /** Is told what each name in the text has been found to mean. */
  mention?(name: Name, entity: Entity, declares?: boolean): void;
}

/** The names of `inner`, and those of `outer` that it does not hide. */
export function layered(inner: Names, outer: Names): Names {
  return {
    get: (name) => inner.get(name) ?? outer.get(name),
    keys: () => new Set([...inner.keys(), ...outer.keys()]),
  };
}

export function newValue(name: string, span: Span, global?: string): Value {
  return { kind: "value", name, span, global, type: undefined, specified: false, arity: 0, used: false };
}

export function newType(
  name: string,
  global: string,
  sort: TypeInfo["sort"],
  params: readonly TypeVariable[],
  span: Span | undefined,
): TypeInfo {
  const unset = { body: undefined, transparent: false, shower: undefined };
  return { kind: "type", name, shownAs: name, span, global, sort, params, constructors: [], ...unset };
}

/** The constructor of a product type always matches, without evaluating anything. */
export function isProduct({ owner, fields }: ConstructorInfo): boolean {
  return owner.constructors.length === 1 && fields.length > 0;
}
