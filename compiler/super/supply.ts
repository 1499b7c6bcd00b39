// Fresh variables, labels and supercombinator names. Ids are unique in the whole program, which lets an analysis
// keep what it knows in one table.
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Rep, Supercombinator, SuperProgram, Term, Variable } from "./syntax.ts";
import { mapSubterms, mapTermAtoms, mapTermBinders, subterms, termBinders, use, visitTerms } from "./walk.ts";

export class Supply {
  private ids = 0;
  private readonly counts = new Map<string, number>();

  /** A supply of what `program` does not use. */
  constructor(program?: SuperProgram) {
    const reserve = ({ id }: Variable): void => void (this.ids = Math.max(this.ids, id + 1));
    for (const { name, captured, params, body } of program?.supercombinators ?? []) {
      this.name(name);
      captured.forEach(reserve);
      params.forEach(reserve);
      visitTerms(body, (term) => {
        termBinders(term).forEach(reserve);
        if (term.kind === "join") this.ids = Math.max(this.ids, term.label + 1);
      });
    }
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
  instantiate(body: Term, inputs: readonly { readonly id: number }[] = [], atoms: readonly Atom[] = []): Term {
    const renamed = new Map(inputs.map(({ id }, index) => [id, atoms[index]!]));
    const labels = new Map<number, number>();
    const atom = (old: Atom): Atom => (old.kind === "variable" && renamed.get(old.id)) || old;
    const like = (old: Variable): Variable => this.like(old);
    const rename = (olds: readonly Variable[], fresh: readonly Variable[]): void =>
      olds.forEach(({ id }, index) => renamed.set(id, use(fresh[index]!)));
    // Two branches may bind the same variable, so each binder is renamed just before its scope is.
    const pending: (Term | (() => void))[] = [body];
    const order: Term[] = [];
    for (let old = pending.pop(); old; old = pending.pop()) {
      if (typeof old === "function") {
        old();
        continue;
      }
      if (old.kind === "join") labels.set(old.label, this.label());
      const term = mapTermBinders(old, like);
      if (old.kind === "switch" && term.kind === "switch") {
        if (old.otherwise) pending.push(old.otherwise);
        for (let index = old.branches.length - 1; index >= 0; index--) {
          const [branch, fresh] = [old.branches[index]!, term.branches[index]!];
          pending.push(branch.body);
          if (branch.kind === "con" && fresh.kind === "con") pending.push(() => rename(branch.fields, fresh.fields));
        }
      } else if (old.kind === "join") {
        const { params } = old;
        pending.push(old.value, () => rename(params, termBinders(term)), old.body);
      } else {
        rename(termBinders(old), termBinders(term));
        pending.push(...subterms(old).toReversed());
      }
      const isLabelled = term.kind === "jump" || term.kind === "join";
      order.push(mapTermAtoms(isLabelled ? { ...term, label: labels.get(term.label) ?? term.label } : term, atom));
    }
    const done: Term[] = [];
    const next = (): Term => done.pop()!;
    for (let index = order.length - 1; index >= 0; index--) done.push(mapSubterms(order[index]!, next));
    return next();
  }

  copy(code: Supercombinator, name = code.name): Supercombinator {
    const captured = code.captured.map((input) => this.like(input));
    const params = code.params.map((input) => this.like(input));
    const body = this.instantiate(code.body, [...code.captured, ...code.params], [...captured, ...params].map(use));
    return { ...code, name, captured, params, body };
  }
}
