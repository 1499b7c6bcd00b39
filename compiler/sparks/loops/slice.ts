// Loop slicing: the later turns of a loop are one latent spark, so a fused loop keeps its parallelism (book 24.4.3).
//
// The loop runs as before until that spark is promoted. Its value is then a lazy stream of chunks:
//
// | skip    | runs only the steering, to find where each chunk starts                                  |
// | chunk   | runs the independent part of some turns, and lists what the rest of each turn will need  |
// | drain   | takes the next chunk from the stream, or goes back to the loop where the stream ends     |
// | consume | runs the rest of each turn, in order, with the accumulators                              |
//
// Any worker may evaluate a chunk. Only the loop's owner consumes, so floats are added in the script's order.
import { TRUE } from "../../core/builtin.ts";
import type { Constructor } from "../../core/syntax.ts";
import type { Atom, Branch, Node, Operation, Rep, SparkSite, Supercombinator } from "../../super/syntax.ts";
import type { Term, Variable } from "../../super/syntax.ts";
import { freeVariables, mapSubterms, mapTermBinders, subterms, termAtoms, termBinders, use } from "../../super/walk.ts";
import { anyTerm } from "../cost.ts";
import { fails, firstStep, idsOf, joinSteps, type Step } from "../steps.ts";
import type { Workshop } from "../workshop.ts";
import { Dependence, type Obstacle } from "./dependence.ts";
import { recursAt, Turn } from "./turn.ts";

/**
 * A chunk has one turn more for each `GROWTH` turns before it. So a few heavy turns are shared out singly, many light
 * ones in bulk, and the last chunk is never a large part of the whole.
 */
const GROWTH = 64;
const MAX_CHUNK = 512;
/** After so many turns the stream ends. That bounds the look-ahead, and gives the plain loop another chance. */
const MAX_TURNS = 131_072;

export interface LoopReport {
  readonly code: Supercombinator;
  readonly obstacle?: Obstacle;
  readonly site?: SparkSite;
}

/** With `thorough`, the report also has the loops that make no heavy call. */
export function sliceLoops(shop: Workshop, thorough = false): LoopReport[] {
  const reports: LoopReport[] = [];
  const sliced: Supercombinator[] = [];
  for (const code of [...shop.codes.values()]) {
    if (code.role !== "function") continue;
    const isWork = (term: Term): boolean => term.kind === "bind" && shop.costs.isHeavy(term.operation);
    if (!thorough && !anyTerm(code.body, isWork)) continue;
    if (!anyTerm(code.body, (term) => recursAt(shop, term, code.name))) continue;
    const turn = new Turn(shop, code);
    const dependence = turn.regular ? new Dependence(shop, turn) : undefined;
    const obstacle = dependence ? dependence.obstacle() : ({ kind: "irregular" } as const);
    if (obstacle) {
      reports.push({ code, obstacle });
    } else {
      const slicer = new Slicer(shop, turn, dependence!);
      sliced.push(slicer.slice());
      reports.push({ code, site: slicer.site });
    }
  }
  for (const code of sliced) shop.define(code);
  return reports;
}

const integer = (value: number): Atom => ({ kind: "literal", literal: { kind: "integer", value: BigInt(value) } });
const constant = (con: Constructor): Atom => ({ kind: "data", con, fields: [] });
const give = (atom: Atom): Term => ({ kind: "return", atoms: [atom] });
const call = (code: string, args: readonly Atom[]): Operation => ({ kind: "call", code, args });
const tail = (operation: Operation): Term => ({ kind: "tail", operation });
const UNREACHABLE: Term = { kind: "fail", message: "internal error: a shared loop lost its place" };

class Slicer {
  readonly site: SparkSite;
  private readonly names: Readonly<Record<"skip" | "chunk" | "drain" | "consume", string>>;
  private readonly steering: readonly Variable[];
  private readonly carried: readonly Variable[];
  /** The stream: it is over, or has a chunk and more, or tells where the plain loop is to resume. */
  private readonly stream: Readonly<Record<"over" | "more" | "resume", Constructor>>;
  /** A chunk: its end, and then one constructor for each place at which a turn is handed over. */
  private readonly records: Constructor[];
  /** The branches of `consume`. */
  private readonly handovers: Branch[] = [];
  /** The turns that the chunk under way still has to run, this one included. */
  private readonly left: Variable;
  /** The stream after the chunk that is being consumed. */
  private readonly more: Variable;
  /** A chunk runs all its turns at once only if nothing that it overtakes can fail or be seen. */
  private readonly eager: boolean;

