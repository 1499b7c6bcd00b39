// Checks the sparks that a script places by hand with `par` (book 24.4.3). One is useless if
//
//   it is evaluated already   a constant, a function, a constructor's application, or a variable that a `seq` around it
//                             or a guard before it has evaluated
//   nothing can use it        its value has no name that anything else mentions, and it evaluates no shared value on the
//                             way, as `par (force xs) ...` does
import { warning } from "../../../base/problems.ts";
import type { Diagnostic } from "../../../base/source.ts";
import type { Value } from "../names/entities.ts";
import type { Binding, Body, Term } from "../names/terms.ts";
import { isComparison } from "../types/builtins.ts";
import { BOOL, CHAR, NUM } from "../types/primitive.ts";
import { expand } from "../types/type.ts";
import { bodiesOf, localsOf, subterms, termsOf, termsWithin } from "./walk.ts";

/** The built-ins that evaluate all their arguments, besides comparisons. */
const STRICT = new Set([
  "add",
  "subtract",
  "multiply",
  "divide",
  "div",
  "mod",
  "power",
  "negate",
  "not",
  "length",
  "seq",
]);

/** A term as a head and all its arguments. */
function call(term: Term): { readonly head: Term; readonly args: readonly Term[] } {
  if (term.kind !== "apply") return { head: term, args: [] };
  const { head, args } = call(term.fn);
  return { head, args: [...args, ...term.args] };
}

function builtinOf(term: Term): string {
  return term.kind === "builtin" ? term.name : term.kind === "value" ? (term.value.builtin ?? "") : "";
}

/** The variables that have been evaluated once the term has. */
function evaluatedBy(term: Term): Value[] {
  if (term.kind === "value") return [term.value];
  if (term.kind === "relation") return term.operands.slice(0, 2).flatMap(evaluatedBy);
  const { head, args } = call(term);
  const name = builtinOf(head);
  if (name === "and" || name === "or") return args.length === 2 ? evaluatedBy(args[0] as Term) : [];
  const saturated = args.length === (/^(negate|not|length)$/.test(name) ? 1 : 2);
  return saturated && (STRICT.has(name) || isComparison(name)) ? args.flatMap(evaluatedBy) : [];
}

function sameTerm(a: Term, b: Term): boolean {
  if (a.kind === "value") return b.kind === "value" && a.value === b.value;
  if (a.kind === "builtin") return b.kind === "builtin" && a.name === b.name;
  if (a.kind === "constructor") return b.kind === "constructor" && a.info === b.info;
  if (a.kind === "literal")
    return b.kind === "literal" && a.literal.kind === b.literal.kind && a.literal.value === b.literal.value;
  const [left, right] = [subterms(a), subterms(b)];
  return (
    a.kind === b.kind && left.length === right.length && left.every((part, at) => sameTerm(part, right[at] as Term))
  );
}

/** `all` is the top-level definition and every local one. */
export function uselessSparks(top: Binding, all: readonly Binding[]): Diagnostic[] {
  const terms = termsWithin(all.flatMap(bodiesOf).flatMap(termsOf));
  return terms.some((term) => builtinOf(term) === "par") ? new Review(all, terms).of(top) : [];
}

/** Beyond this many terms in the rest of a `par`, it is not searched for a copy of the spark. */
const WIDEST_SEARCH = 500;

class Review {
  private readonly found: Diagnostic[] = [];
  /** The local values that are defined by an equation, with the term if it is their whole definition. */
  private readonly defined = new Map<Value, Term | undefined>();
  private readonly uses = new Map<Value, number>();
  private readonly privacy = new Map<Value, boolean>();
  /** How many enclosing guards and `seq`s have evaluated each variable. */
  private readonly evaluated = new Map<Value, number>();

  constructor(all: readonly Binding[], terms: readonly Term[]) {
    for (const term of terms)
      if (term.kind === "value") this.uses.set(term.value, (this.uses.get(term.value) ?? 0) + 1);
    for (const binding of all.slice(1)) {
      const [body, another] = bodiesOf(binding);
      const [only] = body && !another && body.groups.length === 0 ? body.alternatives : [];
      const plain = binding.kind === "function" && binding.values[0].arity === 0 && !only?.guard;
      for (const value of binding.values) this.defined.set(value, plain ? only?.value : undefined);
    }
  }

