// Argument sparks behind a guard. Strictness analysis moves a call that every branch needs in front of the test:
//
//     a = f x; if w > room then a else max2 a (g y)
//
// The spark for `g y` repeats the test, and does nothing if that goes the other way. So it is needed on every path.
//
// A sliced loop is treated alike where only its accumulator waits for the call, as in `max`, which starts from its
// first element. Then the spark is the loop's list of chunks.
//
// In a search the test is of the first call's own result, as in `solve left \/ solve right`. The spark cannot repeat
// that, so it is a guess that the first call will fail.
import { UNIT } from "../core/builtin.ts";
import type { SparkSite, Supercombinator, Term, Variable } from "../super/syntax.ts";
import {
  freeVariables,
  mapSubterms,
  rewriteTerms,
  subterms,
  termBinders,
  use,
  variablesOf,
  withBody,
} from "../super/walk.ts";
import { bind, constant, give, tail } from "../super/build.ts";
import { hasEffect, unboxes } from "./cost.ts";
import { claimEither, claimStep, claimUnused, openSpark, yielding } from "./latents.ts";
import { dropUnused, fails, firstStep, idsOf, joinSteps } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

/** How far beyond the first call the pass looks, in steps and tests. */
const WINDOW = 24;

/** The way from a first call to others that do not depend on it. */
interface Route {
  /** What a spark does to follow it. */
  readonly thunk: Term;
  /** The original code, with a claim on every path. */
  claiming(spark: Variable): Term;
  readonly site: SparkSite;
}

export function placeGuardedSparks(placement: Placement, code: Supercombinator, guesses: boolean): Supercombinator {
  const body = rewriteTerms(code.body, (term) => {
    if (term.kind !== "bind" || !placement.costs.isHeavy(term.operation)) return term;
    const late = (): Set<number> => new Set(term.results.map(({ id }) => id));
    const searches =
      guesses && term.operation.kind === "call" && placement.costs.areMutual(code.name, term.operation.code);
    const route =
      findRoute(placement, term.body, late(), "open", WINDOW) ??
      (searches && !code.results.includes("float")
        ? findRoute(placement, term.body, late(), "searching", WINDOW)
        : undefined);
    if (!route) return term;
    const thunk = dropUnused(route.thunk, () => true);
    const variables = variablesOf(code);
    const captured = [...freeVariables(thunk)].map((id) => variables.get(id)!);
    const latent = openSpark(placement, code, captured, thunk, {
      ...route.site,
      origin: route.site.origin ?? code.origin,
    });
    return { ...latent, body: { ...term, body: route.claiming(latent.spark) } };
  });
  return withBody(code, body);
}

/** What a route has passed: no test, a test that its spark repeats, none yet where it may guess, or one that it guesses at. */
type Passed = "open" | "guarded" | "searching" | "guessed";

/** `late` has the variables that a spark cannot compute for itself. */
function findRoute(
  placement: Placement,
  term: Term,
  late: Set<number>,
  passed: Passed,
  window: number,
): Route | undefined {
  if (window === 0) return undefined;
  if (term.kind === "latent") {
    const route = findRoute(placement, term.body, late, passed, window - 1);
    return route && { ...route, claiming: (spark) => ({ ...term, body: route.claiming(spark) }) };
  }
  const entering = enterLoop(placement, term, late);
  if (entering) return entering;
  const first = firstStep(term);
  if (first) {
    const { step, rest } = first;
    const isLate = [...step.uses].some((id) => late.has(id));
    const heavy = placement.costs.heavyIn(step.term);
    if (hasEffect(step.term) || (heavy && (isLate || passed === "open" || passed === "searching"))) return undefined;
    if (heavy) {
      return {
        thunk: yielding(placement, step),
        claiming: (spark) => claimStep(placement, spark, step, rest),
        site: { kind: "argument", origin: heavy.origin },
      };
    }
    const repeated = !isLate && placement.costs.canRepeat(step.term) && !(passed === "guessed" && unboxes(step.term));
    if (!repeated) for (const { id } of step.defines) late.add(id);
    const route = findRoute(placement, rest, late, passed, window - 1);
    if (!route) return undefined;
    const thunk = repeated ? joinSteps([step], route.thunk) : route.thunk;
    return { thunk, claiming: (spark) => joinSteps([step], route.claiming(spark)), site: route.site };
  }
  if (term.kind === "join" && (passed === "open" || passed === "guarded")) {
    // Guards that fall through to one equation. A jump is like any other way past the call.
    const route = findRoute(placement, term.body, late, passed, window - 1);
    return route && { ...route, claiming: (spark) => ({ ...term, body: route.claiming(spark) }) };
  }
  if (term.kind === "tail") return passed === "guessed" ? lastCall(placement, term, late) : undefined;
  if (term.kind !== "switch") return undefined;
  if (idsOf([term.scrutinee]).some((id) => late.has(id)))
    return passed === "searching" || passed === "guessed" ? guessArm(placement, term, late, window) : undefined;
  const beyond = passed === "open" ? "guarded" : passed;
  const routes = new Map(subterms(term).map((arm) => [arm, findRoute(placement, arm, late, beyond, window - 1)]));
  const found = [...routes.values()].find(Boolean);
  const claimArm = (arm: Term, spark: Variable): Term =>
    routes.get(arm)?.claiming(spark) ??
    (fails(arm)
      ? arm
      : claimUnused(
          placement,
          spark,
          (onward) => bind(placement.variable("unit", "value"), { kind: "eval", atom: use(spark) }, onward),
          arm,
        ));
  return (
    found && {
      thunk: mapSubterms(term, (arm) => routes.get(arm)?.thunk ?? give(constant(UNIT))),
      claiming: (spark) => mapSubterms(term, (arm) => claimArm(arm, spark)),
      site: found.site,
    }
  );
}

/** The other arms leave the spark unclaimed. */
function guessArm(placement: Placement, term: Term, late: Set<number>, window: number): Route | undefined {
  for (const { id } of termBinders(term)) late.add(id);
  for (const arm of subterms(term)) {
    const route = findRoute(placement, arm, late, "guessed", window - 1);
    if (route)
      return {
        ...route,
        claiming: (spark) => mapSubterms(term, (each) => (each === arm ? route.claiming(spark) : each)),
      };
  }
  return undefined;
}

function lastCall(
  placement: Placement,
  term: Extract<Term, { kind: "tail" }>,
  late: ReadonlySet<number>,
): Route | undefined {
  const { operation } = term;
  if (
    operation.kind !== "call" ||
    !placement.costs.isHeavy(operation) ||
    idsOf(operation.args).some((id) => late.has(id))
  )
    return undefined;
  const [result, ...others] = placement.codes.get(operation.code)!.results;
  if (others.length > 0 || result === "float" || result === "lazy") return undefined;
  return {
    thunk: term,
    claiming: (spark) => claimEither(placement, spark, term, tail({ kind: "eval", atom: use(spark) })),
    site: { kind: "argument", origin: operation.origin },
  };
}

function enterLoop(placement: Placement, term: Term, late: ReadonlySet<number>): Route | undefined {
  if ((term.kind !== "bind" && term.kind !== "tail") || term.operation.kind !== "call") return undefined;
  const { code, args } = term.operation;
  const entrance = placement.entrances.get(code);
  if (!entrance || idsOf(entrance.steering(args)).some((id) => late.has(id))) return undefined;
  return {
    thunk: tail(entrance.chunks(args)),
    claiming: (spark) => claimEither(placement, spark, term, { ...term, operation: entrance.drain(args, use(spark)) }),
    site: entrance.site,
  };
}
