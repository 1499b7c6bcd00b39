// One backward walk of the demand analysis, over the body of an instance.
import { PRIMITIVES } from "../../primitives/table.ts";
import { tuple } from "../core/builtin.ts";
import { idsOf } from "../super/steps.ts";
import type { Atom, Branch, Node, Operation, Term, Variable } from "../super/syntax.ts";
import type { Analysis } from "./analyse.ts";
import {
  type Instance,
  type Known,
  needOf,
  type Needs,
  NO_FUNCTIONS,
  type Observer,
  type Of,
  type Subject,
} from "./instances.ts";
import { closureOf, HEAD, type Lattice, type Need, VACUOUS } from "./lattice.ts";

const MAX_KNOWN_LENGTH = 400;

export class BackwardWalk {
  private readonly lattice: Lattice;
  private readonly subject: Subject;
  // Most code is small, so each table is made when it is first written to.
  private known: Map<number, Known> | undefined;
  /** The variables that have been taken apart on the way here. A demand on one is also a demand on its fields. */
  private shapes: Map<number, Extract<Branch, { kind: "con" }>> | undefined;
  private joins: Map<number, { readonly needs: Needs; readonly params: readonly (Need | null)[] }> | undefined;

  constructor(
    private readonly analysis: Analysis,
    private readonly instance: Instance,
    private readonly observer?: Observer,
  ) {
    this.lattice = analysis.lattice;
    this.subject = instance.subject;
  }

  run(): Needs {
    const { code, inputs, closureTerms } = this.subject;
    const { functions } = this.instance;
    functions.forEach((each, index) => this.learn(inputs[index]!, each));
    for (const term of closureTerms) {
      if (term.kind === "allocate") {
        for (const { variable, node } of term.nodes) {
          if (node.kind === "closure") this.learn(variable, this.closure(node.code, node.captured));
        }
      } else if (term.kind === "bind" && term.operation.kind === "eval") {
        this.learn(term.results[0]!, this.functionIn(term.operation.atom));
      }
    }
    return this.term(code.body);
  }

  private learn({ id }: Variable, known: Known | undefined): void {
    if (known) (this.known ??= new Map()).set(id, known);
  }

  private closure(code: string, atoms: readonly Atom[], functionIn = this.functionIn): Known {
    const captured = atoms.map(functionIn);
    const key = `${code}[${captured.map((each) => each?.key).join()}]`;
    return key.length > MAX_KNOWN_LENGTH
      ? { code, captured: atoms.map(() => undefined), key: code }
      : { code, captured, key };
  }

  private readonly functionIn = (atom: Atom): Known | undefined => {
    if (atom.kind === "closure") return this.closure(atom.code, []);
    if (atom.kind === "caf") return this.partialApplication(this.analysis.codes.get(atom.code)!.body);
    return atom.kind === "variable" ? this.known?.get(atom.id) : undefined;
  };

  /** The value of a constant such as `foldl add 0`. */
  private partialApplication(body: Term): Known | undefined {
    if (body.kind !== "allocate" || body.body.kind !== "return") return undefined;
    const [result] = body.body.atoms;
    const node = body.nodes.find(({ variable }) => result!.kind === "variable" && variable.id === result!.id)?.node;
    if (node?.kind !== "closure") return undefined;
    return this.closure(node.code, node.captured, (atom) =>
      atom.kind === "closure" ? this.functionIn(atom) : undefined,
    );
  }

  private term(start: Term): Needs {
    const steps: Of<"allocate" | "bind" | "latent" | "join">[] = [];
    let last = start;
    while (last.kind === "allocate" || last.kind === "bind" || last.kind === "latent" || last.kind === "join") {
      steps.push(last);
      last = last.kind === "join" ? last.value : last.body;
    }
    this.subject.fuel -= steps.length + 1;
    const test = steps.at(-1);
    const isChoice = test?.kind === "bind" && test.operation.kind === "prim" && test.operation.op === "published";
    let needs = this.ending(isChoice ? asClaim(test.operation.args[0]!, last as Of<"switch">) : last);
    for (let step = steps.pop(); step; step = steps.pop()) {
      if (step.kind === "allocate") this.allocate(step, needs);
      else if (step.kind === "bind") this.bind(step, needs);
      else if (step.kind === "latent") this.latent(step, needs);
      else {
        (this.joins ??= new Map()).set(step.label, { needs, params: step.params.map((param) => take(needs, param)) });
        this.analysis.nesting++;
        needs = this.term(step.body);
        this.analysis.nesting--;
      }
    }
    return needs;
  }

