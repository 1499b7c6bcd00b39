import { describe, expect, test } from "vitest";
import { MAIN, compile, request, run } from "./support.ts";

const SCRIPT = `|| Caf\u00e9 prices, in \u20ac
price x = x + tip
          where
          tip = 2
main = "caf\u00e9 \\
\u20ac"      ++ show (price 1)
`;
const FAULTY = `${SCRIPT}bad = "\u00e9" ++\n        oops\n`;
const LITERATE = `> || first\n> main = "caf\u00e9 \u20ac"\n>        ++ "3"\n\nProse.\n`;

const utf8 = (text: string): Buffer => Buffer.from(text);
const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");
const windows = (text: string): Buffer => Buffer.from(text.replaceAll("\u20ac", "\x80"), "latin1");
const utf32 = (text: string): Buffer => Buffer.from(Uint32Array.from(text, (letter) => letter.charCodeAt(0)).buffer);
const outsideStrings = (text: string, from: RegExp, to: string): Buffer =>
  utf8(text.replace(/"[^"]*"|[^"]+/g, (part) => (part.startsWith('"') ? part : part.replace(from, to))));

const SAVED_AS: Readonly<Record<string, (text: string) => Buffer>> = {
  "UTF-8": utf8,
  "UTF-8 with a mark": (text) => utf8(`\ufeff${text}`),
  "UTF-16": utf16,
  "UTF-16 with a mark": (text) => utf16(`\ufeff${text}`),
  "big-endian UTF-16": (text) => utf16(text).swap16(),
  "big-endian UTF-16 with a mark": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-32 with a mark": (text) => utf32(`\ufeff${text}`),
  "Windows-1252": windows,
  CRLF: (text) => utf8(text.replaceAll("\n", "\r\n")),
  "CRLF in UTF-16": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  CR: (text) => utf8(text.replaceAll("\n", "\r")),
  tabs: (text) => utf8(text.replace(/^ {8}/gm, "\t")),
  "trailing spaces": (text) => utf8(text.replaceAll("\n", " \t\n")),
  "no last newline": (text) => utf8(text.trimEnd()),
  "the end mark of DOS": (text) => utf8(`${text}\x1a`),
  "no-break spaces": (text) => outsideStrings(text, / /g, "\u00a0"),
  "zero-width spaces": (text) => outsideStrings(text, /=/g, "\u200b="),
};

describe.for(Object.entries(SAVED_AS))("a script saved with %s", ([, save]) => {
  const clean = { stdout: "caf\u00e9 \u20ac3", exitCode: 0, report: "" };

  test("gives the result of the clean file", () => {
    expect(run(request({ [MAIN]: save(SCRIPT) }))).toEqual(clean);
    expect(run(request({ [MAIN]: save(LITERATE) }))).toEqual(clean);
    expect(run(request({ [MAIN]: '%include "lib"', "lib.m": save(SCRIPT) }))).toEqual(clean);
  });

  test("has its errors in the same place", () => {
    const { diagnostics } = compile(request({ [MAIN]: save(FAULTY) }));
    expect(diagnostics).toMatchObject([{ span: { line: 8, column: 9, endColumn: 13 } }]);
  });
});

test("a character beyond the basic plane takes one column", () => {
  expect(compile(request('main = "\u{1f600}" ++ oops')).diagnostics).toMatchObject([{ span: { column: 15 } }]);
});

test.for([
  ["an executable", [0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0, 0, 0, 0, 0]],
  ["an image", [0xff, 0xd8, 0xff, 0xe0, 0, 0x10, 0x4a, 0x46, 0x49, 0x46, 0, 1]],
] as const)("%s is named as a binary file", ([, bytes]) => {
  expect(run(request({ [MAIN]: Uint8Array.from(bytes) })).report).toContain("main.m is a binary file");
});

test("a script cannot drive the terminal through a message", () => {
  for (const script of ['main = 1 + "\x1b[2J"', 'f "a" "\x1b[2J" ::', '%include "\x1b[2J"', 'main = "\\\x1b"']) {
    const { report } = run(request(script));
    expect(report).toContain("error");
    expect(report).not.toContain("\x1b");
  }
});
