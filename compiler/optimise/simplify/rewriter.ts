// The simplifier as the rules in other files see it. They call it back on the parts of what they rewrite.
import type { Binding, Expr, Program } from "../../core/syntax.ts";
import type { Of } from "../terms.ts";
import type { Application, Continuation, Enabled, Fact, Scope, Suspended } from "./context.ts";
import type { Inliner, Shape } from "./inline.ts";
import type { Analysed } from "./occurrences.ts";

export interface Surroundings {
  readonly enabled: Enabled;
  readonly types: Program["types"];
  readonly factOfGlobal: (name: string) => Fact;
  /** The global `name.suffix`, which is defined from the function `name` when it is first asked for. */
  readonly copyGlobal: (name: string, suffix: string, make: (fn: Of<"lambda">) => Expr) => Expr | undefined;
  readonly inliner: Inliner;
  /** The definition is part of a recursion. */
  readonly recursive: boolean;
  readonly fusing: boolean;
  /** Only small things move, so that the term gets no deeper. */
  readonly cautious: boolean;
}

/** A `let`, or the bindings of a `letrec`. */
export type Floated = Binding | readonly Binding[];

/** `Simplifier` says what each of these does. */
export interface Rewriter {
  readonly surroundings: Surroundings;
  readonly enabled: Enabled;
  readonly facts: Map<string, Fact>;
  fresh(like: string): string;
  rename(name: string, scope: Scope): string;
  factOf(expr: Expr): Fact;
  follow(term: Suspended): Suspended;
  simplify(expr: Expr, scope: Scope, next: Continuation): Expr;
  force(term: Suspended): Expr;
  rebuild(expr: Expr, next: Continuation): Expr;
  mayUnfold(call: Application): boolean;
  unfold(fn: Analysed, call: Application): Expr;
  shapeOf(term: Suspended): Shape;
  bind(
    names: readonly string[],
    values: readonly Suspended[],
    scope: Scope,
    body: () => Expr,
    underLambda?: boolean,
  ): Expr;
  duplicable(like: string, value: Expr, nesting: number, floats: Floated[]): Suspended;
  under(floats: readonly Floated[], body: () => Expr): Expr;
  name(like: string, value: Expr, floats: Floated[]): Expr;
}
