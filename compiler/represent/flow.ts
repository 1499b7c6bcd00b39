// Infers, over the whole program, what each variable, field and result may hold: a thunk, an integer, a float or
// something else. That gives the `Rep`s. It is optimistic: code counts only once it can be reached, and the thunk
// behind a `ready` test only once the test can fail.
import { isBlockPrimitive, type Primitive, PRIMITIVES } from "../../primitives/table.ts";
import { CONS, FALSE, tuple } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Node, Operation, Rep, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { byName } from "../super/walk.ts";
import { flowThroughBlock } from "./blocks.ts";
import {
  ANY_VALUE,
  APPLIED,
  arithmetic,
  Cell,
  FLOAT,
  INTEGER,
  isMixed,
  type Kinds,
  NULLARY,
  OTHER,
  STRAY,
  THUNK,
} from "./cells.ts";
import type { Copies } from "./copies.ts";
import type { Supply } from "../super/supply.ts";

const POSSIBLE: Readonly<Record<Rep, Kinds>> = {
  lazy: THUNK | ANY_VALUE,
  value: ANY_VALUE,
  integer: INTEGER,
  float: FLOAT,
};

function repOf(kinds: Kinds): Rep {
  if (kinds & THUNK) return "lazy";
  if (kinds === FLOAT) return "float";
  return (kinds & ~APPLIED) === INTEGER ? "integer" : "value";
}

const fieldsOf = (cell: Cell, con: Constructor): readonly Cell[] => cell.fields(con.name, con.arity);
const argumentAndResult = (cell: Cell): readonly Cell[] => cell.fields("->", 2);

/** Data that the runtime builds. Any part of it but a character may still be a thunk. */
type Foreign = "char" | "integer" | { readonly list: Foreign } | readonly Foreign[];
const TEXT: Foreign = { list: "char" };
const FOREIGN: Partial<Record<Primitive, Foreign>> = {
  arguments: { list: TEXT },
  filestat: [["integer", "integer"], "integer"],
  system: [TEXT, TEXT, "integer"],
};

function describe(cell: Cell, data: Foreign): void {
  if (typeof data === "string") return void cell.raise(INTEGER);
  cell.raise(OTHER);
  const part = (inner: Cell, held: Foreign): void => describe(inner.raise(held === "char" ? 0 : THUNK), held);
  if (!("list" in data)) return fieldsOf(cell, tuple(data.length)).forEach((each, at) => part(each, data[at]!));
  const [head, tail] = fieldsOf(cell, CONS);
  part(head!, data.list);
  cell.flowTo(tail!.raise(THUNK));
}

/** One reading of some supercombinators. Most have only one, but see `Copies`. */
class Instance {
  readonly outcomes = new Map<string, readonly Cell[]>();
  readonly closures = new Map<string, Cell>();
  /** The values of the join points that nothing has jumped to so far. */
  readonly later = new Map<number, Task>();

  /** `variables` is by id. */
  constructor(readonly variables: (Cell | undefined)[]) {}
}

/** A term that can be reached, with the name and the results of its supercombinator. */
interface Task {
  readonly term: Term;
  readonly owner: string;
  readonly results: readonly Cell[];
  readonly instance: Instance;
}

export class Flow {
  /** The program makes floats otherwise than by reading a numeral. */
  hasFloats = false;
  hasSelectors = false;
  private readonly codes: ReadonlyMap<string, Supercombinator>;
  private readonly root: Instance;
  private readonly instances: Instance[] = [];
  private readonly labels = new Map<number, readonly Variable[]>();
  /** For the result of a `ready` that only a thunk can fail, its atoms. */
  private readonly tests = new Map<number, readonly Atom[]>();
  private readonly sums: Cell[] = [];
  private readonly pending: Task[] = [];
  private task!: Task;

  /** `copies` suits only a program without `ready`, where each instance of some code reaches all of it. */
  constructor(
    program: SuperProgram,
    supply: Supply,
    private readonly copies?: Copies,
  ) {
    this.codes = byName(program);
    this.root = new Instance(supply.table());
    this.reach(program.entry, this.root);
    for (let next = this.pending.pop(); next; next = this.pending.pop()) this.term((this.task = next));
    for (const { variables, outcomes } of this.instances) {
      for (const id of Object.keys(variables).map(Number))
        this.root.variables[id] = variables[id]!.joined(this.root.variables[id]);
      for (const [name, cells] of outcomes) {
        const others = this.root.outcomes.get(name);
        this.root.outcomes.set(name, cells.map((cell, index) => cell.joined(others?.[index]))); // prettier-ignore
      }
    }
  }

