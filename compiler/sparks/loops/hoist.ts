// A turn may come to its independent work only after it has used an accumulator, or may leave that work in a thunk.
// Here each piece of such work becomes a thunk of its own, built before the accumulator is first used:
//
// | s = eval state                | w = thunk (f x)               |
// | t = thunk (g s (f x))         | s = eval state                |
// | ...                           | t = thunk (g s (eval w))      |
//
// Building a thunk cannot fail, so nothing changes its order. The turn can then be sliced, and the thunks are guesses.
import { UNIT } from "../../core/builtin.ts";
import { allocate, Builder, constant, give, tail } from "../../super/build.ts";
import { descend, dropUnused, firstStep, idsOf, joinSteps, type Step } from "../../super/steps.ts";
import type { Node, Term, Variable } from "../../super/syntax.ts";
import {
  freeVariables,
  mapSubterms,
  nodeAtoms,
  rewriteTerms,
  termAtoms,
  termBinders,
  termSize,
  use,
} from "../../super/walk.ts";
import { hasEffect, unboxes } from "../cost.ts";
import { giving, taking } from "../latents.ts";
import type { Placement } from "../placement.ts";
import type { Dependence } from "./dependence.ts";
import type { Turn } from "./turn.ts";

/** Each piece repeats the cheap steps that lead to it, so these bound the growth of the code. */
const MAX_PIECES = 8;
const MAX_THUNK_SIZE = 100;
const MAX_THUNK_DEPTH = 2;

/** The way to a term from where the pieces are built. */
interface Path {
  /** Puts the independent steps and tests of the way in front of a term. */
  readonly before: (term: Term) => Term;
  /** It has passed a test that a piece cannot make. */
  readonly blind: boolean;
  /** How many thunks it has entered. */
  readonly depth: number;
}

/** The turn's body with its work in thunks, or undefined if it has none that is independent. */
export function hoistWork(placement: Placement, turn: Turn, dependence: Dependence): Term | undefined {
  const hoister = new Hoister(placement, turn, dependence);
  const body = hoister.fromStart(turn.body);
  return hoister.hasWork ? body : undefined;
}

class Hoister {
  hasWork = false;
  private pieces: { readonly variable: Variable; readonly node: Node }[] = [];
  private count = 0;
  /** Beside the variables that depend on an accumulator, those that a piece cannot compute for itself. */
  private readonly unavailable = new Set<number>();
  /** The variables that are bound after the pieces are built. */
  private readonly between = new Set<number>();
  private readonly build: Builder;

  constructor(
    private readonly placement: Placement,
    private readonly turn: Turn,
    private readonly dependence: Dependence,
  ) {
    this.build = new Builder(placement, turn.code.name, turn.code.origin);
  }

  fromStart(term: Term): Term {
    const role = this.dependence.role(term);
    if (role.kind === "shared" || role.kind === "branch") {
      this.hasWork ||= this.placement.costs.suspendsWork(term) && !this.turn.isLazy;
      return descend(term, (next) => this.fromStart(next));
    }
    const rest = this.visit(term, { before: (inner) => inner, blind: false, depth: 0 });
    return this.pieces.splice(0).reduceRight((body, { variable, node }) => allocate(variable, node, body), rest);
  }

  private isAvailable(ids: Iterable<number>): boolean {
    return ![...ids].some((id) => this.unavailable.has(id) || this.dependence.isCarried(id));
  }

  private withhold(variables: readonly Variable[]): void {
    for (const { id } of variables) this.unavailable.add(id);
  }

  private visit(term: Term, path: Path): Term {
    if (path.depth === 0 && (this.turn.repeatAt(term) || !this.turn.fate(term).repeats)) return term;
    const piece = this.pieceAt(term, path);
    if (piece) return piece;
    const first = firstStep(term);
    for (const { id } of termBinders(term)) this.between.add(id);
    if (first) return this.step(first.step, first.rest, path);
    if (term.kind !== "switch") return term;
    const isKnown = this.isAvailable(idsOf([term.scrutinee]));
    if (!isKnown) this.withhold(termBinders(term));
    return mapSubterms(term, (arm) => {
      const before = (inner: Term): Term =>
        path.before(mapSubterms(term, (each) => (each === arm ? inner : give(constant(UNIT)))));
      return this.visit(arm, isKnown ? { ...path, before } : { ...path, blind: true });
    });
  }

  private canHoist({ term, uses }: Step, path: Path): boolean {
    return this.isAvailable(uses) && !hasEffect(term) && !(path.blind && unboxes(term));
  }

