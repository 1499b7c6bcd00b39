// Places sparks: marks the work that is certain to be needed, so that an idle worker can ask for it.
import type { SuperProgram } from "../super/syntax.ts";
import { placeArgumentSparks } from "./arguments.ts";
import { addContexts } from "./contexts.ts";
import { markEndlessLists } from "./endless.ts";
import { type LoopReport, shareLoops } from "./loops/index.ts";
import { copyLibraryLoops } from "./copies.ts";
import { Workshop } from "./workshop.ts";

export const SPARK_OPTIMISATIONS = ["slice-loops", "argument-sparks", "demand-analysis"] as const;

export interface SparkOptions {
  /** Names from `SPARK_OPTIMISATIONS`. Others are ignored. */
  readonly disabled: ReadonlySet<string>;
}

export function placeSparks(program: SuperProgram, options: SparkOptions): SuperProgram {
  return surveySparks(program, options).program;
}

/** As `placeSparks`, but also tells what became of each loop. */
export function surveySparks(
  program: SuperProgram,
  { disabled }: SparkOptions,
): { program: SuperProgram; loops: readonly LoopReport[] } {
  const enabled = (name: (typeof SPARK_OPTIMISATIONS)[number]): boolean => !disabled.has(name);
  if (!SPARK_OPTIMISATIONS.some(enabled)) return { program, loops: [] };
  const shop = new Workshop(program);
  if (enabled("demand-analysis")) markEndlessLists(shop);
  const loops = enabled("slice-loops") && enabled("demand-analysis") ? shareLoops(shop) : [];
  if (enabled("argument-sparks")) placeArgumentSparks(shop);
  if (enabled("demand-analysis")) copyLibraryLoops(shop);
  return { program: addContexts(shop, enabled("demand-analysis")), loops };
}
