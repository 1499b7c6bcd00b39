// A sliced loop as it runs until it is promoted: the original, with a latent spark for its later turns.
import { NIL } from "../../core/builtin.ts";
import { call, integer } from "../../super/build.ts";
import { descend, fails, firstStep, joinSteps, type Step } from "../../super/steps.ts";
import type { SparkSite, Term, Variable } from "../../super/syntax.ts";
import { anyTerm, freeVariables, use } from "../../super/walk.ts";
import { claimEither, claimUnused } from "../latents.ts";
import type { Placement } from "../placement.ts";
import type { Steering } from "./steering.ts";

export class PlainLoop {
  /** `waitsAt` tells the terms during which the spark should be on offer. */
  constructor(
    private readonly placement: Placement,
    private readonly steps: Steering,
    private readonly site: SparkSite,
    private readonly drain: string,
    private readonly waitsAt: (term: Term) => boolean,
  ) {}

  /** Opens the spark in front of the first wait on each path. */
  open(term: Term): Term {
    const { placement } = this;
    const { turn } = this.steps;
    if (turn.repeatAt(term) || !turn.fate(term).repeats) return term;
    if (!this.waitsAt(term)) return descend(term, (next) => this.open(next));
    const spark = placement.variable("turns", "lazy");
    placement.latentSites.set(spark.id, this.site);
    const { code, captured } = this.steps.laterTurns(term, integer(0), integer(0));
    return { kind: "latent", spark, code, captured, body: this.claim(term, spark) };
  }

  /** The `steering` steps just passed wait for the claim, so that promotion releases what only they use. */
  private claim(term: Term, spark: Variable, steering: readonly Step[] = []): Term {
    const { placement } = this;
    const { turn, dependence } = this.steps;
    const uses = (ids: ReadonlySet<number>): boolean =>
      steering.some(({ defines }) => defines.some(({ id }) => ids.has(id)));
    if (turn.repeatAt(term)) {
      const promoted = this.steps.redirect(term, (carried) => call(this.drain, [...carried, use(spark)]));
      const claim = (before: readonly Step[]): Term => claimEither(placement, spark, term, promoted, before);
      return uses(freeVariables(promoted)) ? joinSteps(steering, claim([])) : claim(steering);
    }
    const first = turn.fate(term).repeats ? firstStep(term) : undefined;
    if (first && term.kind === "bind" && dependence.isSteering(term))
      return this.claim(first.rest, spark, [...steering, first.step]);
    if (first && !uses(first.step.uses) && !anyTerm(first.step.term, (each) => dependence.canFail(each))) {
      return joinSteps([first.step], this.claim(first.rest, spark, steering));
    }
    if (steering.length > 0) return joinSteps(steering, this.claim(term, spark));
    const { repeats, exits } = turn.fate(term);
    if (fails(term) || (!repeats && dependence.stopsEarly)) return term;
    // Steering runs past a turn that can only fail, so there the later turns may well exist.
    if (!repeats)
      return claimUnused(placement, spark, (onward) => (exits ? this.steps.expect(spark, NIL, onward) : onward), term);
    return descend(term, (next) => this.claim(next, spark));
  }
}