  /** Whether some arithmetic is left to find out at run time which kind of number it gives. */
  get isMixed(): boolean {
    return this.sums.some(({ kinds }) => isMixed(kinds));
  }

  reaches({ name }: Supercombinator): boolean {
    return this.root.outcomes.has(name);
  }

  rep({ id }: Variable): Rep {
    return repOf(this.kinds(id));
  }

  kinds(id: number): Kinds {
    return this.root.variables[id]?.kinds ?? 0;
  }

  /** Whether `atom` is found to be a float, and was not known to be one. */
  unboxes(atom: Atom): boolean {
    const cell = atom.kind === "variable" ? this.root.variables[atom.id] : undefined;
    return cell?.kinds === FLOAT && cell.possible !== FLOAT;
  }

  isNullary(atom: Atom): boolean {
    return atom.kind === "variable"
      ? (this.kinds(atom.id) & ~APPLIED) === NULLARY
      : atom.kind === "data" && atom.fields.length === 0;
  }

  /** A result that may come from an unknown function stays boxed, so that the call of it stays a tail call. */
  results({ name, role, results }: Supercombinator): readonly Rep[] {
    return role === "function" ? this.root.outcomes.get(name)!.map(({ kinds }) => repOf(kinds)) : results;
  }

  private cell({ id, rep }: Variable, { variables } = this.task.instance): Cell {
    return (variables[id] ??= new Cell(POSSIBLE[rep]).raise(rep === "float" ? FLOAT : 0));
  }

  private reach(name: string, instance: Instance): readonly Cell[] {
    let results = instance.outcomes.get(name);
    if (results) return results;
    const code = this.codes.get(name)!;
    instance.outcomes.set(name, (results = code.results.map((rep) => new Cell(POSSIBLE[rep] | APPLIED))));
    for (const variable of code.captured) this.cell(variable, instance);
    for (const variable of code.params) this.cell(variable, instance);
    this.pending.push({ term: code.body, owner: name, results, instance });
    return results;
  }

  private instanceFor(callee: string): Instance {
    const reading = this.copies?.reading(this.task.owner, callee);
    if (reading !== "fresh") return reading === "same" ? this.task.instance : this.root;
    const instance = new Instance([]);
    this.instances.push(instance);
    return instance;
  }

  private term({ term: start, owner, results, instance }: Task): void {
    for (let term = start; ; term = term.body) {
      switch (term.kind) {
        case "allocate":
          for (const { variable } of term.nodes) this.cell(variable);
          for (const { variable, node } of term.nodes) this.node(node, this.cell(variable));
          break;
        case "bind": {
          const { operation } = term;
          if (operation.kind === "ready" && !operation.small) this.tests.set(term.results[0]!.id, operation.atoms);
          this.operation(operation, term.results.map((variable) => this.cell(variable))); // prettier-ignore
          break;
        }
        case "join":
          for (const variable of term.params) this.cell(variable);
          this.labels.set(term.label, term.params);
          instance.later.set(term.label, { term: term.value, owner, results, instance });
          break;
        case "jump": {
          const value = instance.later.get(term.label);
          if (value) this.pending.push(value);
          instance.later.delete(term.label);
          return this.pass(term.args, this.labels.get(term.label)!);
        }
        case "tail":
          if (term.operation.kind === "apply") results[0]!.raise(APPLIED);
          return this.operation(term.operation, results);
        case "return":
          return term.atoms.forEach((atom, index) => this.atom(atom, results[index]!));
        case "switch":
          return this.switch(term);
        default:
          return;
      }
    }
  }

  private switch({ scrutinee, branches, otherwise }: Extract<Term, { kind: "switch" }>): void {
    const { owner, results, instance } = this.task;
    const tested = scrutinee.kind === "variable" && this.tests.get(scrutinee.id);
    const whole = this.source(scrutinee);
    for (const branch of branches) {
      if (branch.kind === "con" && branch.fields.length > 0) {
        fieldsOf(whole, branch.con).forEach((field, index) => field.flowTo(this.cell(branch.fields[index]!)));
      }
      const next = { term: branch.body, owner, results, instance };
      if (tested && branch.kind === "con" && branch.con.tag === FALSE.tag) {
        const failure = new Cell(THUNK);
        for (const atom of tested) this.atom(atom, failure);
        failure.watch(() => void (failure.kinds && this.pending.push(next)));
      } else this.pending.push(next);
    }
    if (otherwise) this.pending.push({ term: otherwise, owner, results, instance });
  }

  private pass(atoms: readonly Atom[], variables: readonly Variable[], instance = this.task.instance): void {
    for (let index = 0; index < atoms.length; index++) this.atom(atoms[index]!, this.cell(variables[index]!, instance));
  }

