// Fresh variables, labels and supercombinator names. Ids are unique in the whole program, which lets an analysis
// keep what it knows in one table.
import type { Atom, Rep, Term, Variable } from "../super/syntax.ts";
import { mapSubterms, mapTermAtoms, mapTermBinders } from "../super/walk.ts";

export class Supply {
  private ids = 0;
  private readonly counts = new Map<string, number>();

  /** More than every id and label so far. */
  get limit(): number {
    return this.ids;
  }

  label(): number {
    return this.ids++;
  }

  variable(name: string, rep: Rep): Variable {
    return { id: this.ids++, name, rep };
  }

  like({ name, rep }: Variable): Variable {
    return this.variable(name, rep);
  }

  /** `wanted` itself the first time, and then `wanted/2` and so on. */
  name(wanted: string): string {
    const count = (this.counts.get(wanted) ?? 0) + 1;
    this.counts.set(wanted, count);
    return count === 1 ? wanted : this.name(`${wanted}/${count}`);
  }

  /** A copy of a supercombinator's body with fresh binders and labels, and with `atoms` in place of `inputs`. */
  instantiate(body: Term, inputs: readonly Variable[], atoms: readonly Atom[]): Term {
    const renamed = new Map(inputs.map(({ id }, index) => [id, atoms[index]!]));
    const labels = new Map<number, number>();
    const atom = (old: Atom): Atom => (old.kind === "variable" && renamed.get(old.id)) || old;
    const binder = (old: Variable): Variable => {
      const fresh = this.like(old);
      renamed.set(old.id, { kind: "variable", id: fresh.id });
      return fresh;
    };
    const copy = (old: Term): Term => {
      const term = mapTermAtoms(mapTermBinders(old, binder), atom);
      if (term.kind === "jump") return { ...term, label: labels.get(term.label)! };
      if (term.kind !== "join") return mapSubterms(term, copy);
      const label = this.label();
      labels.set(term.label, label);
      return mapSubterms({ ...term, label }, copy);
    };
    return copy(body);
  }
}
