// Looks up the names in definitions, orders definitions by dependency, and cuts deep expressions into pieces.
import { Refusal, refuse, warning, type Problems } from "../../../base/problems.ts";
import { LIMITS } from "../limits.ts";
import type { Span } from "../../../base/source.ts";
import { habitHint } from "../syntax/hints.ts";
import type * as Tree from "../syntax/tree.ts";
import { CONS, tupleConstructor } from "../types/primitive.ts";
import { draftDefinitions, localDefinition, redefinition, type Clause, type Draft } from "./clauses.ts";
import { components, isCyclic, reachable } from "./dependencies.ts";
import { newValue, type Entity, type Names, type Value } from "../names/entities.ts";
import type { Mentions } from "../names/mentions.ts";
import { findConstructor, readPatterns } from "./patterns.ts";
import { unknownName } from "../names/suggest.ts";
import { PIECE_SIZE, isIrrefutable } from "../names/terms.ts";
import type { Binding, Body, Equation, Group, Pattern, Piece, Qualifier, Term } from "../names/terms.ts";

/** The search for a similar name reads the whole scope, so it stops once there are this many errors. */
const ERRORS_WITH_SUGGESTIONS = 20;

/** A definition, with the values that it defines. */
export interface Declared {
  readonly draft: Draft;
  readonly values: readonly Value[];
}

/**
 * Resolves top-level definitions, in groups that can be typed one after another. A use of a specified value makes no
 * dependency. A faulty definition is left out.
 */
export function resolveTopLevel(
  definitions: readonly Declared[],
  names: Names,
  problems: Problems,
  mentions?: Mentions,
): Group[] {
  const resolver = new Resolver(names, problems, mentions);
  const block = resolver.track(definitions);
  const bindings = definitions.map((definition, index) => {
    block.current = block.edges[index] as number[];
    resolver.start(definition.draft);
    const errors = problems.errorCount;
    const binding = problems.attempt(() => resolver.binding(definition));
    if (problems.errorCount === errors) return binding;
    if (binding) mentions?.faulty.push(binding);
    return undefined;
  });
  return groupBindings(bindings, block.edges);
}

function groupBindings(bindings: readonly (Binding | undefined)[], edges: readonly number[][]): Group[] {
  return components(edges).map((component) => ({
    bindings: component.flatMap((index) => bindings[index] ?? []),
    recursive: isCyclic(component, edges),
  }));
}

/** Definitions that are in one another's scope. `current` collects the uses made by the text in hand. */
interface Block {
  readonly edges: readonly number[][];
  current: number[];
}

/** A local variable. `depth` is its place on the stack of those in scope. */
interface Local {
  readonly value: Value;
  readonly depth: number;
  readonly hidden: Local | undefined;
}

/** The parts of an expression that lie too deep, and wait to be resolved as pieces. */
type Deferred = { readonly value: Value; readonly resolve: () => Term }[];

class Resolver implements Names {
  private readonly names: Names;
  private readonly problems: Problems;
  private readonly mentions: Mentions | undefined;
  private readonly definers = new Map<Value, { readonly block: Block; readonly index: number }>();
  private readonly locals = new Map<string, Local>();
  private readonly stack: Local[] = [];
  /** The undefined names in the top-level definition in hand. */
  private readonly reported = new Set<string>();
  /** The top-level definition in hand. */
  private definition: Draft | undefined;
  private scopes = 0;
  /** How many times the text in hand is resolved, because of generators with several patterns. */
  private copies = 1;
  /** The depth of the outermost local variable that the expression in hand has used. */
  private outermostUsed = Infinity;

  constructor(names: Names, problems: Problems, mentions: Mentions | undefined) {
    this.mentions = mentions;
    this.names = names;
    this.problems = problems;
  }

  get(name: string): Entity | undefined {
    return this.locals.get(name)?.value ?? this.names.get(name);
  }

  keys(): Iterable<string> {
    return new Set([...this.locals.keys(), ...this.names.keys()]);
  }

  mention(name: Tree.Name, entity: Entity, declares?: boolean): void {
    this.names.mention?.(name, entity, declares);
  }

  start(definition: Draft): void {
    this.definition = definition;
    this.reported.clear();
    this.leave(0);
    this.scopes = 0;
    this.copies = 1;
  }

  track(definitions: readonly Declared[]): Block {
    const block: Block = { edges: definitions.map(() => []), current: [] };
    definitions.forEach(({ values }, index) => {
      for (const value of values) if (!value.specified) this.definers.set(value, { block, index });
    });
    return block;
  }

