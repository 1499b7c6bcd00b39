// What the simplifier carries with it. It reads an *input* term and writes an *output* term, in which every
// binder is new. A scope gives input names their meaning; facts are about output names.
import type { Alternative, Binding, Expr } from "../../core/syntax.ts";
import type { Origin } from "../../../base/source.ts";
import { fits, isAtom, isSelector, yieldsScalar, type Of } from "../terms.ts";
import type { Analysed } from "./occurrences.ts";

/** Whether the pass or part of this name, in the table of passes, is switched on. */
export type Enabled = (name: string) => boolean;

/** An input term that is not simplified until it is known where it goes. */
export interface Suspended {
  readonly expr: Expr;
  readonly scope: Scope;
}

/** An input join point: either its output label, or the whole of it if there is only one jump. */
export type Target = string | { readonly params: readonly string[]; readonly value: Expr };

/**
 * One traversal of one input term. No name is bound twice in it, so the maps only ever grow. A name that they
 * lack is free in the term, and so already an output name.
 */
export interface Scope {
  readonly uses: Analysed["uses"];
  readonly meanings: Map<string, Suspended>;
  readonly targets: Map<string, Target>;
  /** How many inlinings led here. */
  readonly nesting: number;
  /** The script's own call that led into library code. Errors point there. */
  readonly site: Origin | undefined;
}

export function openScope(uses: Analysed["uses"], nesting = 0, site?: Origin): Scope {
  return { uses, meanings: new Map(), targets: new Map(), nesting, site };
}

const OUTPUT: Scope = openScope(new Map());

/** An output term that binds nothing, to be read again as input. */
export function finished(expr: Expr, nesting = 0): Suspended {
  return { expr, scope: nesting === 0 ? OUTPUT : { ...OUTPUT, nesting } };
}

export function isUsed(name: string, scope: Scope): boolean {
  return scope.uses.get(name)!.count > 0;
}

export function locate(origin: Origin | undefined, { site }: Scope): Origin | undefined {
  return site && (!origin || origin.shipped) ? site : origin;
}

/** What is done with the value of the term in hand. A `copyable` one may go into several branches. */
export type Continuation = { readonly kind: "stop" } | Application | Selection | Fold;

export interface Application {
  readonly kind: "apply";
  readonly args: readonly Suspended[];
  readonly origin: Origin | undefined;
  /** That of the scope that the call was written in. */
  readonly nesting: number;
  readonly next: Continuation;
  readonly copyable: boolean;
}

export interface Selection {
  readonly kind: "select";
  /** Its scrutinee is ignored. */
  readonly cases: Of<"case">;
  readonly scope: Scope;
  readonly next: Continuation;
  readonly copyable: boolean;
}

/** `foldr step end _`. */
export interface Fold {
  readonly kind: "fold";
  readonly step: Suspended;
  readonly end: Suspended;
  readonly origin: Origin | undefined;
  readonly nesting: number;
  readonly next: Continuation;
  readonly copyable: boolean;
}

export const STOP: Continuation = { kind: "stop" };

/** Applies to `args` and goes on with `next`. No application is directly followed by another. */
export function application(
  args: readonly Suspended[],
  { origin, nesting }: Pick<Application, "origin" | "nesting">,
  next: Continuation,
): Continuation {
  if (args.length === 0) return next;
  if (next.kind !== "apply") return { kind: "apply", args, origin, nesting, next, copyable: false };
  return { kind: "apply", args: args.concat(next.args), origin, nesting, next: next.next, copyable: false };
}

/** What is known of a variable or a global. */
export interface Fact {
  /** A lambda, a literal, a failure, an atom, or a constructor whose fields may be copied. */
  readonly value?: Expr;
  readonly evaluated?: boolean;
  /** It is a number or a character. */
  readonly scalar?: boolean;
  readonly arity?: number;
  /** For a recursive function, the bindings that it is mutually recursive with. */
  readonly group?: readonly Binding[];
  /** For a global, that the program mentions it only once. */
  readonly once?: boolean;
  /** For a local function, a copy of it that takes more parameters. */
  readonly wider?: Of<"var">;
  /** For a selector, the variable that it selects from, and which field. */
  readonly selects?: { readonly from: Expr; readonly place: number };
  /** It is a field of some data. */
  readonly stored?: boolean;
  /** The variable that holds the constructor that it is the last field of. */
  readonly fieldOf?: string;
}

export const NOTHING_KNOWN: Fact = {};

const MAX_COPIED_CONSTANT = 24;
const MAX_COPIED_STRING = 64;

function isConstantPart(node: Expr): boolean {
  if (node.kind !== "literal") return node.kind === "con" || node.kind === "global";
  return node.literal.kind !== "string" || node.literal.value.length <= MAX_COPIED_STRING;
}

/** An atom, or a little constant data. */
export function isCopyable(expr: Expr): boolean {
  return isAtom(expr) || fits(expr, MAX_COPIED_CONSTANT, isConstantPart);
}

/** What follows from a name's being bound to `value`. */
export function factFor(value: Expr): Fact {
  switch (value.kind) {
    case "lambda":
      return { value, evaluated: true, arity: value.params.length };
    case "con":
      return value.args.every(isCopyable) ? { value, evaluated: true } : { evaluated: true };
    case "literal":
      return isCopyable(value) ? { value, evaluated: true, scalar: isAtom(value) } : NOTHING_KNOWN;
    case "global":
    case "fail":
      return { value };
    case "prim":
      return value.op === "error" && value.args.every(isCopyable) ? { value } : { scalar: yieldsScalar(value) };
    case "case": {
      if (!isSelector(value)) return NOTHING_KNOWN;
      const { fields, body } = value.alternatives[0] as Extract<Alternative, { kind: "con" }>;
      return { selects: { from: value.scrutinee, place: fields.indexOf((body as Of<"var">).name) } };
    }
    default:
      return NOTHING_KNOWN;
  }
}

/** What may be said of a member of a recursive group without unfolding it for ever. */
export function recursiveFact(value: Expr, group?: readonly Binding[]): Fact {
  return value.kind === "lambda" ? { evaluated: true, arity: value.params.length, group } : NOTHING_KNOWN;
}
