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
import { UNIT } from "../../core/builtin.ts";
import type { Constructor } from "../../core/syntax.ts";
import type { Atom, Branch, Node, Operation, SparkSite, Supercombinator, Term, Variable } from "../../super/syntax.ts";
import { freeVariables, mapSubterms, mapTermBinders, subterms, termAtoms, termBinders, use } from "../../super/walk.ts";
import { descend, fails, firstStep, idsOf, joinSteps, type Step } from "../steps.ts";
import { originOf, type Workshop } from "../workshop.ts";
import { allocate, bind, Builder, call, compute, constant, give, integer, tail } from "./build.ts";
import type { Dependence } from "./dependence.ts";
import type { Turn } from "./turn.ts";

/**
 * A chunk has one turn more for each `GROWTH` turns before it. So a few heavy turns are shared out singly, many light
 * ones in bulk, and the last chunk is never a large part of the whole.
 */
const GROWTH = 64;
const MAX_CHUNK = 512;
/** After so many turns the stream ends. That bounds the look-ahead, and gives the plain loop another chance. */
const MAX_TURNS = 131_072;

/** A loop that makes no calls is known to be light, so its chunks start as if this many turns had gone before. */
const HEAD_START = GROWTH * MAX_CHUNK;

/** A function that does nothing but poll. Calling it gives the scheduler a frame to look at. */
const POLL = "sparks.poll";

const UNREACHABLE: Term = { kind: "fail", message: "internal error: a shared loop lost its place" };

export class Slicer {
  readonly site: SparkSite;
  private readonly build: Builder;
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
    const { name } = turn.code;
    const [skip, chunk, drain, consume] = ["skip", "chunk", "drain", "consume"].map((part) =>
      shop.name(`${name}.${part}`),
    );
    this.names = { skip: skip!, chunk: chunk!, drain: drain!, consume: consume! };
    this.site = { kind: "loop", origin: originOf(turn.code) };
    this.build = new Builder(shop, name, this.site.origin);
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
    this.build.define(names.chunk, [...this.steering, this.left], this.produce(turn.body, []));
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

  /** Opens the spark in front of the first heavy work on each path, or else at the end of the work. */
  private open(term: Term): Term {
    const { shop, dependence } = this;
    const role = dependence.role(term);
    const polls = role.kind === "frontier" && !dependence.makesCalls && this.turn.fate(term).repeats;
    if (role.kind === "branch") return mapSubterms(term, (arm) => this.open(arm));
    if (!polls && !(role.kind === "shared" && shop.costs.heavyIn(term))) {
      return "step" in role ? joinSteps([role.step], this.open(role.rest)) : term;
    }
    const spark = shop.variable("turns", "lazy");
    shop.latentSites.set(spark.id, this.site);
    const { code, captured } = this.laterTurns(term, integer(0), integer(polls ? HEAD_START : 0));
    const body = this.claim(term, spark);
    return { kind: "latent", spark, code, captured, body: polls ? this.poll(body) : body };
  }

