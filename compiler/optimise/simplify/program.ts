// Runs the simplifier over a program, callees first, so that what is inlined is already simplified.
//
// Fusion needs to see the list functions by name, so until `fuse` they are held: nothing is known of them but their
// arity. What is inlined is always the unfused form of a function, which can still fuse with its caller.
import type { Definition, Expr, Program } from "../../core/syntax.ts";
import { stronglyConnected, type Component } from "../../core/walk.ts";
import { libraryDefinition } from "../../modules/library.ts";
import { hoistFromFunction } from "../constants.ts";
import { FUSIBLE } from "../fusion/functions.ts";
import type { Enabled } from "../switches.ts";
import { countMentions, isTooDeep, summarise, TooDeep } from "../terms.ts";
import { factFor, NOTHING_KNOWN, openScope, recursiveFact, STOP, type Fact } from "./context.ts";
import { Inliner, type Budget } from "./inline.ts";
import { analyse } from "./occurrences.ts";
import { Simplifier } from "./simplifier.ts";

const MAX_PASSES = 4;
/** In a larger recursive group, no member is inlined into another. */
const MAX_UNTANGLED_GROUP = 40;
/** How often a recursive group is simplified again because some of its constants turned out to be functions. */
const MAX_REGROUPINGS = 2;
/** Inlining may add this many nodes, and as many again as the program had. */
const BASIC_BUDGET = 8000;

/** What lasts from one round to the next. */
export interface History {
  readonly budget: Budget;
  /** The terms that the simplifier has made. */
  readonly settled: WeakSet<Expr>;
}

export function startHistory({ definitions }: Program): History {
  const nodes = definitions.reduce((sum, { value }) => sum + summarise(value).size, BASIC_BUDGET);
  return { budget: { nodes, moved: new Set() }, settled: new WeakSet() };
}

const HELD: ReadonlyMap<string, Fact> = new Map(
  [...FUSIBLE].map(([name, { arity }]) => [name, { evaluated: true, arity }]),
);

/** One round of simplification. */
export class Round {
  private readonly definitions: Map<string, Definition>;
  private readonly mentions: ReadonlyMap<string, number>;
  private readonly facts = new Map<string, Fact>();
  private readonly recursive = new Set<string>();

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
      this.facts.set(definition.name, NOTHING_KNOWN);
    }
    return this.collect(program, (name) => {
      this.learn(name);
      const definition = this.definitionOf(name);
      const { value } = definition;
      const isFinal = this.history.settled.has(value) && !mentionsHeld(value, name);
      return isFinal || isTooDeep(value) ? definition : { ...definition, value: this.passes(definition, true) };
    });
  }

  /** What the entry point reaches. Gives `program` itself if that is the same. */
  private collect(program: Program, finish: (name: string) => Definition): Program {
    const names = new Set([program.entry]);
    const definitions: Definition[] = [];
    for (const name of names) {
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
      else for (const result of this.definition(members[0]!, false)) this.reveal(result);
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
    if (sharper && regroupings > 0) return this.groups(group, regroupings - 1);
    // What has been inlined wherever the group called it is no longer part of the recursion.
    for (const { members: part, recursive } of group.length > 1 ? components(group) : []) {
      if (recursive) this.seal(part);
      else this.reveal(part[0]!);
    }
    if (group.length === 1) this.seal(group);
  }

  private seal(group: readonly Definition[]): void {
    for (const { name, value } of group) {
      if (!this.facts.get(name)!.value) this.facts.set(name, recursiveFact(value, group));
    }
  }

  private definition(definition: Definition, again: boolean): Definition[] {
    const { value } = definition;
    if (isTooDeep(value) || (!again && this.history.settled.has(value))) return [definition];
    const result = { ...definition, value: this.passes(definition, false) };
    const hoist = this.enabled("global-constants") && !isTooDeep(result.value);
    const results = hoist ? hoistFromFunction(result) : [result];
    for (const each of results) this.definitions.set(each.name, each);
    return results;
  }

  private passes({ name, value }: Definition, fusing: boolean): Expr {
    const { enabled, history } = this;
    const inliner = new Inliner(summarise(value).size, history.budget, enabled);
    const fixed = { enabled, types: this.program.types, inliner, recursive: this.recursive.has(name), fusing };
    let expr = value;
    try {
      expr = analyse(value).expr;
      for (let pass = 0; pass < MAX_PASSES && !isTooDeep(expr); pass++) {
        const holds = this.holding && !(fusing && pass > 0);
        const simplifier = new Simplifier({ ...fixed, factOfGlobal: holds ? this.factWhileHolding : this.factOf });
        expr = analyse(simplifier.simplify(expr, openScope(analyse(expr).uses), STOP)).expr;
        if (!simplifier.progressed && !(holds && fusing)) break;
      }
    } catch (error) {
      if (!(error instanceof TooDeep)) throw error;
    }
    history.settled.add(expr);
    return expr;
  }
}

function mentionsHeld(value: Expr, self: string): boolean {
  for (const name of summarise(value).globals.keys()) if (name !== self && HELD.has(name)) return true;
  return false;
}

function components(definitions: readonly Definition[]): Component<Definition>[] {
  const named = new Map(definitions.map((definition) => [definition.name, definition]));
  return stronglyConnected(definitions, ({ value }) =>
    [...summarise(value).globals.keys()].flatMap((name) => named.get(name) ?? []),
  );
}

/** Chooses loop breakers, which are never inlined, until no cycle is left. The other members come first. */
function untangle(members: readonly Definition[], breakers: Set<Definition>): Definition[] {
  if (members.length === 1 || members.length > MAX_UNTANGLED_GROUP) {
    for (const member of members) breakers.add(member);
    return [...members];
  }
  // Best is one that cannot be inlined anyway; then the largest.
  const merit = ({ name, value }: Definition): number => {
    const { size, globals } = summarise(value);
    return globals.has(name) ? Number.MAX_SAFE_INTEGER : size;
  };
  const breaker = members.reduce((best, member) => (merit(member) > merit(best) ? member : best));
  breakers.add(breaker);
  const rest = components(members.filter((member) => member !== breaker));
  return [...rest.flatMap((part) => (part.recursive ? untangle(part.members, breakers) : part.members)), breaker];
}
