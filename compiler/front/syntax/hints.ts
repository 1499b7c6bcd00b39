// What to say about a syntax error that comes of a habit from Haskell, or from another language.
import type { Span } from "../../../base/source.ts";
import { cover } from "../../../base/spans.ts";
import { insertAfter, type Hint } from "./findings.ts";
import type { Name } from "./tree.ts";

export const LAMBDA =
  "Miranda has no lambda (\\x -> e): name the function in a where clause, or use a section such as (+1)";
export const CONDITIONAL =
  "Miranda has no if-then-else: write guards, as in  f x = a, if x > 0  and below it  = b, otherwise";
export const COMMA = "a guard follows a comma, as in  f x = a, if x > 0";
export const DATA = "an algebraic type is declared as  tree * ::= Leaf | Node (tree *) * (tree *)";
export const IMPORT = 'another script is brought in with  %include "file"';
export const TYPE_VARIABLES = "type variables are written *, **, *** and so on";
const COMMENT = "a comment starts with || and runs to the end of the line";
const GUARD = "a guard follows its expression, as in  f x = a, if x > 0";
const CLASSES = "Miranda has no type classes: pass the operations as arguments";

/** Keywords of Haskell that start a declaration. */
const OPENERS: ReadonlyMap<string, string> = new Map([
  ["data", DATA],
  ["newtype", DATA],
  ["import", IMPORT],
  ["module", "a script needs no header; %export limits what it gives to others"],
  ["class", CLASSES],
  ["instance", CLASSES],
]);

/** Those that stand inside one. */
const KEYWORDS: ReadonlyMap<string, string> = new Map([
  ["then", CONDITIONAL],
  ["else", CONDITIONAL],
  ["let", "Miranda has no let: put local definitions after the expression, as in  f x = y + y where y = x * x"],
  ["case", "Miranda has no case: define a function with one equation for each pattern"],
  ["deriving", "every type can be shown and compared without a deriving clause"],
  ["do", "Miranda has no do: main is a string, or a list of sys_message"],
]);

/** A note, and what to write in place of the words that it is filed under. */
type Entry = readonly [note: string, write?: string];

/** By the word before the faulty one, and the faulty one. */
const PAIRS: ReadonlyMap<string, Entry> = new Map<string, Entry>([
  ["= <", ['"less or equal" is written <=']],
  ["= >", ['"greater or equal" is written >=; Miranda has no =>']],
  ["< >", ['"not equal" is written ~=, and lists are joined with ++']],
  ["> >=", ["Miranda has no monads: pass the value on as an argument"]],
  ["! !", ["a subscript is written xs ! n", "!"]],
  ["+ =", ["a variable never changes: define a new one, or pass the new value to a function"]],
  [": =", ["a definition is written with = alone", "="]],
  ["if otherwise", ["the last guard is  , otherwise  without if", "otherwise"]],
  [", ]", ["a comma stands only between elements", "]"]],
  [", )", ["a comma stands only between components", ")"]],
  ["( ,", ["Miranda has no (,): define  pair a b = (a, b)"]],
]);

/** By the faulty word, where it starts a declaration. */
const FIRST: ReadonlyMap<string, Entry> = new Map<string, Entry>([
  ["type", ["a synonym is declared as  string == [char]"]],
  ["--", ["a comment starts with ||", "||"]],
  ["//", ["a comment starts with ||", "||"]],
  ["{", [COMMENT]],
  ["/", [COMMENT]],
  ["#", [COMMENT]],
]);

/** By the faulty word, where it follows an operand. */
const LATER: ReadonlyMap<string, Entry> = new Map<string, Entry>([
  ["**", ["a power is written a ^ b", "^"]],
  ["//", ["a comment starts with ||, and whole numbers are divided with div"]],
  ["::", ["a type is specified on a line of its own, at the top level"]],
  ["->", [LAMBDA]],
]);

const RESERVED = /^(abstype|div|mod|otherwise|readvals|show|type|with)$/;

function toHint(entry: Entry | undefined, span: Span): Hint | undefined {
  return entry && { note: entry[0], fix: entry[1] === undefined ? undefined : { span, text: entry[1] } };
}

