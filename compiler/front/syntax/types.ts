// Parses types, and the constructors of an algebraic type.
//
//   type     = applied [$name type1] [-> type]      construct = Name field* | field $Name field | ( construct ) field*
//   applied  = name argument* | argument            field     = argument [!]
//   argument = name | stars | [ type ] | ( type, ... )
import { refuse } from "../../../base/problems.ts";
import { checkWidth } from "../limits.ts";
import type { Cursor } from "./cursor.ts";
import { TYPE_VARIABLES, typeHint } from "./hints.ts";
import { isConstructorName } from "./lexer.ts";
import type { Construct, TypeExpression, TypeForm } from "./tree.ts";

type Field = Construct["fields"][number];

export function parseType(cursor: Cursor): TypeExpression {
  cursor.descend();
  let type = parseInfixType(cursor);
  if (cursor.accept("->"))
    type = { kind: "function", from: type, to: parseType(cursor), span: cursor.since(type.span) };
  cursor.ascend();
  return type;
}

function parseInfixType(cursor: Cursor): TypeExpression {
  const left = parseApplied(cursor);
  if (!cursor.atKind("infix") || atInfixConstructor(cursor)) return left;
  const name = cursor.name("infix", "a type");
  cursor.descend();
  const args = [left, parseInfixType(cursor)];
  cursor.ascend();
  return { kind: "named", name, args, span: cursor.since(left.span) };
}

function atInfixConstructor(cursor: Cursor): boolean {
  return cursor.atKind("infix") && isConstructorName(cursor.peek().text.slice(1));
}

function atArgument(cursor: Cursor): boolean {
  const { kind, text } = cursor.peek();
  return kind === "name" || kind === "stars" || kind === "constructor" || text === "(" || text === "[";
}

function parseApplied(cursor: Cursor): TypeExpression {
  if (!cursor.atKind("name")) return parseArgument(cursor);
  const name = cursor.name("name", "a type");
  const args: TypeExpression[] = [];
  while (atArgument(cursor)) args.push(parseArgument(cursor));
  return { kind: "named", name, args, span: cursor.since(name.span) };
}

function parseArgument(cursor: Cursor): TypeExpression {
  if (!atArgument(cursor)) cursor.unexpected("a type");
  const { kind, text, span } = cursor.peek();
  if (kind === "constructor") {
    cursor.unexpected("a type", typeHint({ text, span }) ?? { note: "the name of a type starts with a small letter" });
  }
  const opener = cursor.next();
  if (kind === "name") return { kind: "named", name: { text, span }, args: [], span };
  if (kind === "stars") return { kind: "variable", stars: text.length, span };
  if (text === "[") {
    const element = parseType(cursor);
    cursor.close(opener, "]");
    return { kind: "list", element, span: cursor.since(span) };
  }
  const items = cursor.at(")") ? [] : cursor.separated(",", () => parseType(cursor));
  cursor.close(opener, ")");
  checkWidth(items.length, "components", span);
  return items.length === 1 ? (items[0] as TypeExpression) : { kind: "tuple", items, span: cursor.since(span) };
}

export function parseTypeForm(cursor: Cursor): TypeForm {
  const params: number[] = [];
  const infix = cursor.atKind("stars");
  if (infix) params.push(cursor.next().text.length);
  if (cursor.atKind("constructor")) cursor.unexpected("a name that starts with a small letter");
  const name = cursor.name(infix ? "infix" : "name", "a name");
  while (cursor.atKind("stars")) {
    const { text, span } = cursor.next();
    if (params.includes(text.length)) refuse("syntax", `the type variable ${text} is repeated`, span);
    params.push(text.length);
  }
  if (cursor.atKind("name")) cursor.unexpected("a type variable", { note: TYPE_VARIABLES });
  return { name, params };
}

export function parseConstruct(cursor: Cursor): Construct {
  let head: Construct;
  if (cursor.atKind("constructor")) head = { name: cursor.name("constructor", "a constructor"), fields: [] };
  else if (cursor.at("(") && bracketsHoldConstructor(cursor)) {
    const opener = cursor.next();
    cursor.descend();
    head = parseConstruct(cursor);
    cursor.ascend();
    cursor.close(opener, ")");
  } else {
    if (!atArgument(cursor)) cursor.unexpected("a constructor");
    const left = strictness(cursor, parseType(cursor));
    if (!atInfixConstructor(cursor)) {
      refuse("syntax", "expected a constructor", left.type.span, "its name starts with a capital letter");
    }
    const name = cursor.name("infix", "a constructor");
    return { name, fields: [left, strictness(cursor, parseType(cursor))] };
  }
  const fields = [...head.fields];
  while (atArgument(cursor)) fields.push(strictness(cursor, parseArgument(cursor)));
  checkWidth(fields.length, "fields", head.name.span);
  return { name: head.name, fields };
}

/** Tells `(a $Pair b) c` from `(a, b) $Pair c`. */
function bracketsHoldConstructor(cursor: Cursor): boolean {
  for (let ahead = 1, open = 1; open > 0; ahead++) {
    const { kind, text } = cursor.peek(ahead);
    if (kind === "end") break;
    if (kind === "constructor" || (kind === "infix" && isConstructorName(text.slice(1)))) return true;
    if (text === "(") open++;
    if (text === ")") open--;
  }
  return false;
}

function strictness(cursor: Cursor, type: TypeExpression): Field {
  return { type, strict: cursor.accept("!") };
}
