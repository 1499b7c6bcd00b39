// A Node stream tells of its failure by an event, which ends the process if nobody listens.
import type { Writable } from "node:stream";

type Listener = (error?: unknown) => void;

/** Any number of runs may share a stream, and Node warns of more than ten listeners, so they share those too. */
const watched = new WeakMap<object, { readonly runs: Set<Listener>; readonly tell: Listener }>();

/**
 * Calls `fail` if the stream fails, or closes on output that it has not written, until the function that it gives is
 * called. Anything that is not a Node stream is let be.
 */
export function watchForFailure(candidate: unknown, option: string, fail: (error: unknown) => void): () => void {
  const stream = candidate as Writable;
  if (typeof stream?.on !== "function" || typeof stream.off !== "function") return () => {};
  if (!watched.has(stream)) {
    const runs = new Set<Listener>();
    watched.set(stream, { runs, tell: (error) => runs.forEach((run) => run(error)) });
  }
  const { runs, tell } = watched.get(stream)!;
  function listener(event?: unknown): void {
    // A socket's `close` comes with a boolean.
    if (event !== undefined && typeof event !== "boolean") fail(event);
    else if (option !== "stdin" && stream.writableLength > 0) fail(new Error(`${option} was closed before its end`));
  }
  runs.add(listener);
  stream.off("error", tell).on("error", tell).off("close", tell).on("close", tell);
  return () => {
    runs.delete(listener);
    // The event may come long after the write that failed, and a write that an abort left behind may yet fail.
    if (runs.size === 0 && !stream.errored && !stream.writableLength) stream.off("error", tell).off("close", tell);
  };
}