  of(binding: Binding): Diagnostic[] {
    for (const body of bodiesOf(binding)) this.body(body);
    return this.found;
  }

  private note(values: readonly Value[], change: number): void {
    for (const value of values) this.evaluated.set(value, (this.evaluated.get(value) ?? 0) + change);
  }

  private body(body: Body): void {
    for (const local of localsOf(body)) this.of(local);
    const known = body.alternatives.flatMap(({ guard, value }) => {
      if (guard) this.term(guard);
      const values = guard ? evaluatedBy(guard) : [];
      this.note(values, 1);
      this.term(value);
      return values;
    });
    this.note(known, -1);
  }

  private term(term: Term): void {
    const { head, args } = call(term);
    const [first, ...rest] = args;
    if (first === undefined) return subterms(head).forEach((part) => this.term(part));
    if (builtinOf(head) === "par") this.judge(first, rest);
    const values = builtinOf(head) === "seq" ? evaluatedBy(first) : [];
    this.term(head);
    this.term(first);
    rest.forEach((arg, index) => {
      this.note(index === 0 ? values : [], 1);
      this.term(arg);
      this.note(index === 0 ? values : [], -1);
    });
  }

  private judge(spark: Term, rest: readonly Term[]): void {
    const name = spark.kind === "value" ? spark.value : undefined;
    const what = name ? `\`${name.name}\`` : "this";
    const written = (name && this.defined.get(name)) ?? spark;
    const warn = (message: string, note: string): void => void this.found.push(warning(message, spark.span, note));
    if (name && this.evaluated.get(name)) {
      warn(`\`par\` has nothing to do: ${what} is already evaluated`, "a guard or a `seq` before it needs its value");
    } else if (isValue(written)) {
      const note =
        subterms(written).length > 0 && !isFunction(written)
          ? "a spark stops at the outermost constructor; to go deeper, name the value x and spark  force x"
          : "a constant or a function needs no evaluating";
      warn(`\`par\` has nothing to do: ${what} is already evaluated`, note);
    } else if (name ? this.isPrivate(name) : this.isRepeated(spark, rest) || this.sharesNothing(spark)) {
      const note = name
        ? `nothing else mentions ${what}`
        : "name it in a where clause, and use the name both here and where its value is needed";
      warn("the result of this spark can never be used", note);
    }
  }

  private isRepeated(spark: Term, rest: readonly Term[]): boolean {
    const { head } = call(spark);
    if (head.kind === "value" && head.value.global === "stdenv.force") return false;
    const terms = [...rest];
    for (const term of terms) if (terms.length < WIDEST_SEARCH) for (const part of subterms(term)) terms.push(part);
    return terms.some((term) => sameTerm(spark, term));
  }

  /** A local constant that is used once, and shares nothing. */
  private isPrivate(value: Value): boolean {
    const definition = this.uses.get(value) === 1 ? this.defined.get(value) : undefined;
    const answer = this.privacy.get(value) ?? (definition !== undefined && this.sharesNothing(definition));
    this.privacy.set(value, answer);
    return answer;
  }

  /** A number that is passed to a function is taken to be the size of its task, and not a task itself. */
  private sharesNothing(spark: Term): boolean {
    const { head } = call(spark);
    const calls = head.kind === "value" && head.value.arity > 0 && head.value.global !== "stdenv.force";
    const isLocal = (value: Value): boolean => value.global === undefined;
    return termsWithin([spark]).every((term) => {
      if (term.kind !== "value") return true;
      const { value } = term;
      if (!isLocal(value)) return value.arity > 0 || value.builtin !== undefined;
      if (this.defined.has(value)) return this.isPrivate(value);
      return isFlat(value) && (calls || Boolean(this.evaluated.get(value)));
    });
  }
}

function isFlat({ type }: Value): boolean {
  const found = type && expand(type);
  return found?.kind === "application" && [NUM, CHAR, BOOL].some(({ head }) => head === found.head);
}

function isFunction(term: Term): boolean {
  const { head, args } = call(term);
  return term.kind === "section" || (head.kind === "value" && args.length < head.value.arity);
}

/** In weak head normal form. A constructor with a strict field has work to do. */
function isValue(term: Term): boolean {
  const { head } = call(term);
  if (head.kind === "constructor") return !head.info.strict.includes(true);
  return term.kind === "literal" || term.kind === "list" || isFunction(term);
}
