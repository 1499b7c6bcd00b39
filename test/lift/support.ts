// Compiles scripts to supercombinators, with the checker run after every pass.
import type { Program } from "../../compiler/core/syntax.ts";
import { PASSES, passesOf, startCompiling } from "../../compiler/pipeline.ts";

export const NONE: readonly string[] = [];
export const ALL = PASSES.filter((name) => ![...passesOf("optimised"), ...passesOf("sparks")].includes(name));

export const optimised = (core: Program) => startCompiling(core).runTo("optimised").core;

const lifting = (core: Program, disabled: readonly string[]) =>
  startCompiling(core, { disabled: new Set([...disabled, ...passesOf("sparks")]), lint: true }).skipTo("optimised");

export const lifted = (core: Program, disabled = NONE) => lifting(core, disabled).runTo("lifted").program;

/** With the passes that follow the placing of sparks. */
export const finished = (core: Program, disabled = NONE) => lifting(core, disabled).runTo().program;
