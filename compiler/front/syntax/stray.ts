// What to say about a character that starts no token: a habit from Haskell, or the work of a word processor.
import { LAMBDA } from "./hints.ts";
import { matchAt, type Scanned } from "./literals.ts";

interface Stray {
  readonly pattern: RegExp;
  /** What to call a character that is easily taken for another. */
  readonly name?: string;
  readonly note: string;
  /** The replacement, in which `$1` is the pattern's group. */
  readonly write?: string;
}

const INFIX = "a function is made infix with a dollar, as in a $f b; div and mod are infix already";
const DOUBLE_QUOTE = 'type a straight double quote, "';
const SINGLE_QUOTE = "type a straight single quote, '";

/** The first that matches applies. */
const STRAY: readonly Stray[] = [
  { pattern: /[/!]=|≠/y, note: '"not equal" is written ~=', write: "~=" },
  { pattern: /&&|∧/y, note: '"and" is written &', write: "&" },
  { pattern: /∨/y, note: '"or" is written \\/', write: "\\/" },
  { pattern: /\\\\/y, note: "the difference of two lists is written xs -- ys", write: "--" },
  { pattern: /[\\λ]/y, note: LAMBDA },
  { pattern: /_/y, note: "Miranda has no wildcard _, and a name starts with a letter: use a fresh name such as any" },
  { pattern: /`(div|mod)`/y, name: "backquote", note: INFIX, write: "$1" },
  { pattern: /`([A-Za-z][\w']*)`/y, name: "backquote", note: INFIX, write: "$$$1" },
  { pattern: /`/y, name: "backquote", note: INFIX },
  { pattern: /\$>/y, note: "Miranda has no <$>: write map f xs" },
  { pattern: /\$!/y, note: "Miranda has no $!: write seq x (f x)" },
  { pattern: /\$/y, note: "Miranda has no $ operator: write f (g x)" },
  { pattern: /@/y, note: "Miranda has no as-patterns: name the parts, and build the whole again from them" },
  { pattern: /%/y, note: "a remainder is written a mod b", write: "mod" },
  { pattern: /[“„]([^“”"\n]*)[”"]/y, name: "curly quote", note: DOUBLE_QUOTE, write: '"$1"' },
  { pattern: /[“”„]/y, name: "curly quote", note: DOUBLE_QUOTE },
  { pattern: /[‘’](\\?[^\n])[’']/uy, name: "curly quote", note: SINGLE_QUOTE, write: "'$1'" },
  { pattern: /[‘’´′]/y, name: "curly quote", note: SINGLE_QUOTE, write: "'" },
  { pattern: /[−‐‑]/y, name: "typographic minus sign", note: "type a plain hyphen, -", write: "-" },
  { pattern: /[–—]/y, name: "dash", note: "type a plain hyphen, -, for a minus sign" },
  { pattern: /…/y, name: "ellipsis", note: "type two full stops, ..", write: ".." },
  { pattern: /→/y, name: "arrow", note: "type ->", write: "->" },
  { pattern: /←/y, name: "arrow", note: "type <-", write: "<-" },
  { pattern: /≤/y, note: "type <=", write: "<=" },
  { pattern: /≥/y, note: "type >=", write: ">=" },
  { pattern: /[×∗]/y, name: "multiplication sign", note: "type a star, *", write: "*" },
  { pattern: /[ﬁﬂﬀ]/y, name: "ligature", note: "type its letters one by one" },
];

export function strayCharacter(text: string, offset: number): Scanned {
  const code = text.codePointAt(offset) ?? 0;
  const character = String.fromCodePoint(code);
  const number = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  for (const { pattern, name, note, write } of STRAY) {
    const found = matchAt(pattern, text, offset)?.[0];
    if (found === undefined) continue;
    const what = name === undefined ? `\`${found}\`` : `${name} ${character} (${number})`;
    pattern.lastIndex = 0;
    const repaired = write === undefined ? undefined : found.replace(pattern, write);
    return { end: offset + found.length, message: `unexpected ${what}`, notes: [note], repaired };
  }
  const what = /\p{C}/u.test(character) ? number : `\`${character}\` (${number})`;
  const notes = code > 0x7f ? ["outside strings and comments a script is ASCII"] : [];
  return { end: offset + character.length, message: `unexpected character ${what}`, notes };
}
