// Loop slicing: the later turns of a loop are one latent spark, so a fused loop keeps its parallelism (book 24.4.3).
//
// The loop runs as before until that spark is promoted. Its value is then a lazy list of chunks:
//
// | skip    | runs only the steering, to find where each chunk starts                                  |
// | chunk   | runs the independent part of some turns, and lists what the rest of each turn will need  |
// | drain   | takes the next chunk from the list                                                       |
// | consume | runs the rest of each turn, in order, with the accumulators                              |
//
// Any worker may evaluate a chunk. Only the loop's owner consumes, so floats are added in the script's order.
import { CONS, NIL } from "../../core/builtin.ts";
import type { Constructor } from "../../core/syntax.ts";
import type { Atom, Branch, Operation, SparkSite, Supercombinator, Term, Variable } from "../../super/syntax.ts";
import { freeVariables, rewriteTerms, subterms, use } from "../../super/walk.ts";
import { descend, fails, idsOf, joinSteps, type Step } from "../../super/steps.ts";
import { type LoopEntrance, originOf, type Placement } from "../placement.ts";
import { allocate, bind, Builder, call, compute, constant, give, integer, tail } from "../../super/build.ts";
import type { Dependence } from "./dependence.ts";
import { usesOnlyHead } from "./lists.ts";
import { ifHarmless, mayBeRefused } from "./overflow.ts";
import { PlainLoop } from "./plain.ts";
import { Steering, UNREACHABLE } from "./steering.ts";
import { findSum, type Sum } from "./sums.ts";
import type { Turn } from "./turn.ts";

/**
 * A chunk has one turn more for each `GROWTH` turns before it. So a few heavy turns are shared out singly, many light
 * ones in bulk, and the last chunk is never a large part of the whole.
 */
const GROWTH = 64;
const MAX_CHUNK = 2048;
/** The turns after which chunks have their full size. */
const FULL_GROWN = GROWTH * MAX_CHUNK;
/** A list of chunks ends here, with a record from which only the owner can start the next. That bounds the look-ahead. */
const MAX_TURNS = 2 * FULL_GROWN;

/** Of a chunk: its turns, those after its first, and all turns up to its end. */
type Counts = Readonly<Record<"size" | "last" | "total", Variable>>;

export class Slicer {
  readonly site: SparkSite;
  private readonly build: Builder;
  private readonly names: Readonly<Record<"skip" | "chunk" | "drain" | "consume", string>>;
  private readonly steps: Steering;
  private readonly steering: readonly Variable[];
  private readonly carried: readonly Variable[];
  private readonly end: Constructor;
  private readonly resume: Constructor;
  /** The constructors of a chunk: those two, and one for each place at which a turn is handed over. */
  private readonly records: Constructor[];
  /** The branches of `consume`. */
  private readonly handovers: Branch[] = [];
  /** The turns that the chunk under way still has to run, this one included. */
  private readonly left: Variable;
  /** The chunks after the one that is being consumed. */
  private readonly more: Variable;
  /** A chunk runs all its turns at once only if nothing that it overtakes can fail, stop the loop or be seen. */
  private readonly eager: boolean;
  /** Whether an eager chunk may have to stop after each turn all the same, because of what the turn adds. */
  private mayPause = false;
  /** If the loop only adds integers, a chunk does so too, and has one record for all its turns. */
  private readonly sum: Sum | undefined;

  constructor(
    private readonly placement: Placement,
    private readonly turn: Turn,
    private readonly dependence: Dependence,
  ) {
    const { name } = turn.code;
    const [skip, chunk, drain, consume] = ["skip", "chunk", "drain", "consume"].map((part) =>
      placement.name(`${name}.${part}`),
    );
    this.names = { skip: skip!, chunk: chunk!, drain: drain!, consume: consume! };
    this.site = { kind: "loop", origin: originOf(turn.code) };
    this.build = new Builder(placement, name, this.site.origin);
    this.steps = new Steering(turn, dependence, this.build, skip!);
    this.steering = dependence.steering.map((position) => turn.params[position]!);
    this.carried = dependence.carried.map((position) => turn.params[position]!);
    this.end = { name: "End", tag: 0, arity: 0, type: chunk! };
    this.resume = { name: "Resume", tag: 1, arity: this.steering.length, type: chunk! };
    this.records = [this.end, this.resume];
    this.left = placement.variable("left", "integer");
    this.more = placement.variable("more", "lazy");
    const sum = this.carried.length === 1 && !dependence.isLikely ? findSum(turn) : undefined;
    this.sum = sum?.total === this.carried[0] ? sum : undefined;
    this.eager = this.sum !== undefined || (!turn.isLazy && !this.handoverCanFail(turn.body, false));
  }

