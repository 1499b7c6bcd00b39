// The types and constructors that no script declares.
import { MESSAGES } from "../../../primitives/table.ts";
import * as Core from "../../core/builtin.ts";
import type { Constructor } from "../../core/syntax.ts";
import { newType, type ConstructorInfo, type Entity, type TypeInfo } from "../names/entities.ts";
import type { Span } from "../../../base/source.ts";
import { GENERIC, applied, variable, type Type } from "./type.ts";

function primitive(name: string, arity: number, sort: TypeInfo["sort"] = "primitive"): TypeInfo {
  const params = Array.from({ length: arity }, () => variable(GENERIC));
  return newType(name, `prelude.${name}`, sort, params, undefined);
}

export const ARROW: TypeInfo = primitive("->", 2);
export const LIST: TypeInfo = primitive("[]", 1);
export const NUM = applied(primitive("num", 0));
export const CHAR = applied(primitive("char", 0));
export const BOOL = applied(primitive("bool", 0, "algebraic"));
export const MESSAGE = applied(primitive("sys_message", 0, "algebraic"));
export const STRING: Type = listOf(CHAR);

export function listOf(element: Type): Type {
  return applied(LIST, element);
}

export function functionOf(params: readonly Type[], result: Type): Type {
  return params.reduceRight((to, from) => applied(ARROW, from, to), result);
}

export function addConstructor(
  owner: TypeInfo,
  core: Constructor,
  fields: readonly Type[],
  strict: readonly boolean[] = [],
  span?: Span,
): ConstructorInfo {
  const { name } = core;
  const type = functionOf(fields, applied(owner, ...owner.params));
  const info: ConstructorInfo = { kind: "constructor", name, shownAs: name, span, core, owner, fields, strict, type };
  owner.constructors.push(info);
  return info;
}

export const NIL: ConstructorInfo = addConstructor(LIST, Core.NIL, []);
export const CONS: ConstructorInfo = addConstructor(LIST, Core.CONS, [...LIST.params, applied(LIST, ...LIST.params)]);

const tuples = new Map<number, ConstructorInfo>();

export function tupleConstructor(size: number): ConstructorInfo {
  let info = tuples.get(size);
  if (info === undefined) {
    const core = Core.tuple(size);
    const owner = primitive(core.name, size, "tuple");
    tuples.set(size, (info = addConstructor(owner, core, owner.params)));
  }
  return info;
}

/** The ones that have names, which are part of the standard environment. */
export const PRIMITIVE_NAMES: ReadonlyMap<string, Entity> = new Map(
  [
    ...[NUM, CHAR, BOOL, MESSAGE].map((type) => type.head),
    ...[Core.FALSE, Core.TRUE].map((core) => addConstructor(BOOL.head, core, [])),
    ...Core.MESSAGE_CONSTRUCTORS.map((core) => {
      const fields = MESSAGES[core.tag]?.fields.map((field) => (field === "num" ? NUM : STRING));
      return addConstructor(MESSAGE.head, core, fields ?? []);
    }),
  ].map((entity) => [entity.name, entity]),
);
