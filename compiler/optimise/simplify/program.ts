// Runs the simplifier over a program, callees first, so that what is inlined is already simplified.
//
// Fusion and full laziness need to see the list functions by name, so until `fuse` they are held: nothing is known of
// them but their arity. What is inlined is always the unfused form of a function, which can still fuse with its caller.
import { isStackOverflow } from "../../../primitives/values.ts";
import { wholeOf } from "../../core/pieces.ts";
import type { Definition, Expr, Program } from "../../core/syntax.ts";
import { libraryDefinition } from "../../front/loading/library.ts";
import { hoistFromFunction } from "../constants.ts";
import { APPEND, FUSIBLE } from "../fusion/functions.ts";
import { REARRANGERS } from "../laziness.ts";
import { countMentions, global, isTable, isTooDeep, summarise, TooDeep, type Of } from "../terms.ts";
import { hopefulArity } from "./arity.ts";
import { factFor, NOTHING_KNOWN, openScope, recursiveFact, STOP, type Enabled, type Fact } from "./context.ts";
import { components, untangle } from "./groups.ts";
import { Inliner, type Budget } from "./inline.ts";
import { analyse } from "./occurrences.ts";
import type { Surroundings } from "./rewriter.ts";
import { Simplifier } from "./simplifier.ts";

const MAX_PASSES = 4;
const MAX_OUTPUT_DEPTH = 220;
/** How often a recursive group is simplified again because some of its constants turned out to be functions. */
const MAX_REGROUPINGS = 2;
/** How many copies of functions may be in the making at once. Others wait their turn. */
const MAX_COPYING_DEPTH = 2;
/** Inlining may add this many nodes, and as many again as the program had. */
const BASIC_BUDGET = 8000;

/** What lasts from one round to the next. */
export interface History {
  readonly budget: Budget;
  /** The terms that the simplifier has made. */
  readonly settled: WeakSet<Expr>;
  /** The size of each definition that the front end has cut into pieces, which have one room to grow in between them. */
  readonly wholes: Map<string, number>;
}

export function startHistory({ definitions }: Program): History {
  const nodes = definitions.reduce((sum, { value }) => sum + summarise(value).size, BASIC_BUDGET);
  const wholes = new Map(definitions.flatMap(({ name }) => (wholeOf(name) === name ? [] : [[wholeOf(name), 0]])));
  for (const { name, value } of wholes.size > 0 ? definitions : []) {
    const size = wholes.get(wholeOf(name));
    if (size !== undefined && !isTable(value)) wholes.set(wholeOf(name), size + summarise(value).size);
  }
  return { budget: { nodes, moves: 2 * nodes, moved: new Set() }, settled: new WeakSet(), wholes };
}

const heldFact = (arity: number): Fact => ({ evaluated: true, arity });
const HELD: ReadonlyMap<string, Fact> = new Map([
  ...[...FUSIBLE].map(([name, { arity }]) => [name, heldFact(arity)] as const),
  ...[...REARRANGERS].map(([name, arity]) => [name, heldFact(arity)] as const),
]);

/** One round of simplification. */
export class Round {
  private readonly definitions: Map<string, Definition>;
  private readonly mentions: ReadonlyMap<string, number>;
  private readonly facts = new Map<string, Fact>();
  private readonly recursive = new Set<string>();
  private readonly waiting = new Set<string>();
  private copying = 0;

  constructor(
    private readonly program: Program,
    private readonly enabled: Enabled,
    private readonly history: History,
    private readonly holding: boolean,
  ) {
    this.definitions = new Map(program.definitions.map((definition) => [definition.name, definition]));
    this.mentions = countMentions(program);
  }

  simplify(): Program {
    this.learn(this.program.entry);
    return this.collect(this.program, (name) => this.definitionOf(name));
  }

  /** `program` is the result of `simplify`, perhaps with constants moved. */
  fuse(program: Program): Program {
    for (const definition of program.definitions) {
      if (definition === this.definitions.get(definition.name)) continue;
      this.definitions.set(definition.name, definition);
      const fact = this.facts.get(definition.name);
      // An old form of a function is as good as the new. That of a constant may name one that has moved.
      if (!fact?.arity) this.facts.set(definition.name, NOTHING_KNOWN);
    }
    return this.collect(program, (name) => {
      this.learn(name);
      const definition = this.definitionOf(name);
      const { value } = definition;
      const isFinal = this.history.settled.has(value) && !mentionsHeld(value, name);
      return isFinal || isTable(value) || isTooDeep(value)
        ? definition
        : { ...definition, value: this.passes(definition, true) };
    });
  }