  /** Defines the four functions, and gives the loop with its latent sparks. `plain` is its turn as it was before any hoisting. */
  slice(plain: Turn, dependence: Dependence): Supercombinator {
    const { placement, turn, names } = this;
    this.defineSkip();
    if (this.sum) this.defineAdder(this.sum);
    else this.build.define(names.chunk, [...this.steering, this.left], this.produce(turn.body, []));
    this.defineConsumer();
    placement.types.set(names.chunk, this.records);
    if (this.eager && !this.mayPause && plain === turn) placement.finishedTypes.add(names.chunk);
    for (const name of [names.drain, names.consume]) placement.codeSites.set(name, this.site);
    if (this.dependence.isLikely) placement.likelySites.add(this.site);
    if (!this.dependence.needsEarlierTurn) placement.entrances.set(turn.code.name, this.entrance());
    const steps = new Steering(plain, dependence, this.build, names.skip);
    const opening = plain === turn ? dependence.sharedCalls() : dependence.waits();
    const loop = new PlainLoop(placement, steps, this.site, names.drain, (term) => opening.has(term));
    return { ...plain.code, params: plain.params, body: loop.open(plain.body) };
  }

  private entrance(): LoopEntrance {
    const { site, names, dependence } = this;
    const steering = (args: readonly Atom[]): Atom[] => dependence.steering.map((at) => args[at]!);
    return {
      site,
      steering,
      chunks: (args) => call(names.skip, [...steering(args), integer(0), integer(0)]),
      drain: (args, chunks) => call(names.drain, [...dependence.carried.map((at) => args[at]!), chunks]),
    };
  }

  private handoverCanFail(term: Term, handedOver: boolean): boolean {
    if (this.turn.repeatAt(term) || (!handedOver && !this.turn.fate(term).repeats)) return false;
    if (this.dependence.stopsEarly && !this.turn.fate(term).repeats) return true;
    const owners = handedOver || this.dependence.role(term).kind === "frontier";
    if (owners && !this.dependence.isSteering(term) && this.dependence.canFail(term)) return true;
    if (term.kind === "join" && !owners) return this.handoverCanFail(term.value, false);
    return subterms(term).some((next) => this.handoverCanFail(next, owners));
  }

  private defineSkip(): void {
    const { placement, names, steering, build } = this;
    const count = (name: string): Variable => placement.variable(name, "integer");
    const [left, fewer, done, share] = [count("left"), count("left"), count("done"), count("share")];
    const [size, last, total] = [count("size"), count("last"), count("total")];
    const resumption = placement.variable("resumption", "value");
    const label = placement.label();
    const sized = (atom: Atom): Term => ({ kind: "jump", label, args: [atom] });
    const growing = compute(share, "div", use(done), integer(GROWTH), sized(use(share)));
    const start = build.suspend(
      "start",
      tail(call(names.chunk, [...steering.map(use), use(size), ...(this.sum ? [integer(0)] : [])])),
    );
    const counted = compute(
      total,
      "add",
      use(done),
      use(size),
      this.startChunk(this.turn.body, new Map(), start.code, { size, last, total }),
    );
    const emit: Term = {
      kind: "join",
      label,
      params: [last],
      body: this.ifLess(use(done), FULL_GROWN, growing, sized(integer(MAX_CHUNK - 1))),
      value: compute(size, "add", use(last), integer(1), counted),
    };
    const record = { kind: "con", con: this.resume, fields: steering.map(use) } as const;
    const pause = allocate(resumption, record, build.construct(CONS, [use(resumption), constant(NIL)]));
    const arrived = this.ifLess(use(done), MAX_TURNS, emit, pause);
    const onward = this.steps.advance(
      this.turn.body,
      (next) => call(names.skip, [...next, use(fewer), use(done)]),
      NIL,
    );
    const body = this.ifLess(use(left), 1, arrived, compute(fewer, "subtract", use(left), integer(1), onward));
    build.define(names.skip, [...steering, left, done], body);
  }

