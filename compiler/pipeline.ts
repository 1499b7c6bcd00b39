// The whole compiler, from a script to a Wasm image, as one list of passes.
import { isStackOverflow } from "../primitives/values.ts";
import type { Image } from "../abi/image.ts";
import { generateCode } from "./codegen/index.ts";
import { lintProgram } from "./core/lint.ts";
import { printProgram } from "./core/print.ts";
import type { Program } from "./core/syntax.ts";
import { elaborate } from "./front/elaborate.ts";
import { lift, LIFT_OPTIMISATIONS, lookAhead } from "./lift/index.ts";
import { OPTIMISATIONS, optimise } from "./optimise/index.ts";
import type { Elaboration, Request } from "./front/script.ts";
import { placeSparks, SPARK_OPTIMISATIONS } from "./sparks/index.ts";
import { lintSuper } from "./super/lint.ts";
import { printSuper } from "./super/print.ts";
import type { SuperProgram } from "./super/syntax.ts";

/** The points at which the program can be printed. */
export const STAGES = ["core", "optimised", "lifted", "sparks"] as const;
export type Stage = (typeof STAGES)[number];

/** What can be switched off. */
export const PASSES: readonly string[] = [
  ...new Set([...OPTIMISATIONS, ...LIFT_OPTIMISATIONS, ...SPARK_OPTIMISATIONS]),
];

export interface CompileSettings {
  /** Names from `PASSES`. */
  readonly disabled?: ReadonlySet<string>;
  /** Checks the program after every pass, and throws if one has broken it. */
  readonly lint?: boolean;
  after?(stage: Stage, print: () => string): void;
}

export function toSupercombinators(core: Program, settings: CompileSettings = {}): SuperProgram {
  const { disabled = new Set<string>(), lint = false, after } = settings;
  const checking = <P>(check: (program: P) => void) =>
    lint
      ? (pass: string, program: P): void => {
          try {
            check(program);
          } catch (cause) {
            throw new Error(`after ${pass}: ${(cause as Error).message}`, { cause });
          }
        }
      : undefined;
  const [checkCore, checkSuper] = [checking(lintProgram), checking(lintSuper)];

  checkCore?.("desugaring", core);
  after?.("core", () => printProgram(core));
  const optimised = optimise(core, { disabled, after: checkCore });
  after?.("optimised", () => printProgram(optimised));
  const lifted = lift(optimised, { disabled, after: checkSuper });
  after?.("lifted", () => printSuper(lifted));
  const sparked = placeSparks(lifted, { disabled });
  checkSuper?.("placing sparks", sparked);
  after?.("sparks", () => printSuper(sparked));
  return lookAhead(sparked, { disabled, after: checkSuper });
}

export function compileCore(core: Program, settings: CompileSettings = {}): Image {
  return generateCode(toSupercombinators(core, settings));
}

/** `image` is there if and only if `result` is. */
export function compileScript(
  request: Request,
  settings: CompileSettings = {},
): Elaboration & { readonly image?: Image } {
  const elaboration = elaborate(request);
  if (!elaboration.result) return elaboration;
  // The front end's Core is shallow, but an optimisation can make it too deep for the passes that follow.
  for (const disabled of [settings.disabled, new Set(PASSES)]) {
    try {
      return { ...elaboration, image: compileCore(elaboration.result.program, { ...settings, disabled }) };
    } catch (error) {
      if (!isStackOverflow(error)) throw error;
    }
  }
  const message = `${request.script?.path ?? "the expression"} is nested too deeply to compile`;
  return { files: elaboration.files, diagnostics: [{ severity: "error", phase: "limit", message, notes: [] }] };
}
