// Runs a machine under observation: each step is handed over as a picture, and so is the value.
import type { Program } from "../../compiler/core/syntax.ts";
import type { Diagnostic } from "../../base/source.ts";
import type { World } from "../../primitives/world.ts";
import { reduceStoreless as reduceByNeed } from "../need/storeless.ts";
import { diagnose } from "../shared/errors.ts";
import { Node, type Term } from "../shared/graph.ts";
import { drive, newRun, type CreateMachine, type Machine, type Run, type Settings } from "../shared/machine.ts";
import { force } from "../shared/primitives.ts";
import { abstracted, applied, constant, mapTerm, termsOf, variable } from "../shared/terms.ts";
import { graphOf, toCombinators, use } from "../ski/abstraction.ts";
import { asSupercombinator, explainCombinator, isCombinator, Y } from "../ski/combinators.ts";
import { NORMALISERS } from "../ski/normalisers.ts";
import { reduceStoreless as reduceCombinators } from "../ski/storeless.ts";
import { parseTerm } from "./bare-terms.ts";
import { withDistinctNames } from "./names.ts";
import { plainName, takePicture, type Drawable, type Picture } from "../shared/picture.ts";

/** The picture shows the state to which the rule is about to be applied. */
export interface Step {
  readonly rule: string;
  readonly equation?: string;
  readonly picture: Picture;
}

export type Ending =
  | { readonly kind: "value"; readonly picture: Picture }
  | { readonly kind: "limit" }
  | { readonly kind: "error"; readonly error: Diagnostic };

export interface Stepper {
  readonly name: string;
  readonly settings: Settings;
  readonly createMachine: CreateMachine;
}

export interface Watch {
  readonly world: World;
  readonly limit: number;
  /** Pictures of larger graphs are cut short. */
  readonly maxVertices?: number;
  onStep(step: Step): void;
}

/** A reduction that is ready to begin. `reduce` gives what it came to. */
interface Subject {
  readonly root: Drawable;
  readonly explain?: Machine["explain"];
  reduce(): Drawable;
}

const TERM = "term";
/** Comparing cyclic lists takes no steps, and must end all the same. */
const FUEL = { least: 2_000_000, perStep: 1000 };

class LimitReached extends Error {}

function watch(prepare: (run: Run) => Subject, { world, limit, maxVertices, onStep }: Watch): Ending {
  let subject: Subject;
  let steps = 0;
  const run = newRun(world, { fuel: FUEL.least + FUEL.perStep * limit }, (rule, scene) => {
    if (++steps > limit) throw new LimitReached();
    const picture = takePicture(subject.root, scene, maxVertices);
    onStep({ rule: plainName(rule), equation: subject.explain?.(rule), picture });
  });
  try {
    subject = prepare(run);
    return { kind: "value", picture: takePicture(subject.reduce(), {}, maxVertices) };
  } catch (error) {
    return error instanceof LimitReached ? { kind: "limit" } : { kind: "error", error: diagnose(error) };
  }
}

/** Evaluates every part of a global, as printing it would. */
function onMachine(machine: Machine, global: string, run: Run): Subject {
  const root = machine.global(global);
  function reduce(): Node {
    drive(force(root, new Set()), machine, run);
    // A function would be written as the name of its global.
    return root.cell.kind === "closure" ? new Node(root.cell) : root;
  }
  return { root, explain: machine.explain, reduce };
}

export function stepScript({ createMachine, settings }: Stepper, program: Program, global: string, how: Watch): Ending {
  const termOf = termsOf(program);
  const readable = (name: string): Term => withDistinctNames(termOf(name));
  return watch((run) => onMachine(createMachine(readable, run, settings), global, run), how);
}

function withCombinators(term: Term, meaning: (name: string) => Term): Term {
  return term.kind === "global" ? meaning(term.name) : mapTerm(term, (child) => withCombinators(child, meaning));
}

function asLambda(name: string): Term {
  if (!isCombinator(name)) return parseTerm("\\f. (\\x. f (x x)) (\\x. f (x x))");
  const { params, body } = asSupercombinator(name);
  return abstracted(params, body);
}

/** A machine with recursive definitions ties Y's knot in the graph. */
function asDefinition(name: string): Term {
  if (isCombinator(name)) return asLambda(name);
  const bindings = [{ name: "y", value: applied(variable("f"), [variable("y")]) }];
  return abstracted(["f"], { kind: "let", recursive: true, bindings, body: variable("y") });
}

function storeless(term: Term, reduce: (term: Term) => Term, explain?: Machine["explain"]): Subject {
  return { root: { term, env: undefined }, explain, reduce: () => ({ term: reduce(term), env: undefined }) };
}

function onCombinators(source: Term, { semantics }: Settings, run: Run): Subject {
  const term = toCombinators(
    withCombinators(source, (name) => (isCombinator(name) ? use(name) : constant(new Node(Y)))),
  );
  if (semantics === "storeless") return storeless(term, (start) => reduceCombinators(start, run), explainCombinator);
  const root = graphOf(term, (name) => {
    throw new Error(`a bare term contains the global ${name}`);
  });
  return { root, explain: explainCombinator, reduce: () => (NORMALISERS[semantics!]!(root, run), root) };
}

export function stepTerm({ name, settings, createMachine }: Stepper, source: Term, how: Watch): Ending {
  return watch((run) => {
    if (name === "ski") return onCombinators(source, settings, run);
    const term = name === "need" ? withCombinators(source, asLambda) : source;
    if (settings.semantics === "storeless") return storeless(term, (start) => reduceByNeed(start, run));
    const termOf = (global: string): Term => (global === TERM ? term : asDefinition(global));
    return onMachine(createMachine(termOf, run, settings), TERM, run);
  }, how);
}