  /**
   * Builds the list of chunks from `term` on. It takes the first turn's cells apart at once, so that neither the later
   * chunks nor this one need hold them: `heads` has the elements found so far, by the position of their lists.
   */
  private startChunk(term: Term, heads: ReadonlyMap<number, Variable>, start: string, counts: Counts): Term {
    const { placement, build, turn, dependence } = this;
    if (dependence.opens(term)) {
      return descend(term, (next) => {
        const branch = term.kind === "switch" ? term.branches.find(({ body }) => body === next) : undefined;
        const head = branch?.kind === "con" && branch.con.type === CONS.type ? branch.fields[0] : undefined;
        const position = term.kind === "switch" && head ? turn.positionOf(term.scrutinee) : -1;
        const isOwned = position >= 0 && usesOnlyHead(turn, dependence, position);
        return this.startChunk(next, isOwned ? new Map(heads).set(position, head!) : heads, start, counts);
      });
    }
    const [chunk, more] = [placement.variable("chunk", "lazy"), placement.variable("more", "lazy")];
    const cell = turn.fate(term).repeats
      ? allocate(
          more,
          this.steps.laterTurns(term, use(counts.last), use(counts.total)),
          build.construct(CONS, [use(chunk), use(more)]),
        )
      : build.construct(CONS, [use(chunk), constant(NIL)]);
    const lists = new Map([...heads.keys()].map((position) => [position, placement.variable("list", "value")]));
    const steering = dependence.steering.map((position) => use(lists.get(position) ?? turn.params[position]!));
    const started = allocate(chunk, { kind: "thunk", code: start, captured: [...steering, use(counts.size)] }, cell);
    return [...heads].reduce((value: Term, [position, head]): Term => {
      const label = placement.label();
      const pass = (atom: Atom): Term => ({ kind: "jump", label, args: [atom] });
      const [single, whole] = [placement.variable("single", "value"), placement.variable("whole", "value")];
      const alone = allocate(single, { kind: "con", con: CONS, fields: [use(head), constant(NIL)] }, pass(use(single)));
      const shared = bind(whole, { kind: "eval", atom: use(turn.params[position]!) }, pass(use(whole)));
      return {
        kind: "join",
        label,
        params: [lists.get(position)!],
        body: this.ifLess(use(counts.last), 1, alone, shared),
        value,
      };
    }, started);
  }

  // ## Chunks

  private produce(term: Term, deferred: readonly Step[]): Term {
    const role = this.dependence.role(term);
    if (role.kind === "frontier")
      return fails(term) && !this.readsCarried(term, deferred) ? term : this.endTurn(term, deferred, this.eager);
    if (role.kind !== "deferred") return descend(term, (next) => this.produce(next, deferred));
    const onward = this.produce(role.rest, [...deferred, role.step]);
    if (!role.addend) return onward;
    this.mayPause ||= mayBeRefused(role.addend);
    return ifHarmless(this.placement, this.build, role.addend, onward, this.endTurn(term, deferred, false));
  }

  /** Leaves the turn to the owner from `term` on. The chunk's later turns are run at once if `eager`. */
  private endTurn(term: Term, deferred: readonly Step[], eager: boolean): Term {
    const { placement, turn, names } = this;
    const { end } = this;
    const fewer = placement.variable("left", "integer");
    const onward = this.steps.advance(term, (next) => call(names.chunk, [...next, use(fewer)]), end);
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
    const rest = placement.variable("rest", eager ? "value" : "lazy");
    const record = this.build.construct(con, [...fields, use(rest)]);
    if (!eager) return allocate(rest, this.build.suspend("rest", next), record);
    const label = placement.label();
    const arrive = (atom: Atom): Term => ({ kind: "jump", label, args: [atom] });
    const body = rewriteTerms(next, (each) => {
      if (each.kind === "return") return arrive(each.atoms[0]!);
      if (each.kind !== "tail" || fails(each)) return each;
      const later = placement.variable("rest", "value");
      return bind(later, each.operation, arrive(use(later)));
    });
    return { kind: "join", label, params: [rest], body, value: record };
  }

