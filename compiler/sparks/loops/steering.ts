// A loop's steering, apart from its work: code that runs the steering alone, and code that leaves it out.
import { NIL } from "../../core/builtin.ts";
import type { Constructor } from "../../core/syntax.ts";
import { allocate, type Builder, call, constant, give, tail } from "../../super/build.ts";
import { descend, dropUnused, firstStep } from "../../super/steps.ts";
import type { Atom, Node, Operation, Term, Variable } from "../../super/syntax.ts";
import { subterms, termBinders } from "../../super/walk.ts";
import type { Dependence } from "./dependence.ts";
import type { Turn } from "./turn.ts";

export const UNREACHABLE: Term = { kind: "fail", message: "internal error: a shared loop lost its place" };

export class Steering {
  /** `skip` names the function that gives the list of chunks. */
  constructor(
    readonly turn: Turn,
    readonly dependence: Dependence,
    private readonly build: Builder,
    private readonly skip: string,
  ) {}

  /** The steering from `term` on: `next` gets the next turn's values, and `last` is for the end of the loop. */
  advance(term: Term, next: (steering: Atom[]) => Operation, last: Constructor): Term {
    const visit = (each: Term): Term => {
      const { repeats } = this.turn.fate(each);
      const repeat = this.turn.repeatAt(each);
      if (!repeats) return give(constant(last));
      if (!repeat) {
        const decides = firstStep(each) !== undefined || this.dependence.steersBy(each);
        return decides ? descend(each, visit) : visit(subterms(each).find((arm) => this.turn.fate(arm).repeats)!);
      }
      if ("suspended" in repeat) return visit(repeat.suspended);
      return tail(next(this.dependence.nextSteering(repeat.args)));
    };
    return dropUnused(visit(term), () => true);
  }

  /** The thunk for the chunks that start `skipped` turns after the one that `term` is part of. */
  laterTurns(term: Term, skipped: Atom, done: Atom): Extract<Node, { kind: "thunk" }> {
    const next = (steering: Atom[]): Operation => call(this.skip, [...steering, skipped, done]);
    return this.build.suspend("later", this.advance(term, next, NIL));
  }

  /** `term`, going on by `next` with the carried values in place of another turn, and without its steering. */
  redirect(term: Term, next: (carried: Atom[]) => Operation, finish = (exit: Term): Term => exit): Term {
    const visit = (each: Term): Term => {
      const repeat = this.turn.repeatAt(each);
      if (!repeat) {
        const { repeats, exits } = this.turn.fate(each);
        return repeats ? descend(each, visit) : exits ? finish(each) : each;
      }
      if ("args" in repeat) {
        const operation = next(this.dependence.carried.map((position) => repeat.args[position]!));
        return each.kind === "bind" ? { ...each, operation } : tail(operation);
      }
      const node = this.build.suspend("next", this.redirect(repeat.suspended, next));
      return allocate(termBinders(each)[0]!, node, subterms(each)[0]!);
    };
    // Steering that can fail must do so before an early exit that follows it.
    const { dependence } = this;
    return dropUnused(
      visit(term),
      (step) => dependence.isSteering(step) && !(dependence.isLikely && dependence.canFail(step)),
    );
  }

  /** Evaluates a variable whose constructor is known, so that demand analysis sees it to be needed. */
  expect(variable: Variable, con: Constructor, body: Term): Term {
    return this.build.inspect(variable, [{ kind: "con", con, fields: [], body }], UNREACHABLE);
  }
}
