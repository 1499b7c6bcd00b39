// What the passes that place sparks share: the program as it grows, fresh names, and the site of each latent spark.
import type { Constructor } from "../core/syntax.ts";
import type { Origin } from "../../base/source.ts";
import type {
  Atom,
  Operation,
  Rep,
  SparkSite,
  Supercombinator,
  SuperProgram,
  Term,
  Variable,
} from "../super/syntax.ts";
import { byName, mapSubterms, mapTermAtoms, mapTermBinders, operationOf, termBinders } from "../super/walk.ts";
import { constantRep, use, visitTerms } from "../super/walk.ts";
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

export class Workshop {
  readonly codes: Map<string, Supercombinator>;
  readonly types: Map<string, readonly Constructor[]>;
  readonly costs: Costs;
  /** By the id of the spark's variable. */
  readonly latentSites = new Map<number, SparkSite>();
  /** The code that shares out a loop, all of whose offers count as the loop's. */
  readonly codeSites = new Map<string, SparkSite>();
  /** By the name of the loop. */
  readonly entrances = new Map<string, LoopEntrance>();
  /** Types whose values are complete once they are in WHNF, so that a spark need not walk them. */
  readonly finishedTypes = new Set<string>();
  private readonly made = new Map<number, Variable>();
  private readonly names = new Set<string>();
  private ids = 0;

  constructor(readonly program: SuperProgram) {
    this.codes = byName(program);
    this.types = new Map(program.types);
    this.costs = new Costs(this.codes);
    const reserve = ({ id }: Variable): void => void (this.ids = Math.max(this.ids, id + 1));
    for (const { captured, params, body } of program.supercombinators) {
      captured.forEach(reserve);
      params.forEach(reserve);
      visitTerms(body, (term) => {
        termBinders(term).forEach(reserve);
        if (term.kind === "join") this.ids = Math.max(this.ids, term.label + 1);
      });
    }
  }

  label(): number {
    return this.ids++;
  }

  variable(name: string, rep: Rep): Variable {
    const variable = { id: this.ids++, name, rep };
    this.made.set(variable.id, variable);
    return variable;
  }

  /** A variable that `variable` has made. */
  lookup(id: number): Variable {
    return this.made.get(id)!;
  }

  /** A copy of `term` with fresh binders and labels, and with `atoms` in place of `inputs`. */
  copy(term: Term, inputs: readonly Variable[] = [], atoms: readonly Atom[] = []): Term {
    const renamed = new Map(inputs.map(({ id }, index) => [id, atoms[index]!]));
    const labels = new Map<number, number>();
    const atom = (old: Atom): Atom => (old.kind === "variable" && renamed.get(old.id)) || old;
    const binder = (old: Variable): Variable => {
      const fresh = this.variable(old.name, old.rep);
      renamed.set(old.id, use(fresh));
      return fresh;
    };
    // Two branches may bind the same variable, so each binder is renamed just before its scope is.
    const copy = (old: Term): Term => {
      if (old.kind === "switch") {
        const branches = old.branches.map((each) =>
          each.kind === "con"
            ? { ...each, fields: each.fields.map(binder), body: copy(each.body) }
            : { ...each, body: copy(each.body) },
        );
        return { ...old, scrutinee: atom(old.scrutinee), branches, otherwise: old.otherwise && copy(old.otherwise) };
      }
      if (old.kind === "join") {
        const label = this.label();
        labels.set(old.label, label);
        return { kind: "join", label, body: copy(old.body), params: old.params.map(binder), value: copy(old.value) };
      }
      const fresh = mapTermAtoms(mapTermBinders(old, binder), atom);
      return fresh.kind === "jump"
        ? { ...fresh, label: labels.get(fresh.label) ?? fresh.label }
        : mapSubterms(fresh, copy);
    };
    // Code for any number may have a branch for each kind, which a known kind in its place would not fit.
    const widened = inputs.flatMap((input, index) => {
      const given = atoms[index]!;
      const rep = given.kind === "variable" ? this.lookup(given.id).rep : constantRep(given);
      return input.rep === "value" && rep !== "value" ? [{ result: binder(input), atom: given }] : [];
    });
    return widened.reduceRight(
      (body: Term, { result, atom }) => ({ kind: "bind", results: [result], operation: { kind: "eval", atom }, body }),
      copy(term),
    );
  }

  /** A copy of `code` in which the workshop has made every variable. */
  adopt(code: Supercombinator): Supercombinator {
    const fresh = ({ name, rep }: Variable): Variable => this.variable(name, rep);
    const [captured, params] = [code.captured.map(fresh), code.params.map(fresh)];
    const body = this.copy(code.body, [...code.captured, ...code.params], [...captured, ...params].map(use));
    return { ...code, captured, params, body };
  }

  /** A name that no supercombinator has yet. */
  name(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.codes.has(name) || this.names.has(name); count++)
      name = `${wanted}/${count < 10 ? count : this.ids++}`;
    this.names.add(name);
    return name;
  }

  define(code: Supercombinator): void {
    this.codes.set(code.name, code);
  }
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
