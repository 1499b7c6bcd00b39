// From Core to supercombinators.
import type { Program } from "../core/syntax.ts";
import { makeEarly } from "../strictness/early.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { addLookAhead } from "./ahead.ts";
import { convert } from "./convert.ts";
import { Copies } from "./copies.ts";
import { removeDead } from "./dead.ts";
import { type Families, specialiseFloats } from "./floats.ts";
import { Flow } from "./flow.ts";
import { guessFloats } from "./guess.ts";
import { splitProducts } from "./products.ts";
import { represent, simplify } from "./simplify.ts";
import { sink } from "./sink.ts";
import { speculate } from "./speculate.ts";
import { Supply } from "./supply.ts";

export const LIFT_OPTIMISATIONS = [
  "strict-arguments",
  "reuse-values",
  "sink-allocations",
  "representations",
  "specialise-floats",
  "guess-floats",
  "split-products",
  "speculate",
  "dead-variables",
  "look-ahead",
] as const;

/** Each round can carry floats out through the results of the copies that the last one made. */
const FLOAT_ROUNDS = 2;

export interface LiftOptions {
  /** Names from `LIFT_OPTIMISATIONS`. Others are ignored. */
  readonly disabled: ReadonlySet<string>;
  /** Called after each pass that changed the program. */
  readonly after?: (pass: string, program: SuperProgram) => void;
}

export function lift(core: Program, { disabled, after }: LiftOptions): SuperProgram {
  const supply = new Supply();
  const early = disabled.has("strict-arguments") ? undefined : makeEarly(core, true);
  let program = convert(early?.program ?? core, supply, (lambda) => early?.strict.get(lambda) ?? []);
  after?.("convert", program);

  function run(name: (typeof LIFT_OPTIMISATIONS)[number], pass: () => SuperProgram): boolean {
    const before = program;
    if (!disabled.has(name)) program = pass();
    if (program !== before) after?.(name, program);
    return program !== before;
  }

  /** Floats are worth a closer look, as a doubt costs them a box. */
  function firstFlow(): Flow {
    let flow = new Flow(program, supply);
    const closely = flow.isMixed;
    const again = (): Flow => new Flow(program, supply, closely ? new Copies(program) : undefined);
    const families: Families = new Map();
    const specialise = (): void => {
      for (let round = 0; flow.hasFloats && round < FLOAT_ROUNDS; round++) {
        if (!run("specialise-floats", () => specialiseFloats(program, supply, flow, families))) break;
        flow = again();
      }
    };
    if (closely) flow = again();
    specialise();
    if (flow.isMixed && run("guess-floats", () => guessFloats(program, supply, flow))) {
      flow = again();
      specialise();
    }
    return flow;
  }

  run("reuse-values", () => simplify(program, supply));
  run("sink-allocations", () => sink(program, supply));
  // A selector that is resolved, like a tuple that is split or a thunk that is not built, leaves more to be inferred.
  let unsettled = false;
  run("representations", () => {
    const flow = firstFlow();
    unsettled = flow.hasSelectors;
    return represent(program, supply, flow);
  });
  if (run("split-products", () => splitProducts(program, supply))) unsettled = true;
  if (run("speculate", () => speculate(program, supply))) unsettled = true;
  if (unsettled) run("representations", () => represent(program, supply, new Flow(program, supply)));
  run("dead-variables", () => removeDead(program, supply));
  return program;
}

/** The last pass. It comes after sparks are placed, as it would hide from their analysis what a list is needed for. */
export function lookAhead(program: SuperProgram, { disabled, after }: LiftOptions): SuperProgram {
  const result = disabled.has("look-ahead") ? program : addLookAhead(program);
  if (result !== program) after?.("look-ahead", result);
  return result;
}
