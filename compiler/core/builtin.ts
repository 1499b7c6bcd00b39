// The data types that the compiler and the runtime both know.
import { MESSAGES } from "../../primitives/table.ts";
import type { Constructor } from "./syntax.ts";

export const FALSE: Constructor = { name: "False", tag: 0, arity: 0, type: "bool" };
export const TRUE: Constructor = { name: "True", tag: 1, arity: 0, type: "bool" };
export const NIL: Constructor = { name: "[]", tag: 0, arity: 0, type: "[]" };
export const CONS: Constructor = { name: ":", tag: 1, arity: 2, type: "[]" };

/** The only constructor of the tuples of one size. Size 0 is `()`. */
export function tuple(arity: number): Constructor {
  const name = `(${",".repeat(Math.max(arity - 1, 0))})`;
  return { name, tag: 0, arity, type: name };
}

export const UNIT: Constructor = tuple(0);

export const MESSAGE_CONSTRUCTORS: readonly Constructor[] = MESSAGES.map(({ name, fields }, tag) => ({
  name,
  tag,
  arity: fields.length,
  type: "sys_message",
}));

const BUILT_IN: ReadonlyMap<string, readonly Constructor[]> = new Map([
  [FALSE.type, [FALSE, TRUE]],
  [NIL.type, [NIL, CONS]],
  ["sys_message", MESSAGE_CONSTRUCTORS],
]);

/** All the constructors of the type that `con` belongs to, by tag. */
export function siblings(types: ReadonlyMap<string, readonly Constructor[]>, con: Constructor): readonly Constructor[] {
  return BUILT_IN.get(con.type) ?? types.get(con.type) ?? [con];
}