  /** What the entry point reaches. Gives `program` itself if that is the same. */
  private collect(program: Program, finish: (name: string) => Definition): Program {
    const names = new Set([program.entry]);
    const definitions: Definition[] = [];
    for (const name of names) {
      if (this.waiting.delete(name)) this.recursiveGroup([this.definitionOf(name)], 0);
      const definition = finish(name);
      definitions.push(definition);
      for (const used of summarise(definition.value).globals.keys()) names.add(used);
    }
    const before = new Set(program.definitions);
    const same = definitions.length === before.size && definitions.every((each) => before.has(each));
    return same ? program : { ...program, definitions: definitions.reverse() };
  }

  /** Fusion brings in parts of the library that the script did not mention. */
  private definitionOf(name: string): Definition {
    let definition = this.definitions.get(name);
    if (!definition) this.definitions.set(name, (definition = libraryDefinition(name)!));
    return definition;
  }

  private readonly factOf = (name: string): Fact => this.facts.get(name) ?? this.learn(name);
  private readonly factWhileHolding = (name: string): Fact => HELD.get(name) ?? this.factOf(name);

  private readonly copyGlobal: Surroundings["copyGlobal"] = (name, suffix, make) => {
    const { value, origin } = this.definitionOf(name);
    const copy = { name: `${name}.${suffix}`, value: make(value as Of<"lambda">), origin };
    if (!this.definitions.has(copy.name)) {
      const { budget } = this.history;
      if (budget.nodes < summarise(value).size) return undefined;
      budget.nodes -= summarise(value).size;
      this.definitions.set(copy.name, copy);
      this.facts.set(copy.name, recursiveFact(copy.value));
      if (this.copying++ < MAX_COPYING_DEPTH) this.recursiveGroup([copy], 0);
      else this.waiting.add(copy.name);
      this.copying--;
    }
    return global(copy.name);
  };

  /** Simplifies `root` and all that it needs, unless that has been done. */
  private learn(root: string): Fact {
    const names = new Set(this.facts.has(root) ? [] : [root]);
    for (const name of names) {
      for (const used of summarise(this.definitionOf(name).value).globals.keys()) {
        if (!this.facts.has(used) && !(this.holding && HELD.has(used))) names.add(used);
      }
    }
    this.groups([...names].map((name) => this.definitionOf(name)), MAX_REGROUPINGS); // prettier-ignore
    return this.facts.get(root)!;
  }

  private groups(definitions: readonly Definition[], regroupings: number): void {
    for (const { members, recursive } of components(definitions)) {
      if (recursive) this.recursiveGroup(members, regroupings);
      else this.revealAll(this.definition(members[0]!, false));
    }
  }

  /** What was hoisted out of a definition may be recursive, although the definition was not. */
  private revealAll(results: readonly Definition[]): void {
    if (results.length === 1) return this.reveal(results[0]!);
    for (const { members, recursive } of components(results)) {
      if (!recursive) this.reveal(members[0]!);
      for (const { name, value } of recursive ? members : []) {
        this.facts.set(name, recursiveFact(value, members));
        this.recursive.add(name);
      }
    }
  }

  private reveal({ name, value }: Definition): void {
    const once = this.mentions.get(name) === 1;
    this.facts.set(name, isTooDeep(value) ? recursiveFact(value) : { ...factFor(value), once });
  }

  private recursiveGroup(members: readonly Definition[], regroupings: number): void {
    for (const { name, value } of members) {
      this.facts.set(name, recursiveFact(value));
      this.recursive.add(name);
    }
    const breakers = new Set<Definition>();
    const group: Definition[] = [];
    let sharper = false;
    for (const member of untangle(members, breakers)) {
      const results = this.definition(member, regroupings < MAX_REGROUPINGS);
      for (const result of results) {
        if (breakers.has(member) || results.length > 1) this.facts.set(result.name, recursiveFact(result.value));
        else this.reveal(result);
      }
      sharper ||= recursiveFact(results.at(-1)!.value).arity !== recursiveFact(member.value).arity;
      group.push(...results);
    }
    if (regroupings > 0 && (sharper || this.raiseArities(group))) {
      return this.groups(group.map(({ name }) => this.definitionOf(name)), regroupings - 1); // prettier-ignore
    }
    // What has been inlined wherever the group called it is no longer part of the recursion.
    for (const { members: part, recursive } of group.length > 1 ? components(group) : []) {
      if (recursive) this.seal(part);
      else this.reveal(part[0]!);
    }
    if (group.length === 1) this.seal(group);
  }

