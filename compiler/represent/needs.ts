// What is certain to be evaluated, given that a field of the result will be. It is a backwards analysis on
// supercombinators, and looks no deeper than the fields of a tuple.
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Node, Operation, Supercombinator, Term } from "../super/syntax.ts";
import { loneNode } from "../super/block.ts";
import { neverReturns, operationOf, termSize, visitTerms } from "../super/walk.ts";

/** A value will be evaluated. Unless this is `WHOLE`, so will at least one of some fields: their bits, and the arity. */
export type Want = number;
export const WHOLE: Want = 0;
const MAX_ARITY = 8;
const BITS = 2 ** MAX_ARITY - 1;

export const wantField = ({ arity }: Constructor, index: number): Want =>
  arity > MAX_ARITY ? WHOLE : (arity << MAX_ARITY) | (1 << index);
export const anyField = (want: Want): Want => want | (2 ** (want >> MAX_ARITY) - 1);

/** The alternatives that make up a `Want`. */
function eachField(want: Want): Want[] {
  const bits = Array.from({ length: want >> MAX_ARITY }, (_, index) => 1 << index);
  return want === WHOLE ? [WHOLE] : bits.flatMap((bit) => (want & bit ? [(want & ~BITS) | bit] : []));
}

/** By variable, or by the position of an input. There is none for code that gives no result, which needs everything. */
type Needs<Key = number> = Map<Key, Want> | undefined;

/** What both need. */
function meet<Key>(first: Needs<Key>, second: Needs<Key>): Needs<Key> {
  if (!first || !second) return first ?? second;
  const both = new Map<Key, Want>();
  for (const [key, want] of first) {
    const other = second.get(key);
    if (other !== undefined) both.set(key, want === WHOLE || other === WHOLE ? WHOLE : want | other);
  }
  return both;
}

function add(needs: Needs, atom: Atom, want: Want): void {
  if (needs && atom.kind === "variable" && !needs.get(atom.id)) needs.set(atom.id, want);
}

/** The nodes and calls of some code that are certain to be evaluated once they are reached. */
export type Wanted = ReadonlyMap<Node | Operation, Want>;

const MAX_SIZE = 300;
const MAX_DEPTH = 12;
/** The most terms that are read, in all. Past any limit, code is taken to need nothing. */
const BUDGET = 40_000;

interface Summary {
  needs: Needs;
  /** The latest round in which it was worked out, or `Infinity` once it has settled. */
  round: number;
}

export class FieldNeeds {
  private readonly summaries = new Map<string, Summary>();
  private readonly outlines = new Map<string, { size: number; raises: boolean }>();
  private unsettled: Summary[] = [];
  private round = 0;
  private changed = false;
  private depth = 0;
  private budget = BUDGET;

  constructor(private readonly codes: ReadonlyMap<string, Supercombinator>) {}

  wanted(code: Supercombinator, want: Want): Wanted {
    let wanted: Needs<Node | Operation>;
    do {
      this.round++;
      this.changed = false;
      wanted = undefined;
      for (const field of eachField(want)) {
        const found = new Map<Node | Operation, Want>();
        this.read(code, field, found);
        wanted = meet(wanted, found);
      }
    } while (this.changed);
    for (const summary of this.unsettled) if (summary.round === this.round) summary.round = Infinity;
    this.unsettled = [];
    return wanted!;
  }

  private outline({ name, body }: Supercombinator): { size: number; raises: boolean } {
    let outline = this.outlines.get(name);
    if (outline) return outline;
    this.outlines.set(name, (outline = { size: termSize(body), raises: false }));
    visitTerms(body, (term) => void (outline.raises ||= !!operationOf(term) && neverReturns(operationOf(term)!)));
    return outline;
  }

