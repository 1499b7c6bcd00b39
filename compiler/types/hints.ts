// Likely causes of a mismatch between two types.
import type { TypeInfo } from "../modules/entities.ts";
import { ARROW, CHAR, LIST, NUM } from "./primitive.ts";
import { expand, type Type } from "./type.ts";

function headOf(type: Type | undefined): TypeInfo | undefined {
  const found = type && expand(type);
  return found?.kind === "application" ? found.head : undefined;
}

export function elementHead(type: Type): TypeInfo | undefined {
  const found = expand(type);
  return found.kind === "application" && found.head === LIST ? headOf(found.args[0]) : undefined;
}

export function mismatchHints(expected: Type, found: Type): string[] {
  const wanted = headOf(expected);
  const given = headOf(found);
  if (wanted === given) return [];
  const special = (sort: TypeInfo["sort"]): TypeInfo | undefined => [wanted, given].find((head) => head?.sort === sort);
  const rigid = special("rigid");
  if (rigid) return [`the specification promises that ${rigid.name} can be any type`];
  if (given === ARROW) return ["this is a function: is an argument missing?"];
  const abstract = special("abstract");
  if (abstract) return [`only the names in the signature of \`${abstract.shownAs}\` can see its representation`];
  if (elementHead(expected) === CHAR.head && given === NUM.head) return ["`show` turns a number into a string"];
  if (wanted === CHAR.head && elementHead(found) === CHAR.head) return ["a character is written in single quotes"];
  if (wanted?.name === given?.name) return ["these are two types of the same name, from different inclusions"];
  return [];
}