  binding({ draft, values }: Declared): Binding {
    const [first] = draft.clauses;
    if (draft.conformal) {
      const named = new Map(values.map((value) => [value.name, value]));
      const [pattern] = readPatterns(first.params, this.names, ({ text }) => named.get(text) as Value);
      return { kind: "pattern", values, pattern: pattern as Pattern, body: this.body(first), span: first.span };
    }
    const value = values[0] as Value;
    for (const { repeats } of draft.clauses) if (repeats) this.mention(repeats, value, true);
    const equations = draft.clauses.map((clause) => this.equation(clause));
    equations.forEach(({ patterns, body, span }, index) => {
      value.arity = Math.max(value.arity, patterns.length);
      const next = equations[index + 1];
      if (next && patterns.every(isIrrefutable) && body.alternatives.at(-1)?.guard === undefined) {
        const note = `the equation at line ${span.line} always applies`;
        this.problems.error("syntax", `this equation of \`${value.name}\` can never be reached`, next.span, note);
      }
    });
    return { kind: "function", values: [value], equations, span: first.span };
  }

  private declare(name: Tree.Name, extent: Span): Value {
    const { text, span } = name;
    const local = { value: newValue(text, span), depth: this.stack.length, hidden: this.locals.get(text) };
    this.stack.push(local);
    this.locals.set(text, local);
    this.mention(name, local.value, true);
    this.mentions?.locals.push({ value: local.value, extent });
    return local.value;
  }

  private patterns(expressions: readonly Tree.Expression[], extent: Span): Pattern[] {
    return readPatterns(expressions, this.names, (name) => this.declare(name, extent));
  }

  private leave(depth: number): void {
    while (this.stack.length > depth) {
      const { value, hidden } = this.stack.pop() as Local;
      if (hidden) this.locals.set(value.name, hidden);
      else this.locals.delete(value.name);
    }
  }

  private deepen(span: Span): void {
    if (++this.scopes > LIMITS.scopes) {
      refuse("limit", `where clauses and qualifiers are nested more than ${LIMITS.scopes} deep`, span);
    }
  }

  private equation(clause: Clause): Equation {
    const depth = this.stack.length;
    const equation = {
      patterns: this.patterns(clause.params, clause.extent),
      body: this.body(clause),
      span: clause.span,
    };
    this.leave(depth);
    return equation;
  }

  private body({ right: { alternatives, locals }, extent }: Clause): Body {
    const resolveAlternatives = (): Body["alternatives"] =>
      alternatives.map(({ value, guard }) => ({ value: this.term(value), guard: guard && this.term(guard) }));
    if (locals[0] === undefined) return { groups: [], alternatives: resolveAlternatives() };

    const depth = this.stack.length;
    this.deepen(locals[0].left.span);
    const definitions = draftDefinitions(locals, this.problems).map((draft) => ({
      draft,
      values: draft.names.map((name) => {
        const earlier = this.locals.get(name.text);
        if (earlier && earlier.depth >= depth) throw new Refusal(redefinition(name, earlier.value));
        return this.declare(name, extent);
      }),
    }));
    const block = this.track(definitions);
    const resolved = resolveAlternatives();
    const roots = block.current;
    const bindings = definitions.map((definition, index) => {
      block.current = block.edges[index] as number[];
      return this.binding(definition);
    });
    const live = reachable(roots, block.edges);
    bindings.forEach(({ values: [value] }, index) => {
      if (value && !live.has(index)) this.problems.add(warning(`\`${value.name}\` is never used`, value.span));
    });
    this.scopes--;
    this.leave(depth);
    return { groups: groupBindings(bindings, block.edges), alternatives: resolved };
  }

  /** Nothing between here and a piece binds a variable, so every piece can be named at this point. */
  private term(expression: Tree.Expression): Term {
    const deferred: Deferred = [];
    const usedBefore = this.outermostUsed;
    const body = this.part(expression, 0, deferred);
    if (deferred.length === 0) return body;
    const usedByBody = Math.min(usedBefore, this.outermostUsed);
    this.outermostUsed = Infinity;
    const pieces: Piece[] = [];
    for (const { value, resolve } of deferred) pieces.push({ value, term: resolve() });
    const closed = this.outermostUsed >= this.stack.length;
    this.outermostUsed = Math.min(usedByBody, this.outermostUsed);
    return { kind: "pieces", body, pieces, closed, span: expression.span };
  }

  private defer(span: Span, deferred: Deferred, resolve: () => Term): Term {
    const value = newValue("piece", span);
    deferred.push({ value, resolve });
    return { kind: "value", value, span };
  }

