// Writes to the forms of output that a caller may have.
import { refuse } from "../options.ts";

/** What is needed of a Node `Writable`. */
export interface WritableLike {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
}

/** Takes output as it is produced. The run waits for a promise that the function returns. */
export type Output = ((chunk: Uint8Array) => unknown) | WritableLike;

export function checkOutput(output: Output | undefined, option: string): void {
  if (output === undefined || typeof output === "function" || typeof output?.write === "function") return;
  refuse(option, "a function or a writable stream", output);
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
