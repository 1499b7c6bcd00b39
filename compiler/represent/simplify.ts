// Uses what is known at each point of a supercombinator, and puts the `Rep`s of a flow analysis in place.
//
// | `eval x`, where x is a value or was evaluated before | that value, also in every later use of x |
// | a switch on a known constructor or a literal         | its branch                               |
// | a selector of a value                                | the field                                |
// | `ready` of values; `integer` of a known kind         | the answer                               |
// | what follows a variable that can hold nothing        | a failure that never happens             |
// | a join point with one jump, or a trivial one         | its value, in place of the jump          |
//
// A float that arrives in a box keeps both forms, so that storing it again allocates nothing.
import { type Primitive, PRIMITIVES } from "../../primitives/table.ts";
import { FALSE, TRUE } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import type { Atom, Branch, Node, Operation, Rep, Supercombinator, SuperProgram } from "../super/syntax.ts";
import type { Term, Variable } from "../super/syntax.ts";
import { byName, constantRep, mapCodes, neverReturns, use } from "../super/walk.ts";
import { Block, loneNode } from "../super/block.ts";
import { type Fact, Facts, keyOf } from "./facts.ts";
import type { Flow } from "./flow.ts";
import type { Supply } from "../super/supply.ts";

type Of<Kind> = Extract<Term, { kind: Kind }>;

/** A jump as it was emitted. It is completed, or replaced, once all the jumps to its label have been seen. */
interface Arrival {
  term: Term;
  readonly args: Atom[];
  readonly facts: Fact | undefined;
}

const UNREACHABLE: Term = { kind: "fail", message: "unreachable" };
const truth = (holds: boolean): Atom => ({ kind: "data", con: holds ? TRUE : FALSE, fields: [] });

export function simplify(program: SuperProgram, supply: Supply, only?: ReadonlySet<string>): SuperProgram {
  const simplifier = new Simplifier(byName(program), supply, undefined);
  return mapCodes(program, (code) => (only?.has(code.name) === false ? code : simplifier.code(code)));
}

export function represent(program: SuperProgram, supply: Supply, flow: Flow): SuperProgram {
  const simplifier = new Simplifier(byName(program), supply, flow);
  const reached = program.supercombinators.filter((code) => flow.reaches(code));
  return { ...program, supercombinators: reached.map((code) => simplifier.code(code)) };
}

class Simplifier {
  private readonly replaced: (Atom | undefined)[];
  private readonly variables: (Variable | undefined)[];
  /** The order in which the variables were declared. */
  private readonly births: (number | undefined)[];
  private clock = 0;
  private readonly boxes = new Map<number, Atom>();
  private readonly joins = new Map<number, { join: Of<"join">; arrivals: Arrival[] }>();
  private readonly facts = new Facts();
  private results: readonly Rep[] = [];

  constructor(
    private readonly codes: ReadonlyMap<string, Supercombinator>,
    private readonly supply: Supply,
    private readonly flow: Flow | undefined,
  ) {
    this.replaced = supply.table();
    this.variables = supply.table();
    this.births = supply.table();
  }

  code(code: Supercombinator): Supercombinator {
    const captured = code.captured.map((variable) => this.declare(variable));
    const params = code.params.map((variable) => this.declare(variable));
    const results = (this.results = this.flow?.results(code) ?? code.results);
    const { name, role, origin } = code;
    return { name, role, captured, params, results, body: this.term(code.body), origin };
  }

  private inferred(variable: Variable): Rep {
    return this.flow ? this.flow.rep(variable) : variable.rep;
  }

  private readonly isImpossible = ({ id }: Variable): boolean => this.flow?.kinds(id) === 0;

  private declare(old: Variable, rep = this.inferred(old)): Variable {
    const variable = rep === old.rep ? old : { id: old.id, name: old.name, rep };
    this.variables[old.id] = variable;
    this.births[old.id] = this.clock++;
    return variable;
  }

  /** Declares a variable whose value comes from the heap. */
  private declareBoxed(old: Variable): Variable {
    const rep = this.inferred(old);
    return this.declare(old, rep === "float" ? "value" : rep);
  }