  private ending(term: Exclude<Term, Of<"allocate" | "bind" | "latent" | "join">>): Needs {
    const { given } = this.instance;
    const needs: Needs = { variables: new Map(), diverges: term.kind === "fail", named: this.observer && new Set() };
    switch (term.kind) {
      case "fail":
        return needs;
      case "tail":
        this.operation(term.operation, given, needs);
        return needs;
      case "return": {
        if (term.atoms.length === 1) this.add(needs, term.atoms[0]!, given);
        else
          term.atoms.forEach((atom, index) =>
            this.add(needs, atom, this.lattice.field(given, tuple(term.atoms.length), index)),
          );
        return needs;
      }
      case "jump": {
        const { needs: after, params } = this.joins!.get(term.label)!;
        const copy = {
          variables: new Map(after.variables),
          diverges: after.diverges,
          named: after.named && new Set(after.named),
        };
        this.subject.fuel -= after.variables.size >> 3;
        for (const id of this.shapes?.keys() ?? []) this.spread(copy, id, needOf(copy, id));
        term.args.forEach((atom, index) => this.add(copy, atom, params[index]!));
        return copy;
      }
      case "claim": {
        const spark = this.term(term.promoted).variables.get(term.spark);
        const inPlace = this.term(term.inPlace);
        this.add(inPlace, { kind: "variable", id: term.spark }, spark ?? null);
        return inPlace;
      }
      case "switch":
        return this.switch(term);
    }
  }

  private switch({ scrutinee, branches, otherwise }: Of<"switch">): Needs {
    const id = scrutinee.kind === "variable" ? scrutinee.id : -1;
    const outer = this.shapes?.get(id);
    this.analysis.nesting++;
    const arms = branches.map((branch) => {
      if (branch.kind === "con" && branch.fields.length > 0) (this.shapes ??= new Map()).set(id, branch);
      const arm = this.term(branch.body);
      if (outer) this.shapes!.set(id, outer);
      else this.shapes?.delete(id);
      return arm;
    });
    const other = otherwise && this.term(otherwise);
    this.analysis.nesting--;
    const first = branches[0];
    let whole: Need | undefined;
    if (first?.kind === "con" && id >= 0 && first.con.type !== "bool") {
      const places: (number | undefined)[] = [];
      branches.forEach((branch, index) => branch.kind === "con" && (places[branch.con.tag] = index));
      whole = this.lattice.data(first.con, (con) => {
        const place = places[con.tag];
        const arm = place === undefined ? other! : arms[place]!;
        const branch = place === undefined ? undefined : branches[place];
        const later = needOf(arm, id);
        const row: (Need | null)[] = [];
        for (let index = 0; index < con.arity; index++) {
          const named = branch?.kind === "con" ? take(arm, branch.fields[index]!) : null;
          const unnamed = later && this.lattice.field(later, con, index);
          row.push(named && unnamed ? this.lattice.both(named, unnamed) : (named ?? unnamed));
        }
        return row;
      });
    }
    if (other) arms.push(other);
    const needs: Needs = arms.find(({ diverges }) => !diverges) ?? {
      variables: new Map(),
      diverges: true,
      named: undefined,
    };
    for (const arm of arms) if (arm !== needs && !arm.diverges) this.meet(needs, arm);
    for (const branch of branches) if (branch.kind === "con") for (const field of branch.fields) take(needs, field);
    this.add(needs, scrutinee, whole ?? HEAD);
    return needs;
  }

  /** Leaves in `needs` what `other` needs too. */
  private meet({ variables, named }: Needs, other: Needs): void {
    other.named?.forEach((variable) => named!.add(variable));
    variables.forEach((need, variable) => {
      const common = this.lattice.either(need, other.variables.get(variable) ?? null);
      if (!common) variables.delete(variable);
      else if (common !== need) variables.set(variable, common);
    });
  }

  private add(needs: Needs, atom: Atom, need: Need | null): void {
    if (!need || needs.diverges) return;
    if (atom.kind === "caf") this.enter(atom.code, [], need, needs);
    if (atom.kind === "data" && need.type !== "" && this.subject.fuel-- > 0) {
      this.analysis.nesting++;
      atom.fields.forEach((field, index) => this.add(needs, field, this.lattice.field(need, atom.con, index)));
      this.analysis.nesting--;
    }
    if (atom.kind !== "variable") return;
    needs.named?.add(atom.id);
    this.spread(needs, atom.id, need);
  }

  private spread(needs: Needs, id: number, need: Need | null): void {
    if (!need) return;
    const before = needs.variables.get(id);
    needs.variables.set(id, before ? this.lattice.both(before, need) : need);
    const shape = need === HEAD ? undefined : this.shapes?.get(id);
    shape?.fields.forEach((field, index) => this.spread(needs, field.id, this.lattice.field(need, shape.con, index)));
  }

