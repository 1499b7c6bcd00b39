// Hindley-Milner inference (book ch. 9). The expected type is passed down, so that a mismatch is found at the
// smallest piece of text that is at fault.
import type { Literal } from "../../core/syntax.ts";
import { newType, type ConstructorInfo, type Value } from "../names/entities.ts";
import type { Binding, Body, BuiltinTerm, Group, Pattern, Qualifier, Term } from "../names/terms.ts";
import { Problems, Refusal, plural, refuse } from "../../../base/problems.ts";
import type { Span } from "../../../base/source.ts";
import { builtinType, isComparison } from "./builtins.ts";
import { argumentPlace, functionName, mismatchHints, type Place } from "./hints.ts";
import { ARROW, BOOL, CHAR, LIST, NUM, STRING, functionOf, listOf } from "./primitive.ts";
import { printType, printTypes } from "./print.ts";
import { GENERIC, applied, expand, generalise, instantiate, rebuild, somePart, unify, variable } from "./type.ts";
import type { Type } from "./type.ts";

/** Says what a piece of text is, for a message. It is called only on failure. */
type Role = (found: Type) => Place;

function named(what: string, ...notes: string[]): Role {
  const place = { what, notes };
  return () => place;
}

const ROLES = {
  expression: named("this expression"),
  alternative: named("this alternative", "all the alternatives of a definition must give one type"),
  guard: named("a guard"),
  filter: named("a filter"),
  generator: named("a generator"),
  successor: named("the next value"),
  pattern: named("this pattern"),
  operand: named("this operand"),
  section: named("the operand of this section"),
  element: named("this element of the list"),
  laterElement: named("this element of the list", "the elements of a list have one type; those of a tuple need not"),
  component: named("this component"),
};

/**
 * Infers the types of top-level groups, in order, and reports the first error in each binding.
 * With `lenient`, as at the command level, `show` may be used at a polymorphic type.
 */
export function inferGroups(groups: readonly Group[], problems: Problems, lenient = false): void {
  const attempt = (binding: Binding, action: () => void): void =>
    problems.attempt(() => describingFailure(binding, () => revealing(binding, action)));
  const uses = new Map<Binding, Use[]>();
  for (const { bindings } of groups) {
    const inference = new Inference();
    const errors = problems.errorCount;
    inference.group(bindings, (binding, action) => {
      inference.uses = uses.get(binding) ?? [];
      uses.set(binding, inference.uses);
      attempt(binding, action);
    });
    if (problems.errorCount === errors) continue;
    // Any use of a faulty definition is accepted, so that one mistake gives one message.
    for (const { values } of bindings) for (const value of values) if (!value.specified) value.type = variable(GENERIC);
  }
  // After any error, types are too general, and `show` would be blamed for it.
  if (problems.errorCount > 0) return;
  for (const [binding, found] of uses) attempt(binding, () => found.forEach((use) => settle(use, lenient)));
}

/** Finds what types it can for the variables of a faulty definition. It reports nothing, and no other type changes. */
export function inferLocals(binding: Binding): void {
  const types = binding.values.map(({ type }) => type);
  inferGroups([{ bindings: [binding], recursive: true }], new Problems());
  binding.values.forEach((value, index) => (value.type = types[index]));
}

/** Within its implementation equations, an abstract type is the same as its representation. */
function revealing({ values }: Binding, action: () => void): void {
  const types = values.flatMap(({ reveals }) => reveals ?? []);
  for (const type of types) type.transparent = true;
  try {
    action();
  } finally {
    for (const type of types) type.transparent = false;
  }
}

function describingFailure(binding: Binding, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { span = binding.span, notes } = error.diagnostic;
    const [value] = binding.values;
    if (value === undefined || value.name.startsWith("<")) throw new Refusal({ ...error.diagnostic, span });
    const specified = value.specified && value.type ? `, specified as ${printType(value.type)}` : "";
    const within = `in the definition of \`${value.name}\`${specified}`;
    throw new Refusal({ ...error.diagnostic, span, notes: [...notes, within] });
  }
}

/** An occurrence of a built-in whose code depends on the type that the first variable of its scheme is given. */
interface Use {
  readonly term: BuiltinTerm;
  readonly subject: Type;
}

function isVariable(type: Type): boolean {
  return type.kind === "variable" || type.head.sort === "rigid";
}

/** Some values are shown without a look inside, so the types of their parts do not matter. */
function showsVariable(type: Type): boolean {
  if (type.kind === "variable" || isVariable(type)) return true;
  const { head, args } = type;
  const opaque = head === ARROW || head.sort === "placeholder" || (head.sort === "abstract" && !head.shower);
  return !opaque && args.some(showsVariable);
}

