// From Core to supercombinators.
import type { Program } from "../core/syntax.ts";
import { makeEarly } from "../strictness/early.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { convert } from "./convert.ts";
import { removeDead } from "./dead.ts";
import { Flow } from "./flow.ts";
import { represent, simplify } from "./simplify.ts";
import { sink } from "./sink.ts";
import { speculate } from "./speculate.ts";
import { Supply } from "./supply.ts";

export const LIFT_OPTIMISATIONS = [
  "strict-arguments",
  "reuse-values",
  "sink-allocations",
  "representations",
  "speculate",
  "dead-variables",
] as const;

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

  function run(
    name: (typeof LIFT_OPTIMISATIONS)[number],
    pass: (input: SuperProgram, supply: Supply) => SuperProgram,
  ): void {
    const before = program;
    if (!disabled.has(name)) program = pass(program, supply);
    if (program !== before) after?.(name, program);
  }
  const infer = (input: SuperProgram): SuperProgram => represent(input, supply, new Flow(input));

  run("reuse-values", (input) => simplify(input, supply, () => true));
  run("sink-allocations", sink);
  run("representations", infer);
  run("speculate", speculate);
  run("representations", infer);
  run("dead-variables", removeDead);
  return program;
}
