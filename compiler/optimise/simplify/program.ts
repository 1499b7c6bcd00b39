// Runs the simplifier over a program, callees first, so that what is inlined is already simplified.
import type { Definition, Expr, Program } from "../../core/syntax.ts";
import { stronglyConnected, type Component } from "../../core/walk.ts";
import { hoistFromFunction } from "../constants.ts";
import type { Enabled } from "../switches.ts";
import { countMentions, dropUnreachable, isTooDeep, summarise } from "../terms.ts";
import { factFor, NOTHING_KNOWN, openScope, recursiveFact, STOP, type Fact } from "./context.ts";
import { Inliner, type Budget } from "./inline.ts";
import { analyse } from "./occurrences.ts";
import { Simplifier, TooDeep } from "./simplifier.ts";

const MAX_PASSES = 4;
/** In a larger recursive group, no member is inlined into another. */
const MAX_UNTANGLED_GROUP = 40;
/** Inlining may add this many nodes, and as many again as the program had. */
const BASIC_BUDGET = 6000;

/** Simplifies successive versions of one program, skipping each definition that has nothing new to gain. */
export class ProgramSimplifier {
  private readonly budget: Budget;
  /** For each simplified term, what was known of the globals in it. */
  private readonly settled = new WeakMap<Expr, string>();
  private globals = new Map<string, Fact>();

  constructor(
    private readonly original: Program,
    private readonly enabled: Enabled,
  ) {
    this.budget = { nodes: original.definitions.reduce((sum, { value }) => sum + summarise(value).size, BASIC_BUDGET) };
  }

  /** Gives `program` itself if nothing changes. The `held` functions are not inlined. */
  run(program: Program, held: (name: string) => boolean): Program {
    const mentions = countMentions(program);
    const live = program.definitions.filter(({ name }) => mentions.has(name));
    const definitions: Definition[] = [];
    this.globals = new Map();
    for (const { members, recursive } of components(live)) {
      const breakers = new Set<Definition>();
      const ordered = recursive ? untangle(members, breakers) : members;
      for (const { name, value } of recursive ? members : []) this.globals.set(name, recursiveFact(value));
      const group: Definition[] = [];
      for (const definition of ordered) {
        for (const result of this.definition(definition, recursive)) {
          const { name, value } = result;
          const opaque =
            held(name) || isTooDeep(value) || (recursive && (breakers.has(definition) || name !== definition.name));
          this.globals.set(name, opaque ? recursiveFact(value) : { ...factFor(value), once: mentions.get(name) === 1 });
          group.push(result);
        }
      }
      definitions.push(...group);
      for (const { name, value } of recursive ? group : []) {
        if (!held(name) && !this.globals.get(name)!.value) this.globals.set(name, recursiveFact(value, group));
      }
    }
    const before = new Set(live);
    return dropUnreachable(definitions.every((each) => before.has(each)) ? program : { ...program, definitions });
  }

  private definition(definition: Definition, recursive: boolean): Definition[] {
    const { value } = definition;
    if (isTooDeep(value) || this.settled.get(value) === this.knowledge(definition)) return [definition];
    const { expr, finished } = this.simplify(value, recursive);
    const result = { ...definition, value: expr };
    if (finished) this.settled.set(expr, this.knowledge(result));
    return this.enabled("global-constants") && !isTooDeep(expr) ? hoistFromFunction(result) : [result];
  }

  /** Changes when a global that the definition mentions becomes more useful to it. */
  private knowledge(definition: Definition): string {
    let text = "";
    for (const name of summarise(definition.value).globals.keys()) {
      const { arity, value, once, group } = this.globals.get(name) ?? NOTHING_KNOWN;
      text += `${arity}${group ? "r" : ""}${value ? `${once ? "o" : "m"}${summarise(value).size}` : ""} `;
    }
    return text;
  }

  private simplify(value: Expr, recursive: boolean): { expr: Expr; finished: boolean } {
    const { enabled, globals } = this;
    const inliner = new Inliner(summarise(value).size, this.budget, enabled);
    let input = analyse(value);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      if (isTooDeep(input.expr)) return { expr: input.expr, finished: true };
      const simplifier = new Simplifier({ enabled, types: this.original.types, globals, inliner, recursive });
      try {
        input = analyse(simplifier.simplify(input.expr, openScope(input.uses), STOP));
      } catch (error) {
        if (error instanceof TooDeep) return { expr: input.expr, finished: true };
        throw error;
      }
      if (!simplifier.progressed) return { expr: input.expr, finished: true };
    }
    return { expr: input.expr, finished: false };
  }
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
