// What the simplifier has learnt on the path to the current point: which atoms were evaluated, and to what.
import type { Constructor } from "../core/syntax.ts";
import type { Atom } from "../super/syntax.ts";

interface Shape {
  readonly con: Constructor;
  readonly fields: readonly Atom[];
}

/** The facts of a path are a list, newest first, so that paths share their past. */
export interface Fact {
  readonly atom: Atom;
  readonly value?: Atom;
  readonly shape?: Shape;
  readonly previous: Fact | undefined;
}

type Key = number | string | undefined;

export function keyOf(atom: Atom): Key {
  return atom.kind === "variable" ? atom.id : atom.kind === "caf" ? atom.code : undefined;
}

/** How far back a join point looks for what all its jumps have evaluated. */
const MAX_LOOK_BACK = 48;

export class Facts {
  newest: Fact | undefined;
  private readonly current = new Map<Key, Fact>();

  learnValue(atom: Atom, value: Atom): void {
    this.add({ atom, value, shape: undefined, previous: this.newest });
  }

  learnShape(atom: Atom, con: Constructor, fields: readonly Atom[]): void {
    if (atom.kind === "variable") this.add({ atom, value: undefined, shape: { con, fields }, previous: this.newest });
  }

  private add(fact: Fact): void {
    this.current.set(keyOf(fact.atom), fact);
    this.newest = fact;
  }

  /** The best known form of `atom`. */
  latest(atom: Atom): Atom {
    const value = this.current.get(keyOf(atom))?.value;
    return value ? this.latest(value) : atom;
  }

  shape(atom: Atom): Shape | undefined {
    return atom.kind === "data" ? atom : this.current.get(keyOf(atom))?.shape;
  }

  forgetAfter(mark: Fact | undefined): void {
    for (; this.newest !== mark; this.newest = this.newest!.previous) this.current.delete(keyOf(this.newest!.atom));
  }

  /** Goes forward again to the end of a path that leads on from here. */
  recall(end: Fact | undefined): void {
    for (let fact = end; fact !== this.newest; fact = fact!.previous) this.current.set(keyOf(fact!.atom), fact!);
    this.newest = end;
  }

  /** The atoms that each of several paths from here has evaluated, with the value on each path. */
  commonValues(ends: readonly (Fact | undefined)[]): { atom: Atom; values: Atom[] }[] {
    const found = new Map<Key, { atom: Atom; values: Atom[] }>();
    ends.forEach((end, path) => {
      let fact = end;
      for (let count = 0; fact !== this.newest && count < MAX_LOOK_BACK; count++, fact = fact!.previous) {
        const { atom, value } = fact!;
        if (!value) continue;
        if (path === 0) found.set(keyOf(atom), { atom, values: [] });
        found.get(keyOf(atom))?.values.push(value);
      }
    });
    return [...found.values()].filter(({ values }) => values.length === ends.length);
  }
}
