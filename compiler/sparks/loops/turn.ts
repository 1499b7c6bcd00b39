// One turn of a loop, as a tree of paths. A loop is a function that calls itself last, or that leaves a thunk to do so.
import type { Atom, Supercombinator, Term, Variable } from "../../super/syntax.ts";
import {
  anyTerm,
  freeVariables,
  mapSubterms,
  nodeAtoms,
  operationOf,
  subterms,
  termSize,
  use,
} from "../../super/walk.ts";
import { alwaysJumps, fails, firstStep, idsOf, joinSteps } from "../../super/steps.ts";
import type { Placement } from "../placement.ts";

/** The most terms that a turn may have once its join points have been copied out. */
const MAX_TURN_SIZE = 400;
/** How many thunks deep the next turn may lie, as in `show x ++ "\n" ++ next`. */
const MAX_THUNK_DEPTH = 8;

/** What lies ahead on the paths from some term. Paths that fail count for neither. */
interface Fate {
  readonly repeats: boolean;
  readonly exits: boolean;
}

/** Where a path starts the next turn: by a call, or by building a thunk with the given body. */
export type Repeat = { readonly args: readonly Atom[] } | { readonly suspended: Term };

/** What becomes of a block that does not recur: it stays, its first steps come out, or what follows is copied into it. */
export type Blocks = "whole" | "opened" | "flattened";

export class Turn {
  /** Copies of the function's parameters. */
  readonly params: readonly Variable[];
  /** Only blocks that do not recur are left as join points. */
  readonly body: Term;
  /** False if the turn is too large, or if its recursion is a tree rather than a chain. */
  readonly regular: boolean;
  /** The thunks on the way to the next turn. */
  readonly thunks = new Set<string>();
  /** Whether any block is left that could be taken apart. */
  hasBlocks = false;
  /** For the result of an `eval`, its operand. */
  private readonly operands = new Map<number, Atom>();
  private readonly fates = new Map<Term, Fate>();
  private readonly repeats = new Map<Term, Repeat>();
  private size = 0;
  private recursTwice = false;
  private exitsInThunk = false;

  constructor(
    private readonly placement: Placement,
    readonly code: Supercombinator,
    private readonly blocks: Blocks = "whole",
  ) {
    this.params = code.params.map(({ name, rep }) => placement.variable(name, rep));
    this.body = this.expand(code.body, code.params, this.params.map(use));
    if (this.size <= MAX_TURN_SIZE) this.fate(this.body);
    this.regular = this.size <= MAX_TURN_SIZE && !this.exitsInThunk && (this.repeatsLast || !this.recursTwice);
  }

  fate(term: Term): Fate {
    let fate = this.fates.get(term);
    if (!fate) this.fates.set(term, (fate = this.findFate(term)));
    return fate;
  }

  repeatAt(term: Term): Repeat | undefined {
    return this.repeats.get(term);
  }

  /** The arguments of every call that starts the next turn. */
  get nextArguments(): (readonly Atom[])[] {
    return [...this.repeats.values()].flatMap((repeat) => ("args" in repeat ? [repeat.args] : []));
  }

  /** Whether the next turn can be left for later. */
  get isLazy(): boolean {
    return [...this.repeats.values()].some((repeat) => "suspended" in repeat);
  }

  /** Whether every next turn is a tail call. */
  get repeatsLast(): boolean {
    return [...this.repeats.keys()].every(({ kind }) => kind === "tail");
  }

  /** The position of the parameter that `atom` is, evaluated or not, or else -1. */
  positionOf(atom: Atom | undefined): number {
    if (atom?.kind !== "variable") return -1;
    const operand = this.operands.get(atom.id);
    return operand ? this.positionOf(operand) : this.params.findIndex(({ id }) => id === atom.id);
  }

  isInvariant(position: number): boolean {
    return this.nextArguments.every((args) => this.positionOf(args[position]) === position);
  }

  /** The variables of `term` that can differ from turn to turn. */
  changingIn(term: Term): Variable[] {
    const isFixed = (id: number): boolean => this.params.some((param, at) => param.id === id && this.isInvariant(at));
    return [...freeVariables(term)].filter((id) => !isFixed(id)).map((id) => this.placement.lookup(id));
  }

  /** The terms at which the loop is left. */
  exits(term = this.body): Term[] {
    const { repeats, exits } = this.fate(term);
    if (!exits || this.repeatAt(term)) return [];
    return repeats ? pathsFrom(term).flatMap((next) => this.exits(next)) : [term];
  }

