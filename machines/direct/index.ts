// The first tier for the REPL and for `$+`: interprets Core on the calling thread, for less time than compiling would take.
//
// It performs no effect and prints nothing. So it may give up at any point, and the engine starts afresh.
import type { Definition, Program } from "../../compiler/core/syntax.ts";
import { MESSAGES } from "../../primitives/table.ts";
import { isStackOverflow, ScriptError } from "../../primitives/values.ts";
import { translateDefinition } from "./translate.ts";
import {
  type Code,
  type Data,
  forEachElement,
  GIVE_UP,
  giveUp,
  type Run,
  Thunk,
  toText,
  type Value,
} from "./values.ts";

/** Compiling and starting take about twice this, so giving up wastes a third of the wait at most. */
const PATIENCE = { leastMs: 12, perDefinitionMs: 0.5, mostMs: 200 };
const STEPS_BETWEEN_CLOCKS = 128;

/** The definitions of a loaded script, and those of the library, are the same objects in every program. */
const translated = new WeakMap<Definition, Code>();

/** What the program prints, if that is all it does and it ends in time without an error. */
export function interpret({ definitions, entry }: Program, patienceMs = patienceFor(definitions)): string | undefined {
  const byName = new Map(definitions.map((definition) => [definition.name, definition]));
  const globals = new Map<string, Value>();
  const deadline = performance.now() + patienceMs;
  let steps = 0;

  function suspendGlobal(name: string): Value {
    const definition = byName.get(name)!;
    const code: Code = (frame) => {
      if (!translated.has(definition)) translated.set(definition, translateDefinition(definition.value));
      return translated.get(definition)!(frame);
    };
    return globals.set(name, new Thunk(code, { run, outer: undefined, slots: [] })).get(name)!;
  }
  const run: Run = {
    global: (name) => globals.get(name) ?? suspendGlobal(name),
    tick: () => void (++steps % STEPS_BETWEEN_CLOCKS === 0 && performance.now() > deadline && giveUp()),
  };

  let output = "";
  try {
    forEachElement(run.global(entry), run, (message) => {
      const { tag, fields } = message as Data;
      output += MESSAGES[tag]!.name === "Stdout" ? toText(fields[0]!, run) : giveUp();
    });
    return output;
  } catch (error) {
    if (error === GIVE_UP || error instanceof ScriptError || isStackOverflow(error)) return undefined;
    throw error;
  }
}

function patienceFor(definitions: Program["definitions"]): number {
  return Math.min(PATIENCE.leastMs + PATIENCE.perDefinitionMs * definitions.length, PATIENCE.mostMs);
}
