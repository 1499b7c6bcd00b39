// Whether the turns of a loop are independent. Each parameter is one of two kinds:
//
// | steering | every path gives it the same next value, cheaply: a counter, a list, a constant |
// | carried  | any other: an accumulator                                                       |
//
// The loop can be shared out if a turn starts with heavy work that uses nothing carried. The later turns are certain
// to be needed if steering alone decides when it ends. If it can also stop early, they are only likely.
import { PRIMITIVES } from "../../../primitives/table.ts";
import type { Atom, Operation, Rep, Term, Variable } from "../../super/syntax.ts";
import {
  anyTerm,
  constantRep,
  nodeAtoms,
  operationOf,
  subterms,
  termAtoms,
  termBinders,
  use,
} from "../../super/walk.ts";
import { hasEffect } from "../cost.ts";
import { firstStep, idsOf, type Step } from "../../super/steps.ts";
import type { Placement } from "../placement.ts";
import { type Addend, isHarmless } from "./overflow.ts";
import type { Turn } from "./turn.ts";

/** Why a loop stays sequential. */
export type Obstacle =
  /** A turn has no heavy work. */
  | { readonly kind: "cheap" }
  /** It makes no calls, and is part of a loop that is shared. */
  | { readonly kind: "inner" }
  /** Its recursion is not a simple chain. */
  | { readonly kind: "irregular" }
  /** The work of a turn uses what the one before left in these parameters. */
  | { readonly kind: "chained"; readonly carried: readonly Variable[] }
  /** Whether there is another turn depends on the work of this one, and there are to be no guesses. */
  | { readonly kind: "early-exit" };

/**
 * What a term is to the worker that runs a turn ahead of time. It does `shared` steps and takes a `branch` by itself.
 * It leaves `deferred` steps to the loop's owner, and from a `frontier` on it leaves everything. A deferred step
 * with an `addend` is a frontier on those turns in which it might overflow.
 */
export type Role =
  | { readonly kind: "shared" | "deferred"; readonly step: Step; readonly rest: Term; readonly addend?: Addend }
  | { readonly kind: "branch" | "frontier" };

export class Dependence {
  /** Positions among the parameters. */
  readonly steering: number[] = [];
  readonly carried: number[] = [];
  /** The variables from which the next steering values are computed. */
  private readonly steers = new Set<number>();
  /** Whether an answer of `canFail` has counted on an earlier turn to evaluate something. */
  needsEarlierTurn = false;
  /** The variables that depend on a carried parameter. */
  private readonly dependent = new Set<number>();
  /** Those, and the ones that depend on heavy work. */
  private readonly late = new Set<number>();
  /** Each variable's inputs, definitions before uses. */
  private readonly inputs = new Map<number, readonly number[]>();
  /** Equal for variables that are sure to hold equal values. */
  private readonly numbers = new Map<number, string>();
  private readonly numbering = new Map<string, string>();
  /** The fields of the constructors that a turn takes apart, and of those that it builds. */
  private readonly fields = new Map<number, { readonly of: number; readonly index: number }>();
  private readonly built = new Map<number, readonly Atom[]>();
  private readonly heavyThunks = new Set<number>();
  /** The variables that every turn but the last evaluates. */
  private readonly alwaysEvaluated = new Set<number>();
  /** The switches between going on and stopping. */
  private readonly decisions: Atom[] = [];
  /** Those of them that the steering makes by itself, on every path. */
  private readonly ownDecisions = new Set<Term>();
  /** Whether another turn can depend on the work of this one, or on an accumulator. */
  readonly stopsEarly: boolean;

