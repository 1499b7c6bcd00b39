// V8's flags. They are the whole process's, and a thread that starts under any but the usual ones refuses its code cache.
import { loadBuiltin } from "./descriptors.ts";

/** A setting, and the one that restores its default. */
export type Flag = readonly [set: string, restore: string];

export const switchedOn = (name: string): Flag => [`--${name}`, `--no-${name}`];
export const switchedOff = (name: string): Flag => [`--no-${name}`, `--${name}`];

/** Gives the means to restore them. */
export function setFlags(flags: readonly Flag[]): () => void {
  const { setFlagsFromString } = loadBuiltin<typeof import("node:v8")>("node:v8");
  for (const [set] of flags) setFlagsFromString(set);
  return () => flags.forEach(([, restore]) => setFlagsFromString(restore));
}

export function withFlags<Result>(flags: readonly Flag[], action: () => Result): Result {
  const restore = setFlags(flags);
  try {
    return action();
  } finally {
    restore();
  }
}
