// The code around a latent spark: the thunk that stands for a step, and the claim that runs one or the other.
import { tuple, UNIT } from "../core/builtin.ts";
import type { SparkSite, Supercombinator, Term, Variable } from "../super/syntax.ts";
import { mapSubterms, mapTermBinders, termBinders, use } from "../super/walk.ts";
import { allocate, bind, constant, give, tail } from "../super/build.ts";
import { joinSteps, type Step, stepOf } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

export type Latent = Omit<Extract<Term, { kind: "latent" }>, "body">;

/** Makes code of some steps, and may put others in front of them. */
type Sequencer = (steps: readonly Step[], ending: Term) => Term;

export function openSpark(
  placement: Placement,
  owner: Supercombinator,
  captured: readonly Variable[],
  body: Term,
  site: SparkSite,
): Latent {
  const name = placement.name(`${owner.name}.spark`);
  placement.define({ name, role: "thunk", captured, params: [], results: ["value"], body, origin: site.origin });
  const spark = placement.variable("spark", "lazy");
  placement.latentSites.set(spark.id, site);
  return { kind: "latent", spark, code: name, captured: captured.map(use) };
}

/** Runs `step`, and gives its values as a thunk's result. */
export function yielding(placement: Placement, step: Step, sequence: Sequencer = joinSteps): Term {
  const { term, defines: values } = step;
  const isTail = isSingle(values) && term.kind === "bind" && values[0]!.rep !== "float";
  return isTail ? sequence([], tail(term.operation)) : sequence([step], giving(placement, values));
}

/** Gives the values as a thunk's one result. */
export function giving(placement: Placement, values: readonly Variable[]): Term {
  if (isSingle(values)) return give(use(values[0]!));
  if (values.length === 0) return give(constant(UNIT));
  const results = placement.variable("results", "value");
  return allocate(results, { kind: "con", con: tuple(values.length), fields: values.map(use) }, give(use(results)));
}

/** Runs `step` in place, or takes its values from the promoted spark, and goes on with `rest`. */
export function claimStep(
  placement: Placement,
  spark: Variable,
  step: Step,
  rest: Term,
  sequence: Sequencer = joinSteps,
): Term {
  const values = step.defines;
  const label = placement.label();
  const jump = (variables: readonly Variable[]): Term => ({ kind: "jump", label, args: variables.map(use) });
  const local = stepOf(mapTermBinders(step.term, ({ name, rep }) => placement.variable(name, rep)));

  const promoted = unpack(placement, spark, values, jump);
  const body: Term = { kind: "claim", spark: spark.id, inPlace: sequence([local], jump(local.defines)), promoted };
  return { kind: "join", label, params: values, body, value: rest };
}

/** Binds `values` to what a thunk made by `giving` gives, and goes on with `rest`. */
export function taking(placement: Placement, thunk: Variable, values: readonly Variable[], rest: Term): Term {
  const label = placement.label();
  const body = unpack(placement, thunk, values, (variables) => ({ kind: "jump", label, args: variables.map(use) }));
  return { kind: "join", label, params: values, body, value: rest };
}

function unpack(
  placement: Placement,
  thunk: Variable,
  values: readonly Variable[],
  then: (parts: readonly Variable[]) => Term,
): Term {
  const whole = placement.variable("result", "value");
  if (isSingle(values) || values.length === 0)
    return bind(whole, { kind: "eval", atom: use(thunk) }, then(values.length === 0 ? [] : [whole]));
  const fields = values.map(({ name, rep }) => placement.variable(name, rep === "float" ? "value" : rep));
  const branch = { kind: "con", con: tuple(fields.length), fields, body: then(fields) } as const;
  return bind(whole, { kind: "eval", atom: use(thunk) }, { kind: "switch", scrutinee: use(whole), branches: [branch] });
}

/** Runs `before` and the first term of `inPlace`, or that of `promoted`. The two bind the same variables, and go on alike. */
export function claimEither(
  placement: Placement,
  spark: Variable,
  inPlace: Term,
  promoted: Term,
  before: readonly Step[] = [],
): Term {
  const claim = (one: Term, other: Term): Term => ({
    kind: "claim",
    spark: spark.id,
    inPlace: joinSteps(before, one),
    promoted: other,
  });
  if (inPlace.kind !== "bind" && inPlace.kind !== "allocate") return claim(inPlace, promoted);
  const label = placement.label();
  const thenJump = (step: Term): Term => {
    const fresh = mapTermBinders(step, ({ name, rep }) => placement.variable(name, rep));
    return mapSubterms(fresh, () => ({ kind: "jump", label, args: termBinders(fresh).map(use) }));
  };
  const body = claim(thenJump(inPlace), thenJump(promoted));
  return { kind: "join", label, params: termBinders(inPlace), body, value: inPlace.body };
}

/** On a path that has no use for a spark, `evaluate` still asks for it, so that it counts as needed on every path. */
export function claimUnused(placement: Placement, spark: Variable, evaluate: (onward: Term) => Term, rest: Term): Term {
  const label = placement.label();
  const inPlace: Term = { kind: "jump", label, args: [] };
  const body: Term = { kind: "claim", spark: spark.id, inPlace, promoted: evaluate(inPlace) };
  return { kind: "join", label, params: [], body, value: rest };
}

/** Whether the values can be a thunk's result without a tuple around them. */
function isSingle(values: readonly Variable[]): boolean {
  return values.length === 1 && values[0]!.rep !== "lazy";
}
