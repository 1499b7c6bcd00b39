// Builds `show` for a type. A shower takes a value and the text to follow it, so showing is lazy and linear.
// The shower of an algebraic type first takes one for each parameter, and whether to bracket a constructor with fields.
import { CONS } from "../../core/builtin.ts";
import type { Alternative, Expr } from "../../core/syntax.ts";
import { isProduct, type ConstructorInfo, type TypeInfo } from "../names/entities.ts";
import { elementHead } from "../types/hints.ts";
import { ARROW, CHAR, LIST, NUM } from "../types/primitive.ts";
import { expand, unfold, type Type, type TypeVariable } from "../types/type.ts";
import { Context } from "./context.ts";
import { apply, character, construct, lambda, local, text, truth } from "./forms.ts";

/** `exact` text is for `readvals` to read back: it keeps every digit, and opens abstract types. */
export type Style = "show" | "exact";

/** The functions that stand for the parameters of the type in hand. */
export type Parameters = ReadonlyMap<TypeVariable, Expr>;

/** Defines a function for a type, which takes a function for each of the type's parameters and then `names`. */
export function perType(
  outer: Context,
  info: TypeInfo,
  suffix: string,
  names: readonly string[],
  body: (context: Context, params: Parameters, args: Expr[]) => Expr,
): Expr {
  const global = `${info.global}-${suffix}`;
  return outer.linker.generate(global, () => {
    const context = new Context(outer.linker, global);
    const params = new Map(info.params.map((param) => [param, context.fresh(suffix)]));
    const others = names.map((name) => context.fresh(name));
    const meanings = new Map([...params].map(([param, name]) => [param, local(name)]));
    return lambda([...params.values(), ...others], body(context, meanings, others.map(local)));
  });
}

export function showerFor(context: Context, type: Type, style: Style = "show"): Expr {
  return shower(context, type, style, false, new Map());
}

function shower(context: Context, type: Type, style: Style, bracketed: boolean, params: Parameters): Expr {
  const found = expand(type);
  if (found.kind === "variable") return params.get(found) ?? context.prelude("showsnothing");
  const { head, args } = found;
  const inner = (bracket: boolean): Expr[] => args.map((arg) => shower(context, arg, style, bracket, params));
  const exact = style === "exact";
  if (head === NUM.head) return context.prelude(exact ? "showsexactnum" : bracketed ? "showsfieldnum" : "showsnum");
  if (head === CHAR.head) return context.prelude(exact ? "showsexactchar" : "showschar");
  if (head === ARROW) return context.prelude("showsconstant", [text("<function>")]);
  if (head === LIST) {
    const string = !exact && elementHead(found) === CHAR.head;
    return string ? context.prelude("showsstring") : context.prelude("showslist", inner(false));
  }
  if (head.sort === "tuple") return apply(tupleShower(context, head), inner(false));
  if (head.sort === "algebraic")
    return apply(algebraicShower(context, head, style), [...inner(true), truth(bracketed)]);
  if (head.sort !== "abstract") return context.prelude("showsnothing");
  if (exact) return apply(representationShower(context, head), inner(true));
  if (head.shower?.global === undefined) return context.prelude("showsconstant", [text("<abstract ob>")]);
  const plain = inner(true).map((part) => context.prelude("shown", [part]));
  return context.prelude("showswith", [apply(context.linker.require(head.shower.global), plain)]);
}

function before(letter: string, rest: Expr): Expr {
  return construct(CONS, character(letter), rest);
}

function showFields(showers: readonly Expr[], fields: readonly Expr[], separator: string, end: Expr): Expr {
  return showers.reduceRight((rest, field, index) => {
    return apply(field, [fields[index] as Expr, index === fields.length - 1 ? rest : before(separator, rest)]);
  }, end);
}

/** The fields of a product, each selected only when it is shown, so that the text before it does not wait. */
function selections(context: Context, value: Expr, { core, fields }: ConstructorInfo): Expr[] {
  return fields.map((_, index) => context.unpack(value, core, (parts) => parts[index] as Expr));
}

function tupleShower(outer: Context, info: TypeInfo): Expr {
  return perType(outer, info, "show", ["x", "rest"], (context, params, args) => {
    const [value, rest] = args as [Expr, Expr];
    const fields = selections(context, value, info.constructors[0] as ConstructorInfo);
    return before("(", showFields([...params.values()], fields, ",", before(")", rest)));
  });
}

function representationShower(outer: Context, info: TypeInfo): Expr {
  return perType(outer, info, "exact", ["x", "rest"], (context, params, args) => {
    const body = unfold({ kind: "application", head: info, args: info.params });
    return before("@", apply(shower(context, body, "exact", true, params), args));
  });
}

function algebraicShower(outer: Context, info: TypeInfo, style: Style): Expr {
  return perType(outer, info, style, ["bracket", "x", "rest"], (context, params, args) => {
    const [bracket, value, rest] = args as [Expr, Expr, Expr];
    const open = ({ shownAs }: ConstructorInfo, after: Expr): Expr =>
      context.prelude("showsopen", [bracket, text(`${shownAs} `), after]);
    const contents = (con: ConstructorInfo, fields: readonly Expr[]): Expr => {
      const showers = con.fields.map((field) => shower(context, field, style, true, params));
      return showFields(showers, fields, " ", context.prelude("showsclose", [bracket, rest]));
    };
    const [only] = info.constructors;
    if (only && isProduct(only)) return open(only, contents(only, selections(context, value, only)));
    const alternatives = info.constructors.map((con): Alternative => {
      const fields = con.fields.map(() => context.fresh("field"));
      const body =
        fields.length === 0
          ? context.prelude("append", [text(con.shownAs), rest])
          : open(con, contents(con, fields.map(local)));
      return { kind: "con", con: con.core, fields, body };
    });
    return { kind: "case", scrutinee: value, binder: context.fresh("value"), alternatives };
  });
}
