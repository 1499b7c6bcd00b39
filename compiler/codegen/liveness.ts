// What each term still needs. A dead variable must not be a root, or every stream would leak.
import type { Atom, Term } from "../super/syntax.ts";
import { nodeAtoms, operationOf, termAtoms, termBinders } from "../super/walk.ts";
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

function keep(live: Map<number, number>, referrer: number | undefined): void {
  if (referrer !== undefined) live.set(~referrer, ALWAYS);
}

/** Far quicker than `new Map(map)`, which goes through an iterator. */
export function copyOf<Value>(map: ReadonlyMap<number, Value>): Map<number, Value> {
  const copy = new Map<number, Value>();
  map.forEach((value, key) => copy.set(key, value));
  return copy;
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
    const known = this.known.get(term);
    if (known) return known;
    const chain: Term[] = [];
    let last = term;
    while (!this.known.has(last) && (last.kind === "allocate" || last.kind === "bind" || last.kind === "latent")) {
      if (last.kind === "latent") this.latents.set(last.spark.id, last);
      chain.push(last);
      last = last.body;
    }
    let live = this.known.get(last) ?? this.finish(last, this.inside(last));
    for (const each of chain.reverse()) live = this.finish(each, copyOf(live));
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
      const free = copyOf(this.before(term.value));
      for (const { id } of term.params) free.delete(id);
      this.labels.set(term.label, free);
      include(live, this.before(term.body));
    } else if (term.kind === "jump") {
      include(live, this.atLabel(term.label));
    } else if (term.kind === "claim") {
      const latent = this.latents.get(term.spark)!;
      include(live, this.before(term.promoted));
      include(live, this.before(term.inPlace), term.spark);
      this.mention(live, latent.captured, term.spark);
      this.refer(live, latent.code);
      live.set(term.spark, ALWAYS);
    }
    return live;
  }

  private finish(term: Term, live: Map<number, number>): Live {
    if (term.kind === "allocate") {
      for (const { node } of term.nodes) this.mention(live, nodeAtoms(node), ALWAYS);
      for (const { node } of term.nodes)
        if (node.kind === "thunk" || node.kind === "closure") this.refer(live, node.code);
    } else if (term.kind !== "latent") {
      this.mention(live, termAtoms(term), ALWAYS);
      const operation = operationOf(term);
      if (operation?.kind === "call") this.refer(live, operation.code);
    }
    for (const { id } of termBinders(term)) live.delete(id);
    this.known.set(term, live);
    return live;
  }

  private mention(live: Map<number, number>, atoms: readonly Atom[], guard: number): void {
    for (const atom of atoms) {
      if (atom.kind === "variable") need(live, atom.id, guard);
      else if (atom.kind !== "literal") keep(live, this.unit.statics.constant(atom).referrer);
    }
  }

  private refer(live: Map<number, number>, code: string): void {
    keep(live, this.unit.referrers.ofCode(code));
  }
}
