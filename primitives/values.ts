// Miranda values as the host sees them, and the error that a primitive raises.

/** A `num`: an unbounded integer, or a finite float. */
export type Num = bigint | number;

/** Text that is read only as far as it is demanded. */
export interface TextStream {
  /** The next piece, never empty, or undefined at the end. It may block. */
  read(): string | undefined;
}

/** A character is its code point as a `bigint`, a list of characters is a string, and an array is a tuple. */
export type HostValue =
  | Num
  | boolean
  | string
  | readonly HostValue[]
  | { readonly list: readonly HostValue[] }
  | { readonly stream: TextStream };

/** A run-time error in the script. Whoever catches it adds the position. */
export class ScriptError extends Error {}

/** Whether the host's own stack has run out, in TypeScript or in Wasm. */
export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && error.message.includes("call stack");
