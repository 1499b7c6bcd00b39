// Reads a caller's input only when the script asks for it, and lets go of it when the run ends.
import type { Readable } from "node:stream";
import type { Streams } from "../../primitives/world.ts";
import { refuse } from "../options.ts";

/** All of the input, or its pieces as they come: a Node or web stream will do. */
export type Input = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

interface Source {
  /** Undefined at the end. */
  next(): Promise<{ readonly value: unknown } | undefined>;
  /** A stream is left open, and nothing more is taken from it. */
  release(aborted: boolean): void;
}

const isPiece = (piece: unknown): piece is string | Uint8Array =>
  typeof piece === "string" || piece instanceof Uint8Array;

function refusePiece(piece: unknown): never {
  return refuse("each piece of stdin", "a string or a Uint8Array", piece);
}

export function checkInput(input: unknown): void {
  if (input === undefined || isPiece(input)) return;
  if (!(Symbol.iterator in Object(input) || Symbol.asyncIterator in Object(input)) || ArrayBuffer.isView(input)) {
    refuse("stdin", "a string, a Uint8Array or a stream", input);
  }
  if (Array.isArray(input) || input instanceof Set) for (const piece of input) if (!isPiece(piece)) refusePiece(piece);
}

/** Its iterator would hold on to the next piece, and could be ended only by destroying the stream. */
function fromNodeStream(stream: Readable): Source {
  let release = (): void => {};
  const next: Source["next"] = () =>
    new Promise((resolve, reject) => {
      const take = (value: unknown): void => (release(), resolve({ value }));
      function finish(): void {
        release();
        if (stream.readableEnded) resolve(undefined);
        else reject(stream.errored ?? new Error("stdin was closed before its end"));
      }
      if (stream.readableEnded || stream.destroyed) return finish();
      release = () => {
        stream.off("data", take).off("end", finish).off("close", finish).pause();
        release = () => {};
      };
      stream.on("data", take).on("end", finish).on("close", finish).resume();
    });
  return { next, release: () => release() };
}

function fromWebStream(stream: ReadableStream): Source {
  const reader = stream.getReader();
  return { next: () => reader.read().then((it) => (it.done ? undefined : it)), release: () => reader.releaseLock() };
}

function fromIterable(input: Iterable<unknown> | AsyncIterable<unknown>): Source {
  const iterator = Symbol.asyncIterator in input ? input[Symbol.asyncIterator]() : input[Symbol.iterator]();
  const close = async (): Promise<unknown> => iterator.return?.();
  return {
    async next() {
      const { done, value } = await iterator.next();
      return done ? undefined : { value: await value };
    },
    // A generator of the caller's own may go on to feed another run.
    release: (aborted) => void ((aborted || iterator !== (input as unknown)) && close().catch(() => {})),
  };
}

function open(input: Input): Source {
  if (isPiece(input)) return fromIterable([input]);
  if ("getReader" in input) return fromWebStream(input as unknown as ReadableStream);
  return "readableEnded" in input ? fromNodeStream(input as Readable) : fromIterable(input);
}

/** Gives the next bytes, or undefined at the end of the input or once it is released. */
export function readFrom(input: Input): Streams["read"] & Pick<Source, "release"> {
  let source: Source | undefined;
  let released = false;
  async function read(): Promise<Uint8Array | undefined> {
    while (!released) {
      const piece = await (source ??= open(input)).next();
      if (piece === undefined) break;
      const { value } = piece;
      if (!isPiece(value)) refusePiece(value);
      if (value.length > 0) return typeof value === "string" ? Buffer.from(value) : value;
    }
    return undefined;
  }
  function release(aborted: boolean): void {
    released = true;
    source?.release(aborted);
  }
  return Object.assign(read, { release });
}