  constructor(
    private readonly shop: Workshop,
    private readonly turn: Turn,
    private readonly dependence: Dependence,
  ) {
    const { name, origin } = turn.code;
    const [skip, chunk, drain, consume] = ["skip", "chunk", "drain", "consume"].map((part) =>
      shop.name(`${name}.${part}`),
    );
    this.names = { skip: skip!, chunk: chunk!, drain: drain!, consume: consume! };
    const origins = [dependence.work(turn.body)!.origin, origin];
    this.site = { kind: "loop", origin: origins.find((each) => each?.shipped === false) ?? origins[0] ?? origin };
    this.steering = dependence.steering.map((position) => turn.params[position]!);
    this.carried = dependence.carried.map((position) => turn.params[position]!);
    const con = (label: string, tag: number, arity: number): Constructor => ({ name: label, tag, arity, type: skip! });
    this.stream = { over: con("Over", 0, 0), more: con("More", 1, 2), resume: con("Resume", 2, this.steering.length) };
    this.records = [{ name: "End", tag: 0, arity: 0, type: chunk! }];
    this.left = shop.variable("left", "integer");
    this.more = shop.variable("more", "lazy");
    this.eager = !turn.isLazy && !this.handoverCanFail(turn.body, false);
  }

  /** Defines the four functions, and gives the loop with its latent sparks. */
  slice(): Supercombinator {
    const { shop, turn, names, stream } = this;
    this.defineSkip();
    this.define(names.chunk, [...this.steering, this.left], this.produce(turn.body, []));
    this.defineConsumer();
    shop.types.set(names.skip, [stream.over, stream.more, stream.resume]).set(names.chunk, this.records);
    if (this.eager) shop.finishedTypes.add(names.chunk);
    for (const name of [names.drain, names.consume]) shop.codeSites.set(name, this.site);
    return { ...turn.code, params: turn.params, body: this.open(turn.body) };
  }

  private handoverCanFail(term: Term, handedOver: boolean): boolean {
    if (this.turn.repeatAt(term) || (!handedOver && !this.turn.fate(term).repeats)) return false;
    const owners = handedOver || this.dependence.role(term).kind === "frontier";
    if (owners && !this.steersOnly(term) && this.dependence.canFail(term)) return true;
    if (term.kind === "join" && !owners) return this.handoverCanFail(term.value, false);
    return subterms(term).some((next) => this.handoverCanFail(next, owners));
  }

  private steersOnly(term: Term): boolean {
    return termBinders(term).some(({ id }) => this.dependence.steers.has(id));
  }

  // ## The plain loop

  /** Opens the spark in front of the first heavy work on each path. */
  private open(term: Term): Term {
    const role = this.dependence.role(term);
    if (role.kind === "frontier") return term;
    if (!("step" in role)) return mapSubterms(term, (arm) => this.open(arm));
    if (role.kind === "deferred" || !this.shop.costs.heavyIn(term)) return joinSteps([role.step], this.open(role.rest));
    const spark = this.shop.variable("turns", "lazy");
    this.shop.latentSites.set(spark.id, this.site);
    const { code, captured } = this.laterTurns(term, integer(0), integer(0));
    return { kind: "latent", spark, code, captured, body: this.claim(term, spark) };
  }

  private claim(term: Term, spark: Variable): Term {
    const { shop, turn } = this;
    const claim = (inPlace: Term, promoted: Term): Term => ({ kind: "claim", spark: spark.id, inPlace, promoted });
    const label = shop.label();
    if (fails(term)) return term;
    if (!turn.fate(term).repeats) {
      const onward: Term = { kind: "jump", label, args: [] };
      return {
        kind: "join",
        label,
        params: [],
        body: claim(onward, this.expect(spark, this.stream.over, onward)),
        value: term,
      };
    }
    if (!turn.repeatAt(term)) return this.descend(term, (next) => this.claim(next, spark));
    const promoted = this.redirect(term, (carried) => call(this.names.drain, [...carried, use(spark)]));
    if (term.kind !== "bind" && term.kind !== "allocate") return claim(term, promoted);
    const thenJump = (step: Term): Term => {
      const fresh = mapTermBinders(step, ({ name, rep }) => shop.variable(name, rep));
      return mapSubterms(fresh, () => ({ kind: "jump", label, args: termBinders(fresh).map(use) }));
    };
    return {
      kind: "join",
      label,
      params: termBinders(term),
      body: claim(thenJump(term), thenJump(promoted)),
      value: term.body,
    };
  }