  /** Goes on with `rest`, in code where `wrap` is in front of it, as it is of any piece that follows. */
  private after(wrap: (inner: Term) => Term, rest: Term, path: Path): Term {
    return wrap(this.visit(rest, { ...path, before: (inner) => path.before(wrap(inner)) }));
  }

  /** Makes one piece of the independent steps from here up to the last that is costly, if any is. */
  private pieceAt(start: Term, path: Path): Term | undefined {
    const { placement, dependence, turn } = this;
    const { costs } = placement;
    if (this.count === MAX_PIECES || start.kind === "allocate") return undefined;
    const run: Step[] = [];
    let [length, rest, term]: [number, Term, Term] = [0, start, start];
    for (let first = firstStep(term); first && this.canHoist(first.step, path); first = firstStep(term)) {
      if (dependence.isSteering(term) || (path.depth === 0 && turn.repeatAt(term))) break;
      run.push(first.step);
      term = first.rest;
      if (first.step.term.kind !== "allocate" && !costs.canRepeat(first.step.term)) [length, rest] = [run.length, term];
    }
    const endsThunk =
      path.depth > 0 &&
      term.kind === "tail" &&
      costs.isHeavy(term.operation) &&
      this.isAvailable(idsOf(termAtoms(term)));
    if (length === 0 && !endsThunk) return undefined;
    const piece = placement.variable("work", "lazy");
    this.hasWork ||= endsThunk || run.some((step) => costs.heavyIn(step.term));
    if (endsThunk) {
      this.add(piece, this.suspend(joinSteps(run, term), path));
      return tail({ kind: "eval", atom: use(piece) });
    }
    const steps = run.slice(0, length);
    const used = freeVariables(rest);
    const values = steps.flatMap(({ defines }) => defines).filter(({ id }) => used.has(id));
    for (const { id } of values) this.between.add(id);
    this.add(piece, this.suspend(joinSteps(steps, giving(placement, values)), path));
    return this.after((inner) => taking(placement, piece, values, inner), rest, path);
  }

  private step(step: Step, rest: Term, path: Path): Term {
    const { placement } = this;
    const { costs } = placement;
    const { term, defines, uses } = step;
    if (this.canHoist(step, path)) {
      if (costs.canRepeat(term)) return this.after((inner) => joinSteps([step], inner), rest, path);
      if (
        this.count < MAX_PIECES &&
        term.kind === "allocate" &&
        term.nodes.length === 1 &&
        !idsOf(nodeAtoms(term.nodes[0]!.node)).includes(defines[0]!.id)
      ) {
        const { variable, node } = term.nodes[0]!;
        const inner = placement.like(variable);
        const whole = allocate(inner, node, tail({ kind: "eval", atom: use(inner) }));
        this.hasWork ||= costs.suspendsWork(term);
        this.add(variable, [...uses].some((id) => this.between.has(id)) ? this.suspend(whole, path) : node);
        return this.visit(rest, path);
      }
    }
    this.withhold(defines);
    const blind = path.blind || term.kind === "switch";
    const own = term.kind === "allocate" ? { ...step, term: this.splitThunks(term, path) } : step;
    return joinSteps([own], this.visit(rest, { ...path, blind }));
  }

  /** Takes the independent work out of the thunks that an accumulator goes into. */
  private splitThunks(term: Extract<Term, { kind: "allocate" }>, path: Path): Term {
    const { placement } = this;
    const nodes = term.nodes.map(({ variable, node }) => {
      if (node.kind !== "thunk" || !placement.costs.isHeavyCode(node.code) || path.depth === MAX_THUNK_DEPTH)
        return { variable, node };
      const { body, captured } = placement.codes.get(node.code)!;
      if (termSize(body) > MAX_THUNK_SIZE) return { variable, node };
      const before = this.count;
      const split = this.visit(placement.inline(body, captured, node.captured), { ...path, depth: path.depth + 1 });
      return { variable, node: this.count === before ? node : this.build.suspend("rest", split) };
    });
    return { ...term, nodes };
  }

  /** Of the way there, it keeps only what `term` uses. All of `term` stays, as its steps may fail. */
  private suspend(term: Term, path: Path): Node {
    const needing: Term = { kind: "return", atoms: [...freeVariables(term)].map((id) => ({ kind: "variable", id })) };
    const way = dropUnused(path.before(needing), () => true);
    const node = this.build.suspend(
      "work",
      rewriteTerms(way, (each) => (each === needing ? term : each)),
    );
    this.placement.costs.addLoop(node.code);
    return node;
  }

  private add(variable: Variable, node: Node): void {
    this.pieces.push({ variable, node });
    this.between.delete(variable.id);
    this.count++;
  }
}