  /** The first of the exits, if they are all the same code. */
  onlyExit(): Term | undefined {
    const exits = this.exits();
    const spell = (exit: Term): string => {
      const free = freeVariables(exit);
      const numbers = new Map<unknown, number>();
      return JSON.stringify(exit, (key, value: unknown) => {
        if (key === "origin") return undefined;
        if (key !== "label" && (key !== "id" || free.has(value as number)))
          return typeof value === "bigint" ? `${value}` : value;
        if (!numbers.has(value)) numbers.set(value, ~numbers.size);
        return numbers.get(value);
      });
    };
    return exits.length === 1 || new Set(exits.map(spell)).size === 1 ? exits[0] : undefined;
  }

  private findFate(term: Term): Fate {
    if (fails(term)) return { repeats: false, exits: false };
    const ahead = pathsFrom(term).map((each) => this.fate(each));
    const repeats = ahead.some((each) => each.repeats);
    if (!recursAt(this.placement, term, this.code.name)) {
      return { repeats, exits: ahead.length === 0 || ahead.some((each) => each.exits) };
    }
    if (repeats) {
      this.recursTwice = true;
      return { repeats, exits: ahead[0]!.exits };
    }
    const operation = operationOf(term);
    const node = term.kind === "allocate" && term.nodes.length === 1 ? term.nodes[0]!.node : undefined;
    if (operation?.kind === "call") {
      this.repeats.set(term, { args: operation.args });
    } else if (node?.kind === "thunk") {
      const { body, captured } = this.placement.codes.get(node.code)!;
      this.thunks.add(node.code);
      const suspended = this.expand(body, captured, node.captured);
      this.repeats.set(term, { suspended });
      this.exitsInThunk ||= this.size > MAX_TURN_SIZE || this.fate(suspended).exits;
    } else this.exitsInThunk = true;
    return { repeats: true, exits: false };
  }

  private expand(body: Term, inputs: readonly Variable[], atoms: readonly Atom[]): Term {
    const { placement } = this;
    const joins = new Map<number, Extract<Term, { kind: "join" }>>();
    const visit = (term: Term): Term => {
      if (++this.size > MAX_TURN_SIZE) return term;
      if (term.kind === "join") {
        if (alwaysJumps(term) && !anyTerm(term.body, (each) => recursAt(placement, each, this.code.name))) {
          const isSpeculation =
            anyTerm(term.body, (each) => operationOf(each)?.kind === "ready") && !placement.costs.heavyIn(term);
          this.hasBlocks ||= !isSpeculation;
          const first = !isSpeculation && this.blocks === "opened" && firstStep(term.body);
          if (first) return visit(joinSteps([first.step], { ...term, body: first.rest }));
          if (isSpeculation || this.blocks !== "flattened") return { ...term, value: visit(term.value) };
        }
        joins.set(term.label, term);
        return visit(term.body);
      }
      if (term.kind === "bind" && term.operation.kind === "eval") {
        this.operands.set(term.results[0]!.id, term.operation.atom);
      }
      if (term.kind === "jump") {
        const { params, value } = joins.get(term.label)!;
        return visit(placement.inline(value, params, term.args));
      }
      return term.kind === "allocate" ? separate(term, visit(term.body)) : mapSubterms(term, visit);
    };
    if (termSize(body) <= MAX_TURN_SIZE) return visit(placement.inline(body, inputs, atoms));
    this.size = Infinity;
    return body;
  }
}

/** What can come after `term`. A block that is left in a turn counts as a single step. */
export function pathsFrom(term: Term): readonly Term[] {
  return term.kind === "join" ? [term.value] : subterms(term);
}

export function isLoop(placement: Placement, { name, role, body }: Supercombinator): boolean {
  return (
    role === "function" && placement.costs.isRecursive(name) && anyTerm(body, (term) => recursAt(placement, term, name))
  );
}

/** One `allocate` for each node, unless they form a knot. */
function separate({ nodes }: Extract<Term, { kind: "allocate" }>, rest: Term): Term {
  const later = new Set(nodes.map(({ variable }) => variable.id));
  const knotted = nodes.some(
    ({ variable, node }) => idsOf(nodeAtoms(node)).some((id) => later.has(id)) || !later.delete(variable.id),
  );
  if (knotted) return { kind: "allocate", nodes, body: rest };
  return nodes.reduceRight((body: Term, each) => ({ kind: "allocate", nodes: [each], body }), rest);
}

/** Whether this one term calls `name`, or builds a thunk that does. */
export function recursAt(placement: Placement, term: Term, name: string, depth = 0): boolean {
  const operation = operationOf(term);
  if (operation) return operation.kind === "call" && operation.code === name;
  if (term.kind !== "allocate" || depth === MAX_THUNK_DEPTH) return false;
  return term.nodes.some(
    ({ node }) =>
      node.kind === "thunk" &&
      placement.costs.isRecursive(node.code) &&
      anyTerm(placement.codes.get(node.code)!.body, (each) => recursAt(placement, each, name, depth + 1)),
  );
}
