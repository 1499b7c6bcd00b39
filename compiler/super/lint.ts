// Checks the invariants that syntax.ts states: scope, arities, roles, Reps, and the life of latent sparks.
import { PRIMITIVES } from "../../primitives/table.ts";
import { siblings } from "../core/builtin.ts";
import type { Constructor } from "../core/syntax.ts";
import { MAX_CLOSURE_ARITY } from "./syntax.ts";
import type { Atom, Context, Node, Operation, Rep, Supercombinator, SuperProgram, Term, Variable } from "./syntax.ts";
import { byName, constantRep, neverReturns } from "./walk.ts";

/** Throws if the program has any fault. */
export function lintSuper(program: SuperProgram): void {
  const faults = superProblems(program);
  if (faults.length > 0) throw new Error(`malformed supercombinators\n${faults.slice(0, 10).join("\n")}`);
}

/** The faults of a program, each with the name of its supercombinator. */
export function superProblems(program: SuperProgram): string[] {
  const codes = byName(program);
  const faults: string[] = [];
  if (codes.size !== program.supercombinators.length) faults.push("two supercombinators have the same name");
  const entry = codes.get(program.entry);
  if (entry?.role !== "thunk" || entry.captured.length > 0) faults.push("the entry is not a closed thunk");
  for (const code of program.supercombinators) {
    new Checker(program, codes, code, (fault) => faults.push(`${code.name}: ${fault}`)).check();
  }
  return faults;
}

/** A `value` may hold any kind of number, so only these pairs are certain to be wrong. */
function fits(actual: Rep, wanted: Rep): boolean {
  if (actual === "lazy" || wanted === "lazy") return wanted === "lazy";
  return actual === wanted || actual === "value" || wanted === "value";
}

const reps = (variables: readonly Variable[]): Rep[] => variables.map(({ rep }) => rep);

class Checker {
  private readonly bound = new Set<number>();
  private readonly scope = new Map<number, Rep>();
  private readonly labels = new Map<number, readonly Rep[]>();
  private readonly open = new Set<number>();

  constructor(
    private readonly program: SuperProgram,
    private readonly codes: ReadonlyMap<string, Supercombinator>,
    private readonly code: Supercombinator,
    private readonly report: (fault: string) => void,
  ) {}

  check(): void {
    const { role, captured, params, results, body } = this.code;
    if (role === "function") this.require(captured.length === 0, "a function captures variables");
    else
      this.require(
        results.length === 1 && results[0] !== "float" && results[0] !== "lazy",
        `a ${role} must give one boxed value`,
      );
    if (role === "thunk") this.require(params.length === 0, "a thunk has parameters");
    if (role === "closure") {
      this.require(params.length >= 1 && params.length <= MAX_CLOSURE_ARITY, `a closure of arity ${params.length}`);
      for (const { name, rep } of params) this.require(rep === "lazy", `closure parameter ${name} is not lazy`);
    }
    this.require(results.length > 0, "there is no result");
    this.within([...captured, ...params], body);
  }

  private require(holds: boolean, fault: string): void {
    if (!holds) this.report(fault);
  }

  private declare({ id, name }: Variable): void {
    this.require(!this.bound.has(id), `${name} (${id}) is bound twice`);
    this.bound.add(id);
  }

  /** Checks `start` with `variables` in scope. Straight-line code is a loop, so it costs no stack. */
  private within(variables: readonly Variable[], start: Term): void {
    const added: number[] = [];
    const add = (variable: Variable): void => {
      this.declare(variable);
      this.scope.set(variable.id, variable.rep);
      added.push(variable.id);
    };
    variables.forEach(add);
    let term = start;
    for (; term.kind === "allocate" || term.kind === "bind"; term = term.body) {
      if (term.kind === "allocate") {
        for (const { variable } of term.nodes) add(variable);
        for (const { variable, node } of term.nodes) this.match([this.node(node)], [variable.rep], variable.name);
      } else {
        this.match(this.operation(term.operation), reps(term.results), "the results of an operation");
        for (const context of term.contexts ?? []) this.context(context);
        term.results.forEach(add);
      }
    }
    this.ending(term);
    for (const id of added) this.scope.delete(id);
  }

  private ending(term: Exclude<Term, { kind: "allocate" | "bind" }>): void {
    switch (term.kind) {
      case "tail": {
        const results = this.operation(term.operation);
        if (!neverReturns(term.operation)) this.match(results, this.code.results, "the results of a tail operation");
        return;
      }
      case "return":
        return this.pass(term.atoms, this.code.results, "a return");
      case "switch":
        return this.switch(term);
      case "join":
        this.require(!this.labels.has(term.label), `label ${term.label} is bound twice`);
        this.labels.set(term.label, reps(term.params));
        this.within([], term.body);
        this.labels.delete(term.label);
        return this.within(term.params, term.value);
      case "jump": {
        const params = this.labels.get(term.label);
        return params ? this.pass(term.args, params, "a jump") : this.report(`label ${term.label} is not in scope`);
      }
      case "latent":
        this.capture(term.code, "thunk", term.captured);
        this.declare(term.spark);
        this.require(term.spark.rep === "lazy", `spark ${term.spark.name} is not lazy`);
        this.open.add(term.spark.id);
        this.within([], term.body);
        return void this.open.delete(term.spark.id);
      case "claim": {
        const wasOpen = this.open.delete(term.spark);
        this.require(wasOpen, `spark ${term.spark} is claimed but not open`);
        this.within([], term.inPlace);
        this.scope.set(term.spark, "lazy");
        this.within([], term.promoted);
        this.scope.delete(term.spark);
        if (wasOpen) this.open.add(term.spark);
        return;
      }
      case "fail":
        return;
    }
  }