  private poll(body: Term): Term {
    const { shop } = this;
    if (!shop.codes.has(POLL)) {
      const unit = shop.variable("unit", "lazy");
      this.build.define(POLL, [unit], tail({ kind: "eval", atom: use(unit) }));
    }
    return bind(shop.variable("unit", "value"), call(POLL, [constant(UNIT)]), body);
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
    if (!turn.repeatAt(term)) return descend(term, (next) => this.claim(next, spark));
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
        return decides ? descend(each, visit) : visit(subterms(each).find((arm) => this.turn.fate(arm).repeats)!);
      }
      if ("suspended" in repeat) return visit(repeat.suspended);
      return tail(next(this.dependence.nextSteering(repeat.args)));
    };
    return dropUnused(visit(term), () => true, new Set());
  }

  /** The thunk for the stream that starts `skipped` turns after the one that `term` is part of. */
  private laterTurns(term: Term, skipped: Atom, done: Atom): Extract<Node, { kind: "thunk" }> {
    const next = (steering: Atom[]): Operation => call(this.names.skip, [...steering, skipped, done]);
    return this.build.suspend("later", this.advance(term, next, this.stream.over));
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
      if (!repeats) return this.build.construct(stream.more, [use(chunk), constant(stream.over)]);
      const isTest = term.kind === "switch" || (term.kind === "bind" && !shop.costs.heavyIn(term));
      if (exits && isTest && this.dependence.role(term).kind !== "frontier" && this.isEarly(term))
        return descend(term, cell);
      const more = shop.variable("more", "lazy");
      const rest = this.build.construct(stream.more, [use(chunk), use(more)]);
      return allocate(more, this.laterTurns(term, use(last), use(total)), rest);
    };
    const label = shop.label();
    const sized = (atom: Atom): Term => ({ kind: "jump", label, args: [atom] });
    const start = this.build.suspend("start", tail(call(names.chunk, [...steering.map(use), use(size)])));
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
    const arrived = this.ifLess(use(done), MAX_TURNS, emit, this.build.construct(stream.resume, steering.map(use)));
    const fewer = shop.variable("left", "integer");
    const onward = this.advance(
      this.turn.body,
      (next) => call(names.skip, [...next, use(fewer), use(done)]),
      stream.over,
    );
    const body = this.ifLess(use(left), 1, arrived, compute(fewer, "subtract", use(left), integer(1), onward));
    this.build.define(names.skip, [...steering, left, done], body);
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
    if (role.kind !== "frontier") return descend(term, (next) => this.produce(next, deferred));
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
    if (!turn.fate(term).repeats) return this.build.construct(con, [...fields, constant(end)]);
    const rest = shop.variable("rest", this.eager ? "value" : "lazy");
    const record = this.build.construct(con, [...fields, use(rest)]);
    if (!this.eager) return allocate(rest, this.build.suspend("rest", next), record);
    const inputs = this.build.inputsOf(next);
    const name = shop.name(`${names.chunk}.rest`);
    this.build.define(name, inputs, next);
    return bind(rest, call(name, inputs.map(use)), record);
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
    const fields = this.build.inputsOf(body).filter((variable) => !own.has(variable));
    const con = {
      name: `Turn${this.records.length}`,
      tag: this.records.length,
      arity: fields.length + 1,
      type: this.names.chunk,
    };
    this.records.push(con);
    this.handovers.push(this.build.branch(con, [...fields, rest], body));
    return { con, fields: fields.map(use) };
  }

  /** `term`, going on by `next` with the carried values in place of another turn, and without its steering. */
  private redirect(term: Term, next: (carried: Atom[]) => Operation, finish = (exit: Term): Term => exit): Term {
    const visit = (each: Term): Term => {
      const repeat = this.turn.repeatAt(each);
      if (!repeat) {
        if (this.turn.fate(each).repeats) return descend(each, visit);
        return fails(each) ? each : finish(each);
      }
      if ("args" in repeat) {
        const operation = next(this.dependence.carried.map((position) => repeat.args[position]!));
        return each.kind === "bind" ? { ...each, operation } : tail(operation);
      }
      const node = this.build.suspend("next", this.redirect(repeat.suspended, next));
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
      this.build.branch(stream.more, [chunk, more], tail(call(names.consume, [...carried, use(chunk), use(more)]))),
      this.build.branch(stream.resume, this.steering, tail(call(name, this.turn.params.map(use)))),
    ];
    this.build.define(names.drain, [...this.carried, later], this.build.inspect(later, cells, UNREACHABLE), results);
    const end = this.build.branch(this.records[0]!, [], tail(call(names.drain, [...carried, use(more)])));
    this.build.define(
      names.consume,
      [...this.carried, chunk, more],
      this.build.inspect(chunk, [end, ...this.handovers]),
      results,
    );
  }

  private expect(variable: Variable, con: Constructor, body: Term): Term {
    return this.build.inspect(variable, [{ kind: "con", con, fields: [], body }], UNREACHABLE);
  }

  private ifLess(atom: Atom, bound: number, less: Term, otherwise: Term): Term {
    return this.build.compare(atom, "lt", integer(bound), less, otherwise);
  }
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