  constructor(
    private readonly placement: Placement,
    private readonly turn: Turn,
    /** Whether to build a heavy thunk counts as work, as it does once guesses evaluate such thunks. */
    private readonly countsThunks = false,
  ) {
    this.survey(turn.body, true);
    const { params, nextArguments } = turn;
    const varies = (position: number): boolean => {
      if (turn.isInvariant(position)) return false;
      const values = nextArguments.map((args) => args[position]!);
      return this.anyIn(this.late, values) || new Set(values.map(this.number)).size > 1;
    };
    for (let before = -1; before < this.dependent.size;) {
      before = this.dependent.size;
      this.spread();
      params.forEach(({ id }, position) => varies(position) && this.dependent.add(id) && this.late.add(id));
    }
    params.forEach(({ id }, position) => (this.dependent.has(id) ? this.carried : this.steering).push(position));
    for (const args of nextArguments) for (const id of idsOf(this.nextSteering(args))) this.steers.add(id);
    for (const id of this.steers) for (const input of this.inputs.get(id) ?? []) this.steers.add(input);
    this.stopsEarly = this.anyIn(this.late, this.decisions);
    this.findOwnDecisions(turn.body, false);
  }

  /** Whether only a guess would run its later turns. */
  get isLikely(): boolean {
    return this.stopsEarly || this.countsThunks;
  }

  /** The first heavy step on each path that can be run ahead of time. */
  sharedCalls(term = this.turn.body, found = new Set<Term>()): Set<Term> {
    const role = this.role(term);
    if (role.kind === "shared" && this.placement.costs.heavyIn(term)) found.add(term);
    else if ("rest" in role) this.sharedCalls(role.rest, found);
    else if (role.kind === "branch") for (const arm of subterms(term)) this.sharedCalls(arm, found);
    return found;
  }

  /** The first step on each path that can take long: a heavy call, any call with a heavy thunk, or forcing an accumulator. */
  waits(term = this.turn.body, found = new Set<Term>()): Set<Term> {
    if (this.turn.repeatAt(term) || !this.turn.fate(term).repeats) return found;
    const first = firstStep(term);
    const evaluates = (each: Term): boolean =>
      operationOf(each)?.kind === "eval" &&
      termAtoms(each).some((atom) => this.repOf(atom) === "lazy") &&
      this.anyIn(this.late, termAtoms(each));
    const mayWork = (each: Term): boolean =>
      evaluates(each) || (operationOf(each)?.kind === "call" && this.anyIn(this.heavyThunks, termAtoms(each)));
    if (first && (this.placement.costs.heavyIn(term) || anyTerm(first.step.term, mayWork))) found.add(term);
    else for (const next of first ? [first.rest] : subterms(term)) this.waits(next, found);
    return found;
  }

  isCarried(id: number): boolean {
    return this.dependent.has(id);
  }

  /** Whether code that only steers must make this test. At any other it may take any arm that goes on. */
  steersBy(term: Term): boolean {
    return this.ownDecisions.has(term) || this.isSteering(term);
  }

  /** Whether the steering by itself can end the loop from here on. */
  private canStop(term: Term): boolean {
    if (!this.stopsEarly) return this.turn.fate(term).exits;
    return anyTerm(term, (each) => this.ownDecisions.has(each));
  }

  /** Gives whether there is any. Beyond a test that depends on the work, a decision may not be made on every path. */
  private findOwnDecisions(term: Term, blind: boolean): boolean {
    const { repeats, exits } = this.turn.fate(term);
    if (!repeats || !exits || this.turn.repeatAt(term)) return !repeats && exits && !blind;
    const first = firstStep(term);
    if (first) return this.findOwnDecisions(first.rest, blind);
    const isLate = this.anyIn(this.late, termAtoms(term));
    const found = subterms(term)
      .map((arm) => this.findOwnDecisions(arm, blind || isLate))
      .includes(true);
    if (found) this.ownDecisions.add(term);
    return found;
  }

  nextSteering(args: readonly Atom[]): Atom[] {
    return this.steering.map((at) => (this.turn.isInvariant(at) ? use(this.turn.params[at]!) : args[at]!));
  }

  obstacle(guesses: boolean): Obstacle | undefined {
    const { turn, placement } = this;
    if (this.sharesWork(turn.body)) return this.stopsEarly && !guesses ? { kind: "early-exit" } : undefined;
    const isWork = (term: Term): boolean =>
      turn.fate(term).repeats && !turn.repeatAt(term) && placement.costs.heavyIn(term) !== undefined;
    if (this.carried.length === 0 || !anyTerm(turn.body, isWork)) return { kind: "cheap" };
    return { kind: "chained", carried: this.carried.map((position) => turn.params[position]!) };
  }

