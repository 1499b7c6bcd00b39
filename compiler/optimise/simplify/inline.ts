// Which calls are replaced by the function's body. Sizes are in nodes.
//
// | The function is                                       | Up to size |
// |-------------------------------------------------------|------------|
// | any                                                   | 30         |
// | in the library, and can fail                          | 45         |
// | called from a loop                                    | 70         |
// | given data that it inspects                           | 90         |
// | given a known function (a recursive one: specialised) | 400        |
// | mentioned nowhere else                                | 600        |
import type { Expr } from "../../core/syntax.ts";
import { FOLDR, givesProduction } from "../fusion/functions.ts";
import { contains, fits, isFailure, summarise, type Of } from "../terms.ts";
import type { Continuation, Enabled, Fact } from "./context.ts";
import { analyse, type Analysed } from "./occurrences.ts";
import { abstractStaticArguments, type Member } from "./statics.ts";

const TINY = 10;
const SMALL = 30;
const CHECKED = 45;
const IN_LOOP = 70;
const GIVEN_DATA = 90;
const GIVEN_FUNCTION = 400;
const ONLY_CALL = 600;

/** A definition takes in nothing but tiny functions once it is this large. */
const MAX_DEFINITION_SIZE = 2500;
const MAX_GROUP_MEMBERS = 8;

export type Shape = "function" | "data" | "unknown";

/** What the whole program may still grow by. Every round draws on the same one. */
export interface Budget {
  nodes: number;
  /** Moving a function to its only call adds nothing, but in a chain of calls the same nodes move again and again. */
  moves: number;
  /** The functions mentioned once that have had their free inlining. */
  readonly moved: Set<string>;
}

export interface CallSite {
  readonly shapes: readonly Shape[];
  readonly inLoop: boolean;
  /** What is done with the result. */
  readonly result: Continuation["kind"];
}

const specialisations = new WeakMap<object, Map<string, Expr | undefined>>();

/** Such as `hd`. Its error has the position of the script's call only if it is inlined. */
function isCheckedWrapper(value: Of<"lambda">): boolean {
  return value.origin?.shipped === true && !fits(value, CHECKED, (node) => !isFailure(node));
}

function hasLoop(value: Expr): boolean {
  return contains(value, "letrec") || summarise(value).globals.has(FOLDR);
}

/** Decides for the calls in one definition. */
export class Inliner {
  private room: number;

  constructor(
    definitionSize: number,
    private readonly budget: Budget,
    private readonly enabled: Enabled,
  ) {
    this.room = MAX_DEFINITION_SIZE - definitionSize;
  }

  /** The lambda to put in place of `fn`, in a call that has enough arguments. */
  choose(fn: Member, fact: Fact, site: CallSite): Analysed | undefined {
    if (fact.group) return this.specialise(fn, fact, site.shapes);
    if (fact.value?.kind !== "lambda" || !this.enabled("inline")) return undefined;
    const { size } = summarise(fact.value);
    if (size <= TINY + fact.value.params.length) return analyse(fact.value);
    if (size <= CHECKED && isCheckedWrapper(fact.value)) return analyse(fact.value);
    if (size > ONLY_CALL || size > this.room) return undefined;
    if (fact.once && !this.budget.moved.has(fn.name) && size <= this.budget.moves) {
      this.budget.moves -= size;
      this.budget.moved.add(fn.name);
      this.room -= size;
    } else if (size > this.limit(fact.value, site) || !this.spend(size)) return undefined;
    return analyse(fact.value);
  }

  private limit(value: Of<"lambda">, { shapes, inLoop, result }: CallSite): number {
    if (result === "fold" && givesProduction(value)) return GIVEN_FUNCTION;
    // A function with a loop inside gains little from losing its call, and the loop would be copied.
    let limit = inLoop && !hasLoop(value) ? IN_LOOP : SMALL;
    // Surplus arguments mean that it would build a closure only to have it called.
    if (shapes.length > value.params.length) limit = GIVEN_DATA;
    for (const [place, param] of value.params.entries()) {
      if (shapes[place] === "unknown") continue;
      const use = analyse(value).uses.get(param)!;
      if (shapes[place] === "function" && use.count > 0) return GIVEN_FUNCTION;
      if (use.inspections > 0) limit = GIVEN_DATA;
    }
    return limit;
  }

  /** Whether the definition and the program may grow by `size`. If so, they are taken to. */
  spend(size: number): boolean {
    if (size > this.room || size > this.budget.nodes) return false;
    this.room -= size;
    this.budget.nodes -= size;
    return true;
  }

  private specialise(fn: Member, { group, arity }: Fact, shapes: readonly Shape[]): Analysed | undefined {
    const positions = shapes.flatMap((shape, place) => (shape === "function" && place < arity! ? [place] : []));
    if (positions.length === 0 || group!.length > MAX_GROUP_MEMBERS || !this.enabled("specialise")) return undefined;
    if (group!.some(({ value }) => summarise(value).size > GIVEN_FUNCTION)) return undefined;
    let made = specialisations.get(group!);
    if (!made) specialisations.set(group!, (made = new Map()));
    const key = `${fn.name} ${positions.join()}`;
    if (!made.has(key)) made.set(key, abstractStaticArguments(fn, group!, positions));
    const value = made.get(key);
    return value && summarise(value).size <= ONLY_CALL && this.spend(summarise(value).size)
      ? analyse(value)
      : undefined;
  }
}
