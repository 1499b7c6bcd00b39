// Builds the reader that `readvals` uses for the literal values of a type, from the combinators of the prelude.
import type { Expr } from "../../core/syntax.ts";
import type { ConstructorInfo, TypeInfo } from "../names/entities.ts";
import { elementHead } from "../types/hints.ts";
import { CHAR, LIST, NUM } from "../types/primitive.ts";
import { expand, unfold, type Type } from "../types/type.ts";
import type { Context } from "./context.ts";
import { applyConstructor } from "./constructors.ts";
import { apply, character, text } from "./forms.ts";
import { perType, type Parameters } from "./show.ts";

export function readerFor(context: Context, type: Type, params: Parameters = new Map()): Expr {
  const found = expand(type);
  if (found.kind === "variable") return params.get(found) ?? context.prelude("readsnothing");
  const { head } = found;
  const inner = found.args.map((arg) => readerFor(context, arg, params));
  if (head === NUM.head) return context.prelude("readsnum");
  if (head === CHAR.head) return context.prelude("readschar");
  if (head === LIST) {
    return elementHead(found) === CHAR.head ? context.prelude("readsstring") : context.prelude("readslist", inner);
  }
  if (head.sort !== "tuple" && head.sort !== "algebraic" && head.sort !== "abstract") {
    return context.prelude("readsnothing");
  }
  const reader = perType(context, head, "read", ["text"], (own, readers, args) =>
    apply(define(own, head, readers), args),
  );
  return apply(reader, inner);
}

function define(context: Context, info: TypeInfo, params: Parameters): Expr {
  if (info.sort === "abstract") {
    const body = unfold({ kind: "application", head: info, args: info.params });
    return context.prelude("readsafter", [character("@"), readerFor(context, body, params)]);
  }
  const readFields = (con: ConstructorInfo, start: Expr, separated: boolean): Expr =>
    con.fields.reduce((sofar, field, index) => {
      const reader = readerFor(context, field, params);
      const next = separated && index > 0 ? context.prelude("readsafter", [character(","), reader]) : reader;
      return context.prelude("readsthen", [sofar, next]);
    }, start);
  const [first] = info.constructors;
  if (info.sort === "tuple" && first) {
    const start = context.prelude("readsvalue", [applyConstructor(context, first, [])]);
    return context.prelude("readsbrackets", [readFields(first, start, true)]);
  }
  // A balanced tree of choices stays shallow, however many constructors there are.
  const choice = (constructors: readonly ConstructorInfo[]): Expr => {
    const [con] = constructors;
    if (con && constructors.length === 1) {
      return readFields(
        con,
        context.prelude("readsword", [text(con.shownAs), applyConstructor(context, con, [])]),
        false,
      );
    }
    const half = constructors.length >> 1;
    return context.prelude("readseither", [choice(constructors.slice(0, half)), choice(constructors.slice(half))]);
  };
  return context.prelude("readsbracketed", [choice(info.constructors)]);
}