/** The hint for a keyword of Haskell among the words of a declaration, unless they bind it as a variable. */
export function keywordHint(words: readonly Name[]): Hint | undefined {
  const texts = words.map(({ text }) => text);
  const left = texts.slice(0, Math.max(0, texts.indexOf("=")));
  const keyword = texts.findLast((text) => KEYWORDS.has(text) && !left.includes(text));
  // A line without a sign, such as an import, runs on into the next declaration.
  const opens = ({ text, span }: Name, at: number): boolean =>
    OPENERS.has(text) && span.column === words[0]?.span.column && texts[at + 1] !== "=";
  const note = OPENERS.get(words.findLast(opens)?.text ?? "") ?? KEYWORDS.get(keyword ?? "");
  return note === undefined ? undefined : { note };
}

/** The hint for a syntax error at the last of the words of a declaration. `following` is the word after that. */
export function syntaxHint(words: readonly Name[], following: string): Hint | undefined {
  const [last, before] = [words.at(-1), words.at(-2)];
  if (last === undefined) return undefined;
  const { text, span } = last;
  const has = (wanted: string): boolean => words.some((word) => word.text === wanted);
  if (before === undefined && FIRST.has(text)) return toHint(FIRST.get(text), span);
  const pair = before && toHint(PAIRS.get(`${before.text} ${text}`), cover(before.span, span));
  if (pair) return pair;
  if (text === "," && words.at(-3)?.text === "..") {
    return { note: "a range takes its step from its first two elements: [1,3..9]" };
  }
  if (text === "," && !has("=") && (following === "if" || following === "otherwise")) return { note: GUARD };
  if (text === "{") {
    const record = "Miranda has no records: list the types of the fields, as in  point ::= Point num num";
    return following === "-" ? { note: COMMENT } : has("::=") ? { note: record } : undefined;
  }
  if (text === "|" && before) {
    if (!has("=")) return has("==") || has("::") ? undefined : { note: GUARD };
    return /^[A-Z]/.test(following) ? { note: "a type with constructors is declared with ::=" } : undefined;
  }
  const afterOperand = /[\w'")\]]$/.test(before?.text ?? "") && !/^(div|mod|if|where)$/.test(before?.text ?? "");
  if (text === "if") return afterOperand || before?.text === "," ? undefined : { note: CONDITIONAL };
  if (text === "otherwise" && afterOperand && has("=")) return undefined;
  if (text === "div" || text === "mod") {
    if (has("=")) return { note: "div and mod stand between their operands, as in  a div b" };
  }
  if (RESERVED.test(text)) return { note: `\`${text}\` is a reserved word` };
  return afterOperand && !has("::=") && words[1]?.text !== "::" ? toHint(LATER.get(text), span) : undefined;
}

/** The hint for a guard that follows this expression without a comma. */
export function commaHint(expression: Span): Hint {
  return { note: COMMA, fix: insertAfter(expression, ",") };
}

/** The hint for a keyword of Haskell that was taken for a variable. */
export function habitHint(word: string): string | undefined {
  return word === "else" ? "the last guard is written  , otherwise" : KEYWORDS.get(word);
}

const TYPES: ReadonlyMap<string, string> = new Map([
  ...["Int", "Integer", "Float", "Double", "int", "float"].map((name) => [name, "num"] as const),
  ["Bool", "bool"],
  ["Char", "char"],
  ["String", "[char]"],
  ["string", "[char]"],
]);

/** The hint for a type that is not defined, or that starts with a capital letter. */
export function typeHint({ text, span }: Name): Hint | undefined {
  const own = TYPES.get(text);
  if (own !== undefined) return { note: `in Miranda, write ${own}`, fix: { span, text: own } };
  if (/^[a-z]$/.test(text)) return { note: TYPE_VARIABLES };
  if (/^(Eq|Ord|Show|Num|Integral|Fractional|Floating|Enum)$/.test(text)) {
    return {
      note: "Miranda has no type classes: leave the constraint out, since every number is a num, and any values can be compared",
    };
  }
  if (text === "IO") return { note: "Miranda has no IO type: main is a [char], or a [sys_message]" };
  if (text === "Maybe") return { note: "declare it yourself, as  maybe * ::= Nothing | Just *" };
  if (text === "Either") return { note: "declare it yourself, as  either * ** ::= Left * | Right **" };
  return undefined;
}
