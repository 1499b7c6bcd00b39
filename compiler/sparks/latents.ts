// The code around an argument spark: the thunk that stands for a step, and the claim that runs one or the other.
import { tuple } from "../core/builtin.ts";
import type { Origin } from "../source.ts";
import type { Supercombinator, Term, Variable } from "../super/syntax.ts";
import { mapTermBinders, use } from "../super/walk.ts";
import { allocate, bind, give, tail } from "./build.ts";
import { joinSteps, type Step, stepOf } from "./steps.ts";
import type { Workshop } from "./workshop.ts";

export type Latent = Omit<Extract<Term, { kind: "latent" }>, "body">;

/** Makes code of some steps, and may put others in front of them. */
type Sequencer = (steps: readonly Step[], ending: Term) => Term;

export function openSpark(
  shop: Workshop,
  owner: Supercombinator,
  captured: readonly Variable[],
  body: Term,
  origin: Origin | undefined,
): Latent {
  const name = shop.name(`${owner.name}.spark`);
  shop.define({ name, role: "thunk", captured, params: [], results: ["value"], body, origin });
  const spark = shop.variable("spark", "lazy");
  shop.latentSites.set(spark.id, { kind: "argument", origin });
  return { kind: "latent", spark, code: name, captured: captured.map(use) };
}

/** Runs `step`, and gives its values as a thunk's result. */
export function yielding(shop: Workshop, step: Step, sequence: Sequencer = joinSteps): Term {
  const { term, defines: values } = step;
  if (isSingle(values)) {
    const isTail = term.kind === "bind" && values[0]!.rep !== "float";
    return isTail ? sequence([], tail(term.operation)) : sequence([step], give(use(values[0]!)));
  }
  const results = shop.variable("results", "value");
  const node = { kind: "con", con: tuple(values.length), fields: values.map(use) } as const;
  return sequence([step], allocate(results, node, give(use(results))));
}

/** Runs `step` in place, or takes its values from the promoted spark, and goes on with `rest`. */
export function claimStep(
  shop: Workshop,
  spark: Variable,
  step: Step,
  rest: Term,
  sequence: Sequencer = joinSteps,
): Term {
  const values = step.defines;
  const label = shop.label();
  const jump = (variables: readonly Variable[]): Term => ({ kind: "jump", label, args: variables.map(use) });
  const local = stepOf(mapTermBinders(step.term, ({ name, rep }) => shop.variable(name, rep)));

  const whole = shop.variable("result", "value");
  let unpacked = jump([whole]);
  if (!isSingle(values)) {
    const fields = values.map(({ name, rep }) => shop.variable(name, rep === "float" ? "value" : rep));
    const branch = { kind: "con", con: tuple(fields.length), fields, body: jump(fields) } as const;
    unpacked = { kind: "switch", scrutinee: use(whole), branches: [branch] };
  }
  const promoted = bind(whole, { kind: "eval", atom: use(spark) }, unpacked);
  const body: Term = { kind: "claim", spark: spark.id, inPlace: sequence([local], jump(local.defines)), promoted };
  return { kind: "join", label, params: values, body, value: rest };
}

/** Whether the values can be a thunk's result without a tuple around them. */
function isSingle(values: readonly Variable[]): boolean {
  return values.length === 1 && values[0]!.rep !== "lazy";
}