  // ## Steering alone

  /** The steering from `term` on: `next` gets the next turn's values, and `last` is for the end of the loop. */
  private advance(term: Term, next: (steering: Atom[]) => Operation, last: Constructor): Term {
    const visit = (each: Term): Term => {
      const { repeats, exits } = this.turn.fate(each);
      const repeat = this.turn.repeatAt(each);
      if (!repeats) return give(constant(last));
      if (!repeat) {
        const decides = exits || firstStep(each) !== undefined;
        return decides ? this.descend(each, visit) : visit(subterms(each).find((arm) => this.turn.fate(arm).repeats)!);
      }
      if ("suspended" in repeat) return visit(repeat.suspended);
      return tail(next(this.dependence.steering.map((position) => repeat.args[position]!)));
    };
    return dropUnused(visit(term), () => true, new Set());
  }

  /** The thunk for the stream that starts `skipped` turns after the one that `term` is part of. */
  private laterTurns(term: Term, skipped: Atom, done: Atom): Extract<Node, { kind: "thunk" }> {
    const next = (steering: Atom[]): Operation => call(this.names.skip, [...steering, skipped, done]);
    return this.suspend("later", this.advance(term, next, this.stream.over));
  }

  private defineSkip(): void {
    const { shop, names, stream, steering } = this;
    const [left, done, share, size, last, total] = ["left", "done", "share", "size", "last", "total"].map((name) =>
      shop.variable(name, "integer"),
    ) as [Variable, Variable, Variable, Variable, Variable, Variable];
    const chunk = shop.variable("chunk", "lazy");

    // The first turn's list cell is taken apart at once, so that the rest of the stream does not hold its element.
    const cell = (term: Term): Term => {
      const { repeats, exits } = this.turn.fate(term);
      if (!repeats) return this.construct(stream.more, [use(chunk), constant(stream.over)]);
      const isTest = term.kind === "switch" || (term.kind === "bind" && !shop.costs.heavyIn(term));
      if (exits && isTest && this.dependence.role(term).kind !== "frontier" && this.isEarly(term))
        return this.descend(term, cell);
      const more = shop.variable("more", "lazy");
      const rest = this.construct(stream.more, [use(chunk), use(more)]);
      return allocate(more, this.laterTurns(term, use(last), use(total)), rest);
    };
    const label = shop.label();
    const sized = (atom: Atom): Term => ({ kind: "jump", label, args: [atom] });
    const start = this.suspend("start", tail(call(names.chunk, [...steering.map(use), use(size)])));
    const emit: Term = {
      kind: "join",
      label,
      params: [last],
      body: this.ifLess(
        use(done),
        GROWTH * MAX_CHUNK,
        compute(share, "div", use(done), integer(GROWTH), sized(use(share))),
        sized(integer(MAX_CHUNK)),
      ),
      value: compute(
        size,
        "add",
        use(last),
        integer(1),
        compute(total, "add", use(done), use(size), allocate(chunk, start, cell(this.turn.body))),
      ),
    };
    const arrived = this.ifLess(use(done), MAX_TURNS, emit, this.construct(stream.resume, steering.map(use)));
    const fewer = shop.variable("left", "integer");
    const onward = this.advance(
      this.turn.body,
      (next) => call(names.skip, [...next, use(fewer), use(done)]),
      stream.over,
    );
    const body = this.ifLess(use(left), 1, arrived, compute(fewer, "subtract", use(left), integer(1), onward));
    this.define(names.skip, [...steering, left, done], body);
  }

  /** Whether `term` only looks at the steering, and at little cost. */
  private isEarly(term: Term): boolean {
    const role = this.dependence.role(term);
    return role.kind === "branch" || (role.kind === "shared" && this.shop.costs.canRepeat(role.step.term));
  }

  // ## Chunks

