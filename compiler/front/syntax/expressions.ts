// Parses expressions. The operators, from the loosest to the tightest:
//
//   : ++ --   right        + -           left       .       right
//   \/        right        -             prefix     #       prefix
//   &         right        * / div mod   left       !       left
//   ~         prefix       ^             right      $name   right
//   > >= = ~= <= <   continued
//
// Operators wait on an explicit stack, so a chain of any length costs no recursion.
import { refuse } from "../../../base/problems.ts";
import { checkWidth } from "../limits.ts";
import type { Span } from "../../../base/source.ts";
import { nameOf, type Cursor } from "./cursor.ts";
import { isConstructorName, type Token } from "./lexer.ts";
import { cover } from "../../../base/spans.ts";
import type { Expression, Qualifier } from "./tree.ts";

interface Fixity {
  readonly power: number;
  readonly grouping: "left" | "right" | "continued" | "prefix";
  readonly builtin: string;
}

function level(power: number, grouping: Fixity["grouping"], builtins: Record<string, string>): [string, Fixity][] {
  return Object.entries(builtins).map(([symbol, builtin]) => [symbol, { power, grouping, builtin }]);
}

const INFIX: ReadonlyMap<string, Fixity> = new Map([
  ...level(1, "right", { ":": "cons", "++": "append", "--": "difference" }),
  ...level(2, "right", { "\\/": "or" }),
  ...level(3, "right", { "&": "and" }),
  ...level(5, "continued", { ">": "gt", ">=": "ge", "=": "eq", "==": "eq", "~=": "ne", "<=": "le", "<": "lt" }),
  ...level(6, "left", { "+": "add", "-": "subtract" }),
  ...level(8, "left", { "*": "multiply", "/": "divide", div: "div", mod: "mod" }),
  ...level(9, "right", { "^": "power" }),
  ...level(10, "right", { ".": "compose" }),
  ...level(12, "left", { "!": "subscript" }),
]);
const PREFIX: ReadonlyMap<string, Fixity> = new Map([
  ...level(4, "prefix", { "~": "not" }),
  ...level(7, "prefix", { "-": "negate" }),
  ...level(11, "prefix", { "#": "length" }),
]);
const NAMED_INFIX: Fixity = { power: 13, grouping: "right", builtin: "" };

/** How a built-in is written, if it is an operator. */
export function operatorFor(builtin: string): { readonly symbol: string; readonly prefix: boolean } | undefined {
  const found = [...INFIX, ...PREFIX].find(([, fixity]) => fixity.builtin === builtin);
  return found && { symbol: found[0], prefix: found[1].grouping === "prefix" };
}

const ATOMS: ReadonlyMap<string, string> = new Map([
  ["show", "show"],
  ["readvals", "readvals"],
  ["$-", "stdin"],
  ["$:-", "stdinb"],
  ["$+", "stdinvals"],
  ["$*", "arguments"],
  ["$$", "previous"],
]);

/** An operator that still lacks its right operand. A continued relation gathers several. */
interface Pending {
  readonly fixity: Fixity;
  readonly operators: Expression[];
  readonly operands: Expression[];
}

/** The left of an equation ends at `=`; only directly inside parentheses may an operator lack its right operand. */
type Context = "plain" | "left" | "parentheses";

function infixOf(token: Token): Fixity | undefined {
  return token.kind === "infix" ? NAMED_INFIX : INFIX.get(token.text);
}

function operatorOf(token: Token, fixity: Fixity): Expression {
  const { kind, span } = token;
  if (kind !== "infix") return { kind: "builtin", name: fixity.builtin, span };
  const { text: name, span: word } = nameOf(token);
  return { kind: isConstructorName(name) ? "constructor" : "variable", name, word, span };
}

function startsSimple({ kind, text }: Token): boolean {
  if (kind === "symbol") return text === "(" || text === "[" || ATOMS.has(text);
  return kind === "name" || kind === "constructor" || kind === "literal";
}

function startsOperand(token: Token): boolean {
  return startsSimple(token) || PREFIX.has(token.text);
}

export function parseExpression(cursor: Cursor, context: Context = "plain"): Expression {
  const first = cursor.peek();
  const alone = infixOf(first) ?? PREFIX.get(first.text);
  if (alone && context !== "left" && endsExpression(cursor.peek(1))) return operatorOf(cursor.next(), alone);

  const stack: Pending[] = [];
  for (;;) {
    for (let fixity; (fixity = PREFIX.get(cursor.peek().text));) {
      stack.push({ fixity, operators: [operatorOf(cursor.next(), fixity)], operands: [] });
    }
    let operand = parseApplication(cursor);
    const fixity = context === "left" && (cursor.at("=") || cursor.at("==")) ? undefined : infixOf(cursor.peek());
    let top = stack.at(-1);
    for (; top && (!fixity || bindsFirst(top.fixity, fixity)); top = stack.at(-1)) {
      operand = complete(top, operand);
      stack.pop();
    }
    if (!fixity) return operand;

    const operator = operatorOf(cursor.next(), fixity);
    if (context === "parentheses" && cursor.at(")")) {
      if (top) refuse("syntax", "this section needs brackets around its operand", operator.span, "as in ((a+b)*)");
      return { kind: "apply", fn: operator, args: [operand], span: cover(operand.span, operator.span) };
    }
    if (fixity.grouping === "continued" && top?.fixity.grouping === "continued") {
      top.operators.push(operator);
      checkWidth(top.operands.push(operand), "comparisons in a row", operator.span);
    } else stack.push({ fixity, operators: [operator], operands: [operand] });
  }
}