  private unbox(old: Variable, block: Block): void {
    if (this.inferred(old) !== "float") return;
    const float = this.declare(this.supply.variable(old.name, "float"), "float");
    this.boxes.set(float.id, use(old));
    this.replaced[old.id] = block.bind(float, { kind: "eval", atom: use(old) });
  }

  private rep(atom: Atom): Rep {
    return atom.kind === "variable" ? this.variables[atom.id]!.rep : constantRep(atom);
  }

  private readonly atom = (old: Atom): Atom =>
    this.facts.latest((old.kind === "variable" && this.replaced[old.id]) || old);

  private readonly boxed = (old: Atom): Atom => this.box(this.atom(old));

  private box(atom: Atom): Atom {
    return (atom.kind === "variable" && this.boxes.get(atom.id)) || atom;
  }

  private pass(atoms: readonly Atom[], places: readonly Variable[]): Atom[] {
    return atoms.map((atom, index) => (this.inferred(places[index]!) === "float" ? this.atom(atom) : this.boxed(atom)));
  }

  private term(start: Term, block = new Block()): Term {
    const outer = this.facts.newest;
    let term = start;
    for (let next = this.step(term, block); next; next = this.step(term, block)) term = next;
    const whole = block.end(this.ending(term));
    this.facts.forgetAfter(outer);
    return whole;
  }

  /** Emits the first step of `term` and gives the rest, unless it has no one way on. */
  private step(term: Term, block: Block): Term | undefined {
    switch (term.kind) {
      case "allocate":
        this.allocate(term, block);
        return term.body;
      case "bind":
        if (neverReturns(term.operation)) return { kind: "tail", operation: term.operation };
        this.bind(term.results, term.operation, block);
        return term.results.some(this.isImpossible) ? UNREACHABLE : term.body;
      case "switch":
        return this.choose(term, block);
      case "join":
        return this.join(term, block);
      case "jump": {
        const { params, value } = this.joins.get(term.label)!.join;
        if (value.kind !== "return" && value.kind !== "jump" && value.kind !== "fail") return undefined;
        this.replace(params, term.args.map(this.atom));
        return value;
      }
      default:
        return undefined;
    }
  }

  private replace(variables: readonly Variable[], atoms: readonly Atom[]): void {
    for (let index = 0; index < atoms.length; index++) this.replaced[variables[index]!.id] = atoms[index];
  }

  private ending(term: Term): Term {
    switch (term.kind) {
      case "tail": {
        const operation = this.operation(term.operation);
        const isDone = operation.kind === "eval" && this.rep(operation.atom) !== "lazy";
        return isDone ? this.return([operation.atom]) : { kind: "tail", operation };
      }
      case "return":
        return this.return(term.atoms.map(this.atom));
      case "jump": {
        const { join, arrivals } = this.joins.get(term.label)!;
        const args = this.pass(term.args, join.params);
        // A path that guessed the wrong kind of number is never taken.
        if (args.some((atom, at) => join.params[at]!.rep === "float" && this.rep(atom) === "integer"))
          return UNREACHABLE;
        const arrival: Arrival = { term: { kind: "jump", label: term.label, args }, args, facts: this.facts.newest };
        arrivals.push(arrival);
        return arrival.term;
      }
      case "switch": {
        const scrutinee = this.atom(term.scrutinee);
        const branches = term.branches.map((branch) => this.branch(scrutinee, branch));
        return { kind: "switch", scrutinee, branches, otherwise: term.otherwise && this.term(term.otherwise) };
      }
      default:
        return term;
    }
  }

  private return(atoms: readonly Atom[]): Term {
    return { kind: "return", atoms: atoms.map((atom, at) => (this.results[at] === "float" ? atom : this.box(atom))) };
  }

