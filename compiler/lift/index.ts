// From Core to supercombinators.
import type { Program } from "../core/syntax.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { convert } from "./convert.ts";
import { Supply } from "./supply.ts";

export const LIFT_OPTIMISATIONS: readonly string[] = [];

export interface LiftOptions {
  readonly disabled: ReadonlySet<string>;
  readonly after?: (pass: string, program: SuperProgram) => void;
}

export function lift(program: Program, { after }: LiftOptions): SuperProgram {
  const lifted = convert(program, new Supply(), () => []);
  after?.("convert", lifted);
  return lifted;
}
