// Core as text, for people: one binding or alternative a line. `let! x = e` is a case with no alternatives,
// `seq` marks an ordered one, and a primitive is written `%add a b`.
import type { Alternative, Constructor, Definition, Expr, Literal, Program } from "./syntax.ts";

/** Deeper terms are indented no further, which keeps the text linear in the size of the term. */
const MAX_INDENT = 60;

/** Text, a line break with its indentation, or a term that is still to be laid out. */
type Piece = string | number | { readonly expr: Expr; readonly indent: number };

export function printLiteral(literal: Literal): string {
  switch (literal.kind) {
    case "integer":
      return String(literal.value);
    case "float":
      return String(literal.value).replace(/^-?\d+$/, "$&.0");
    case "char":
      return `'${JSON.stringify(String.fromCodePoint(literal.value)).slice(1, -1)}'`;
    case "string":
      return JSON.stringify(literal.value);
  }
}

function constructorName(con: Constructor): string {
  return con.name === ":" ? "(:)" : con.name;
}

function pattern(alternative: Alternative): string {
  if (alternative.kind !== "con") return printLiteral(alternative);
  return [constructorName(alternative.con), ...alternative.fields].join(" ");
}

function isBlock({ kind }: Expr): boolean {
  return kind === "let" || kind === "letrec" || kind === "case" || kind === "join";
}

/** What follows `=` or `->`: on the same line, unless it has lines of its own. */
function nested(expr: Expr, indent: number): Piece[] {
  return isBlock(expr) ? [indent + 1, { expr, indent: indent + 1 }] : [" ", { expr, indent }];
}

function operand(expr: Expr, indent: number): Piece[] {
  const { kind } = expr;
  const bare = kind === "var" || kind === "global" || kind === "literal" || ("args" in expr && expr.args.length === 0);
  if (bare) return [{ expr, indent }];
  return isBlock(expr) ? ["(", ...nested(expr, indent + 1), ")"] : ["(", { expr, indent }, ")"];
}

function layOut(expr: Expr, indent: number): Piece[] {
  const operands = (args: readonly Expr[]): Piece[] => args.flatMap((arg) => [" ", ...operand(arg, indent)]);
  const then = (body: Expr): Piece[] => [indent, { expr: body, indent }];
  switch (expr.kind) {
    case "var":
    case "global":
      return [expr.name];
    case "literal":
      return [printLiteral(expr.literal)];
    case "fail":
      return [`fail ${JSON.stringify(expr.message)}`];
    case "con":
      return [constructorName(expr.con), ...operands(expr.args)];
    case "prim":
      return [`%${expr.op}${expr.scalar ? "#" : ""}`, ...operands(expr.args)];
    case "apply":
      return [...operand(expr.fn, indent), ...operands(expr.args)];
    case "jump":
      return [`jump ${expr.label}`, ...operands(expr.args)];
    case "lambda":
      return [`\\${expr.params.join(" ")} ->`, ...nested(expr.body, indent)];
    case "let":
      return [`let ${expr.name} =`, ...nested(expr.value, indent), ...then(expr.body)];
    case "join":
      return [`join ${[expr.label, ...expr.params].join(" ")} =`, ...nested(expr.value, indent), ...then(expr.body)];
    case "letrec": {
      const bindings = expr.bindings.flatMap(({ name, value }, index) => [
        ...(index === 0 ? ["letrec"] : [indent, "and"]),
        ` ${name} =`,
        ...nested(value, indent),
      ]);
      return [...bindings, ...then(expr.body)];
    }
    case "case": {
      const mark = expr.ordered ? " seq" : "";
      if (expr.alternatives.length === 0 && expr.otherwise) {
        return [`let!${mark} ${expr.binder} =`, ...nested(expr.scrutinee, indent), ...then(expr.otherwise)];
      }
      const branch = (head: string, body: Expr): Piece[] => [indent + 1, `${head} ->`, ...nested(body, indent + 1)];
      return [
        `case${mark}`,
        ...nested(expr.scrutinee, indent + 1),
        ` of ${expr.binder}`,
        ...expr.alternatives.flatMap((alternative) => branch(pattern(alternative), alternative.body)),
        ...(expr.otherwise ? branch("_", expr.otherwise) : []),
      ];
    }
  }
}

function render(pieces: Piece[]): string {
  const pending = pieces.reverse();
  let text = "";
  for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
    if (typeof piece === "string") text += piece;
    else if (typeof piece === "number") text += `\n${"  ".repeat(Math.min(piece, MAX_INDENT))}`;
    else for (const part of layOut(piece.expr, piece.indent).reverse()) pending.push(part);
  }
  return text;
}

export function printDefinition({ name, value }: Definition): string {
  return render([`${name} =`, ...nested(value, 0)]);
}

export function printProgram(program: Program): string {
  return program.definitions.map((definition) => `${printDefinition(definition)}\n`).join("\n");
}
