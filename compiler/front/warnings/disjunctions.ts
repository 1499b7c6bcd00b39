// `a > 0 || b > 0` is a condition and then a comment, so a habit from other languages gives a wrong answer and no error.
import { Refusal, warning } from "../../../base/problems.ts";
import type { Span } from "../../../base/source.ts";
import { nextTabStop } from "../../../base/spans.ts";
import type { Names } from "../names/entities.ts";
import type { Binding, Term } from "../names/terms.ts";
import type { Finding } from "../syntax/findings.ts";
import { tokenise } from "../syntax/lexer.ts";
import { parseCommand } from "../syntax/parser.ts";
import { isComparison } from "../types/builtins.ts";
import { ARROW, BOOL } from "../types/primitive.ts";
import { expand, type Type } from "../types/type.ts";
import { bodiesOf, variablesOf } from "./walk.ts";

/** One space at the most on either side, as an operator has. */
const BARS = /^( ?)\|\| ?(\S.*)/;
const COMPARES = /^(=|==|~=|<=?|>=?)$/;

function givesBool(type: Type | undefined, args: number): boolean {
  const found = type && expand(type);
  if (found?.kind !== "application") return false;
  return args === 0 ? found.head === BOOL.head : found.head === ARROW && givesBool(found.args[1], args - 1);
}

function isCondition(term: Term): boolean {
  if (term.kind === "relation") return true;
  const [fn, args] = term.kind === "apply" ? [term.fn, term.args.length] : [term, 0];
  if (fn.kind === "builtin") return isComparison(fn.name) || /^(and|or|not)$/.test(fn.name);
  return fn.kind === "value" && givesBool(fn.value.type, args);
}

function textAfter({ endLine, endColumn }: Span, lines: readonly string[]): string {
  const line = lines[endLine - 1] ?? "";
  if (!line.includes("||")) return "";
  let [offset, column] = [0, 1];
  for (const character of line) {
    if (column >= endColumn) break;
    column = character === "\t" ? nextTabStop(column) : column + 1;
    offset += character.length;
  }
  return line.slice(offset);
}

/** Whether a comment is an expression about the variables, with nothing in it that is not defined. */
function readsAsCondition(comment: string, variables: ReadonlySet<string>, names: Names): boolean {
  const tokens = tokenise("", comment);
  const used = tokens.filter(({ kind }) => kind === "name" || kind === "constructor").map(({ text }) => text);
  if (!used.some((name) => variables.has(name)) || !used.every((name) => variables.has(name) || names.get(name))) {
    return false;
  }
  try {
    parseCommand("", comment);
    return tokens.some(({ text }) => COMPARES.test(text)) || used.length === tokens.length - 1;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

/** `all` is a top-level definition and every local one, and `lines` is the text of their file. */
export function hiddenDisjunctions(all: readonly Binding[], lines: readonly string[], names: Names): Finding[] {
  let variables: Set<string> | undefined;
  const allVariables = (): Set<string> => {
    const patterns = all.flatMap((each) =>
      each.kind === "function" ? each.equations.flatMap((it) => it.patterns) : [],
    );
    return new Set(
      [...all.slice(1).flatMap(({ values }) => values), ...patterns.flatMap(variablesOf)].map(({ name }) => name),
    );
  };
  return all
    .flatMap(bodiesOf)
    .flatMap(({ alternatives }) => alternatives)
    .flatMap(({ guard, value }): Finding[] => {
      const { span } = guard ?? value;
      const [, gap, comment] = (guard || isCondition(value) ? BARS.exec(textAfter(span, lines)) : undefined) ?? [];
      if (gap === undefined || !readsAsCondition(comment ?? "", (variables ??= allVariables()), names)) return [];
      const column = span.endColumn + gap.length;
      const bars = { ...span, line: span.endLine, column, endColumn: column + "||".length };
      return [warning("the rest of this line is a comment", bars, '|| starts a comment; "or" is written \\/')];
    });
}