  /** Adds what `name` needs of `atoms`, which follow the variables that it has `held`. */
  private enter(
    name: string,
    atoms: readonly Atom[],
    need: Need,
    needs: Needs,
    held = NO_FUNCTIONS,
  ): Instance | undefined {
    if (this.subject.fuel <= 0) return undefined;
    if (need === VACUOUS) {
      for (const atom of atoms) this.add(needs, atom, need);
      return undefined;
    }
    const passes = held.some(Boolean) || atoms.some(this.functionIn);
    const callee = this.analysis.instance(name, need, passes ? held.concat(atoms.map(this.functionIn)) : NO_FUNCTIONS);
    if (!this.observer) {
      callee.callers.push(this.instance);
      this.instance.callees.push(callee);
    }
    const { inputs } = callee;
    for (let index = 0; index < atoms.length; index++) this.add(needs, atoms[index]!, inputs[held.length + index]!);
    return callee;
  }

  private allocate({ nodes }: Of<"allocate">, needs: Needs): void {
    for (let index = nodes.length - 1; index >= 0; index--) {
      const need = needs.variables.get(nodes[index]!.variable.id);
      if (need) this.node(nodes[index]!.node, need, needs);
    }
    for (const { variable } of nodes) take(needs, variable);
  }

  /** A thunk that never finishes, like the rest of an endless list, is not taken to make its creator diverge. */
  private node(node: Node, need: Need, needs: Needs): void {
    if (node.kind === "thunk") {
      this.enter(node.code, node.captured, need, needs);
    } else if (node.kind === "con") {
      node.fields.forEach((field, index) => this.add(needs, field, this.lattice.field(need, node.con, index)));
    } else if (node.kind === "closure") {
      const con = closureOf(node.code, node.captured.length);
      node.captured.forEach((atom, index) => this.add(needs, atom, this.lattice.field(need, con, index)));
    } else {
      const fields = new Array<Need | null>(node.con.arity).fill(null);
      fields[node.index] = need;
      this.add(needs, node.from, this.lattice.data(node.con, () => fields)); // prettier-ignore
    }
  }

  /** The code in place states the needs. The thunk is entered only so that it has an instance. */
  private latent({ spark, code, captured }: Of<"latent">, needs: Needs): void {
    const need = take(needs, spark);
    if (need) this.enter(code, captured, need, { variables: new Map(), diverges: true, named: undefined });
  }

  private bind(term: Of<"bind">, needs: Needs): void {
    const fields = term.results.map((result) => take(needs, result));
    if (needs.diverges) return;
    const result = fields.length === 1 ? (fields[0] ?? HEAD) : this.lattice.data(tuple(fields.length), () => fields);
    this.observer?.(term, result, needs);
    this.operation(term.operation, result, needs);
  }

  private operation(operation: Operation, result: Need, needs: Needs): void {
    switch (operation.kind) {
      case "eval":
        return this.add(needs, operation.atom, result);
      case "ready":
        return;
      case "prim": {
        const signature = PRIMITIVES[operation.op];
        if (signature.result === "never") needs.diverges = true;
        if (signature.effect) return;
        return signature.operands.forEach((operand, index) => {
          if (operand === "text") this.add(needs, operation.args[index]!, this.lattice.elements);
        });
      }
      case "call":
        if (this.enter(operation.code, operation.args, result, needs)?.diverges) needs.diverges = true;
        return;
      case "apply": {
        const fn = this.functionIn(operation.fn);
        const arity = fn ? this.analysis.codes.get(fn.code)!.params.length : Infinity;
        if (!fn || operation.args.length < arity) return;
        const need = operation.args.length === arity ? result : HEAD;
        const callee = this.enter(fn.code, operation.args.slice(0, arity), need, needs, fn.captured);
        if (callee?.diverges) needs.diverges = true;
        const held = callee?.inputs.slice(0, fn.captured.length);
        if (held?.some(Boolean))
          this.add(
            needs,
            operation.fn,
            this.lattice.data(closureOf(fn.code, held.length), () => held),
          );
      }
    }
  }
}

/** A test of `published` chooses between two ways to one value, just as the claim of a latent spark does. */
function asClaim(thunk: Atom, { branches: [inPlace, promoted] }: Of<"switch">): Of<"claim"> {
  return { kind: "claim", spark: idsOf([thunk])[0]!, inPlace: inPlace!.body, promoted: promoted!.body };
}

/** The demand on a variable at its binding, where it goes out of `needs`. */
function take(needs: Needs, { id }: Variable): Need | null {
  const need = needOf(needs, id);
  needs.variables.delete(id);
  needs.named?.delete(id);
  return need;
}
