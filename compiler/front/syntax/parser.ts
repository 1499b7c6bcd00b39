// Parses the declarations of a script. After an error it carries on at the next declaration.
import { Refusal, refuse, type Problems } from "../../../base/problems.ts";
import { Cursor } from "./cursor.ts";
import { parseExpression } from "./expressions.ts";
import { insertAfter, syntaxError } from "./findings.ts";
import { COMMA, CONDITIONAL, commaHint } from "./hints.ts";
import { tokenise, type Token } from "./lexer.ts";
import type * as Tree from "./tree.ts";
import { parseConstruct, parseType, parseTypeForm } from "./types.ts";

export function emptyScript(): Tree.Script {
  return {
    equations: [],
    signature: { values: [], types: [] },
    synonyms: [],
    algebraic: [],
    abstract: [],
    includes: [],
    extents: [],
    broken: [],
  };
}

/** The declarations are added to `script`. */
export function parseScript(tokens: readonly Token[], problems: Problems, script = emptyScript()): Tree.Script {
  const cursor = new Cursor(tokens);
  while (!cursor.atKind("end")) {
    if (cursor.accept(";")) continue;
    cursor.startDeclaration();
    const start = cursor.raw().span;
    const parsed = problems.attempt(() => {
      parseDeclaration(cursor, script);
      return true;
    });
    if (!parsed) script.broken.push(cursor.skipDeclaration());
    script.extents.push(cursor.since(start));
  }
  return script;
}

/** An expression on its own, which may have a `where` clause. */
export function parseCommand(path: string, text: string): Tree.RightHandSide {
  return parseWhole(path, text, (cursor) => ({
    alternatives: [{ value: parseExpression(cursor) }],
    locals: parseLocals(cursor),
  }));
}

export function parseTypeText(text: string): Tree.TypeExpression {
  return parseWhole("<type>", text, parseType);
}

function parseWhole<T>(path: string, text: string, parse: (cursor: Cursor) => T): T {
  const cursor = new Cursor(tokenise(path, text));
  const result = parse(cursor);
  if (!cursor.atKind("end")) cursor.unexpected("the end of the expression");
  return result;
}

export function fileName({ text, span }: Tree.Name): Tree.FileName {
  return { text: text.slice(1, -1), span, library: text.startsWith("<") };
}

function parseDeclaration(cursor: Cursor, script: Tree.Script): void {
  const { text, span } = cursor.peek();
  if ((text === "%export" && script.exports) || (text === "%free" && script.free)) {
    refuse("syntax", `a script may have only one ${text}`, span);
  }
  if (cursor.accept("%include")) script.includes.push(cursor.block(() => parseInclude(cursor)));
  else if (cursor.accept("%export")) script.exports = { parts: cursor.block(() => parseExports(cursor)), span };
  else if (cursor.accept("%free")) {
    const signature: Tree.Signature = { values: [], types: [] };
    parseBraces(cursor, () => parseSpecification(cursor, signature));
    script.free = { ...signature, span };
  } else if (cursor.accept("abstype")) script.abstract.push(parseAbstract(cursor));
  else {
    const sign = declarationSign(cursor);
    if (sign === "::") parseSpecification(cursor, script.signature);
    else if (sign === "==") script.synonyms.push(parseSynonym(cursor));
    else if (sign === "::=") {
      const form = parseTypeForm(cursor);
      cursor.expect("::=");
      script.algebraic.push({
        form,
        constructs: cursor.block(() => cursor.separated("|", () => parseConstruct(cursor))),
      });
    } else script.equations.push(parseEquation(cursor));
  }
}

/** The first token that could not be part of a list of names or type forms. */
function declarationSign(cursor: Cursor): string {
  for (let ahead = 0; ; ahead++) {
    const { kind, text } = cursor.peek(ahead);
    if (kind !== "name" && kind !== "constructor" && kind !== "stars" && kind !== "infix" && text !== ",") return text;
  }
}

