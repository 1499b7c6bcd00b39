// Compiles a script into what the engine, or a reference machine, runs.
import { elaborate } from "../compiler/front/elaborate.ts";
import { compileScript, PASSES, passesOf } from "../compiler/pipeline.ts";
import type { Request } from "../compiler/front/script.ts";
import type { Job } from "../abi/job.ts";
import { OptionError } from "./options.ts";

export interface BuildSettings {
  /** False switches off every optimisation. */
  readonly optimise?: boolean | undefined;
  readonly disable?: readonly string[] | undefined;
  /** A reference machine runs Core, so with one no Wasm is made. */
  readonly machine?: string | undefined;
  /** False leaves out the spark sites, for a run that cannot use them. */
  readonly sparks?: boolean | undefined;
}

/** A script after the compiler, whether or not it was accepted: `result` is absent if not. */
export type Built = ReturnType<typeof compileScript> & {
  readonly request: Request;
  readonly settings: BuildSettings;
  readonly compileMs: number;
};

export function readPasses(names: readonly string[], option: string): readonly string[] {
  const known: readonly string[] = PASSES;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return names;
  throw new OptionError(`${option}: there is no pass "${unknown}". The passes are ${known.join(", ")}.`);
}

export function disabledPasses({ optimise = true, disable = [], sparks = true }: BuildSettings): ReadonlySet<string> {
  return new Set([...(optimise ? disable : PASSES), ...(sparks ? [] : passesOf("sparks"))]);
}

/** A lone worker makes sparks only under a policy that does so unasked, or to be measured or stressed. */
export function usesSparks({
  workers,
  policy,
  profile,
  stress,
}: Pick<Job, "workers" | "policy" | "profile" | "stress">): boolean {
  return workers > 1 || !(policy === "steal" || policy === "none") || Boolean(profile || stress);
}

export function build(request: Request, settings: BuildSettings): Built {
  const start = performance.now();
  const compiled =
    settings.machine === undefined
      ? compileScript(request, { disabled: disabledPasses(settings) })
      : elaborate(request);
  return { ...compiled, request, settings, compileMs: performance.now() - start };
}