  private source(atom: Atom): Cell {
    if (atom.kind === "variable") return this.task.instance.variables[atom.id]!;
    const cell = new Cell();
    this.atom(atom, cell);
    return cell;
  }

  private atom(atom: Atom, target: Cell): void {
    switch (atom.kind) {
      case "variable":
        return this.task.instance.variables[atom.id]!.flowTo(target);
      case "literal":
        if (atom.literal.kind === "string") return describe(target, TEXT);
        this.hasFloats ||= atom.literal.kind === "float";
        return void target.raise(atom.literal.kind === "float" ? FLOAT : INTEGER);
      case "data":
        return this.construct(atom.con, atom.fields, target);
      case "closure":
        return this.closure(atom.code).flowTo(target);
      case "caf":
        return this.reach(atom.code, this.root)[0]!.flowTo(target.raise(THUNK));
    }
  }

  private construct(con: Constructor, fields: readonly Atom[], target: Cell): void {
    target.raise(fields.length === 0 ? NULLARY : OTHER);
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index]!;
      const cell = fieldsOf(target, con)[index]!;
      // The cells of a static list are taken as one, so that a long list costs no more than a short one.
      if (field.kind === "data" && field.con.name === CONS.name && con.name === CONS.name && index === 1)
        cell.unify(target);
      this.atom(field, cell);
    }
  }

  private node(node: Node, target: Cell): void {
    if (node.kind === "con") return this.construct(node.con, node.fields, target);
    if (node.kind === "closure") this.closure(node.code).flowTo(target);
    else if (node.kind === "thunk") this.reach(node.code, this.task.instance)[0]!.flowTo(target.raise(THUNK));
    else {
      this.hasSelectors = true;
      return fieldsOf(this.source(node.from), node.con)[node.index]!.flowTo(target.raise(THUNK));
    }
    this.pass(node.captured, this.codes.get(node.code)!.captured);
  }

  /** A function of several parameters is taken as curried, so an `apply` may pass any number of arguments. */
  private closure(name: string): Cell {
    const { instance } = this.task;
    let whole = instance.closures.get(name);
    if (whole) return whole;
    instance.closures.set(name, (whole = new Cell()));
    let rest = whole;
    for (const param of this.codes.get(name)!.params) {
      const [argument, result] = argumentAndResult(rest.raise(OTHER));
      argument!.flowTo(this.cell(param).raise(THUNK));
      rest = result!;
    }
    this.reach(name, instance)[0]!.flowTo(rest);
    return whole;
  }

  private operation(operation: Operation, results: readonly Cell[]): void {
    const result = results[0]!;
    switch (operation.kind) {
      case "eval":
        return this.atom(operation.atom, result);
      case "ready":
        for (const atom of operation.atoms) this.source(atom);
        return void result.raise(NULLARY);
      case "prim":
        return this.primitive(operation, result);
      case "call": {
        const instance = this.instanceFor(operation.code);
        this.reach(operation.code, instance).forEach((cell, index) => cell.flowTo(results[index]!));
        return this.pass(operation.args, this.codes.get(operation.code)!.params, instance);
      }
      case "apply": {
        let rest = this.source(operation.fn);
        for (const atom of operation.args) {
          const [argument, next] = argumentAndResult(rest);
          this.atom(atom, argument!);
          rest = next!;
        }
        return rest.flowTo(result);
      }
    }
  }

  private primitive({ op, args }: Extract<Operation, { kind: "prim" }>, result: Cell): void {
    const operands = args.map((atom) => this.source(atom));
    if (isBlockPrimitive(op)) return flowThroughBlock(op, operands, result);
    const kind = PRIMITIVES[op].result;
    if (kind === "data") return describe(result, FOREIGN[op] ?? TEXT);
    if (kind === "never") return;
    if (kind === "bool" || kind === "unit") return void result.raise(NULLARY);
    this.hasFloats ||= kind === "float";
    if (kind !== "num") return void result.raise(kind === "float" ? FLOAT : INTEGER);
    if (op === "numval") return void result.raise(INTEGER | STRAY);
    const last = args.at(-1)!;
    const isNatural = last.kind === "literal" && last.literal.kind === "integer" && last.literal.value >= 0n;
    const inverts = op === "power" && !isNatural;
    const [left, right = left] = operands as [Cell, Cell?];
    const update = (): void => void result.raise(arithmetic(left.kinds, right.kinds | (inverts ? STRAY : 0)));
    this.sums.push(result);
    left.watch(update);
    right.watch(update);
  }
}