  private produce(term: Term, deferred: readonly Step[]): Term {
    const role = this.dependence.role(term);
    if (role.kind === "deferred") return this.produce(role.rest, [...deferred, role.step]);
    if (role.kind !== "frontier") return this.descend(term, (next) => this.produce(next, deferred));
    if (fails(term) && !this.readsCarried(term, deferred)) return term;

    const { shop, turn, names } = this;
    const end = this.records[0]!;
    const fewer = shop.variable("left", "integer");
    const onward = this.advance(term, (next) => call(names.chunk, [...next, use(fewer)]), end);
    const next = this.ifLess(
      use(this.left),
      2,
      give(constant(end)),
      compute(fewer, "subtract", use(this.left), integer(1), onward),
    );
    const repeat = term.kind === "tail" ? turn.repeatAt(term) : undefined;
    const isKept = (position: number): boolean =>
      repeat !== undefined && "args" in repeat && idsOf([repeat.args[position]!])[0] === turn.params[position]!.id;
    if (repeat && this.dependence.carried.every(isKept)) return next;

    const { con, fields } = this.handOver(term, deferred);
    if (!turn.fate(term).repeats) return this.construct(con, [...fields, constant(end)]);
    const rest = shop.variable("rest", this.eager ? "value" : "lazy");
    const record = this.construct(con, [...fields, use(rest)]);
    if (!this.eager) return allocate(rest, this.suspend("rest", next), record);
    const inputs = this.inputsOf(next);
    const name = shop.name(`${names.chunk}.rest`);
    this.define(name, inputs, next);
    return { kind: "bind", results: [rest], operation: call(name, inputs.map(use)), body: record };
  }

  private readsCarried(term: Term, deferred: readonly Step[]): boolean {
    const free = freeVariables(term);
    return [...this.carried, ...deferred.flatMap(({ defines }) => defines)].some(({ id }) => free.has(id));
  }

  /** Makes `term` a branch of `consume`, and gives the record that leads there. */
  private handOver(term: Term, deferred: readonly Step[]): { con: Constructor; fields: Atom[] } {
    const { shop, more } = this;
    const rest = shop.variable("rest", "lazy");
    const next = (carried: Atom[]): Operation => call(this.names.consume, [...carried, use(rest), use(more)]);
    // A last turn asks for what follows it too, or demand analysis could not tell that the stream is always needed.
    const finish = (exit: Term): Term => this.expect(rest, this.records[0]!, this.expect(more, this.stream.over, exit));
    const body = joinSteps(deferred, this.redirect(term, next, finish));
    const own = new Set([rest, more, ...this.carried]);
    const fields = this.inputsOf(body).filter((variable) => !own.has(variable));
    const con = {
      name: `Turn${this.records.length}`,
      tag: this.records.length,
      arity: fields.length + 1,
      type: this.names.chunk,
    };
    this.records.push(con);
    this.handovers.push(this.branch(con, [...fields, rest], body));
    return { con, fields: fields.map(use) };
  }

  /** `term`, going on by `next` with the carried values in place of another turn, and without its steering. */
  private redirect(term: Term, next: (carried: Atom[]) => Operation, finish = (exit: Term): Term => exit): Term {
    const visit = (each: Term): Term => {
      const repeat = this.turn.repeatAt(each);
      if (!repeat) {
        if (this.turn.fate(each).repeats) return this.descend(each, visit);
        return fails(each) ? each : finish(each);
      }
      if ("args" in repeat) {
        const operation = next(this.dependence.carried.map((position) => repeat.args[position]!));
        return each.kind === "bind" ? { ...each, operation } : tail(operation);
      }
      const node = this.suspend("next", this.redirect(repeat.suspended, next));
      return allocate(termBinders(each)[0]!, node, subterms(each)[0]!);
    };
    return dropUnused(visit(term), (step) => this.steersOnly(step), new Set());
  }

  private defineConsumer(): void {
    const { shop, names, stream, more } = this;
    const carried = this.carried.map(use);
    const { name, results } = this.turn.code;
    const [later, chunk] = [shop.variable("turns", "lazy"), shop.variable("chunk", "lazy")];
    const cells = [
      this.branch(stream.more, [chunk, more], tail(call(names.consume, [...carried, use(chunk), use(more)]))),
      this.branch(stream.resume, this.steering, tail(call(name, this.turn.params.map(use)))),
    ];
    this.define(names.drain, [...this.carried, later], this.inspect(later, cells, UNREACHABLE), results);
    const end = this.branch(this.records[0]!, [], tail(call(names.drain, [...carried, use(more)])));
    this.define(names.consume, [...this.carried, chunk, more], this.inspect(chunk, [end, ...this.handovers]), results);
  }

