// The whole compiler, from a script to a Wasm image: the front end, the table in `passes.ts`, and code generation.
import { isStackOverflow } from "../primitives/values.ts";
import type { Image } from "../abi/image.ts";
import { generateCode } from "./codegen/index.ts";
import { locateConstructions } from "./codegen/places.ts";
import { Compilation, type CompileSettings } from "./compilation.ts";
import type { Program } from "./core/syntax.ts";
import { elaborate } from "./front/elaborate.ts";
import type { Elaboration, Request } from "./front/script.ts";
import { PASSES, TABLE } from "./passes.ts";
import type { SuperProgram } from "./super/syntax.ts";
import { tunedFor } from "./tuning.ts";

export type { CompileSettings } from "./compilation.ts";
export { PASSES, passesOf, STAGES } from "./passes.ts";

/** For those who want only some of the passes, or the program between them. */
export function startCompiling(core: Program, settings: CompileSettings = {}): Compilation {
  return new Compilation(TABLE, core, settings);
}

export function toSupercombinators(core: Program, settings: CompileSettings = {}): SuperProgram {
  return startCompiling(core, settings).runTo().program;
}

export function compileCore(core: Program, settings: CompileSettings = {}): Image {
  const located = settings.mapping === "probes" ? locateConstructions(core) : core;
  return tunedFor(core, (review) => {
    const afterPass = (name: string): void => {
      review?.();
      settings.afterPass?.(name);
    };
    return generateCode(toSupercombinators(located, { ...settings, afterPass }), settings);
  });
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
