// Fusion can bury the next turn of a loop deep in the code for this one. In `lay (map line [1..n])`, the code that ends
// a line calls the loop again, and while a line is being worked out nothing stands for the lines after it.
//
// Here the loop builds a thunk for its next turn at the start, and hands it along with the rest of the turn. Each frame
// on the way then has something to offer. Unless the thunk has been published, the turn still ends with the plain call.
import { FALSE, TRUE } from "../../core/builtin.ts";
import { stronglyConnected } from "../../core/walk.ts";
import { allocate, bind, call, tail } from "../../super/build.ts";
import type { Atom, Operation, Supercombinator, Term, Variable } from "../../super/syntax.ts";
import {
  anyTerm,
  forEachCode,
  mapSubterms,
  operationOf,
  rewriteTerms,
  termBinders,
  use,
  visitTerms,
} from "../../super/walk.ts";
import { unboxes } from "../cost.ts";
import { originOf, type Placement } from "../placement.ts";

/** A value as the loop's head could compute it for itself. Equal keys mean equal values. */
type Formula =
  | { readonly key: string; readonly atom: Atom }
  | { readonly key: string; readonly step: Extract<Term, { kind: "bind" }>; readonly operands: readonly Formula[] };

/** A turn is spread over at most this many supercombinators, and its steering has no longer formula. */
const MAX_MEMBERS = 64;
const MAX_KEY_LENGTH = 200;

export function nameRests(placement: Placement): void {
  const { codes, costs } = placement;
  let mentions: Map<string, number> | undefined;
  for (const { members } of stronglyConnected(codes.keys(), (name) => costs.continuationsOf(name))) {
    if (members.length === 1 || members.length > MAX_MEMBERS) continue;
    const group = members.map((name) => codes.get(name)!);
    if (!group.some((code) => costs.makesHeavyCall(code))) continue;
    mentions ??= countMentions(codes.values());
    const inside = new Map<string, number>();
    for (const { body } of group)
      for (const { code } of continuationsIn(body)) inside.set(code, (inside.get(code) ?? 0) + 1);
    const [head, ...others] = group.filter(({ name }) => mentions!.get(name) !== inside.get(name));
    if (!head || others.length > 0 || head.role !== "function" || head.results.join() !== "value") continue;
    if (!anyTerm(head.body, ({ kind }) => kind === "latent")) new Group(placement, head, group).nameRest();
  }
}

function countMentions(codes: Iterable<Supercombinator>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { body } of codes) forEachCode(body, (name) => counts.set(name, (counts.get(name) ?? 0) + 1));
  return counts;
}

/** The code that this one term calls last or leaves in thunks, with what it passes. */
function continuationsAt(term: Term): { code: string; atoms: readonly Atom[] }[] {
  if (term.kind === "tail")
    return term.operation.kind === "call" ? [{ code: term.operation.code, atoms: term.operation.args }] : [];
  if (term.kind !== "allocate") return [];
  return term.nodes.flatMap(({ node }) => (node.kind === "thunk" ? [{ code: node.code, atoms: node.captured }] : []));
}

function continuationsIn(body: Term): ReturnType<typeof continuationsAt> {
  const found: ReturnType<typeof continuationsAt> = [];
  visitTerms(body, (term) => void found.push(...continuationsAt(term)));
  return found;
}

/** A loop's head, and the members over which the rest of its turn is spread. */
class Group {
  private readonly members: ReadonlyMap<string, Supercombinator>;
  /** What each member is passed: a formula where that is the same from everywhere. */
  private readonly inputs = new Map<string, (Formula | undefined)[]>();
  /** The arguments with which each member calls the head again. */
  private readonly returns = new Map<string, (readonly (Formula | undefined)[])[]>();

  constructor(
    private readonly placement: Placement,
    private readonly head: Supercombinator,
    group: readonly Supercombinator[],
  ) {
    this.members = new Map(group.filter((code) => code !== head).map((code) => [code.name, code]));
  }

  nameRest(): void {
    const { placement, head, members } = this;
    const pending = new Set([head]);
    for (const code of pending) {
      pending.delete(code);
      for (const changed of this.survey(code)) pending.add(changed);
    }
    const [next, ...others] = [...this.returns.values()].flat();
    const spell = (args: readonly (Formula | undefined)[]): string => args.map((each) => each?.key).join();
    if (!next?.every((each) => each !== undefined) || others.some((args) => spell(args) !== spell(next))) return;

    const leaves = new Set<number>();
    const body = this.compute(next, leaves, (args) => tail(call(head.name, args)));
    const rest = placement.variable("rest", "lazy");
    const code = placement.name(`${head.name}.rest`);
    const scope = new Map(head.params.map((param) => [param.id, param]));
    visitTerms(head.body, (term) => termBinders(term).forEach((each) => scope.set(each.id, each)));
    const captured = [...leaves].map((id) => scope.get(id)!);
    const named = this.introduce(head.body, new Set(head.params.map(({ id }) => id)), leaves, (inner) => {
      const own = placement.like(rest);
      return allocate(own, { kind: "thunk", code, captured: captured.map(use) }, this.thread(inner, own, true));
    });
    if (!named) return;
    const thunk = {
      name: code,
      role: "thunk",
      captured,
      params: [],
      results: ["value"],
      body,
      origin: originOf(head),
    } as const;
    placement.define(placement.copy(thunk));
    placement.define({ ...head, body: named });
    for (const member of members.values()) {
      const own = placement.like(rest);
      const inputs =
        member.role === "thunk" ? { captured: [...member.captured, own] } : { params: [...member.params, own] };
      placement.define({ ...member, ...inputs, body: this.thread(member.body, own, false) });
    }
  }

