// Compiles a script into what the engine, or a reference machine, runs.
import { elaborate } from "../compiler/front/elaborate.ts";
import { compileScript, type CompileSettings, PASSES, passesOf } from "../compiler/pipeline.ts";
import type { Elaborated, Elaboration, Request } from "../compiler/front/script.ts";
import type { Job } from "../abi/job.ts";
import { type Compiled, throughCache } from "./cache/index.ts";
import { recording } from "./cache/readings.ts";
import type { Instance } from "./expressions/shape.ts";
import { OptionError } from "./options.ts";

export interface BuildSettings {
  /** False switches off every optimisation. */
  readonly optimise?: boolean | undefined;
  readonly disable?: readonly string[] | undefined;
  /** A reference machine runs Core, so with one no Wasm is made. */
  readonly machine?: string | undefined;
  /** False leaves out the spark sites, for a run that cannot use them. */
  readonly sparks?: boolean | undefined;
  /** Compiles in the probes by which a run is sampled. */
  readonly probes?: boolean | undefined;
  /** The folder in which to look for the script, and to keep it. Every other setting is part of its key there. */
  readonly cache?: string | undefined;
}

/** A script after the compiler, whether or not it was accepted: `result` is absent if not. */
export type Built = ReturnType<typeof compileScript> & {
  readonly request: Request;
  readonly settings: BuildSettings;
  readonly compileMs: number;
  readonly cached: boolean;
  /** Set where the image was compiled for any expression of one shape. */
  readonly instance?: Instance;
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

export function compileSettingsOf(settings: BuildSettings): CompileSettings {
  return { disabled: disabledPasses(settings), mapping: settings.probes ? "probes" : undefined };
}

/** A lone worker makes sparks only under a policy that does so unasked, or to be measured or stressed. */
export function usesSparks({
  workers,
  policy,
  profile,
  stress,
}: Pick<Job, "workers" | "policy" | "profile" | "stress">): boolean {
  return workers > 1 || !/^(none|steal(:.*)?)$/.test(policy) || Boolean(profile || stress);
}

export function build(asked: Request, settings: BuildSettings): Built {
  const start = performance.now();
  // What is compiled later, for `$+`, then sees the files as they were.
  const request = { ...asked, reader: recording(asked.reader) };
  return { ...compile(request, settings), request, settings, compileMs: performance.now() - start };
}

function compile(request: Request, { cache, ...settings }: BuildSettings): Compiled & Pick<Built, "cached" | "result"> {
  if (settings.machine !== undefined) return { ...elaborate(request), cached: false };
  const compileAfresh = (it: Request): Elaboration & Compiled => compileScript(it, compileSettingsOf(settings));
  if (cache === undefined) return { ...compileAfresh(request), cached: false };
  const compiled = throughCache(cache, request, settings, compileAfresh);
  return { ...compiled, result: compiled.image && elaboratedOnDemand(request) };
}

/** The cache keeps no Core, and a run needs none. */
function elaboratedOnDemand(request: Request): Elaborated {
  let known: Elaborated | undefined;
  const elaborated = (): Elaborated => (known ??= elaborate(request).result!);
  return {
    get program() {
      return elaborated().program;
    },
    names: () => elaborated().names(),
  };
}
