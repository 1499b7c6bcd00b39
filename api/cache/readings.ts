// What a compilation learnt from the files. It would go the same way again if, and only if, they still say the same.
import type { Reader } from "../../compiler/front/script.ts";

type Contents = ReturnType<Reader["read"]>;

export interface Readings {
  /** With the files that were looked for and missed. */
  readonly contents: ReadonlyMap<string, Contents>;
  readonly identities: ReadonlyMap<string, string>;
}

function remembering<Answer>(answers: Map<string, Answer>, ask: (path: string) => Answer): (path: string) => Answer {
  return (path) => {
    if (!answers.has(path)) answers.set(path, ask(path));
    return answers.get(path)!;
  };
}

/** Asks about each path once, so a pipe can be read twice, and a file that changes meanwhile is seen in one state. */
export function recording(reader: Reader): Reader & { readonly readings: Readings } {
  const readings = { contents: new Map<string, Contents>(), identities: new Map<string, string>() };
  return {
    read: remembering(readings.contents, (path) => reader.read(path)),
    identify: remembering(readings.identities, (path) => reader.identify(path)),
    readings,
  };
}

function areSame(a: Contents, b: Contents): boolean {
  if ("problem" in a || "problem" in b) return "problem" in a && "problem" in b && a.problem === b.problem;
  return Buffer.compare(a, b) === 0;
}

/** It stops at the first difference, so it reads no file that compiling would not. */
export function stillHold({ contents, identities }: Readings, reader: Reader): boolean {
  return (
    [...contents].every(([path, before]) => areSame(before, reader.read(path))) &&
    [...identities].every(([path, before]) => before === reader.identify(path))
  );
}
