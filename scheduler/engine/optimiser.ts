// V8 optimises JavaScript on threads of its own. Where the workers have every core, that takes more time from them
// than it saves in a short run, and holds up the optimising of the program's Wasm. So it is put off for a while.
import { loadBuiltin } from "../../primitives/descriptors.ts";

/** The flag is the whole process's, and runs may overlap. */
let pauses = 0;

function setFlag(flag: string): void {
  loadBuiltin<typeof import("node:v8")>("node:v8").setFlagsFromString(flag);
}

/** Gives the means to end the pause. A thread that starts meanwhile refuses its code cache. */
export function pauseOptimiser(): () => void {
  let ended = false;
  if (pauses++ === 0) setFlag("--no-opt");
  return () => {
    if (!ended && --pauses === 0) setFlag("--opt");
    ended = true;
  };
}
