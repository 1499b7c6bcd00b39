// The optimiser: Core to Core, over the whole program.
import type { Program } from "../core/syntax.ts";
import { inlineConstants } from "./constants.ts";
import { ProgramSimplifier } from "./simplify/program.ts";
import type { Enabled, Optimisation } from "./switches.ts";
import { dropUnreachable } from "./terms.ts";

export { OPTIMISATIONS } from "./switches.ts";

export interface OptimiseOptions {
  /** Names from `OPTIMISATIONS`. Others are ignored. */
  readonly disabled: ReadonlySet<string>;
  /** Called after each pass that changed the program. */
  after?(pass: string, program: Program): void;
}

export function optimise(input: Program, { disabled, after }: OptimiseOptions): Program {
  const enabled: Enabled = (name) => !disabled.has(name);
  let program = dropUnreachable(input);
  const simplifier = new ProgramSimplifier(program, enabled);

  function run(name: Optimisation, pass: (program: Program) => Program): boolean {
    const before = program;
    if (enabled(name)) program = pass(program);
    if (program !== before) after?.(name, program);
    return program !== before;
  }
  const simplify = (): boolean => run("simplify", (current) => simplifier.run(current, () => false));

  simplify();
  run("global-constants", inlineConstants);
  simplify();
  return program;
}