function endsExpression({ kind, text }: Token): boolean {
  return kind === "end" || (kind === "symbol" && /^([,;)\]}|]|where)$/.test(text));
}

function bindsFirst(earlier: Fixity, later: Fixity): boolean {
  return earlier.power > later.power || (earlier.power === later.power && later.grouping === "left");
}

function complete({ operators, operands }: Pending, last: Expression): Expression {
  const fn = operators[0] as Expression;
  const span = cover((operands[0] ?? fn).span, last.span);
  operands.push(last);
  return operators.length > 1
    ? { kind: "relation", operators, operands, span }
    : { kind: "apply", fn, args: operands, span };
}

function parseApplication(cursor: Cursor): Expression {
  const start = cursor.peek().span;
  const fn = parseSimple(cursor);
  if (!startsSimple(cursor.peek())) return fn;
  const args: Expression[] = [];
  while (startsSimple(cursor.peek())) args.push(parseSimple(cursor));
  checkWidth(args.length, "arguments", start);
  return { kind: "apply", fn, args, span: cursor.since(start) };
}

function parseSimple(cursor: Cursor): Expression {
  if (!startsSimple(cursor.peek())) cursor.unexpected("an expression");
  const token = cursor.next();
  const { kind, text, span, literal } = token;
  if (literal) return { kind: "literal", literal, span };
  if (kind === "name") return { kind: "variable", name: text, word: span, span };
  if (kind === "constructor") return { kind: "constructor", name: text, word: span, span };
  const builtin = ATOMS.get(text);
  if (builtin) return { kind: "builtin", name: builtin, span };
  cursor.descend();
  const inside = text === "(" ? parseParenthesised(cursor, span) : parseBracketed(cursor, span);
  cursor.close(token, text === "(" ? ")" : "]");
  cursor.ascend();
  return { ...inside, span: cursor.since(span) };
}

function parseParenthesised(cursor: Cursor, span: Span): Expression {
  if (cursor.at(")")) return { kind: "tuple", items: [], span };
  const fixity = cursor.at("-") ? undefined : infixOf(cursor.peek());
  if (fixity && startsOperand(cursor.peek(1))) {
    const operator = operatorOf(cursor.next(), fixity);
    return { kind: "section", operator, operand: parseExpression(cursor), span };
  }
  const first = parseExpression(cursor, "parentheses");
  if (!cursor.at(",")) return first;
  const items = [first];
  while (cursor.accept(",")) items.push(parseExpression(cursor));
  checkWidth(items.length, "components", span);
  return { kind: "tuple", items, span };
}

function parseBracketed(cursor: Cursor, span: Span): Expression {
  if (cursor.at("]")) return { kind: "list", items: [], span };
  const element = parseExpression(cursor);
  if (cursor.at("|") || cursor.at("//")) {
    const diagonal = cursor.next().text === "//";
    const qualifiers = cursor.separated(";", () => parseQualifier(cursor));
    return { kind: "comprehension", diagonal, element, qualifiers, span };
  }
  const items = [element];
  while (cursor.accept(",")) items.push(parseExpression(cursor));
  if (items.length > 2 || !cursor.accept("..")) return { kind: "list", items, span };
  const bounded = !cursor.at("]");
  const name = `from${items.length === 2 ? "then" : ""}${bounded ? "to" : ""}`;
  if (bounded) items.push(parseExpression(cursor));
  return { kind: "apply", fn: { kind: "builtin", name, span }, args: items, span };
}

function parseQualifier(cursor: Cursor): Qualifier {
  const note = "qualifiers are separated by semicolons, as in [x | x <- xs; x > 0]";
  const patterns = cursor.separated(",", () => parseExpression(cursor));
  const pattern = patterns[0] as Expression;
  if (!cursor.accept("<-")) {
    if (patterns.length > 1) cursor.unexpected("`<-`", { note });
    return { kind: "filter", condition: pattern };
  }
  const source = parseExpression(cursor);
  const comma = cursor.peek().span;
  if (patterns.length > 1 || !cursor.accept(",")) return { kind: "generator", patterns, source };
  const next = parseExpression(cursor);
  if (!cursor.accept("..")) cursor.unexpected("`..`", { note, fix: { span: comma, text: ";" } });
  return { kind: "recurrence", pattern, first: source, next };
}