  private allocate(term: Of<"allocate">, block: Block): void {
    const { nodes } = term;
    const { variable: first, node: only } = nodes[0]!;
    if (only.kind === "selector" && loneNode(term)) {
      const from = this.atom(only.from);
      const fields = this.rep(from) !== "lazy" && this.fields(from, only.con, block);
      if (fields) return this.replace([first], [fields[only.index]!]);
    }
    const variables = nodes.map(({ variable }) => this.declare(variable));
    const built = nodes.map(({ node }, index) => ({ variable: variables[index]!, node: this.node(node) }));
    block.allocate(built);
    nodes.forEach(({ variable, node }) => {
      if (node.kind === "con") this.facts.learnShape(use(variable), node.con, node.fields.map(this.atom));
    });
  }

  private node(node: Node): Node {
    if (node.kind === "con") return { kind: "con", con: node.con, fields: node.fields.map(this.boxed) };
    if (node.kind === "selector") return { ...node, from: this.atom(node.from) };
    return {
      kind: node.kind,
      code: node.code,
      captured: this.pass(node.captured, this.codes.get(node.code)!.captured),
    };
  }

  private fields(whole: Atom, con: Constructor, block: Block): readonly Atom[] {
    const known = this.facts.shape(whole);
    if (known) return known.fields;
    const fields = this.supply.fields(con).map((field) => this.declare(field, "lazy"));
    block.unpack(whole, con, fields);
    this.facts.learnShape(whole, con, fields.map(use));
    return fields.map(use);
  }

  private bind(results: readonly Variable[], old: Operation, block: Block): void {
    const operation = this.operation(old);
    const result = results[0]!;
    if (operation.kind === "eval") {
      const rep = this.rep(operation.atom);
      const wanted = this.inferred(result);
      if (rep !== "lazy" && (rep !== "value" || wanted === "value")) return this.replace(results, [operation.atom]);
      if (rep === "value" && wanted === "float") this.boxes.set(result.id, operation.atom);
      if (rep === "value") block.bind(this.declare(result), operation);
      else this.bindBoxed(result, operation, block);
      this.facts.learnValue(operation.atom, this.atom(use(result)));
    } else if (operation.kind === "apply") this.bindBoxed(result, operation, block);
    else block.bindAll(results.map((variable) => this.declare(variable)), operation); // prettier-ignore
  }

  private bindBoxed(result: Variable, operation: Operation, block: Block): void {
    block.bind(this.declareBoxed(result), operation);
    this.unbox(result, block);
  }

  private operation(operation: Operation): Operation {
    switch (operation.kind) {
      case "eval":
        return { kind: "eval", atom: this.atom(operation.atom) };
      case "ready": {
        // What follows a test of a boxed number takes it for an integer.
        if (operation.small && operation.atoms.some((atom) => this.flow?.unboxes(atom))) {
          return { kind: "eval", atom: truth(false) };
        }
        const atoms = operation.atoms.map(this.atom).filter((atom) => operation.small || this.rep(atom) === "lazy");
        return atoms.length > 0 ? { ...operation, atoms } : { kind: "eval", atom: truth(true) };
      }
      case "call": {
        const { code, args, origin } = operation;
        return { kind: "call", code, args: this.pass(args, this.codes.get(code)!.params), origin };
      }
      case "apply": {
        const { fn, args, origin } = operation;
        return { kind: "apply", fn: this.atom(fn), args: args.map(this.boxed), origin };
      }
      case "prim":
        return this.primitive(operation);
    }
  }

  private primitive(prim: Extract<Operation, { kind: "prim" }>): Operation {
    const { op, args: old, scalar, unchecked, origin } = prim;
    const args = old.map(this.atom);
    if (prim.nullary || this.comparesNullary(op, old))
      return { kind: "prim", op, args, scalar: true, nullary: true, origin };
    const number = args.map((atom) => this.rep(atom)).find((rep) => rep === "integer" || rep === "float");
    if (number && op === "integer") return { kind: "eval", atom: truth(number === "integer") };
    if (op === "entier" && number === "integer") return { kind: "eval", atom: args[0]! };
    return {
      kind: "prim",
      op,
      args,
      scalar: scalar || (number && PRIMITIVES[op].result === "bool"),
      unchecked,
      origin,
    };
  }

