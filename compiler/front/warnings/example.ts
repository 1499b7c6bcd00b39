// Writes a call whose arguments are partly known, as the left side of an equation that could be added.
import type { ConstructorInfo } from "../names/entities.ts";
import { CONS, NIL } from "../types/primitive.ts";

/** An argument, or a field of one. Without a shape it may be anything. A `number` is the code of a character. */
export interface Part {
  shape?: { readonly info: ConstructorInfo; readonly fields: readonly Part[] } | { readonly value: bigint | number };
}

const LONGEST_EXAMPLE = 200;

function escaped(code: number, quote: string): string {
  const character = String.fromCodePoint(code);
  if (character === quote || character === "\\") return `\\${character}`;
  if (character === "\n" || character === "\t") return JSON.stringify(character).slice(1, -1);
  return /\p{C}/u.test(character) ? `\\X${code.toString(16).padStart(6, "0")}` : character;
}

export function printExample(name: string, parameters: readonly Part[]): string {
  let count = 0;
  const fresh = (): string => "abcdefghijklmnopqrstuvwxyz".charAt(count % 26) + (Math.floor(count++ / 26) || "");

  const print = (part: Part, bracketed: boolean): string => {
    const { shape } = part;
    const enclose = (text: string): string => (bracketed ? `(${text})` : text);
    if (shape === undefined) return fresh();
    if ("value" in shape) {
      const { value } = shape;
      return typeof value === "number" ? `'${escaped(value, "'")}'` : value < 0 ? enclose(`${value}`) : `${value}`;
    }
    const { info, fields } = shape;
    if (info === CONS || info === NIL) return list(part);
    if (info.owner.sort === "tuple") return `(${fields.map((field) => print(field, false)).join(",")})`;
    if (fields.length === 0) return info.shownAs;
    return enclose([info.shownAs, ...fields.map((field) => print(field, true))].join(" "));
  };

  const list = (whole: Part): string => {
    const items: Part[] = [];
    let rest = whole;
    while (rest.shape && "info" in rest.shape && rest.shape.info === CONS) {
      items.push(rest.shape.fields[0] as Part);
      rest = rest.shape.fields[1] as Part;
    }
    if (rest.shape === undefined) return `(${[...items, rest].map((item) => print(item, false)).join(":")})`;
    const codes = items.flatMap(({ shape }) =>
      shape && "value" in shape && typeof shape.value === "number" ? [shape.value] : [],
    );
    if (codes.length > 0 && codes.length === items.length)
      return `"${codes.map((code) => escaped(code, '"')).join("")}"`;
    return `[${items.map((item) => print(item, false)).join(",")}]`;
  };

  const text = [name, ...parameters.map((part) => print(part, true))].join(" ");
  return text.length > LONGEST_EXAMPLE ? `${text.slice(0, LONGEST_EXAMPLE)}...` : text;
}
