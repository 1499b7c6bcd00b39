// Compiles scripts to supercombinators, with the checker run after every pass.
import type { Program } from "../../compiler/core/syntax.ts";
import { lift, LIFT_OPTIMISATIONS, type LiftOptions, lookAhead } from "../../compiler/lift/index.ts";
import { optimise } from "../../compiler/optimise/index.ts";
import { lintSuper } from "../../compiler/super/lint.ts";

export const NONE: readonly string[] = [];
export const ALL: readonly string[] = LIFT_OPTIMISATIONS;

export const optimised = (core: Program) => optimise(core, { disabled: new Set() });

const options = (disabled: readonly string[]): LiftOptions => ({
  disabled: new Set(disabled),
  after: (_, program) => lintSuper(program),
});

export const lifted = (core: Program, disabled = NONE) => lift(core, options(disabled));

/** With the pass that follows the placing of sparks. */
export const finished = (core: Program, disabled = NONE) => lookAhead(lifted(core, disabled), options(disabled));