  /** Whether some heavy operation can be run ahead of time. */
  private sharesWork(term: Term): boolean {
    const role = this.role(term);
    if (!("step" in role)) return role.kind === "branch" && subterms(term).some((arm) => this.sharesWork(arm));
    const { costs } = this.placement;
    const isWork = costs.heavyIn(term) !== undefined || (this.countsThunks && costs.suspendsWork(term));
    return (role.kind === "shared" && isWork) || this.sharesWork(role.rest);
  }

  role(term: Term): Role {
    if (this.turn.repeatAt(term) || !this.turn.fate(term).repeats) return { kind: "frontier" };
    const first = firstStep(term);
    if (!first) return { kind: this.anyIn(this.dependent, termAtoms(term)) ? "frontier" : "branch" };
    const { uses, term: alone } = first.step;
    if (hasEffect(alone)) return { kind: "frontier" };
    if (![...uses].some((id) => this.dependent.has(id))) return { kind: "shared", ...first };
    if (!anyTerm(alone, (each) => this.canFail(each))) return { kind: "deferred", ...first };
    const addend = this.addends(alone).find(({ atom }) => !this.anyIn(this.dependent, [atom]));
    return addend ? { kind: "deferred", ...first, addend } : { kind: "frontier" };
  }

  /** Whether `term` computes some of the next turn's steering. */
  isSteering(term: Term): boolean {
    return termBinders(term).some(({ id }) => this.steers.has(id));
  }

  /** Whether `term`, met at the start of a turn, only looks at the steering, and at little cost. */
  opens(term: Term): boolean {
    if (term.kind !== "switch" && term.kind !== "bind") return false;
    const role = this.role(term);
    const isEarly =
      role.kind === "branch" || (role.kind === "shared" && this.placement.costs.canRepeat(role.step.term));
    return isEarly && (this.canStop(term) || this.isSteering(term));
  }

  /** Whether this one term can end in an error, or not end. */
  canFail(term: Term): boolean {
    const operation = operationOf(term);
    if (!operation) return term.kind === "fail";
    if (operation.kind === "eval") return this.isLazy(operation.atom);
    if (operation.kind !== "prim") return operation.kind !== "ready";
    const { op, args, scalar } = operation;
    const reps = args.map((atom) => this.repOf(atom));
    if (op === "div" || op === "mod") return !isNonZero(args[1]!) || reps.some((rep) => rep !== "integer");
    if (op === "multiply") return reps.some((rep) => rep !== "integer");
    if (PRIMITIVES[op].operands[0] === "deep")
      return !scalar && !reps.some((rep) => rep === "integer" || rep === "float");
    if (op !== "add" && op !== "subtract") return op !== "negate";
    return reps.some((rep) => rep !== "integer") && !this.addends(term).some(isHarmless);
  }

  /** Both operands, if the term adds or subtracts. */
  private addends(term: Term): Addend[] {
    const operation = operationOf(term);
    if (operation?.kind !== "prim" || (operation.op !== "add" && operation.op !== "subtract")) return [];
    const reps = operation.args.map((atom) => this.repOf(atom));
    return operation.args.map((atom, at) => ({ atom, rep: reps[at]!, toFloat: reps[1 - at] === "float" }));
  }

  private repOf(atom: Atom): Rep {
    return atom.kind === "variable" ? this.placement.lookup(atom.id).rep : constantRep(atom);
  }

  /**
   * A turn is run ahead of time only after another. So a parameter, or a field of one, is not lazy if every turn either
   * puts a value there, or evaluates what is there and leaves it.
   */
  private isLazy(atom: Atom): boolean {
    if (atom.kind !== "variable" || this.repOf(atom) !== "lazy") return this.repOf(atom) === "lazy";
    const field = this.fields.get(atom.id);
    const holder = field?.of ?? atom.id;
    const position = this.turn.params.findIndex(({ id }) => id === holder);
    const isSettled = (next: Atom): boolean => {
      const [id] = idsOf([next]);
      if (id === holder) return this.alwaysEvaluated.has(atom.id);
      const value = field ? this.built.get(id!)?.[field.index] : next;
      return value !== undefined && this.repOf(value) !== "lazy";
    };
    const settled = position >= 0 && this.turn.nextArguments.every((args) => isSettled(args[position]!));
    this.needsEarlierTurn ||= settled;
    return !settled;
  }