  private summary(name: string, field: Want): Needs {
    const key = `${field} ${name}`;
    let summary = this.summaries.get(key);
    if (!summary) this.summaries.set(key, (summary = { needs: undefined, round: 0 }));
    if (summary.round >= this.round) return summary.needs;
    summary.round = this.round;
    this.unsettled.push(summary);
    const code = this.codes.get(name)!;
    const found = this.read(code, field);
    const inputs = [...code.captured, ...code.params];
    const old = summary.needs;
    const needs = meet(
      old,
      found && new Map(inputs.flatMap(({ id }, at) => (found.has(id) ? [[at, found.get(id)!]] : []))),
    );
    this.changed ||= !!needs && (!old || [...old].some(([at, want]) => needs.get(at) !== want));
    return (summary.needs = needs);
  }

  private read(code: Supercombinator, field: Want, found?: Map<Node | Operation, Want>): Needs {
    const { size } = this.outline(code);
    if (size > MAX_SIZE || this.depth === MAX_DEPTH || (this.budget -= size) < 0) return new Map();
    const labels = new Map<number, { params: readonly { id: number }[]; needs: Needs }>();

    const enter = (site: { code: string }, atoms: readonly Atom[], want: Want, needs: Needs): void => {
      const inner = eachField(want).reduce<Needs>((all, each) => meet(all, this.summary(site.code, each)), undefined);
      // Until a recursion has settled, it may seem to give no result.
      atoms.forEach((atom, at) => (!inner || inner.has(at)) && add(needs, atom, inner?.get(at) ?? want));
    };

    const operate = (operation: Operation, want: Want, after: Needs): Needs => {
      // Nothing moves in front of the script's own error.
      const raises =
        neverReturns(operation) || (operation.kind === "call" && this.outline(this.codes.get(operation.code)!).raises);
      const needs = raises ? new Map<number, Want>() : after;
      if (operation.kind === "eval") add(needs, operation.atom, want);
      if (operation.kind !== "call" || want === WHOLE) return needs;
      found?.set(operation, want);
      if (eachField(want).every((each) => !this.summary(operation.code, each))) return undefined;
      enter(operation, operation.args, want, needs);
      return needs;
    };

    const build = (node: Node, want: Want, needs: Needs): void => {
      found?.set(node, want);
      if (node.kind === "thunk") enter(node, node.captured, want, needs);
      else if (node.kind === "selector") add(needs, node.from, wantField(node.con, node.index));
      else if (node.kind === "con") {
        const field = node.fields.find((_, index) => want !== WHOLE && want === wantField(node.con, index));
        if (field) add(needs, field, WHOLE);
      }
    };

    const before = (term: Term): Needs => {
      switch (term.kind) {
        case "allocate": {
          const [needs, node] = [before(term.body), loneNode(term)];
          const want = needs?.get(term.nodes[0]!.variable.id);
          if (node && want !== undefined) build(node, want, needs);
          return needs;
        }
        case "bind": {
          const needs = before(term.body);
          return operate(term.operation, needs?.get(term.results[0]!.id) ?? WHOLE, needs);
        }
        case "tail":
          return operate(term.operation, field, new Map());
        case "return": {
          const needs = new Map<number, Want>();
          add(needs, term.atoms[0]!, field);
          return needs;
        }
        case "switch": {
          const [only] = term.branches;
          const all = term.branches.reduce(
            (needs, { body }) => meet(needs, before(body)),
            term.otherwise && before(term.otherwise),
          );
          if (only?.kind !== "con" || term.branches.length > 1 || term.otherwise) return all;
          const index = only.fields.findIndex(({ id }) => all?.has(id));
          if (index >= 0) add(all, term.scrutinee, wantField(only.con, index));
          return all;
        }
        case "join":
          labels.set(term.label, { params: term.params, needs: before(term.value) });
          return before(term.body);
        case "jump": {
          const { params, needs: after } = labels.get(term.label)!;
          const needs = after && new Map(after);
          params.forEach(({ id }, at) => after?.has(id) && add(needs, term.args[at]!, after.get(id)!));
          return needs;
        }
        default:
          return undefined;
      }
    };

    this.depth++;
    const needs = before(code.body);
    this.depth--;
    return needs;
  }
}