  /** To be equal, one constructor without fields is enough: the other is the same word or is not. */
  private comparesNullary(op: Primitive, args: readonly Atom[]): boolean {
    const { flow } = this;
    if (!flow || args.length !== 2 || PRIMITIVES[op].result !== "bool") return false;
    const isNullary = (atom: Atom): boolean => flow.isNullary(atom);
    return op === "eq" || op === "ne" ? args.some(isNullary) : args.every(isNullary);
  }

  private choose({ scrutinee: old, branches, otherwise }: Of<"switch">, block: Block): Term | undefined {
    const scrutinee = this.atom(old);
    if (scrutinee.kind === "literal") {
      const { kind, value } = scrutinee.literal;
      if (kind === "string" || kind === "float") return undefined;
      return branches.find((branch) => branch.kind !== "con" && branch.value === value)?.body ?? otherwise;
    }
    const known = this.facts.shape(scrutinee);
    if (!known) return undefined;
    const branch = branches.find((each) => each.kind === "con" && each.con.tag === known.con.tag);
    if (branch?.kind !== "con") return otherwise;
    branch.fields.forEach((field, index) => {
      const atom = known.fields[index]!;
      if (this.inferred(field) === "lazy") this.replaced[field.id] = atom;
      else this.bind([field], { kind: "eval", atom }, block);
    });
    return branch.body;
  }

  private branch(scrutinee: Atom, branch: Branch): Branch {
    if (branch.kind !== "con") return { ...branch, body: this.term(branch.body) };
    if (branch.fields.some(this.isImpossible)) return { ...branch, body: UNREACHABLE };
    const outer = this.facts.newest;
    const block = new Block();
    const fields = branch.fields.map((field) => this.declareBoxed(field));
    for (const field of branch.fields) this.unbox(field, block);
    this.facts.learnShape(scrutinee, branch.con, fields.map(use).map(this.atom));
    const body = this.term(branch.body, block);
    this.facts.forgetAfter(outer);
    return { kind: "con", con: branch.con, fields, body };
  }

  private join(join: Of<"join">, block: Block): Term {
    const arrivals: Arrival[] = [];
    this.joins.set(join.label, { join, arrivals });
    const start = this.clock;
    const body = this.term(join.body);
    const [first] = arrivals;
    if (!first) {
      block.add(() => body);
      return UNREACHABLE;
    }
    if (arrivals.length === 1) {
      this.replace(join.params, first.args);
      this.facts.recall(first.facts);
      block.add((value) => (this.overwrite(first, value), body));
      return join.value;
    }
    const params: Variable[] = [];
    for (const param of join.params) {
      const atom = first.args[params.length]!;
      const isOuter = atom.kind === "variable" && this.births[atom.id]! < start;
      if (isOuter && arrivals.every(({ args }) => keyOf(args[params.length]!) === atom.id)) {
        this.replaced[param.id] = atom;
        for (const { args } of arrivals) args.splice(params.length, 1);
      } else params.push(this.declare(param));
    }
    for (const { atom, values } of this.facts.commonValues(arrivals.map(({ facts }) => facts))) {
      const reps = new Set(values.map((value) => this.rep(value)));
      const rep = reps.size === 1 ? [...reps][0]! : "value";
      const name = atom.kind === "variable" ? this.variables[atom.id]!.name : "constant";
      const param = this.declare(this.supply.variable(name, rep), rep);
      params.push(param);
      arrivals.forEach(({ args }, index) => args.push(values[index]!));
      this.facts.learnValue(atom, use(param));
    }
    block.join(join.label, params, body);
    return join.value;
  }

  /** Turns a jump that is already part of the output into `value`. If that is a jump too, its arrival moves with it. */
  private overwrite({ term }: Arrival, value: Term): void {
    const jump: { label?: number; args?: readonly Atom[] } = term as Of<"jump">;
    delete jump.label;
    delete jump.args;
    Object.assign(term, value);
    if (value.kind !== "jump") return;
    this.joins.get(value.label)!.arrivals.findLast((arrival) => arrival.term === value)!.term = term;
  }
}