function settle({ term, subject }: Use, lenient: boolean): void {
  if (isComparison(term.name)) {
    term.subject = expand(subject);
    return;
  }
  term.subject = rebuild(subject, (found) => found);
  const polymorphic =
    term.name === "show" ? showsVariable(term.subject) : somePart(subject, (part) => isVariable(part));
  if (!polymorphic || (lenient && term.name === "show")) return;
  refuse(
    "type",
    `\`${term.name === "stdinvals" ? "$+" : term.name}\` is used at the polymorphic type ${printType(subject)}`,
    term.span,
    "it must know the exact type: add a specification without type variables, such as  f :: num -> [char]",
  );
}

function literalType({ kind }: Literal): Type {
  return kind === "char" ? CHAR : kind === "string" ? STRING : NUM;
}

function isTuple({ fn, args }: Term & { kind: "apply" }, info: ConstructorInfo | undefined): boolean {
  return fn.kind === "constructor" && fn.info === info && args.length === info.fields.length;
}

class Inference {
  uses: Use[] = [];
  private level = 0;
  private readonly fresh = (): Type => variable(this.level);

  /** `run` performs each step that concerns one binding. */
  group(bindings: readonly Binding[], run: (binding: Binding, action: () => void) => void): void {
    const outer = this.level;
    this.level = outer + 1;
    for (const { values } of bindings) for (const value of values) if (!value.specified) value.type = this.fresh();
    for (const binding of bindings) {
      this.level = outer + 1;
      run(binding, () => this.binding(binding));
    }
    this.level = outer;
    for (const binding of bindings) {
      run(binding, () => binding.values.forEach(({ type }) => type && generalise(type, outer)));
    }
  }

  /** The type that a value's own definition must have: the variables of a specification match only themselves. */
  private required({ type = this.fresh(), specified }: Value): Type {
    let stars = "";
    return specified ? instantiate(type, () => applied(newType((stars += "*"), "", "rigid", [], undefined))) : type;
  }

  private binding(binding: Binding): void {
    if (binding.kind === "pattern") {
      const type = this.fresh();
      this.pattern(binding.pattern, type, (value) => this.required(value));
      return this.body(binding.body, type, true, false);
    }
    const [value] = binding.values;
    const type = this.required(value);
    for (const equation of binding.equations) {
      const { patterns, body, span } = equation;
      let result = type;
      for (const pattern of patterns) {
        const parts = this.splitFunction(result);
        if (parts === undefined) {
          const message = `this equation has ${plural(patterns.length, "parameter")}, too many for \`${value.name}\``;
          refuse("type", message, span, `its type is ${printType(type)}`);
        }
        this.pattern(pattern, parts[0]);
        result = parts[1];
      }
      this.body(body, result, value.specified, equation !== binding.equations[0]);
    }
  }

  private splitFunction(type: Type): readonly [Type, Type] | undefined {
    const found = expand(type);
    if (found.kind === "application") return found.head === ARROW ? (found.args as [Type, Type]) : undefined;
    const parts = [variable(found.level), variable(found.level)] as const;
    found.link = applied(ARROW, ...parts);
    return parts;
  }

  /** Unless the type is `fixed` beforehand, the first alternative of the first equation sets it for the `later` ones. */
  private body({ groups, alternatives }: Body, expected: Type, fixed: boolean, later: boolean): void {
    for (const { bindings } of groups) this.group(bindings, (_, action) => action());
    for (const { guard, value } of alternatives) {
      if (guard) this.check(guard, BOOL, ROLES.guard);
      const compared = !fixed && (later || value !== alternatives[0]?.value);
      this.check(value, expected, compared ? ROLES.alternative : ROLES.expression);
    }
  }

  /** `known` gives the types of variables that are already in scope, as in a conformal definition. */
  private pattern(pattern: Pattern, expected: Type, known?: (value: Value) => Type): void {
    const agree = (found: Type): void => this.agree(expected, found, pattern.span, ROLES.pattern);
    switch (pattern.kind) {
      case "variable":
        if (known) agree(known(pattern.value));
        else pattern.value.type = expected;
        return;
      case "repeat":
        return agree(this.required(pattern.value));
      case "literal":
        return agree(literalType(pattern.literal));
      case "plus":
        agree(NUM);
        return this.pattern(pattern.pattern, NUM, known);
      case "constructor": {
        let type = instantiate(pattern.info.type, this.fresh);
        const fields = pattern.args.map(() => {
          const [field, rest] = this.splitFunction(type) as [Type, Type];
          type = rest;
          return field;
        });
        agree(type);
        return pattern.args.forEach((arg, index) => this.pattern(arg, fields[index] as Type, known));
      }
    }
  }

