// Which spark sites are proven, and which are only guesses.
import { GUESS } from "../../abi/demand.ts";
import type { Grade } from "../../abi/statistics.ts";
import type { Placement } from "../sparks/placement.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { visitTerms } from "../super/walk.ts";

/** A site is certain if some caller's demand proves its work to be needed. */
export function gradeSites({ supercombinators, sites }: SuperProgram, placement: Placement): Grade[] {
  const proven = new Set<number>();
  // What the consumer of a loop's chunks offers is there only once the loop's own spark has been taken.
  for (const { body } of supercombinators.filter(({ name }) => !placement.codeSites.has(name))) {
    visitTerms(body, (term) => {
      const offers = term.kind === "bind" ? (term.contexts?.flatMap(({ sparks }) => sparks) ?? []) : [];
      for (const { site, demand } of offers) if (demand !== GUESS) proven.add(site);
    });
  }
  return sites.map((site, id) => (proven.has(id) && !placement.likelySites.has(site) ? "certain" : "likely"));
}
