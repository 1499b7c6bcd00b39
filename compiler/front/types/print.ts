// Writes types in Miranda's notation.
import { ARROW, LIST } from "./primitive.ts";
import { expand, somePart, type Type, type TypeVariable } from "./type.ts";

/** Where a type stands, which decides whether it needs brackets. */
type Place = "free" | "domain" | "argument";

export function printType(type: Type): string {
  return printTypes([type]).join("");
}

/** A variable has the same name throughout, and never the name of a variable of a specification. */
export function printTypes(types: readonly Type[], place: Place = "free"): string[] {
  const taken = new Set<string>();
  for (const type of types) {
    somePart(type, (part) => {
      if (part.kind === "application" && part.head.sort === "rigid") taken.add(part.head.name);
      return false;
    });
  }
  const names = new Map<TypeVariable, string>();
  let stars = "";
  const nameOf = (found: TypeVariable): string => {
    if (!names.has(found)) {
      do stars += "*";
      while (taken.has(stars));
      names.set(found, stars);
    }
    return names.get(found) ?? stars;
  };

  const print = (type: Type, place: Place): string => {
    const found = expand(type);
    if (found.kind === "variable") return nameOf(found);
    const { head, args } = found;
    if (head === ARROW) {
      const text = args.map((arg, index) => print(arg, index === 0 ? "domain" : "free")).join("->");
      return place === "free" ? text : `(${text})`;
    }
    if (head === LIST || head.sort === "tuple") {
      const text = args.map((arg) => print(arg, "free")).join(",");
      return head === LIST ? `[${text}]` : `(${text})`;
    }
    const text = [head.shownAs, ...args.map((arg) => print(arg, "argument"))].join(" ");
    return place === "argument" && args.length > 0 ? `(${text})` : text;
  };
  return types.map((type) => print(type, place));
}
