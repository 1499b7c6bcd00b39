// What to say about habits from Haskell, and about characters that came from a word processor.
import type { Scanned } from "./literals.ts";

const LAMBDA = "Miranda has no lambda (\\x -> e): name the function in a where clause, or use a section such as (+1)";
const CONDITIONAL = "Miranda has no if-then-else: write guards, as in  f x = a, if x > 0  and below it  = b, otherwise";
const LOCAL = "Miranda has no let: put local definitions after the expression, as in  f x = y + y where y = x * x";
const CASE = "Miranda has no case: define a function with one equation for each pattern";
const COMMENT = "a comment starts with || and runs to the end of the line";
const DATA = "an algebraic type is declared as  tree * ::= Leaf | Node (tree *) * (tree *)";

/** Longer spellings come first. */
const STRAY: readonly (readonly [spellings: readonly string[], name: string | undefined, hint: string])[] = [
  [["/=", "!=", "≠"], undefined, '"not equal" is written ~='],
  [["&&", "∧"], undefined, '"and" is written &'],
  [["∨"], undefined, '"or" is written \\/'],
  [["\\", "λ"], undefined, LAMBDA],
  [["_"], undefined, "Miranda has no wildcard _, and a name starts with a letter: use a fresh name such as any"],
  [["`"], "backquote", "a function is made infix with a dollar, as in a $f b; div and mod are infix already"],
  [["$"], undefined, "Miranda has no $ operator: write f (g x)"],
  [["@"], undefined, "Miranda has no as-patterns: name the parts, and build the whole again from them"],
  [["%"], undefined, "a remainder is written a mod b"],
  [["“", "”", "„"], "curly quote", 'type a straight double quote, "'],
  [["‘", "’", "´", "′"], "curly quote", "type a straight single quote, '"],
  [["−", "‐", "‑"], "typographic minus sign", "type a plain hyphen, -"],
  [["–", "—"], "dash", "type a plain hyphen, -, for a minus sign"],
  [["…"], "ellipsis", "type two full stops, .."],
  [["→"], "arrow", "type ->"],
  [["←"], "arrow", "type <-"],
  [["≤"], undefined, "type <="],
  [["≥"], undefined, "type >="],
  [["×", "∗"], "multiplication sign", "type a star, *"],
  [["ﬁ", "ﬂ", "ﬀ"], "ligature", "type its letters one by one"],
];

export function strayCharacter(text: string, offset: number): Scanned {
  const code = text.codePointAt(offset) ?? 0;
  const character = String.fromCodePoint(code);
  const number = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  for (const [spellings, name, hint] of STRAY) {
    const found = spellings.find((spelling) => text.startsWith(spelling, offset));
    if (found === undefined) continue;
    const what = name === undefined ? `\`${found}\`` : `${name} ${found} (${number})`;
    return { end: offset + found.length, message: `unexpected ${what}`, notes: [hint] };
  }
  const what = /\p{C}/u.test(character) ? number : `\`${character}\` (${number})`;
  const notes = code > 0x7f ? ["outside strings and comments a script is ASCII"] : [];
  return { end: offset + character.length, message: `unexpected character ${what}`, notes };
}

const WORDS: ReadonlyMap<string, string> = new Map([
  ["then", CONDITIONAL],
  ["else", CONDITIONAL],
  ["let", LOCAL],
  ["case", CASE],
  ["data", DATA],
  ["newtype", DATA],
  ["deriving", "every type can be shown and compared without a deriving clause"],
  ["import", 'another script is brought in with  %include "file"'],
  ["module", "a script needs no header; %export limits what it gives to others"],
  ["class", "Miranda has no type classes: pass the operations as arguments"],
  ["instance", "Miranda has no type classes: pass the operations as arguments"],
  ["do", "Miranda has no do: main is a string, or a list of sys_message"],
]);

const SYMBOLS: ReadonlyMap<string, string> = new Map([
  ["|", "a guard follows its expression, as in  f x = a, if x > 0"],
  ["type", "a synonym is declared as  string == [char]"],
  ["**", "a power is written a ^ b"],
  ["!", "a subscript is written xs ! n"],
  ["--", "a comment starts with ||"],
  ["//", "a comment starts with ||, and whole numbers are divided with div"],
  ["{", COMMENT],
  ["::", "a type is specified on a line of its own, at the top level"],
  ["->", LAMBDA],
]);