  private anyIn(set: ReadonlySet<number>, atoms: readonly Atom[]): boolean {
    return idsOf(atoms).some((id) => set.has(id));
  }

  private spread(): void {
    for (const [id, inputs] of this.inputs) {
      for (const set of [this.dependent, this.late]) if (inputs.some((input) => set.has(input))) set.add(id);
    }
  }

  private survey(term: Term, always: boolean): void {
    const { repeats, exits } = this.turn.fate(term);
    const repeat = this.turn.repeatAt(term);
    if (repeat && "suspended" in repeat) this.survey(repeat.suspended, false);
    if (repeat || !repeats) return;
    if (term.kind === "switch") {
      if (exits && !firstStep(term)) this.decisions.push(term.scrutinee);
      for (const branch of term.branches) {
        if (branch.kind !== "con") continue;
        this.define(branch.fields, idsOf([term.scrutinee]), `${branch.con.tag} of ${this.number(term.scrutinee)}`);
        const [of] = idsOf([term.scrutinee]);
        if (of !== undefined && term.branches.length === 1 && !term.otherwise)
          branch.fields.forEach(({ id }, index) => this.fields.set(id, { of, index }));
      }
      const arms = subterms(term).filter((arm) => this.turn.fate(arm).repeats);
      return arms.forEach((arm) => this.survey(arm, always && arms.length === 1));
    }
    if (always && operationOf(term)?.kind === "eval")
      for (const id of idsOf(termAtoms(term))) this.alwaysEvaluated.add(id);
    if (term.kind === "allocate") {
      for (const { variable, node } of term.nodes) {
        if (node.kind === "con") this.built.set(variable.id, node.fields);
        if (node.kind === "thunk" && this.placement.costs.isHeavyCode(node.code)) this.heavyThunks.add(variable.id);
      }
    }
    const { step, rest } = firstStep(term)!;
    this.define(step.defines, [...step.uses], this.describe(term));
    if (!this.placement.costs.canRepeat(step.term)) for (const { id } of step.defines) this.late.add(id);
    this.survey(rest, always);
  }

  private define(variables: readonly Variable[], inputs: readonly number[], description: string | undefined): void {
    variables.forEach(({ id }, index) => {
      this.inputs.set(id, inputs);
      if (description === undefined) return;
      const key = `${index} ${description}`;
      if (!this.numbering.has(key)) this.numbering.set(key, `#${id}`);
      this.numbers.set(id, this.numbering.get(key)!);
    });
  }

  private describe(term: Term): string | undefined {
    if (term.kind === "bind") return `${labelOf(term.operation)}(${termAtoms(term).map(this.number).join()})`;
    if (term.kind !== "allocate" || term.nodes.length > 1) return undefined;
    const { node } = term.nodes[0]!;
    const label = "code" in node ? node.code : node.kind === "con" ? node.con.name : `${node.con.name}.${node.index}`;
    return `new ${label}(${nodeAtoms(node).map(this.number).join()})`;
  }

  private readonly number = (atom: Atom): string => {
    if (atom.kind === "variable") return this.numbers.get(atom.id) ?? `#${atom.id}`;
    if (atom.kind === "literal") return `${atom.literal.kind} ${JSON.stringify(String(atom.literal.value))}`;
    return atom.kind === "data" ? `${atom.con.name}(${atom.fields.map(this.number).join()})` : `&${atom.code}`;
  };
}

function labelOf(operation: Operation): string {
  if (operation.kind === "call") return `call ${operation.code}`;
  return operation.kind === "prim" ? operation.op : operation.kind;
}

function isNonZero(atom: Atom): boolean {
  return atom.kind === "literal" && Number(atom.literal.value) !== 0;
}
