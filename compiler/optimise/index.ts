// The optimiser: Core to Core, over the whole program.
import type { Program } from "../core/syntax.ts";
import { shareCommonCalls } from "./common.ts";
import { inlineConstants } from "./constants.ts";
import { specialiseConstructors } from "./constructors.ts";
import { exposeStrictness } from "./early.ts";
import { floatInvariants } from "./laziness.ts";
import { Round, startHistory } from "./simplify/program.ts";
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
  const history = startHistory(program);

  function run(name: Optimisation, pass: (program: Program) => Program): boolean {
    const before = program;
    if (enabled(name)) program = pass(program);
    if (program !== before) after?.(name, program);
    return program !== before;
  }
  const simplify = (): boolean => run("simplify", () => new Round(program, enabled, history, false).simplify());

  const fusing = enabled("simplify") && enabled("fusion");
  const first = new Round(program, enabled, history, fusing);
  run("simplify", () => first.simplify());
  run("global-constants", inlineConstants);
  run("common-calls", shareCommonCalls);
  run("full-laziness", floatInvariants);
  if (fusing) run("fusion", () => first.fuse(program));
  else simplify();
  if (run("evaluate-early", exposeStrictness)) simplify();
  if (run("specialise-constructors", specialiseConstructors)) simplify();
  return program;
}