/** By the word before the faulty one, and the faulty one. */
const PAIRS: ReadonlyMap<string, string> = new Map([
  ["= <", '"less or equal" is written <='],
  ["= >", '"greater or equal" is written >=; Miranda has no =>'],
  ["< >", '"not equal" is written ~='],
  ["+ =", "a variable never changes: define a new one, or pass the new value to a function"],
  [": =", "a definition is written with = alone"],
  ["if otherwise", "the last guard is  , otherwise  without if"],
  [", ]", "a comma stands only between elements"],
  [", )", "a comma stands only between components"],
  [" /", COMMENT],
  [" #", COMMENT],
]);

const NAMES: ReadonlyMap<string, string> = new Map([
  ["length", "#xs"],
  ["not", "~b"],
  ["head", "hd"],
  ["tail", "tl"],
  ["null", "xs = []"],
  ["elem", "member xs x"],
  ["flip", "converse"],
  ["replicate", "rep"],
  ["zipWith", "map2"],
  ["unlines", "lay"],
  ["maximum", "max"],
  ["minimum", "min"],
  ["nub", "mkset"],
  ["floor", "entier"],
  ["ord", "code"],
  ["chr", "decode"],
  ["undefined", "undef"],
  ["negate", "neg"],
  ["scanl", "scan"],
  ["print", "show"],
  ["putStr", "main = the string itself"],
  ["putStrLn", 'main = the string ++ "\\n"'],
  ["isDigit", "digit"],
  ["isAlpha", "letter"],
  ["getContents", "$-"],
  ["getArgs", "$*"],
  ["readFile", "read"],
  ["concatMap", "concat (map f xs)"],
  ["all", "and (map test xs)"],
  ["any", "or (map test xs)"],
  ["even", "n mod 2 = 0"],
  ["odd", "n mod 2 = 1"],
  ["splitAt", "(take n xs, drop n xs)"],
  ["round", "entier (x + 0.5)"],
  ["fromIntegral", "the number itself: integers and fractions are both num"],
  ["atan", "arctan"],
  ["Just", "a type of your own, such as  maybe * ::= Nothing | Just *"],
  ["Nothing", "a type of your own, such as  maybe * ::= Nothing | Just *"],
]);

const TYPES: ReadonlyMap<string, string> = new Map([
  ["Int", "num"],
  ["Integer", "num"],
  ["Float", "num"],
  ["Double", "num"],
  ["Bool", "bool"],
  ["Char", "char"],
  ["String", "[char]"],
  ["string", "[char]"],
  ["int", "num"],
  ["float", "num"],
]);

const RESERVED = /^(abstype|div|mod|otherwise|readvals|show|with)$/;

/** The hint for a syntax error at the last of the words of a declaration. */
export function syntaxHint(words: readonly string[]): string | undefined {
  const habit = words.findLast((word) => WORDS.has(word));
  if (habit !== undefined) return WORDS.get(habit);
  const [before = "", symbol = ""] = words.length > 1 ? words.slice(-2) : ["", ...words];
  const pair = PAIRS.get(`${before} ${symbol}`);
  if (pair !== undefined) return pair;
  if (symbol === "," && words.at(-3) === "..") return "a range takes its step from its first two elements: [1,3..9]";
  const afterOperand = /[\w'")\]]$/.test(before);
  if (afterOperand && (symbol === "if" || (symbol === "otherwise" && words.includes("=")))) {
    return "a guard follows a comma, as in  f x = a, if x > 0";
  }
  if (symbol === "if") return before === "," ? undefined : CONDITIONAL;
  if (symbol === "|" && words.length === 1) return undefined;
  return RESERVED.test(symbol) || (symbol === "type" && words.length > 1)
    ? `\`${symbol}\` is a reserved word`
    : SYMBOLS.get(symbol);
}

/** The hint for a keyword of Haskell. */
export function habitHint(word: string): string | undefined {
  return WORDS.get(word);
}

/** Names that are known from other languages. */
export const FOREIGN_NAMES: readonly string[] = [...NAMES.keys()];

/** The hint for a value or a constructor that is not defined. */
export function nameHint(name: string): string | undefined {
  return NAMES.has(name) ? `in Miranda, write ${NAMES.get(name)}` : undefined;
}

/** The hint for a type that is not defined. */
export function typeHint(name: string): string | undefined {
  if (/^[a-z]$/.test(name)) return "type variables are written *, **, *** and so on";
  return TYPES.has(name) ? `in Miranda, write ${TYPES.get(name)}` : undefined;
}