  private switch({ scrutinee, branches, otherwise }: Extract<Term, { kind: "switch" }>): void {
    this.pass([scrutinee], ["value"], "a scrutinee");
    const keys = new Set(branches.map((branch) => (branch.kind === "con" ? branch.con.tag : branch.value)));
    this.require(keys.size === branches.length, "a switch repeats a branch");
    const first = branches[0];
    const complete = first?.kind === "con" && siblings(this.program.types, first.con).length === keys.size;
    this.require(complete || otherwise !== undefined, "a switch is not exhaustive");
    for (const branch of branches) {
      if (branch.kind === "con") this.saturates(branch.con, branch.fields.length);
      this.within(branch.kind === "con" ? branch.fields : [], branch.body);
    }
    if (otherwise) this.within([], otherwise);
  }

  private context({ given, result, sparks }: Context): void {
    for (const demand of [given, result, ...sparks.map((spark) => spark.demand)]) {
      this.require(demand in this.program.demands, `demand ${demand} does not exist`);
    }
    for (const { variable, site } of sparks) {
      this.require(this.scope.has(variable) || this.open.has(variable), `spark ${variable} is not in scope`);
      this.require(site in this.program.sites, `spark site ${site} does not exist`);
    }
  }

  private operation(operation: Operation): readonly Rep[] {
    switch (operation.kind) {
      case "eval": {
        const rep = this.atom(operation.atom);
        return [rep === "lazy" ? "value" : rep];
      }
      case "ready":
        for (const atom of operation.atoms) this.atom(atom);
        return ["value"];
      case "prim": {
        const { operands, result } = PRIMITIVES[operation.op];
        const wanted = operands.map((operand) => (operand === "lazy" ? "lazy" : "value"));
        this.pass(operation.args, wanted, `the operands of ${operation.op}`);
        return [result === "integer" || result === "float" ? result : "value"];
      }
      case "call": {
        const callee = this.lookup(operation.code, "function");
        if (callee) this.pass(operation.args, reps(callee.params), `the arguments of ${callee.name}`);
        return callee?.results ?? ["value"];
      }
      case "apply": {
        const count = operation.args.length;
        this.require(count >= 1 && count <= MAX_CLOSURE_ARITY, `an apply passes ${count} arguments`);
        this.pass([operation.fn], ["value"], "an applied function");
        for (const atom of operation.args) this.atom(atom);
        return ["value"];
      }
    }
  }

  private node(node: Node): Rep {
    switch (node.kind) {
      case "con":
        this.saturates(node.con, node.fields.length);
        for (const field of node.fields) this.atom(field);
        return "value";
      case "selector":
        this.require(node.index < node.con.arity, `${node.con.name} has no field ${node.index}`);
        this.require(siblings(this.program.types, node.con).length === 1, `a selector of ${node.con.name} can fail`);
        this.atom(node.from);
        return "lazy";
      case "thunk":
      case "closure":
        this.capture(node.code, node.kind, node.captured);
        return node.kind === "thunk" ? "lazy" : "value";
    }
  }

  private atom(atom: Atom): Rep {
    switch (atom.kind) {
      case "variable":
        this.require(this.scope.has(atom.id), `variable ${atom.id} is not in scope`);
        return this.scope.get(atom.id) ?? "value";
      case "literal":
        return constantRep(atom);
      case "data":
        this.saturates(atom.con, atom.fields.length);
        for (const field of atom.fields) {
          this.require(field.kind !== "variable", "static data holds a variable");
          this.atom(field);
        }
        return "value";
      case "closure":
        this.capture(atom.code, "closure", []);
        return "value";
      case "caf":
        this.capture(atom.code, "thunk", []);
        return "lazy";
    }
  }

  private saturates(con: Constructor, count: number): void {
    this.require(con.arity === count, `${con.name} has ${count} fields instead of ${con.arity}`);
  }

  private lookup(name: string, role: Supercombinator["role"]): Supercombinator | undefined {
    const code = this.codes.get(name);
    this.require(code?.role === role, `${name} is not a ${role}`);
    return code;
  }

  private capture(name: string, role: Supercombinator["role"], atoms: readonly Atom[]): void {
    const code = this.lookup(name, role);
    if (code) this.pass(atoms, reps(code.captured), `what ${name} captures`);
  }

  private pass(atoms: readonly Atom[], wanted: readonly Rep[], what: string): void {
    const actual = atoms.map((atom) => this.atom(atom));
    this.match(actual, wanted, what);
  }

  private match(actual: readonly Rep[], wanted: readonly Rep[], what: string): void {
    if (actual.length === wanted.length && actual.every((rep, index) => fits(rep, wanted[index]!))) return;
    this.report(`${what}: found (${actual.join(", ")}) where (${wanted.join(", ")}) is wanted`);
  }
}
