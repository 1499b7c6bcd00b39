// Bytes to characters and back. Text is UTF-8 in every locale; binary data is one character a byte.
import { isUtf8 } from "node:buffer";
import { ScriptError, type TextStream } from "./values.ts";

export type ByteSource = () => Uint8Array | undefined;

const LONGEST_SEQUENCE = 4;

export function encode(text: string, binary: boolean): Uint8Array {
  if (!binary) return Buffer.from(text, "utf8");
  return Uint8Array.from(text, (character) => character.codePointAt(0)!);
}

export function binaryStream(source: ByteSource): TextStream {
  return {
    read() {
      for (let bytes = source(); bytes !== undefined; bytes = source()) {
        if (bytes.length > 0) return Buffer.from(bytes).toString("latin1");
      }
      return undefined;
    },
  };
}

const sequenceLength = (lead: number): number => (lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);

/** How many of the bytes, from the first, make whole characters. */
function validLength(bytes: Buffer): number {
  for (let end = bytes.length; end > 0 && end > bytes.length - LONGEST_SEQUENCE; end--) {
    if (isUtf8(bytes.subarray(0, end))) return end;
  }
  let end = 0;
  while (end < bytes.length) {
    const next = end + sequenceLength(bytes[end]!);
    if (!isUtf8(bytes.subarray(end, next))) break;
    end = next;
  }
  return end;
}

/** Gives all the text before a malformed sequence, and fails only if more is demanded. */
export function utf8Stream(source: ByteSource, name: string, binaryForm: string): TextStream {
  let held = Buffer.alloc(0);
  let offset = 0;
  return {
    read() {
      for (;;) {
        const length = validLength(held);
        if (length > 0) {
          const text = held.toString("utf8", 0, length);
          held = held.subarray(length);
          offset += length;
          return text;
        }
        const incomplete = held.length === 0 || held.length < sequenceLength(held[0]!);
        const more = incomplete ? source() : undefined;
        if (more !== undefined) held = Buffer.concat([held, more]);
        else if (held.length === 0) return undefined;
        else throw new ScriptError(`${name} is not UTF-8 text at byte ${offset + 1}; ${binaryForm} reads raw bytes`);
      }
    },
  };
}
