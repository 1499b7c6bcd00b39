// The shape of an expression: all of it but the integers and strings that it hands to the script's functions.
// `queens 8` and `queens 9` have one shape, and so one image, which asks for those literals as it starts.
import type { Origin, Span } from "../../base/source.ts";
import type { Definition, Expr, Program } from "../../compiler/core/syntax.ts";
import { mapChildren } from "../../compiler/core/walk.ts";
import { GOAL_PREFIX } from "../../compiler/front/loading/loader.ts";

/** An image asks through `evaluate`, with this for a type and the literal's index for an expression. */
export const LITERAL = "#";

export interface Shape {
  /** The same for two expressions, in one script, only if the program of one will do for the other. */
  readonly key: string;
  readonly program: Program;
  readonly literals: readonly string[];
  /** Every place in the expression that the program names, in an order that depends only on the key. */
  readonly spans: readonly Span[];
}

/** What an image needs in order to run one expression of its shape. */
export interface Instance {
  readonly literals: readonly string[];
  /** From a place in the expression that was compiled, to that in this one. */
  relocate(span: Span): Span;
}

const text = (value: string): Expr => ({ kind: "literal", literal: { kind: "string", value } });
const literalName = (index: number): string => `${GOAL_PREFIX}.literal${index}`;
const isGoal = ({ name }: Definition): boolean => name.startsWith(`${GOAL_PREFIX}.`);

export function shapeOf(program: Program): Shape {
  const own = new Set(program.definitions.filter(({ origin }) => origin?.shipped === false).map(({ name }) => name));
  const literals: string[] = [];
  const askers: Definition[] = [];

  function askFor(argument: Expr): Expr {
    if (argument.kind !== "literal") return abstract(argument);
    const { kind, value } = argument.literal;
    if (kind !== "integer" && kind !== "string") return argument;
    const index = literals.push(String(value)) - 1;
    const asked: Expr = { kind: "prim", op: "evaluate", args: [text(LITERAL), text(String(index))] };
    const whole: Expr = { kind: "prim", op: "entier", args: [{ kind: "prim", op: "numval", args: [asked] }] };
    askers.push({ name: literalName(index), value: kind === "integer" ? whole : asked });
    return { kind: "global", name: literalName(index) };
  }

  function abstract(expr: Expr): Expr {
    const callsScript = expr.kind === "apply" && expr.fn.kind === "global" && own.has(expr.fn.name);
    return callsScript ? { ...expr, args: expr.args.map(askFor) } : mapChildren(expr, abstract);
  }

  /** Asking is an effect, for which a spark would have to wait. */
  const askFirst = (otherwise: Expr, { name }: Definition): Expr => {
    const scrutinee: Expr = { kind: "global", name };
    return { kind: "case", scrutinee, binder: `${name}#0`, alternatives: [], otherwise, ordered: true };
  };
  const goals = program.definitions
    .filter(isGoal)
    .map((goal) => ({ ...goal, value: abstract(goal.value) }))
    .map((goal) => (goal.name === program.entry ? { ...goal, value: askers.reduce(askFirst, goal.value) } : goal));

  const spans: Span[] = [];
  const key = JSON.stringify([goals, askers], (name, value: unknown) => {
    if (name === "origin") return void (value && spans.push((value as Origin).span));
    return typeof value === "bigint" ? String(value) : value;
  });
  const definitions = [...program.definitions.filter((it) => !isGoal(it)), ...goals, ...askers];
  return { key, program: { ...program, definitions }, literals, spans };
}

export function instanceOf(compiled: Pick<Shape, "spans">, { literals, spans }: Shape): Instance {
  const place = (span: Span): string => [span.path, span.line, span.column, span.endLine, span.endColumn].join();
  return { literals, relocate: (span) => spans[compiled.spans.map(place).indexOf(place(span))] ?? span };
}
