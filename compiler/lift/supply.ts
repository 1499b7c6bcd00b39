// Fresh variables, labels and supercombinator names. Ids are unique in the whole program, which lets an analysis
// keep what it knows in one table.
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Rep, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { mapTermAtoms, mapTermBinders, rewriteTerms, termBinders, use, visitTerms } from "../super/walk.ts";

export class Supply {
  private ids = 0;
  private readonly counts = new Map<string, number>();

  /** A supply of what `program` does not use. */
  static beyond({ supercombinators }: SuperProgram): Supply {
    const supply = new Supply();
    const reserve = ({ id }: Variable): void => void (supply.ids = Math.max(supply.ids, id + 1));
    for (const { name, captured, params, body } of supercombinators) {
      supply.name(name);
      captured.forEach(reserve);
      params.forEach(reserve);
      visitTerms(body, (term) => {
        termBinders(term).forEach(reserve);
        if (term.kind === "join") supply.ids = Math.max(supply.ids, term.label + 1);
      });
    }
    return supply;
  }

  /** An empty table by id. Unlike an array that grows by leaps, it never turns into a dictionary. */
  table<Entry>(): (Entry | undefined)[] {
    return new Array<Entry | undefined>(2 * this.ids + 64);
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

  fields({ arity }: Constructor): Variable[] {
    return Array.from({ length: arity }, () => this.variable("field", "lazy"));
  }

  /** `wanted` itself the first time, and then `wanted/2` and so on. */
  name(wanted: string): string {
    const count = (this.counts.get(wanted) ?? 0) + 1;
    this.counts.set(wanted, count);
    return count === 1 ? wanted : this.name(`${wanted}/${count}`);
  }

  /** A copy of a term with fresh binders and labels, and with `atoms` in place of `inputs`. */
  instantiate(body: Term, inputs: readonly { readonly id: number }[], atoms: readonly Atom[]): Term {
    const renamed = new Map(inputs.map(({ id }, index) => [id, atoms[index]!]));
    const binders = new Map<number, Variable>();
    const labels = new Map<number, number>();
    visitTerms(body, (term) => {
      if (term.kind === "join") labels.set(term.label, this.label());
      for (const old of termBinders(term)) {
        const fresh = this.like(old);
        binders.set(old.id, fresh);
        renamed.set(old.id, use(fresh));
      }
    });
    const atom = (old: Atom): Atom => (old.kind === "variable" && renamed.get(old.id)) || old;
    const binder = (old: Variable): Variable => binders.get(old.id)!;
    return rewriteTerms(body, (old) => {
      const term = mapTermAtoms(mapTermBinders(old, binder), atom);
      return term.kind === "jump" || term.kind === "join"
        ? { ...term, label: labels.get(term.label) ?? term.label }
        : term;
    });
  }

  copy(code: Supercombinator, name: string): Supercombinator {
    const captured = code.captured.map((input) => this.like(input));
    const params = code.params.map((input) => this.like(input));
    const body = this.instantiate(code.body, [...code.captured, ...code.params], [...captured, ...params].map(use));
    return { ...code, name, captured, params, body };
  }
}
