// The operations that syntax stands for, and their types. The library reaches any of them as `prim_name`.
import { primitiveType } from "./convert.ts";
import type { Type } from "./type.ts";

const NAMES_BY_TYPE: Readonly<Record<string, string>> = {
  "num->num->num": "add subtract multiply divide div mod power",
  "num->num": "negate entier sqrt sin cos arctan exp log log10",
  "num->bool": "integer",
  "*->*->bool": "eq ne lt le gt ge",
  "bool->bool->bool": "and or",
  "bool->bool": "not",
  "[*]->[*]->[*]": "append difference",
  "[*]->num": "length",
  "[*]->num->*": "subscript",
  "(*->**)->(***->*)->***->**": "compose",
  "num->[num]": "from",
  "num->num->[num]": "fromto fromthen",
  "num->num->num->[num]": "fromthento",
  "char->num": "code",
  "num->char": "decode",
  "num->[char]": "shownum showhex showoct",
  "num->num->[char]": "showfloat showscaled",
  "[char]->num": "numval",
  "[char]->*": "error",
  "*": "undef",
  "*->()": "force spark",
  "num->*->()": "meet",
  "*->**->**": "seq par",
  "*->[char]": "show",
  "[char]->[*]": "readvals",
  "[*]": "stdinvals",
  "[char]": "stdin stdinb",
  "[[char]]": "arguments",
  "[char]->[char]": "read readb filemode getenv",
  "[char]->((num,num),num)": "filestat",
  "[char]->([char],[char],num)": "system",
  // The library narrows these types.
  "*->**": "pack unpack unseal",
  "*->**->***": "bucket field seal",
};

const schemes = new Map<string, Type>();

export function builtinType(name: string): Type | undefined {
  let scheme = schemes.get(name);
  if (scheme === undefined) {
    const row = Object.entries(NAMES_BY_TYPE).find(([, names]) => names.split(" ").includes(name));
    if (row) schemes.set(name, (scheme = primitiveType(row[0])));
  }
  return scheme;
}

export function isComparison(name: string): boolean {
  return name === "eq" || name === "ne" || name === "lt" || name === "le" || name === "gt" || name === "ge";
}
