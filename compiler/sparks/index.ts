// Places sparks: marks the work that is certain to be needed, so that an idle worker can ask for it.
import type { SuperProgram } from "../super/syntax.ts";
import { placeArgumentSparks } from "./arguments.ts";
import { addContexts } from "./contexts.ts";
import { sliceLoops } from "./loops/slice.ts";
import { Workshop } from "./workshop.ts";

export const SPARK_OPTIMISATIONS = ["slice-loops", "argument-sparks", "demand-analysis"] as const;

export interface SparkOptions {
  /** Names from `SPARK_OPTIMISATIONS`. Others are ignored. */
  readonly disabled: ReadonlySet<string>;
}

export function placeSparks(program: SuperProgram, { disabled }: SparkOptions = { disabled: new Set() }): SuperProgram {
  const enabled = (name: (typeof SPARK_OPTIMISATIONS)[number]): boolean => !disabled.has(name);
  if (!SPARK_OPTIMISATIONS.some(enabled)) return program;
  const shop = new Workshop(program);
  if (enabled("slice-loops") && enabled("demand-analysis")) sliceLoops(shop);
  if (enabled("argument-sparks")) placeArgumentSparks(shop);
  return addContexts(shop, enabled("demand-analysis"));
}
