// Offers that are too small to pay singly go in one spark, where a deep recursion or the script has made many.
import { GUESS } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { OFFERS } from "../tuning.ts";
import type { Candidate, Offers } from "./offers.ts";

export interface BundleParts {
  readonly memory: Memory;
  readonly offers: Pick<Offers, "alike">;
  /** The oldest of the script's own sparks. */
  annotated(most: number): Candidate[];
}

export class Bundles {
  constructor(private readonly parts: BundleParts) {}

  /** The offers that should go with this one, itself among them. It is empty if that should go alone. */
  around(candidate: Candidate, isAnnotated: boolean, now: number): Candidate[] {
    const { memory, offers, annotated } = this.parts;
    const { account, demand, handsOver } = candidate;
    const usualMs = memory.float(account + L.ACCOUNT.usual);
    const most = Math.floor(OFFERS.bundleMs / usualMs);
    // The oldest guesses of a deep recursion would be the last to be read, and so would soon be barred.
    if (usualMs < OFFERS.leastBundledMs || most < OFFERS.leastBundle || demand === GUESS) return [];
    const bundle = isAnnotated
      ? annotated(most).filter((each) => each.account === account)
      : [candidate, ...(handsOver ? [] : offers.alike(candidate, most, now))];
    return bundle.length > OFFERS.leastBundle ? bundle : [];
  }
}
