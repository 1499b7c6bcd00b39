// What a spark may do while `main` waits for only a part of it.
import { expect, test } from "vitest";
import { NFIB, run } from "../support/library.ts";

test("a spark that was once waited for still performs no effect that main does not ask for", async () => {
  const source = `%include <parallel>
main = show (par unwanted (seq (nfib 33) (inner + nfib 33)))
inner = seq (nfib 31) (# getenv "PATH" * 0 + nfib 34)
unwanted = seq inner (# $-)${NFIB}`;
  let read = false;
  const stdin = (function* () {
    read = true;
    yield "input";
  })();
  const { stdout } = await run({ source, workers: 2, stdin, allow: { environment: true }, optimise: false });
  expect({ stdout, read }).toEqual({ stdout: String(18454929 + 11405773), read: false });
});