  // ## Building code

  /** Changes what follows a step, or each branch of a switch. */
  private descend(term: Term, change: (next: Term) => Term): Term {
    const first = firstStep(term);
    return first ? joinSteps([first.step], change(first.rest)) : mapSubterms(term, change);
  }

  private inputsOf(term: Term): Variable[] {
    return [...freeVariables(term)].map((id) => this.shop.lookup(id));
  }

  private define(name: string, params: readonly Variable[], body: Term, results: readonly Rep[] = ["value"]): void {
    const { shop, site } = this;
    shop.define({ name, role: "function", captured: [], params, results, body: shop.copy(body), origin: site.origin });
  }

  private suspend(part: string, body: Term): Extract<Node, { kind: "thunk" }> {
    const { shop, site } = this;
    const name = shop.name(`${this.turn.code.name}.${part}`);
    const captured = this.inputsOf(body);
    shop.define({
      name,
      role: "thunk",
      captured,
      params: [],
      results: ["value"],
      body: shop.copy(body),
      origin: site.origin,
    });
    return { kind: "thunk", code: name, captured: captured.map(use) };
  }

  private construct(con: Constructor, fields: readonly Atom[]): Term {
    if (fields.length === 0) return give(constant(con));
    const variable = this.shop.variable("cell", "value");
    return allocate(variable, { kind: "con", con, fields }, give(use(variable)));
  }

  /** A field holds a float boxed. */
  private branch(con: Constructor, variables: readonly Variable[], rest: Term): Branch {
    let body = rest;
    const fields = variables.map((variable) => {
      if (variable.rep !== "float") return variable;
      const boxed = this.shop.variable(variable.name, "value");
      body = { kind: "bind", results: [variable], operation: { kind: "eval", atom: use(boxed) }, body };
      return boxed;
    });
    return { kind: "con", con, fields, body };
  }

  private inspect(variable: Variable, branches: readonly Branch[], otherwise?: Term): Term {
    const value = this.shop.variable(variable.name, "value");
    const body: Term = { kind: "switch", scrutinee: use(value), branches, otherwise };
    return { kind: "bind", results: [value], operation: { kind: "eval", atom: use(variable) }, body };
  }

  private expect(variable: Variable, con: Constructor, body: Term): Term {
    return this.inspect(variable, [{ kind: "con", con, fields: [], body }], UNREACHABLE);
  }

  private ifLess(atom: Atom, bound: number, less: Term, otherwise: Term): Term {
    const test = this.shop.variable("test", "value");
    const operation: Operation = { kind: "prim", op: "lt", args: [atom, integer(bound)], scalar: true };
    const branches: Branch[] = [{ kind: "con", con: TRUE, fields: [], body: less }];
    return {
      kind: "bind",
      results: [test],
      operation,
      body: { kind: "switch", scrutinee: use(test), branches, otherwise },
    };
  }
}

function allocate(variable: Variable, node: Node, body: Term): Term {
  return { kind: "allocate", nodes: [{ variable, node }], body };
}

function compute(result: Variable, op: "add" | "subtract" | "div", left: Atom, right: Atom, body: Term): Term {
  return { kind: "bind", results: [result], operation: { kind: "prim", op, args: [left, right] }, body };
}

/** Takes out the `optional` steps whose values nothing uses, and adds to `used` the variables of what is left. */
function dropUnused(term: Term, optional: (step: Term) => boolean, used: Set<number>): Term {
  const first = firstStep(term);
  if (!first) {
    for (const id of idsOf(termAtoms(term))) used.add(id);
    return mapSubterms(term, (next) => dropUnused(next, optional, used));
  }
  const rest = dropUnused(first.rest, optional, used);
  if (optional(term) && !first.step.defines.some(({ id }) => used.has(id))) return rest;
  for (const id of first.step.uses) used.add(id);
  return joinSteps([first.step], rest);
}
