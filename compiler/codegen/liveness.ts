// What each term still needs. A dead variable must not be a root, or every stream would leak.
import type { Atom, Term } from "../super/syntax.ts";
import { termAtoms, termBinders } from "../super/walk.ts";
import { codesOf } from "./referrers.ts";
import type { Unit } from "./unit.ts";

/**
 * Maps each live variable to `ALWAYS`, or to the latent spark whose promotion would make it dead.
 * A negative key, `~index`, stands for a referrer.
 */
export type Live = ReadonlyMap<number, number>;
export const ALWAYS = -1;

export type Latent = Term & { kind: "latent" };

function need(live: Map<number, number>, id: number, guard: number): void {
  live.set(id, (live.get(id) ?? guard) === guard ? guard : ALWAYS);
}

function include(live: Map<number, number>, more: Live, guard = ALWAYS): void {
  more.forEach((own, id) => need(live, id, own === ALWAYS ? guard : own));
}

export class Liveness {
  readonly latents = new Map<number, Latent>();
  private readonly known = new Map<Term, Live>();
  private readonly labels = new Map<number, Live>();

  constructor(private readonly unit: Unit) {}

  before(term: Term): Live {
    const chain: Term[] = [];
    let last = term;
    while (!this.known.has(last) && (last.kind === "allocate" || last.kind === "bind" || last.kind === "latent")) {
      if (last.kind === "latent") this.latents.set(last.spark.id, last);
      chain.push(last);
      last = last.body;
    }
    let live = this.known.get(last) ?? this.finish(last, this.inside(last));
    for (const each of chain.reverse()) live = this.finish(each, new Map(live));
    return live;
  }

  /** What a jump to the label needs beside its arguments. */
  atLabel(label: number): Live {
    return this.labels.get(label)!;
  }

  private inside(term: Term): Map<number, number> {
    const live = new Map<number, number>();
    if (term.kind === "switch") {
      for (const branch of term.branches) include(live, this.before(branch.body));
      if (term.otherwise) include(live, this.before(term.otherwise));
    } else if (term.kind === "join") {
      const free = new Map(this.before(term.value));
      for (const { id } of term.params) free.delete(id);
      this.labels.set(term.label, free);
      include(live, this.before(term.body));
    } else if (term.kind === "jump") {
      include(live, this.atLabel(term.label));
    } else if (term.kind === "claim") {
      const latent = this.latents.get(term.spark)!;
      include(live, this.before(term.promoted));
      include(live, this.before(term.inPlace), term.spark);
      this.mention(live, latent.captured, [latent.code], term.spark);
      live.set(term.spark, ALWAYS);
    }
    return live;
  }

  private finish(term: Term, live: Map<number, number>): Live {
    if (term.kind !== "latent") this.mention(live, termAtoms(term), codesOf(term), ALWAYS);
    for (const { id } of termBinders(term)) live.delete(id);
    this.known.set(term, live);
    return live;
  }

  private mention(live: Map<number, number>, atoms: readonly Atom[], codes: readonly string[], guard: number): void {
    const refer = (index: number | undefined): void => void (index !== undefined && live.set(~index, ALWAYS));
    for (const atom of atoms) {
      if (atom.kind === "variable") need(live, atom.id, guard);
      else if (atom.kind !== "literal") refer(this.unit.statics.constant(atom).referrer);
    }
    for (const code of codes) refer(this.unit.referrers.ofCode(code));
  }
}
