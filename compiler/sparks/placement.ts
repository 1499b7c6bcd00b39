// What the passes that place sparks share: the program as it grows, and the site of each latent spark.
import type { Origin } from "../../base/source.ts";
import { Draft } from "../super/draft.ts";
import type { Atom, Operation, SparkSite, Supercombinator } from "../super/syntax.ts";
import { operationOf, visitTerms } from "../super/walk.ts";
import { Costs } from "./cost.ts";

/** The way into a sliced loop through its chunks, for a caller that knows the steering before the accumulators. */
export interface LoopEntrance {
  readonly site: SparkSite;
  /** Of the loop's arguments, those that `chunks` uses. */
  steering(args: readonly Atom[]): Atom[];
  /** Gives the list of chunks. */
  chunks(args: readonly Atom[]): Operation;
  /** Gives what the loop does. */
  drain(args: readonly Atom[], chunks: Atom): Operation;
}

export class Placement extends Draft {
  readonly costs = new Costs(this.codes);
  /** By the id of the spark's variable. */
  readonly latentSites = new Map<number, SparkSite>();
  /** The code that shares out a loop, all of whose offers count as the loop's. */
  readonly codeSites = new Map<string, SparkSite>();
  /** By the name of the loop. */
  readonly entrances = new Map<string, LoopEntrance>();
  /** Types whose values are complete once they are in WHNF, so that a spark need not walk them. */
  readonly finishedTypes = new Set<string>();
  /** The loops whose work only a guess would run, whatever is proven of their lists of chunks. */
  readonly likelySites = new Set<SparkSite>();
  /** The code on which the demand analysis gave up. */
  abandoned: readonly Supercombinator[] = [];
}

/** Where `code` comes from, in the script rather than the library if any of it does. */
export function originOf(code: Supercombinator): Origin | undefined {
  let { origin } = code;
  visitTerms(code.body, (term) => {
    const operation = operationOf(term);
    if (origin?.shipped === false || !operation || !("origin" in operation)) return;
    if (operation.origin?.shipped === false) origin = operation.origin;
  });
  return origin;
}
