// From a file's bytes to program text: encodings, line endings, and literate scripts.
import type { Problems } from "../../../base/problems.ts";

/** The characters of Windows-1252 at 0x80..0x9f, where alone it differs from Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** The text of a script, or undefined if the bytes are not text. */
export function decodeScript(bytes: Uint8Array): string | undefined {
  const text = decodeWide(bytes) ?? decodeNarrow(bytes);
  return text.includes("\0") ? undefined : normaliseText(text);
}

/** Drops a byte-order mark and the end-of-file mark of DOS, and makes every line ending a line feed. */
export function normaliseText(text: string): string {
  const end = text.endsWith("\x1a") ? -1 : undefined;
  return text.slice(text.startsWith("\ufeff") ? 1 : 0, end).replace(/\r\r?\n|\r/g, "\n");
}

function decodeNarrow(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const text = buffer.toString("utf8");
  if (!text.includes("\ufffd") || Buffer.from(text).equals(buffer)) return text;
  return buffer
    .toString("latin1")
    .replace(/^\xef\xbb\xbf/, "")
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
}

/** UTF-32 or UTF-16, known by a byte-order mark or by the zero bytes of a mostly Latin text. */
function decodeWide(bytes: Uint8Array): string | undefined {
  if (bytes[0] !== 0xff && bytes[0] !== 0xfe && !bytes.includes(0)) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  for (const width of [4, 2]) {
    if (bytes.length % width !== 0) continue;
    for (const littleEndian of [true, false]) {
      const units = Array.from({ length: bytes.length / width }, (_, index) =>
        width === 4 ? view.getUint32(index * 4, littleEndian) : view.getUint16(index * 2, littleEndian),
      );
      const latin = units.filter((unit) => unit >= 9 && unit < 0x7f).length;
      if ((units[0] === 0xfeff || latin > units.length / 2) && units.every((unit) => unit <= 0x10ffff)) {
        return units.map((unit) => String.fromCodePoint(unit)).join("");
      }
    }
  }
  return undefined;
}

/** Takes the place of the `>` that starts a line of a literate script. It is a space, but no part of a string. */
export const BIRD_TRACK = "\0";

export function isLiterate(path: string, text: string): boolean {
  return path.endsWith(".lit.m") || /^(#![^\n]*\n)?>/.test(text);
}

/** Blanks a `#!` line and the prose of a literate script. Every token keeps its line and column. */
export function programText(path: string, text: string, problems: Problems): string {
  const script = text.startsWith("#!") ? text.replace(/^[^\n]*/, "") : text;
  if (!isLiterate(path, text)) return script;
  const lines = script.split("\n");
  const isProgram = (index: number): boolean => lines[index]?.startsWith(">") ?? false;
  const blanked = lines.map((line, index) => {
    if (isProgram(index)) return BIRD_TRACK + line.slice(1);
    if (line.trim() !== "" && (isProgram(index - 1) || isProgram(index + 1))) {
      const span = { path, line: index + 1, column: 1, endLine: index + 2, endColumn: 1 };
      const note = "if it is part of the program, start it with > in the first column";
      problems.error("syntax", "a blank line must separate this prose from the program", span, note);
    }
    return "";
  });
  return blanked.join("\n");
}
