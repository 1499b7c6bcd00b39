// Demand analysis (book 22.4, 22.5): from the demand on a supercombinator's result to the demands on its inputs.
//
// It runs backwards, once for each demand that some caller makes and for each set of functions that the caller is
// known to pass. A claim "x is needed to depth d" means: if x is undefined anywhere that d reaches, then so is the
import type { Supercombinator, Term } from "../super/syntax.ts";
import { visitTerms } from "../super/walk.ts";
import { BackwardWalk } from "./backwards.ts";
import { type Instance, type Known, needOf, NO_FUNCTIONS, type Observer, type Subject } from "./instances.ts";
import { HEAD, type Lattice, type Need, VACUOUS } from "./lattice.ts";

/** The analysis may go over a supercombinator this often, under all its demands together. */
const VISITS = 100;
/** A small one is allowed as much as if it had this many terms more. */
const SLACK = 40;
/** Beyond this depth of callees, branches and data the search goes on from a queue, so that it needs little stack. */
const MAX_NESTING = 200;
const MAX_ROUNDS = 24;
/** Further demands on one supercombinator are taken as WHNF. */
const MAX_INSTANCES = 16;

export class Analysis {
  private readonly subjects = new Map<string, Subject>();
  /** It may also hold instances that have been refined since. */
  private readonly stale: Instance[] = [];
  nesting = 0;

  /** With no `visits`, every call is taken to need nothing. */
  constructor(
    readonly codes: ReadonlyMap<string, Supercombinator>,
    readonly lattice: Lattice,
    private readonly visits = VISITS,
  ) {}

  /** The code that has used up its budget. */
  get abandoned(): Supercombinator[] {
    return [...this.subjects.values()].filter(({ fuel }) => fuel <= 0).map(({ code }) => code);
  }

  /** The instance of `name` under `given`, at its fixed point. */
  solve(name: string, given: Need): Instance {
    const instance = this.instance(name, given, NO_FUNCTIONS);
    this.settle();
    return instance;
  }

  /** The instances that a run of `name` under `given` can lead to. */
  reachedFrom(name: string, given: Need): Set<Instance> {
    const reached = new Set([this.solve(name, given)]);
    for (const { callees } of reached) for (const callee of callees) reached.add(callee);
    return reached;
  }

  /** Goes over a solved instance once more, for `observer`. That takes nothing from the budget. */
  observe(instance: Instance, observer: Observer): void {
    const { subject } = instance;
    const { fuel } = subject;
    if (fuel > 0) subject.fuel = Infinity;
    new BackwardWalk(this, instance, observer).run();
    subject.fuel = fuel;
    this.settle();
  }

  instance(name: string, demand: Need, functions: Known["captured"]): Instance {
    const subject = this.subjects.get(name) ?? this.survey(this.codes.get(name)!);
    const { code, instances } = subject;
    const given = this.lattice.definite(demand);
    const passed = functions.length > 0;
    const key = passed ? `${given.id} ${functions.map((each) => each?.key).join()}` : given.id!;
    let instance = instances.get(key);
    if (!instance) {
      if (instances.size >= MAX_INSTANCES && (given !== HEAD || passed))
        return this.instance(name, passed ? given : HEAD, NO_FUNCTIONS);
      const inputs = subject.inputs.map(() => VACUOUS);
      instance = {
        code,
        subject,
        given,
        functions,
        inputs,
        diverges: true,
        callees: [],
        callers: [],
        state: "stale",
        rounds: 0,
      };
      instances.set(key, instance);
      this.stale.push(instance);
    }
    if (instance.state === "stale" && this.nesting < MAX_NESTING) this.refine(instance);
    return instance;
  }

  private settle(): void {
    if (this.stale.length === 0) return;
    for (const each of this.stale) if (each.state === "stale") this.refine(each);
    this.stale.length = 0;
  }

  /** Weakens what is claimed of `instance` until its body bears the claim out. */
  private refine(instance: Instance): void {
    this.nesting++;
    do {
      instance.state = "active";
      if (!this.weaken(instance)) continue;
      const { callers } = instance;
      instance.callers = [];
      for (const caller of callers) {
        if (caller.state === "active") caller.state = "outdated";
        if (caller.state !== "settled") continue;
        caller.state = "stale";
        this.stale.push(caller);
      }
    } while (instance.state !== "active");
    instance.state = "settled";
    this.nesting--;
  }

  /** One round. Says whether the claim has changed. */
  private weaken(instance: Instance): boolean {
    const { subject, inputs: before } = instance;
    instance.callees = [];
    const needs = subject.fuel > 0 ? new BackwardWalk(this, instance).run() : undefined;
    const holds = needs && subject.fuel > 0 && ++instance.rounds <= MAX_ROUNDS;
    const inputs = subject.inputs.map(({ id }, at) =>
      holds ? this.lattice.either(before[at]!, needOf(needs, id)) : null,
    );
    const diverges = instance.diverges && holds === true && needs.diverges;
    if (diverges === instance.diverges && inputs.every((need, at) => need === before[at])) return false;
    instance.inputs = inputs;
    instance.diverges = diverges;
    return true;
  }

  private survey(code: Supercombinator): Subject {
    const closureTerms: Term[] = [];
    let size = SLACK;
    visitTerms(code.body, (term) => {
      size++;
      if (term.kind === "bind" && term.operation.kind === "eval") closureTerms.push(term);
      else if (term.kind === "allocate" && term.nodes.some(({ node }) => node.kind === "closure"))
        closureTerms.push(term);
    });
    const inputs = code.captured.concat(code.params);
    const subject = { code, inputs, closureTerms, instances: new Map(), fuel: this.visits * size };
    this.subjects.set(code.name, subject);
    return subject;
  }
}
