// What the passes that place sparks share: the program as it grows, fresh names, and the site of each latent spark.
import type { Constructor } from "../core/syntax.ts";
import type { Rep, SparkSite, Supercombinator, SuperProgram, Variable } from "../super/syntax.ts";
import { byName, termBinders, visitTerms } from "../super/walk.ts";
import { Costs } from "./cost.ts";

export class Workshop {
  readonly codes: Map<string, Supercombinator>;
  readonly types: Map<string, readonly Constructor[]>;
  readonly costs: Costs;
  /** By the id of the spark's variable. */
  readonly latentSites = new Map<number, SparkSite>();
  /** The code that shares out a loop, all of whose offers count as the loop's. */
  readonly codeSites = new Map<string, SparkSite>();
  /** Types whose values are complete once they are in WHNF, so that a spark need not walk them. */
  readonly finishedTypes = new Set<string>();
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
    return { id: this.ids++, name, rep };
  }

  /** A name that no supercombinator has yet. */
  name(wanted: string): string {
    return this.codes.has(wanted) ? this.name(`${wanted}/${this.ids++}`) : wanted;
  }

  define(code: Supercombinator): void {
    this.codes.set(code.name, code);
  }
}