  /** Supposes that the members have their hopeful arities, and keeps the result if it bears that out. */
  private raiseArities(group: readonly Definition[]): boolean {
    let hopeful = this.enabled("raise-arity") ? group.filter(({ value }) => hopefulArity(value)) : [];
    for (let tries = 0; tries < 2 && hopeful.length > 0; tries++) {
      for (const { name, value } of hopeful) this.facts.set(name, { evaluated: true, arity: hopefulArity(value) });
      const raised = hopeful.map((member) => ({ ...member, value: this.passes(member, false) }));
      const holds = hopeful.filter(({ value }, at) => recursiveFact(raised[at]!.value).arity! >= hopefulArity(value)!);
      for (const { name, value } of hopeful) this.facts.set(name, recursiveFact(value));
      if (holds.length === hopeful.length) {
        for (const member of raised) this.definitions.set(member.name, member);
        return true;
      }
      hopeful = holds;
    }
    return false;
  }

  private seal(group: readonly Definition[]): void {
    for (const { name, value } of group) {
      if (!this.facts.get(name)!.value) this.facts.set(name, recursiveFact(value, group));
    }
  }

  private definition(definition: Definition, again: boolean): Definition[] {
    const { value } = definition;
    if (isTooDeep(value) || isTable(value) || (!again && this.history.settled.has(value))) return [definition];
    this.facts.set(definition.name, recursiveFact(value));
    const result = { ...definition, value: this.passes(definition, false) };
    const hoist = this.enabled("global-constants") && !isTooDeep(result.value);
    const results = hoist ? hoistFromFunction(result) : [result];
    for (const each of results) this.definitions.set(each.name, each);
    return results;
  }

  private passes({ name, value }: Definition, fusing: boolean): Expr {
    const { enabled, history, copyGlobal } = this;
    const { types } = this.program;
    const recursive = this.recursive.has(name);
    const whole = history.wholes.get(wholeOf(name));
    let inliner = new Inliner(whole ?? summarise(value).size, history.budget, enabled);
    let [expr, cautious] = [value, false];
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const holds = this.holding && !(fusing && pass > 0);
      const factOfGlobal = holds ? this.factWhileHolding : this.factOf;
      const simplifier = new Simplifier({
        enabled,
        types,
        copyGlobal,
        recursive,
        fusing,
        factOfGlobal,
        inliner,
        cautious,
      });
      const result = attempt(simplifier, expr);
      if (!result) {
        if (cautious) break;
        [cautious, inliner] = [true, new Inliner(Infinity, history.budget, enabled)];
        continue;
      }
      expr = result;
      const releases = holds && fusing && mentionsHeld(expr, APPEND);
      if (!releases && !simplifier.postponed && !analyse(expr).unsettled) break;
    }
    history.settled.add(expr);
    if (whole !== undefined) {
      const growth = summarise(expr).size - summarise(value).size;
      history.wholes.set(wholeOf(name), history.wholes.get(wholeOf(name))! + growth);
    }
    return expr;
  }
}

/** One pass, unless it makes the term too deep for the passes that follow. */
function attempt(simplifier: Simplifier, input: Expr): Expr | undefined {
  try {
    const { expr, uses } = analyse(input);
    const result = analyse(simplifier.simplify(expr, openScope(uses), STOP)).expr;
    return summarise(result).depth <= Math.max(MAX_OUTPUT_DEPTH, summarise(input).depth) ? result : undefined;
  } catch (error) {
    // One simplification can set off another, so the limits on depth do not rule out a full stack.
    if (error instanceof TooDeep || isStackOverflow(error)) return;
    throw error;
  }
}

function mentionsHeld(value: Expr, except: string): boolean {
  for (const name of summarise(value).globals.keys()) if (name !== except && HELD.has(name)) return true;
  return false;
}