  private part(expression: Tree.Expression, depth: number, deferred: Deferred): Term {
    const { span } = expression;
    if (depth >= PIECE_SIZE && ("args" in expression || "items" in expression || "operands" in expression)) {
      return this.defer(span, deferred, () => this.part(expression, 0, deferred));
    }
    const inner = (part: Tree.Expression): Term => this.part(part, depth + 1, deferred);
    switch (expression.kind) {
      case "variable":
        return this.variable({ text: expression.name, span: expression.word }, span);
      case "constructor": {
        const info = this.problems.attempt(() => findConstructor(expression, this.searchable()));
        return info ? { kind: "constructor", info, span } : { kind: "unknown", span };
      }
      case "literal":
        return expression;
      case "builtin":
        if (expression.name === "previous") return this.variable({ text: "$$", span }, span);
        if (expression.name === "cons") return { kind: "constructor", info: CONS, span };
        return { kind: "builtin", name: expression.name, span };
      case "apply": {
        const { fn, args } = expression;
        const operand = args.length === 1 && fn.kind === "variable" && fn.word === fn.span ? args[0]?.span : undefined;
        const head =
          fn.kind === "variable" ? this.variable({ text: fn.name, span: fn.word }, fn.span, operand) : inner(fn);
        return { kind: "apply", fn: head, args: args.map(inner), span };
      }
      case "section":
        return { kind: "section", operator: inner(expression.operator), operand: inner(expression.operand), span };
      case "relation": {
        const { operators, operands } = expression;
        const nested = operands.map((operand, index) => this.part(operand, depth + 1 + index, deferred));
        return { kind: "relation", operators: operators.map(inner), operands: nested, span };
      }
      case "tuple": {
        const fn: Term = { kind: "constructor", info: tupleConstructor(expression.items.length), span };
        return { kind: "apply", fn, args: expression.items.map(inner), span };
      }
      case "list":
        return this.list(expression.items, 0, span, depth, deferred);
      case "comprehension":
        return this.comprehension(expression);
    }
  }

  /** Later elements lie deeper in Core; counting a quarter of that bounds the depth and keeps small elements whole. */
  private list(all: readonly Tree.Expression[], start: number, span: Span, depth: number, deferred: Deferred): Term {
    const end = start + PIECE_SIZE;
    const items = all.slice(start, end).map((item, index) => this.part(item, depth + 1 + (index >> 2), deferred));
    const rest = all[end]?.span;
    const tail = rest && this.defer(rest, deferred, () => this.list(all, end, rest, 0, deferred));
    return { kind: "list", items, tail, span };
  }

  private searchable(): Names {
    return this.problems.errorCount < ERRORS_WITH_SUGGESTIONS
      ? this
      : { get: (name) => this.get(name), keys: () => [], mention: (name, entity) => this.mention(name, entity) };
  }

  private variable(name: Tree.Name, span: Span, operand?: Span): Term {
    const local = this.locals.get(name.text);
    const value = local?.value ?? this.names.get(name.text);
    if (value?.kind !== "value") {
      if (!this.reported.has(name.text)) this.reportUndefined(name, value, operand);
      return { kind: "unknown", span };
    }
    if (local) this.outermostUsed = Math.min(this.outermostUsed, local.depth);
    value.used = true;
    this.mention(name, value);
    const definer = this.definers.get(value);
    definer?.block.current.push(definer.index);
    return value.builtin !== undefined && value.global === undefined
      ? { kind: "builtin", name: value.builtin, span }
      : { kind: "value", value, span };
  }

  private reportUndefined(written: Tree.Name, found: Entity | undefined, operand: Span | undefined): void {
    const { text: name, span } = written;
    this.reported.add(name);
    if (found) return this.problems.error("name", `\`${name}\` is a type, not a value`, span);
    if (name === "$$") return this.problems.error("name", "there is no earlier expression for `$$` to stand for", span);
    const message = `\`${name}\` is not defined`;
    const elsewhere =
      this.problems.errorCount < ERRORS_WITH_SUGGESTIONS && this.definition && localDefinition(this.definition, name);
    if (elsewhere) {
      const note = `the where clause that defines it, at line ${elsewhere.line}, serves only its own equation`;
      return this.problems.error("name", message, span, note);
    }
    // What follows a keyword of Haskell makes no sense as Miranda, so the rest of the definition is passed over.
    const habit = habitHint(name);
    if (habit !== undefined) refuse("name", message, span, habit);
    this.problems.add(unknownName(message, written, "value", this.searchable(), operand));
  }

  private comprehension(expression: Tree.Expression & { kind: "comprehension" }): Term {
    const { diagonal, span } = expression;
    const { scopes, copies } = this;
    const depth = this.stack.length;
    const bind = (pattern: Tree.Expression): Pattern => this.patterns([pattern], span)[0] as Pattern;
    const qualifiers = expression.qualifiers.flatMap((qualifier): Qualifier | Qualifier[] => {
      this.deepen(span);
      if (qualifier.kind === "filter") return { kind: "filter", condition: this.term(qualifier.condition) };
      if (qualifier.kind === "recurrence") {
        const first = this.term(qualifier.first);
        return { kind: "recurrence", first, pattern: bind(qualifier.pattern), next: this.term(qualifier.next) };
      }
      this.copies = copies * qualifier.patterns.length;
      if (this.copies > LIMITS.scopes) refuse("limit", `this stands for more than ${LIMITS.scopes} generators`, span);
      const generators = qualifier.patterns.map((pattern, index): Qualifier => {
        if (index > 0) this.deepen(span);
        return { kind: "generator", source: this.term(qualifier.source), pattern: bind(pattern) };
      });
      this.copies = copies;
      return generators;
    });
    const element = this.term(expression.element);
    this.scopes = scopes;
    this.leave(depth);
    return { kind: "comprehension", diagonal, element, qualifiers, span };
  }
}