  /** The chunk of a sum runs whole turns, from 0. Its record has their total, and tells whether the loop is over. */
  private defineAdder({ position, total, exit }: Sum): void {
    const { placement, turn, names, build, left } = this;
    const [part, sofar] = [placement.variable("part", "integer"), placement.variable(total.name, "integer")];
    const record = (onward: Term): ((value: Atom) => Term) => {
      const added = compute(sofar, "add", use(total), use(part), placement.inline(onward, [total], [use(sofar)]));
      const fields = build.inputsOf(added).filter((each) => each !== total && each !== part && each !== this.more);
      const con = this.addRecord([part, ...fields], added);
      return (value) => build.construct(con, [value, ...fields.map(use)]);
    };
    const unfinished = record(tail(call(names.drain, [use(total), use(this.more)])));
    const finished = record(this.steps.expect(this.more, NIL, exit));
    const exits = new Set(turn.exits());
    const body = rewriteTerms(turn.body, (term) => {
      const repeat = turn.repeatAt(term);
      if (!repeat || !("args" in repeat)) return exits.has(term) ? finished(use(total)) : term;
      const [value, fewer] = [repeat.args[position]!, placement.variable("left", "integer")];
      const onward = tail(call(names.chunk, [...this.dependence.nextSteering(repeat.args), use(fewer), value]));
      return this.ifLess(use(left), 2, unfinished(value), compute(fewer, "subtract", use(left), integer(1), onward));
    });
    build.define(names.chunk, [...this.steering, left, total], body);
  }

  /** Adds a kind of record, and the branch of `consume` for it. */
  private addRecord(fields: readonly Variable[], body: Term): Constructor {
    const tag = this.records.length;
    const con = { name: `Turn${tag}`, tag, arity: fields.length, type: this.names.chunk };
    this.records.push(con);
    this.handovers.push(this.build.branch(con, fields, body));
    return con;
  }

  private readsCarried(term: Term, deferred: readonly Step[]): boolean {
    const free = freeVariables(term);
    return [...this.carried, ...deferred.flatMap(({ defines }) => defines)].some(({ id }) => free.has(id));
  }

  /** Makes `term` a branch of `consume`, and gives the record that leads there. */
  private handOver(term: Term, deferred: readonly Step[]): { con: Constructor; fields: Atom[] } {
    const { placement, more } = this;
    const rest = placement.variable("rest", "lazy");
    const next = (carried: Atom[]): Operation => call(this.names.consume, [...carried, use(rest), use(more)]);
    // A last turn asks for what follows it too, or demand analysis could not tell that the chunks are always needed.
    const finish = (exit: Term): Term =>
      this.dependence.stopsEarly ? exit : this.steps.expect(rest, this.end, this.steps.expect(more, NIL, exit));
    const body = joinSteps(deferred, this.steps.redirect(term, next, finish));
    const own = new Set([rest, more, ...this.carried]);
    const fields = this.build.inputsOf(body).filter((variable) => !own.has(variable));
    return { con: this.addRecord([...fields, rest], body), fields: fields.map(use) };
  }

  private defineConsumer(): void {
    const { placement, names, more, build } = this;
    const carried = this.carried.map(use);
    const { results } = this.turn.code;
    const [later, chunk] = [placement.variable("turns", "lazy"), placement.variable("chunk", "lazy")];
    const cell = build.branch(CONS, [chunk, more], tail(call(names.consume, [...carried, use(chunk), use(more)])));
    build.define(names.drain, [...this.carried, later], build.inspect(later, [cell], UNREACHABLE), results);

    const drain = (chunks: Variable): Term => tail(call(names.drain, [...carried, use(chunks)]));
    const fresh = placement.variable("turns", "value");
    const restart = bind(
      fresh,
      call(names.skip, [...this.steering.map(use), integer(0), integer(FULL_GROWN)]),
      drain(fresh),
    );
    const branches = [
      build.branch(this.end, [], drain(more)),
      build.branch(this.resume, this.steering, this.steps.expect(more, NIL, restart)),
      ...this.handovers,
    ];
    build.define(names.consume, [...this.carried, chunk, more], build.inspect(chunk, branches), results);
  }

  private ifLess(atom: Atom, bound: number, less: Term, otherwise: Term): Term {
    return this.build.compare(atom, "lt", integer(bound), less, otherwise);
  }
}