function parseEquation(cursor: Cursor): Tree.Equation {
  const { kind, text } = cursor.peek();
  if (kind !== "name" && kind !== "constructor" && kind !== "literal" && !/^[-([]$/.test(text)) {
    cursor.unexpected("a definition");
  }
  const left = cursor.leftSide(() => parseExpression(cursor, "left"));
  cursor.expect("=");
  const right = cursor.block(() => parseRightHandSide(cursor));
  return { left, right, extent: cursor.since(left.span) };
}

function parseRightHandSide(cursor: Cursor): Tree.RightHandSide {
  const alternatives: Tree.Alternative[] = [];
  for (;;) {
    const value = parseExpression(cursor);
    const guarded = cursor.accept(",");
    if (!guarded) checkUnguarded(cursor, value, alternatives.length === 0);
    const last = !guarded || cursor.accept("otherwise");
    if (!last) cursor.accept("if");
    alternatives.push(last ? { value } : { value, guard: parseExpression(cursor) });
    if (!cursor.acceptAlternative()) {
      const locals = parseLocals(cursor);
      if (last || locals.length === 0 || cursor.raw().text !== "=") return { alternatives, locals };
      const note = "move the where clause below the last alternative: it serves them all";
      refuse("syntax", "an alternative cannot follow a where clause", cursor.raw().span, note);
    }
    if (last) {
      const { span } = cursor.raw(-1);
      if (guarded) refuse("syntax", "`otherwise` must be the last guard", span);
      refuse("syntax", "the alternative before this one has no guard", span, COMMA);
    }
  }
}

/** Only a sole alternative may go without a guard. */
function checkUnguarded(cursor: Cursor, value: Tree.Expression, first: boolean): void {
  const { text, span } = cursor.peek();
  if (text === "if" && cursor.laterOnLine("then"))
    cursor.unexpected("the end of the definition", { note: CONDITIONAL });
  if (text === "if" || text === "otherwise") {
    throw new Refusal(syntaxError(`expected a comma before \`${text}\``, span, commaHint(value.span)));
  }
  if (first) return;
  if (!cursor.atKind("end") && text !== "where" && text !== ";") cursor.unexpected("a comma and a guard");
  const last = cursor.raw(text === ";" ? 1 : 0).text !== "=";
  const hint = last
    ? { note: "end it with  , otherwise", fix: insertAfter(value.span, ", otherwise") }
    : { note: COMMA };
  throw new Refusal(syntaxError("this alternative has no guard", value.span, hint));
}

function parseLocals(cursor: Cursor): Tree.Equation[] {
  const locals: Tree.Equation[] = [];
  if (!cursor.accept("where")) return locals;
  cursor.descend();
  do {
    if (/^(::=?|==)$/.test(declarationSign(cursor))) {
      refuse("syntax", "types can be declared or specified only at the top level", cursor.peek().span);
    }
    locals.push(parseEquation(cursor));
  } while (!cursor.atKind("end") && !cursor.at(";"));
  cursor.ascend();
  return locals;
}

function parseSpecification(cursor: Cursor, into: Tree.Signature): void {
  const forms = cursor.separated(",", () => parseTypeForm(cursor));
  cursor.expect("::");
  const type = cursor.block(() => (cursor.accept("type") ? undefined : parseType(cursor)));
  for (const form of forms) {
    if (type === undefined) into.types.push(form);
    else if (form.params.length === 0) into.values.push({ name: form.name, type });
    else refuse("syntax", "a name with type variables can only be specified as `type`", form.name.span);
  }
}

function parseSynonym(cursor: Cursor): Tree.Synonym {
  const form = parseTypeForm(cursor);
  cursor.expect("==");
  return { form, type: cursor.block(() => parseType(cursor)) };
}

function parseAbstract(cursor: Cursor): Tree.Script["abstract"][number] {
  const forms = cursor.separated(",", () => parseTypeForm(cursor));
  const signature: Tree.Signature = { values: [], types: [] };
  cursor.expect("with");
  cursor.block(() => {
    do parseSpecification(cursor, signature);
    while (cursor.atKind("name"));
  });
  const [type] = signature.types;
  if (type) refuse("syntax", "the signature of an abstract type can specify only values", type.name.span);
  return { forms, values: signature.values };
}

function parseBraces(cursor: Cursor, item: () => void): void {
  const opener = cursor.peek();
  cursor.expect("{");
  do item();
  while (cursor.atKind("name") || cursor.atKind("stars"));
  cursor.close(opener, "}");
}

function parseInclude(cursor: Cursor): Tree.Include {
  const file = fileName(cursor.name("path", 'a file name, as "file" or <file>'));
  const values: Tree.Include["values"][number][] = [];
  const types: Tree.Synonym[] = [];
  const aliases: Tree.Include["aliases"][number][] = [];
  if (cursor.at("{")) {
    parseBraces(cursor, () => {
      if (declarationSign(cursor) === "==") return void types.push(parseSynonym(cursor));
      const name = cursor.name("name", "a name");
      cursor.expect("=");
      values.push({ name, value: cursor.block(() => parseExpression(cursor)) });
    });
  }
  for (;;) {
    const { kind } = cursor.peek();
    if (cursor.accept("-")) aliases.push({ from: cursor.name("name", "the name of a value") });
    else if (kind === "name" || kind === "constructor") {
      const to = cursor.name(kind, "a name");
      cursor.expect("/");
      aliases.push({ to, from: cursor.name(kind, `the ${kind} to rename`) });
    } else return { file, values, types, aliases };
  }
}

function parseExports(cursor: Cursor): Tree.ExportPart[] {
  const parts: Tree.ExportPart[] = [];
  do {
    if (cursor.accept("+")) parts.push({ kind: "all" });
    else if (cursor.atKind("path")) parts.push({ kind: "file", file: fileName(cursor.next()) });
    else {
      const kind = cursor.accept("-") ? "except" : "name";
      if (cursor.atKind("constructor"))
        cursor.unexpected("a name", { note: "constructors are exported with their type" });
      parts.push({ kind, name: cursor.name("name", "a name to export") });
    }
  } while (!cursor.atKind("end") && !cursor.at(";"));
  return parts.every(({ kind }) => kind === "except") ? [{ kind: "all" }, ...parts] : parts;
}
