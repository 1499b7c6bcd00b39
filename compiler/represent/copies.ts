// Chooses the functions that flow analysis reads afresh at each call. Without this, one `++` on strings and one on
// floats would make every element of both lists "an integer or a float". The code itself stays shared.
import { stronglyConnected } from "../core/walk.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { forEachCode, termSize } from "../super/walk.ts";

/** The most terms in a function that is read afresh, with all that it leads to. */
const MAX_WEIGHT = 150;
/** The most terms that are read afresh, in all. */
const BUDGET = 30_000;

interface Group {
  weight: number;
}

export class Copies {
  private readonly groups = new Map<string, Group>();
  private budget = BUDGET;

  constructor({ supercombinators }: SuperProgram) {
    const parts = new Map<string, { size: number; mentions: string[] }>();
    for (const { name, body } of supercombinators) {
      const mentions: string[] = [];
      forEachCode(body, (code) => mentions.push(code));
      parts.set(name, { size: termSize(body), mentions });
    }
    for (const { members } of stronglyConnected(parts.keys(), (name) => parts.get(name)!.mentions)) {
      const group = { weight: 0 };
      for (const { size, mentions } of members.map((name) => parts.get(name)!)) {
        group.weight += mentions.reduce((sum, code) => sum + (this.groups.get(code)?.weight ?? 0), size);
      }
      for (const name of members) this.groups.set(name, group);
    }
  }

  /** How a call reads its callee: along with the caller, on its own, or together with the whole program. */
  reading(caller: string, callee: string): "same" | "fresh" | "common" {
    const group = this.groups.get(callee)!;
    if (group.weight > MAX_WEIGHT) return "common";
    if (group === this.groups.get(caller)) return "same";
    return (this.budget -= group.weight) >= 0 ? "fresh" : "common";
  }
}