  /** Follows the formulas through one supercombinator, and gives the members whose inputs that has changed. */
  private survey(code: Supercombinator): Supercombinator[] {
    const known = new Map<number, Formula | undefined>();
    const leaf = (variable: Variable): unknown =>
      known.set(variable.id, { key: `#${variable.id}`, atom: use(variable) });
    const formulaOf = (atom: Atom): Formula | undefined => {
      if (atom.kind === "variable") return known.get(atom.id);
      return atom.kind === "literal"
        ? { key: `${atom.literal.kind} ${JSON.stringify(String(atom.literal.value))}`, atom }
        : undefined;
    };
    if (code === this.head) code.params.forEach(leaf);
    else
      [...code.captured, ...code.params].forEach(({ id }, index) => known.set(id, this.inputs.get(code.name)![index]));
    const changed: Supercombinator[] = [];
    const returns: (readonly (Formula | undefined)[])[] = [];
    visitTerms(code.body, (term) => {
      if (term.kind === "switch" && code === this.head) termBinders(term).forEach(leaf);
      if (term.kind === "bind") known.set(term.results[0]!.id, this.formulaFor(term, formulaOf));
      for (const { code: name, atoms } of continuationsAt(term)) {
        const passed = atoms.map(formulaOf);
        if (name === this.head.name) returns.push(passed);
        if (!this.members.has(name)) continue;
        const before = this.inputs.get(name);
        const common = before ? before.map((each, at) => (each?.key === passed[at]?.key ? each : undefined)) : passed;
        this.inputs.set(name, common);
        if (!before || common.some((each, at) => each !== before[at])) changed.push(this.members.get(name)!);
      }
    });
    if (code !== this.head) this.returns.set(code.name, returns);
    return changed;
  }

  private formulaFor(
    step: Extract<Term, { kind: "bind" }>,
    formulaOf: (atom: Atom) => Formula | undefined,
  ): Formula | undefined {
    const { operation } = step;
    const alone = { ...step, body: tail(operation) };
    if (
      (operation.kind !== "eval" && operation.kind !== "prim") ||
      !this.placement.costs.canRepeat(alone) ||
      unboxes(alone)
    )
      return undefined;
    const operands = (operation.kind === "eval" ? [operation.atom] : operation.args).map(formulaOf);
    if (!operands.every((each) => each !== undefined)) return undefined;
    const key = `${operation.kind === "eval" ? "eval" : operation.op}(${operands.map((each) => each.key).join()})`;
    return key.length > MAX_KEY_LENGTH ? undefined : { key, step, operands };
  }

  /** Code that computes the formulas from the head's own variables, which it adds to `leaves`. */
  private compute(formulas: readonly Formula[], leaves: Set<number>, then: (atoms: Atom[]) => Term): Term {
    const [first, ...others] = formulas;
    if (!first) return then([]);
    const onward = (atom: Atom): Term => this.compute(others, leaves, (atoms) => then([atom, ...atoms]));
    if ("atom" in first) {
      if (first.atom.kind === "variable") leaves.add(first.atom.id);
      return onward(first.atom);
    }
    return this.compute(first.operands, leaves, (args) => {
      const { operation, results } = first.step;
      const result = this.placement.like(results[0]!);
      const again: Operation = operation.kind === "prim" ? { ...operation, args } : { kind: "eval", atom: args[0]! };
      return bind(result, again, onward(use(result)));
    });
  }

  /** Has `name` build the thunk on each path before its first work. Undefined if on some path that is too soon. */
  private introduce(
    term: Term,
    scope: ReadonlySet<number>,
    leaves: ReadonlySet<number>,
    name: (term: Term) => Term,
  ): Term | undefined {
    const goesOn = (each: Term): boolean => continuationsAt(each).some(({ code }) => this.members.has(code));
    if (!anyTerm(term, goesOn)) return term;
    const isReady = [...leaves].every((id) => scope.has(id));
    if (isReady && (goesOn(term) || term.kind === "join" || this.placement.costs.isHeavy(operationOf(term))))
      return name(term);
    if (goesOn(term)) return undefined;
    let failed = false;
    const changed = mapSubterms(term, (next) => {
      const branch = term.kind === "switch" ? term.branches.find(({ body }) => body === next) : undefined;
      const inner = branch?.kind === "con" ? new Set([...scope, ...branch.fields.map(({ id }) => id)]) : scope;
      const named = this.introduce(next, inner, leaves, name);
      failed ||= named === undefined;
      return named ?? next;
    });
    return failed ? undefined : changed;
  }

  /** Passes `rest` to every member, and lets it stand for the next turn. The head's own calls of itself stay. */
  private thread(body: Term, rest: Variable, isHeads: boolean): Term {
    const { placement, members, head } = this;
    return rewriteTerms(body, (term) => {
      if (term.kind === "allocate") {
        const nodes = term.nodes.map(({ variable, node }) =>
          node.kind === "thunk" && members.has(node.code)
            ? { variable, node: { ...node, captured: [...node.captured, use(rest)] } }
            : { variable, node },
        );
        return { ...term, nodes };
      }
      if (term.kind !== "tail" || term.operation.kind !== "call") return term;
      const { operation } = term;
      if (members.has(operation.code)) return tail({ ...operation, args: [...operation.args, use(rest)] });
      if (operation.code !== head.name || isHeads) return term;
      const test = placement.variable("published", "value");
      const branches = [
        { kind: "con", con: FALSE, fields: [], body: term },
        { kind: "con", con: TRUE, fields: [], body: tail({ kind: "eval", atom: use(rest) }) },
      ] as const;
      return bind(
        test,
        { kind: "prim", op: "published", args: [use(rest)] },
        { kind: "switch", scrutinee: use(test), branches },
      );
    });
  }
}