  private check(term: Term, expected: Type, role?: Role): void {
    if (term.kind !== "pieces") {
      if (!this.checkParts(term, expand(expected))) this.agree(expected, this.infer(term), term.span, role);
      return;
    }
    for (const { value } of term.pieces) value.type = this.fresh();
    this.check(term.body, expected, role);
    for (const piece of term.pieces) this.check(piece.term, this.required(piece.value));
  }

  /** Checks a list or a tuple part by part, if that is the form of the expected type. */
  private checkParts(term: Term, expected: Type): boolean {
    if (expected.kind === "variable") return false;
    const { head, args } = expected;
    if (term.kind === "list" && head === LIST) this.elements(term, args[0] as Type);
    else if (term.kind === "apply" && head.sort === "tuple" && isTuple(term, head.constructors[0])) {
      term.args.forEach((arg, index) => this.check(arg, args[index] as Type, ROLES.component));
    } else return false;
    return true;
  }

  private elements({ items, tail }: Term & { kind: "list" }, element: Type): void {
    items.forEach((item, index) => this.check(item, element, index === 0 ? ROLES.element : ROLES.laterElement));
    if (tail) this.check(tail, listOf(element));
  }

  private infer(term: Term): Type {
    switch (term.kind) {
      case "value":
        return term.value.type ? instantiate(term.value.type, this.fresh) : this.fresh();
      case "constructor":
        return instantiate(term.info.type, this.fresh);
      case "literal":
        return literalType(term.literal);
      case "builtin":
        return this.builtin(term);
      case "apply":
        return this.application(term.fn, term.args, term.span);
      case "section": {
        const [left, right, result] = [this.fresh(), this.fresh(), this.fresh()];
        this.check(term.operator, functionOf([left, right], result));
        this.check(term.operand, right, ROLES.section);
        return functionOf([left], result);
      }
      case "relation": {
        const type = this.fresh();
        for (const operator of term.operators) this.check(operator, functionOf([type, type], BOOL));
        for (const operand of term.operands) this.check(operand, type, ROLES.operand);
        return BOOL;
      }
      case "list": {
        const element = this.fresh();
        this.elements(term, element);
        return listOf(element);
      }
      case "comprehension":
        for (const qualifier of term.qualifiers) this.qualifier(qualifier);
        return listOf(this.infer(term.element));
      case "pieces": {
        const type = this.fresh();
        this.check(term, type);
        return type;
      }
      case "unknown":
        return this.fresh();
    }
  }

  private builtin(term: BuiltinTerm): Type {
    const { name } = term;
    let subject: Type | undefined;
    const type = instantiate(builtinType(name) as Type, () => {
      const chosen = this.fresh();
      subject ??= chosen;
      return chosen;
    });
    const directed = isComparison(name) || name === "show" || name === "readvals" || name === "stdinvals";
    if (directed && subject) this.uses.push({ term, subject });
    return type;
  }

  private application(fn: Term, args: readonly Term[], span: Span): Type {
    const whole = this.infer(fn);
    let type = whole;
    args.forEach((arg, index) => {
      const parts = this.splitFunction(type);
      if (parts === undefined) {
        const what = functionName(fn) ?? "this";
        const takes = index === 0 ? "is not a function" : `takes only ${plural(index, "argument")}`;
        const message = `${what} is applied to ${plural(args.length, "argument")}, but it ${takes}`;
        const notes = index === 0 ? [] : ["an argument that is itself a call needs brackets, as in  f (g x)"];
        refuse("type", message, span, `its type is ${printType(whole)}`, ...notes);
      }
      const rest = type;
      this.check(arg, parts[0], (found) => argumentPlace(fn, args, index, rest, found));
      type = parts[1];
    });
    return type;
  }

  private qualifier(qualifier: Qualifier): void {
    if (qualifier.kind === "filter") return this.check(qualifier.condition, BOOL, ROLES.filter);
    const element = this.fresh();
    if (qualifier.kind === "generator") this.check(qualifier.source, listOf(element), ROLES.generator);
    else this.check(qualifier.first, element);
    this.pattern(qualifier.pattern, element);
    if (qualifier.kind === "recurrence") this.check(qualifier.next, element, ROLES.successor);
  }

  private agree(expected: Type, found: Type, span: Span, role = ROLES.expression): void {
    const outcome = unify(found, expected);
    if (outcome === "unified") return;
    const [wanted, given] = printTypes([expected, found]);
    const fault = outcome === "infinite" ? "would need a type that contains itself" : "has the wrong type";
    const hints = outcome === "infinite" ? [] : mismatchHints(expected, found);
    const { what, notes = [] } = role(found);
    refuse("type", `${what} ${fault}`, span, `expected: ${wanted}`, `   found: ${given}`, ...notes, ...hints);
  }
}
