// Compiles scripts to supercombinators, with the checker run after every pass.
import type { Program } from "../../compiler/core/syntax.ts";
import { lift, LIFT_OPTIMISATIONS } from "../../compiler/lift/index.ts";
import { optimise } from "../../compiler/optimise/index.ts";
import { lintSuper } from "../../compiler/super/lint.ts";

export const NONE: readonly string[] = [];
export const ALL: readonly string[] = LIFT_OPTIMISATIONS;

export const optimised = (core: Program) => optimise(core, { disabled: new Set() });

export const lifted = (core: Program, disabled = NONE) =>
  lift(core, { disabled: new Set(disabled), after: (_, program) => lintSuper(program) });
