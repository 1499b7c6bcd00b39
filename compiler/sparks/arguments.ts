// Argument sparks (book 24.4.1): of several heavy values that are all needed, the later ones are latent sparks.
//
// | a = f x        | latent s = thunk [y]                       |
// | z = y - 1      | a = f x                                    |
// | b = g z        | claim s, in place: z = y - 1; b = g z      |
// | ...            |          promoted: b = eval s              |
//
// The creator still meets every value, and so every error, in the original order. A heavy thunk that is built after
// a heavy call, and could be built before it, is moved up, where the call's context can offer it.
import type { Supercombinator, Term, Variable } from "../super/syntax.ts";
import { mapSubterms, operationOf, termAtoms, variablesOf, visitTerms } from "../super/walk.ts";
import { findLinks } from "./chains.ts";
import { hasEffect } from "./cost.ts";
import { placeGuardedSparks } from "./guarded.ts";
import { claimStep, type Latent, openSpark, yielding } from "./latents.ts";
import { idsOf, joinSteps, sliceSteps, splitSteps, type Step } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

/** A spark is on offer during at most this many heavy steps, which bounds the size of a frame. */
const MAX_HEAVY_BEFORE = 4;
/** How many steps back the pass looks. */
const WINDOW = 48;
const NO_LINKS: ReadonlySet<number> = new Set();

export function placeArgumentSparks(placement: Placement, guesses: boolean): void {
  const chains = findLinks(placement);
  for (const code of [...placement.codes.values()]) {
    const links = chains.get(code.name) ?? NO_LINKS;
    let [calls, others] = [0, links.size];
    visitTerms(code.body, (term) => {
      if (term.kind === "bind" && placement.costs.isHeavy(term.operation)) calls++;
      else if (term.kind === "allocate") others++;
    });
    if (calls === 0) continue;
    const placed = calls + others > 1 ? { ...code, body: new Placer(placement, code, links).place(code.body) } : code;
    placement.define(placeGuardedSparks(placement, placed, guesses));
  }
}

/** The steps from `start` to a heavy one, whose values serve only each other and the last. */
interface Group {
  readonly start: number;
  /** The step in front of which the spark is opened. */
  readonly opening: number;
}

class Placer {
  private readonly variables: Map<number, Variable>;
  /** For each variable, the number of times that it is mentioned. */
  private readonly mentions = new Map<number, number>();

  constructor(
    private readonly placement: Placement,
    private readonly code: Supercombinator,
    private readonly links: ReadonlySet<number>,
  ) {
    this.variables = variablesOf(code);
    count(code.body, this.mentions);
  }

  private isHeavy({ term }: Step): boolean {
    return this.placement.costs.heavyIn(term) !== undefined;
  }

  private forcesChain({ term, uses }: Step): boolean {
    return operationOf(term)?.kind === "eval" && [...uses].some((id) => this.links.has(id));
  }

  readonly place = (term: Term): Term => {
    const { steps, ending } = splitSteps(term);
    return this.sequence(this.hoist(steps), mapSubterms(ending, this.place));
  };

  private hoist(steps: readonly Step[]): Step[] {
    const { costs } = this.placement;
    const moved: Step[] = [];
    const carried = new Set<number>();
    for (const step of steps) {
      const { term, uses, defines } = step;
      const matters =
        term.kind === "allocate" &&
        term.nodes.some(({ node }) =>
          node.kind === "thunk" ? costs.isHeavyCode(node.code) : [...uses].some((id) => carried.has(id)),
        );
      let place = moved.length;
      for (let index = place - 1; matters && index >= 0 && index >= moved.length - WINDOW; index--) {
        const earlier = moved[index]!;
        if (earlier.defines.some(({ id }) => uses.has(id))) break;
        if (this.isHeavy(earlier)) place = index;
      }
      if (place < moved.length) for (const { id } of defines) carried.add(id);
      moved.splice(place, 0, step);
    }
    return moved;
  }

  /** Builds the code from the back, so that a group takes in all the steps that only it needs. */
  private sequence(steps: readonly Step[], ending: Term): Term {
    const openings = new Map<number, Latent[]>();
    let rest = ending;
    for (let index = steps.length - 1; index >= 0; index--) {
      const step = steps[index]!;
      const group = this.isHeavy(step) && this.group(steps, index);
      const end = index;
      if (group) {
        const members = steps.slice(group.start, index + 1);
        const { latent, claim } = this.spark(steps.slice(group.opening, group.start), members, rest);
        openings.set(group.opening, [...(openings.get(group.opening) ?? []), latent]);
        rest = claim;
        index = group.start;
      } else if (step.term.kind === "join") {
        rest = { ...step.term, body: this.place(step.term.body), value: rest };
      } else rest = joinSteps([step], rest);
      for (let at = index; at <= end; at++)
        for (const latent of openings.get(at) ?? []) rest = { ...latent, body: rest };
    }
    return rest;
  }

  /** The largest group that ends at `end` and that can run while an earlier heavy step does. */
  private group(steps: readonly Step[], end: number): Group | undefined {
    const inside = new Map<number, number>();
    let best: Group | undefined;
    for (let start = end; start > 0 && start > end - WINDOW; start--) {
      const step = steps[start]!;
      const isPrivate = step.defines.every(({ id }) => inside.get(id) === this.mentions.get(id));
      if (hasEffect(step.term) || (start < end && !(isPrivate && step.defines.some(({ id }) => inside.has(id))))) break;
      count(step.term, inside);
      const opening = this.opening(steps, start, inside.keys());
      if (opening !== undefined) best = { start, opening };
    }
    return best;
  }

  /** The earliest heavy step before `start` from which the variables `used` can be had cheaply. */
  private opening(steps: readonly Step[], start: number, used: Iterable<number>): number | undefined {
    const wanted = new Set(used);
    let [opening, passed] = [undefined as number | undefined, 0];
    for (let index = start - 1; index >= 0 && index >= start - WINDOW && passed < MAX_HEAVY_BEFORE; index--) {
      const step = steps[index]!;
      if (hasEffect(step.term)) break;
      if (step.defines.some(({ id }) => wanted.has(id))) {
        if (!this.placement.costs.canRepeat(step.term)) break;
        for (const id of step.uses) wanted.add(id);
      } else if (this.isHeavy(step) || this.forcesChain(step)) {
        opening = index;
        passed++;
      }
    }
    return opening;
  }

  private spark(between: readonly Step[], members: readonly Step[], rest: Term) {
    const { placement } = this;
    const last = members.at(-1)!;
    const { slice, inputs } = sliceSteps([...between, ...members.slice(0, -1)], last.uses);
    const captured = [...inputs].map((id) => this.variables.get(id)!);
    const origin = placement.costs.heavyIn(last.term)?.origin ?? this.code.origin;

    const body = yielding(placement, last, (steps, ending) => this.sequence([...slice, ...steps], ending));
    const latent = openSpark(placement, this.code, captured, body, { kind: "argument", origin });
    const run = (steps: readonly Step[], ending: Term): Term =>
      this.sequence([...members.slice(0, -1), ...steps], ending);
    return { latent, claim: claimStep(placement, latent.spark, last, rest, run) };
  }
}

function count(term: Term, counts: Map<number, number>): void {
  visitTerms(term, (each) => {
    for (const id of idsOf(termAtoms(each))) counts.set(id, (counts.get(id) ?? 0) + 1);
  });
}
