// Numerals, character constants and strings.
import type { Literal } from "../../core/syntax.ts";
import { BIRD_TRACK } from "./decode.ts";

/** `end` is the offset after the text that was read, well formed or not. `repaired` is what that text should have been. */
export type Scanned =
  | { readonly end: number; readonly literal: Literal }
  | {
      readonly end: number;
      readonly message: string;
      readonly notes: readonly string[];
      readonly repaired?: string | undefined;
    };

const HEXADECIMAL = /0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]+))?(?:p([+-]?\d+))?/iy;
const OCTAL = /0o\d+/iy;
const DECIMAL = /\d*(\.\d+)?(e[+-]?\d+)?/y;
const NUMERIC_ESCAPE = /\d{1,3}|x[\da-fA-F]{1,4}|X[\da-fA-F]{1,6}/y;
const PLAIN_RUN = /[^"\\\n]*/y;
/** Spaces at the end of a line cannot be seen, so they may follow the backslash that continues a string. */
const LINE_BREAK = new RegExp(`[ \\t]*\\n${BIRD_TRACK}?`, "y");
const LAST_CODE_POINT = 0x10ffff;

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\\": "\\",
  "'": "'",
  '"': '"',
  "`": "`",
};

export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function flaw(end: number, message: string, ...notes: string[]): Scanned {
  return { end, message, notes };
}

function float(value: number, end: number): Scanned {
  if (Number.isFinite(value)) return { end, literal: { kind: "float", value } };
  return flaw(end, "this number is too large for a fraction", "the largest, hugenum, is about 1.8e308");
}

export function scanNumeral(text: string, start: number): Scanned {
  const integer = (digits: string): Scanned => ({
    end: start + digits.length,
    literal: { kind: "integer", value: BigInt(digits) },
  });
  if (text[start] === "0") {
    const hexadecimal = matchAt(HEXADECIMAL, text, start);
    if (hexadecimal) {
      const [all, whole, fraction = "", scale] = hexadecimal;
      if (fraction === "" && scale === undefined) return integer(all);
      // Scaling in two steps keeps each factor in range.
      const exponent = Number(scale ?? 0) - 4 * fraction.length;
      const half = Math.trunc(exponent / 2);
      return float(Number(BigInt(`0x${whole}${fraction}`)) * 2 ** half * 2 ** (exponent - half), start + all.length);
    }
    const octal = matchAt(OCTAL, text, start)?.[0];
    if (octal) return /[89]/.test(octal) ? flaw(start + octal.length, "octal digits run from 0 to 7") : integer(octal);
  }
  const [all = "", fraction, scale] = matchAt(DECIMAL, text, start) ?? [];
  return fraction === undefined && scale === undefined ? integer(all) : float(Number(all), start + all.length);
}

/** Reads the escape whose backslash is at `start`. Its text is undefined if it means nothing. */
function scanEscape(text: string, start: number): { readonly end: number; readonly text: string | undefined } {
  const numeric = matchAt(NUMERIC_ESCAPE, text, start + 1)?.[0];
  if (numeric !== undefined) {
    const code = /^\d/.test(numeric) ? Number(numeric) : parseInt(numeric.slice(1), 16);
    return { end: start + 1 + numeric.length, text: code > LAST_CODE_POINT ? undefined : String.fromCodePoint(code) };
  }
  const lineBreak = matchAt(LINE_BREAK, text, start + 1)?.[0];
  if (lineBreak !== undefined) return { end: start + 1 + lineBreak.length, text: "" };
  const letter = text.charAt(start + 1);
  return { end: Math.min(start + 2, text.length), text: letter === "&" ? "" : ESCAPES[letter] };
}

function badEscape(end: number, escape: string): Scanned {
  return flaw(end, `${escape} is not an escape that Miranda knows`, "a backslash itself is written \\\\");
}

export function scanString(text: string, start: number): Scanned {
  let value = "";
  let unknown: string | undefined;
  for (let offset = start + 1; ;) {
    const run = matchAt(PLAIN_RUN, text, offset)?.[0] ?? "";
    value += run;
    offset += run.length;
    if (text[offset] === '"') {
      return unknown ? badEscape(offset + 1, unknown) : { end: offset + 1, literal: { kind: "string", value } };
    }
    if (text[offset] !== "\\") {
      const note = /[“”]/.test(value)
        ? 'a curly quote does not close a string: type a straight one, "'
        : "to continue a string on the next line, end this one with a backslash";
      return flaw(offset, "this string has no closing quote", note);
    }
    const escape = scanEscape(text, offset);
    if (escape.text === undefined) unknown ??= text.slice(offset, escape.end);
    value += escape.text ?? "";
    offset = escape.end;
  }
}

export function scanCharacter(text: string, start: number): Scanned {
  let code = text.codePointAt(start + 1);
  let end = start + (code !== undefined && code > 0xffff ? 3 : 2);
  if (text[start + 1] === "\\") {
    const escape = scanEscape(text, start + 1);
    if (escape.text === undefined) return badEscape(escape.end, text.slice(start + 1, escape.end));
    code = escape.text.codePointAt(0);
    end = escape.end;
  }
  if (code !== undefined && text[start + 1] !== "\n" && text[end] === "'") {
    return { end: end + 1, literal: { kind: "char", value: code } };
  }
  const note =
    text[end] === "’"
      ? "a curly quote does not close it: type a straight one, '"
      : 'a string is written in double quotes: "text"';
  return flaw(start + 1, "a character constant is one character between single quotes", note);
}
