// The caller's streams and signal, for the length of one run.
import type { Streams } from "../../primitives/world.ts";
import type { RunOptions } from "../types.ts";
import { watchForFailure } from "./failures.ts";
import { readFrom } from "./input.ts";
import { Capture, writeTo } from "./output.ts";

export interface Connection {
  /** They never reject. A failure fires `signal`, as the caller's own signal does, and is its reason. */
  readonly streams: Streams;
  readonly signal: AbortSignal;
  /** The output for which the caller gave no stream. */
  texts(): { readonly stdout: string; readonly stderr: string };
  release(): void;
}

export function connect(options: RunOptions): Connection {
  const stop = new AbortController();
  const halt = (reason: unknown): undefined => void stop.abort(reason);
  const forward = (): void => halt(options.signal?.reason);
  const kept = { stdout: new Capture(), stderr: new Capture() };
  const read = readFrom(options.stdin ?? "");
  const watches = (["stdin", "stdout", "stderr"] as const).map((name) => watchForFailure(options[name], name, halt));
  options.signal?.addEventListener("abort", forward);
  return {
    streams: {
      write: (name, bytes) => writeTo(options[name] ?? ((chunk) => kept[name].write(chunk)), bytes).catch(halt),
      read: () => read().catch(halt),
    },
    signal: stop.signal,
    texts: () => ({ stdout: kept.stdout.text(), stderr: kept.stderr.text() }),
    release() {
      options.signal?.removeEventListener("abort", forward);
      read.release(stop.signal.aborted);
      for (const unwatch of watches) unwatch();
    },
  };
}
