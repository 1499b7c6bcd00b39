// Removes what nothing uses: nodes, harmless operations, parameters and captured variables. A variable that is only
// handed on to dead places is dead too, even round a loop.
import type { Atom, Operation, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { byName, nodeAtoms, operationAtoms, prune, rewriteTerms, termAtoms, termBinders } from "../super/walk.ts";
import { visitTerms } from "../super/walk.ts";
import { type Allocation, bindThen } from "../super/block.ts";
import type { Supply } from "../super/supply.ts";

class Liveness {
  private readonly live: (true | undefined)[];
  /** The live variables whose rules have yet to be applied. */
  private readonly pending: number[] = [];
  /** By variable: pairs of another variable, and one that is live if both are. */
  private readonly rules: (number[] | undefined)[];
  private readonly lazy: (true | undefined)[];
  readonly labels = new Map<number, readonly Variable[]>();

  constructor(
    readonly codes: ReadonlyMap<string, Supercombinator>,
    supply: Supply,
  ) {
    this.live = supply.table();
    this.rules = supply.table();
    this.lazy = supply.table();
    for (const { role, captured, params, body } of codes.values()) {
      this.declare(captured);
      this.declare(params);
      if (role === "closure") for (const { id } of params) this.keep(id);
      visitTerms(body, (term) => this.term(term));
    }
    while (this.pending.length > 0) {
      const rules = this.rules[this.pending.pop()!];
      for (let at = 0; rules && at < rules.length; at += 2) if (this.live[rules[at]!]) this.keep(rules[at + 1]!);
    }
  }

  private keep(id: number): void {
    if (this.live[id]) return;
    this.live[id] = true;
    this.pending.push(id);
  }

  readonly has = ({ id }: Variable): boolean => this.live[id] === true;

  isHarmless(operation: Operation): boolean {
    if (operation.kind !== "eval")
      return operation.kind === "ready" || (operation.kind === "prim" && !!operation.scalar);
    return operation.atom.kind === "variable" && !this.lazy[operation.atom.id];
  }

  private declare(variables: readonly Variable[]): void {
    for (const { id, rep } of variables) if (rep === "lazy") this.lazy[id] = true;
  }

  private need(atoms: readonly Atom[]): void {
    for (const atom of atoms) if (atom.kind === "variable") this.keep(atom.id);
  }

  private needIf(atom: Atom, first: Variable, second = first): void {
    if (atom.kind !== "variable") return;
    this.rule(first.id, second.id, atom.id);
    if (second !== first) this.rule(second.id, first.id, atom.id);
  }

  private rule(cause: number, also: number, effect: number): void {
    (this.rules[cause] ??= []).push(also, effect);
  }

  private pass(atoms: readonly Atom[], params: readonly Variable[]): void {
    atoms.forEach((atom, index) => this.needIf(atom, params[index]!));
  }

  private term(term: Term): void {
    this.declare(termBinders(term));
    switch (term.kind) {
      case "allocate":
        for (const { variable, node } of term.nodes) {
          const places = "code" in node ? this.codes.get(node.code)!.captured : undefined;
          nodeAtoms(node).forEach((atom, index) => this.needIf(atom, variable, places?.[index]));
        }
        return;
      case "bind":
      case "tail": {
        const { operation } = term;
        if (operation.kind === "call") return this.pass(operation.args, this.codes.get(operation.code)!.params);
        if (term.kind === "tail" || !this.isHarmless(operation)) return this.need(operationAtoms(operation));
        return operationAtoms(operation).forEach((atom) => this.needIf(atom, term.results[0]!));
      }
      case "join":
        return void this.labels.set(term.label, term.params);
      case "jump":
        return this.pass(term.args, this.labels.get(term.label)!);
      case "switch":
        if (hasChoice(term)) return this.need([term.scrutinee]);
        return termBinders(term).forEach((field) => this.needIf(term.scrutinee, field));
      default:
        return this.need(termAtoms(term));
    }
  }
}

const hasChoice = (term: Extract<Term, { kind: "switch" }>): boolean => term.branches.length > 1 || !!term.otherwise;

export function removeDead(program: SuperProgram, supply: Supply): SuperProgram {
  const liveness = new Liveness(byName(program), supply);
  const { codes, labels, has } = liveness;
  const kept = (atoms: readonly Atom[], places: readonly Variable[]): readonly Atom[] =>
    places.every(has) ? atoms : atoms.filter((_, index) => has(places[index]!));

  function allocation(old: Allocation): Allocation {
    const { variable, node } = old;
    if (!("code" in node)) return old;
    const captured = kept(node.captured, codes.get(node.code)!.captured);
    return captured === node.captured ? old : { variable, node: { ...node, captured } };
  }

  function operation(old: Operation): Operation {
    if (old.kind !== "call") return old;
    const args = kept(old.args, codes.get(old.code)!.params);
    return args === old.args ? old : { ...old, args };
  }

  function sweep(term: Term): Term {
    switch (term.kind) {
      case "allocate": {
        const nodes = term.nodes.filter(({ variable }) => has(variable)).map(allocation);
        if (nodes.length === term.nodes.length && nodes.every((each, index) => each === term.nodes[index])) return term;
        return nodes.length > 0 ? { kind: "allocate", nodes, body: term.body } : term.body;
      }
      case "bind":
        if (!has(term.results[0]!) && liveness.isHarmless(term.operation)) return term.body;
        return bindThen(term.results, operation(term.operation), term.body);
      case "tail":
        return { kind: "tail", operation: operation(term.operation) };
      case "join":
        return { ...term, params: term.params.filter(has) };
      case "jump":
        return { kind: "jump", label: term.label, args: kept(term.args, labels.get(term.label)!) };
      case "switch":
        return hasChoice(term) || termBinders(term).some(has) ? term : term.branches[0]!.body;
      default:
        return term;
    }
  }

  const supercombinators = program.supercombinators.map((code) => ({
    ...code,
    captured: code.captured.filter(has),
    params: code.params.filter(has),
    body: rewriteTerms(code.body, sweep),
  }));
  return prune({ ...program, supercombinators });
}
