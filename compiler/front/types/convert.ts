// Turns a type as it is written into a type, expanding synonyms.
import type { Names } from "../names/entities.ts";
import { unknownName } from "../names/suggest.ts";
import { Refusal, plural, refuse } from "../../../base/problems.ts";
import { parseTypeText } from "../syntax/parser.ts";
import type { TypeExpression } from "../syntax/tree.ts";
import { PRIMITIVE_NAMES, functionOf, listOf, tupleConstructor } from "./primitive.ts";
import { GENERIC, applied, unfold, variable, type Type, type TypeVariable } from "./type.ts";

/** With `params`, which maps numbers of stars to variables, no other variable may occur. */
export function convertType(written: TypeExpression, names: Names, params?: ReadonlyMap<number, TypeVariable>): Type {
  const variables = new Map(params);
  const convert = (type: TypeExpression): Type => {
    switch (type.kind) {
      case "variable": {
        if (params && !params.has(type.stars)) {
          refuse("type", `the type variable ${"*".repeat(type.stars)} is not a parameter of this type`, type.span);
        }
        const found = variables.get(type.stars) ?? variable(GENERIC);
        variables.set(type.stars, found);
        return found;
      }
      case "list":
        return listOf(convert(type.element));
      case "tuple":
        return applied(tupleConstructor(type.items.length).owner, ...type.items.map(convert));
      case "function":
        return functionOf([convert(type.from)], convert(type.to));
      case "named": {
        const { text, span } = type.name;
        const head = names.get(text);
        if (head === undefined) {
          throw new Refusal(unknownName(`the type \`${text}\` is not defined`, type.name, "type", names));
        }
        names.mention?.(type.name, head);
        if (head.kind !== "type") refuse("type", `\`${text}\` is a value, not a type`, span);
        if (head.params.length !== type.args.length) {
          const counts = `takes ${plural(head.params.length, "argument")}, but has ${type.args.length || "none"} here`;
          const notes = type.args.length === 0 ? ["as a field or an argument it needs brackets, as in  (tree *)"] : [];
          refuse("type", `the type \`${text}\` ${counts}`, type.span, ...notes);
        }
        const application = applied(head, ...type.args.map(convert));
        return head.sort === "synonym" ? unfold(application) : application;
      }
    }
  };
  return convert(written);
}

/** Reads a type that is made of the primitive ones alone. */
export function primitiveType(text: string): Type {
  return convertType(parseTypeText(text), PRIMITIVE_NAMES);
}
