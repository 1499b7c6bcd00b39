// Adapts the forms of input and output that a caller may have to the streams that a run uses.
import type { Streams } from "../primitives/world.ts";
import { refuse } from "./options.ts";

/** All of the input, or its pieces as they come: a Node or web stream will do. */
export type Input = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** What is needed of a Node `Writable`. */
export interface WritableLike {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
}

/** Takes output as it is produced. The run waits for a promise that the function returns. */
export type Output = ((chunk: Uint8Array) => unknown) | WritableLike;

export function checkStreams({ stdin, stdout, stderr }: { stdin?: Input; stdout?: Output; stderr?: Output }): void {
  if (stdin !== undefined && !(Symbol.iterator in Object(stdin) || Symbol.asyncIterator in Object(stdin))) {
    refuse("stdin", "a string, bytes or a stream", stdin);
  }
  for (const [name, output] of Object.entries({ stdout, stderr })) {
    if (output === undefined || typeof output === "function" || typeof output?.write === "function") continue;
    refuse(name, "a function or a writable stream", output);
  }
}

/** Keeps output, to be read as text at the end. */
export class Capture {
  readonly #chunks: Uint8Array[] = [];

  write(bytes: Uint8Array): void {
    this.#chunks.push(Buffer.from(bytes));
  }

  text(): string {
    return Buffer.concat(this.#chunks).toString();
  }
}

export async function writeTo(output: Output, bytes: Uint8Array): Promise<void> {
  if (typeof output === "function") await output(bytes);
  else await new Promise<void>((done, fail) => output.write(bytes, (error) => (error ? fail(error) : done())));
}

/** Nothing is taken from the input before the script asks for it. */
export function readFrom(input: Input): Streams["read"] {
  async function* pieces(): AsyncGenerator<Uint8Array, undefined> {
    for await (const piece of typeof input === "string" || input instanceof Uint8Array ? [input] : input) {
      if (piece.length > 0) yield typeof piece === "string" ? Buffer.from(piece) : piece;
    }
  }
  const source = pieces();
  return async () => (await source.next()).value;
}
