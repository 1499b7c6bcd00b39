// The entry point: a list of messages is obeyed, a string is printed, and any other value is shown.
import { MESSAGE_CONSTRUCTORS, NIL } from "../../core/builtin.ts";
import type { Constructor, Expr } from "../../core/syntax.ts";
import type { Value } from "../names/entities.ts";
import { elementHead } from "../types/hints.ts";
import { CHAR, MESSAGE } from "../types/primitive.ts";
import type { Type } from "../types/type.ts";
import { show } from "./builtins.ts";
import { Context } from "./context.ts";
import { apply, construct, list } from "./forms.ts";
import type { Linker } from "./linker.ts";
import { showerFor } from "./show.ts";

/** With `exact`, the value is always shown, as `readvals` reads it. With no value, nothing is printed. */
export function provideEntry(linker: Linker, name: string, value: Value | undefined, exact: boolean): void {
  linker.provide(name, () => {
    if (value === undefined) return { value: list([]) };
    const context = new Context(linker, name, value.name, false);
    const origin = context.origin(value.span);
    const result = linker.require(value.global as string);
    const type = value.type as Type;
    const stdout = MESSAGE_CONSTRUCTORS.find((con) => con.name === "Stdout") as Constructor;
    const print = (text: Expr): Expr => list([construct(stdout, text)]);
    if (exact) return { value: print(apply(showerFor(context, type, "exact"), [result, construct(NIL)])), origin };
    const element = elementHead(type);
    if (element === MESSAGE.head) return { value: result, origin };
    return { value: print(element === CHAR.head ? result : show(context, type, result, origin)), origin };
  });
}
