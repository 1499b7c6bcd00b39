// What to say about a mismatch between two types: which piece of text it is, and the likely cause.
import type { TypeInfo } from "../names/entities.ts";
import type { Term } from "../names/terms.ts";
import { operatorFor } from "../syntax/expressions.ts";
import { ARROW, CHAR, CONS, LIST, NUM } from "./primitive.ts";
import { printType } from "./print.ts";
import { expand, rebuild, unify, variable, type Type } from "./type.ts";

/** The piece of text that is at fault, and what is known of its surroundings. */
export interface Place {
  readonly what: string;
  readonly notes?: readonly string[];
}

function headOf(type: Type | undefined): TypeInfo | undefined {
  const found = type && expand(type);
  return found?.kind === "application" ? found.head : undefined;
}

function partsOf(type: Type | undefined, head: TypeInfo): readonly Type[] {
  const found = type && expand(type);
  return found?.kind === "application" && found.head === head ? found.args : [];
}

export function elementHead(type: Type): TypeInfo | undefined {
  return headOf(partsOf(type, LIST)[0]);
}

/** Whether the types could be made the same. Neither is changed. */
function fits(a: Type | undefined, b: Type | undefined): boolean {
  const copy = (type: Type): Type => rebuild(type, () => variable(0));
  return a !== undefined && b !== undefined && unify(copy(a), copy(b)) === "unified";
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
  if (elementHead(expected) === given) return ["this is one element, not a list: [x] is the list of x alone"];
  if (wanted?.name === given?.name) return ["these are two types of the same name, from different inclusions"];
  return [];
}

/** The name of a function in backquotes, if it has one. */
export function functionName(term: Term): string | undefined {
  if (term.kind === "value") return `\`${term.value.name}\``;
  if (term.kind === "constructor") return `\`${term.info.shownAs}\``;
  const keyword = term.kind === "builtin" && (term.name === "show" || term.name === "readvals");
  return keyword ? `\`${term.name}\`` : undefined;
}

/** Argument `index` of a call. `rest` is the type of the function once it has had the arguments before that one. */
export function argumentPlace(fn: Term, args: readonly Term[], index: number, rest: Type, found: Type): Place {
  const name = fn.kind === "builtin" ? fn.name : fn.kind === "constructor" && fn.info === CONS ? "cons" : "";
  const operator = operatorFor(name);
  if (operator?.prefix) return { what: `the operand of \`${operator.symbol}\`` };
  if (operator && index < 2) {
    const what = `the ${index === 0 ? "left" : "right"} operand of \`${operator.symbol}\``;
    return { what, notes: operatorHints(name, partsOf(rest, ARROW)[0], found, args) };
  }
  if (name.startsWith("from")) {
    const letters = "a range holds numbers: for characters, write  map decode [code 'a' .. code 'z']";
    return { what: "this bound of the range", notes: headOf(found) === CHAR.head ? [letters] : [] };
  }
  if (fn.kind === "constructor" && fn.info.owner.sort === "tuple") return { what: "this component" };
  const scheme = fn.kind === "value" ? fn.value.type : fn.kind === "constructor" ? fn.info.type : undefined;
  const signature = scheme ? [`${functionName(fn)} has the type ${printType(scheme)}`] : [];
  const what = `argument ${index + 1} of ${functionName(fn) ?? "the function"}`;
  return { what, notes: [...signature, ...callHints(rest, found, args.length - index)] };
}

function operatorHints(name: string, expected: Type | undefined, found: Type, args: readonly Term[]): string[] {
  const given = headOf(found);
  const isNumber = (arg: Term): boolean => arg.kind === "literal" && /integer|float/.test(arg.literal.kind);
  if (name === "add" && given === LIST && !args.some(isNumber)) return ["lists and strings are joined with ++"];
  if (name === "compose" && given !== ARROW) return ["`.` joins functions; apply them all at once, as in  (f . g) x"];
  if (name === "subscript" && given?.sort === "tuple")
    return ["a tuple is taken apart by a pattern, or by fst and snd"];
  if (name === "cons" && expected && fits(partsOf(expected, LIST)[0], found)) {
    return ["`:` puts an element in front of a list; two lists are joined with ++"];
  }
  return [];
}

/** `given` counts the faulty argument and those after it. */
function callHints(rest: Type, found: Type, given: number): string[] {
  const [expected, result] = partsOf(rest, ARROW);
  const [next] = partsOf(result, ARROW);
  const [wanted, head] = [headOf(expected), headOf(found)];
  if (wanted === head) return [];
  if (head?.sort === "tuple" && next && given === 1)
    return ["arguments are not put in brackets together: write  f a b"];
  if (wanted?.sort === "tuple" && given > 1 && !next) return ["it takes its arguments as one tuple: write  f (a, b)"];
  return given > 1 && fits(next, found) ? ["are the arguments in the wrong order?"] : [];
}
