// Runs supercombinators as syntax.ts describes them. Compiled code trusts every `Rep`; this checks each one as it is
// bound, and counts what compiled code would allocate.
import { FALSE, TRUE, tuple } from "../../compiler/core/builtin.ts";
import type { Atom, Node as Recipe, Operation, Rep, Supercombinator } from "../../compiler/super/syntax.ts";
import type { Context, SuperProgram, Variable } from "../../compiler/super/syntax.ts";
import { byName } from "../../compiler/super/walk.ts";
import { RunError } from "../../machines/shared/errors.ts";
import { execute } from "../../machines/shared/execute.ts";
import {
  type Cell,
  data,
  demand,
  fieldsOf,
  globalNodes,
  HOLE,
  type HostFunction,
} from "../../machines/shared/graph.ts";
import { isEvaluated, literalNode, Node, resolve, type Task } from "../../machines/shared/graph.ts";
import type { Machine, Run } from "../../machines/shared/machine.ts";
import { passes, primitive } from "../../machines/shared/primitives.ts";
import { captureWorld } from "../support/machines.ts";

const newCosts = () => ({ thunks: 0, constructors: 0, closures: 0, boxes: 0, evals: 0, depth: 0 });
export type Costs = ReturnType<typeof newCosts>;

/** Stands in for the scheduler, in a program that has sparks. */
export interface Scheduler {
  /** Runs `evaluation`, which reduces `root`. */
  evaluate(root: Node, evaluation: Task): Task;
  /** Evaluates `operation`. `spark` finds a variable's node, and can promote a latent spark to get one. */
  offer(operation: Node, contexts: readonly Context[], spark: (id: number, promote: boolean) => Node | undefined): Task;
}

const isFloat = ({ cell }: Node) => cell.kind === "number" && typeof cell.value === "number";

const isPacked = ({ results }: Supercombinator) => results.length > 1 || results[0] === "lazy";

function fits(node: Node, rep: Rep) {
  if (rep === "lazy") return true;
  if (rep === "value") return isEvaluated(node.cell);
  return (node.cell.kind === "number" || node.cell.kind === "char") && isFloat(node) === (rep === "float");
}

const UNCHECKED: Record<string, (x: number, y: number) => number> = {
  add: (x, y) => x + y,
  subtract: (x, y) => x - y,
  multiply: (x, y) => x * y,
  divide: (x, y) => x / y,
  negate: (x) => -x,
  sqrt: Math.sqrt,
};

function unchecked(op: string, operands: readonly Node[]) {
  const [x, y] = operands.map((node) => Number((resolve(node).cell as Cell & { kind: "number" }).value));
  return new Node({ kind: "number", value: UNCHECKED[op]!(x!, y!) });
}

const host = (arity: number, perform: HostFunction["perform"]): Cell => ({
  kind: "function",
  name: "",
  arity,
  perform,
});

function createMachine(program: SuperProgram, run: Run, costs: Costs, scheduler?: Scheduler): Machine {
  const codes = byName(program);
  const global = globalNodes((name) => enclose(name, []));
  let depth = 0;

  function enclose(name: string, captured: readonly Node[]): Cell {
    const code = codes.get(name)!;
    return host(code.params.length, (args) => enter(code, [...captured, ...args]));
  }

  function constant(atom: Exclude<Atom, { kind: "variable" }>): Node {
    if (atom.kind === "literal") return literalNode(atom.literal);
    if (atom.kind !== "data") return global(atom.code);
    return data(
      atom.con,
      atom.fields.map((field) => constant(field as typeof atom)),
    );
  }

  function* apply(fn: Node, args: readonly Node[]): Task {
    const { arity, perform } = fn.cell as HostFunction;
    if (args.length < arity) return new Node(host(arity - args.length, (rest) => apply(fn, [...args, ...rest])));
    const result = later(() => perform(args.slice(0, arity), run.world));
    return args.length === arity ? result : yield* apply(yield result, args.slice(arity));
  }

  const later = (task: () => Task) => new Node(host(0, task));

  /** Several results, or a lazy one, come back as a tuple. A tail call comes back unevaluated, and so takes no stack. */
  function* enter(code: Supercombinator, inputs: readonly Node[]): Task {
    const values = new Map<number, Node>();
    const reps = new Map<number, Rep>();
    const labels = new Map<number, Extract<typeof code.body, { kind: "join" }>>();
    const latents = new Map<number, () => Node>();
    const get = (atom: Atom) => (atom.kind === "variable" ? values.get(atom.id)! : constant(atom));
    const repOf = (atom: Atom) =>
      atom.kind === "variable" ? reps.get(atom.id) : atom.kind === "caf" ? "lazy" : "value";

    function check(node: Node, rep: Rep, what: string) {
      if (!fits(node, rep)) throw new Error(`${code.name}: ${what} is not ${rep}`);
    }
    function set(variables: readonly Variable[], nodes: readonly Node[]) {
      variables.forEach(({ id, name, rep }, index) => {
        check(nodes[index]!, rep, name);
        values.set(id, nodes[index]!);
        reps.set(id, rep);
      });
    }
    function pass(atoms: readonly Atom[], places: readonly Rep[] = []) {
      costs.boxes += atoms.filter((atom, index) => repOf(atom) === "float" && places[index] !== "float").length;
      return atoms.map(get);
    }
    const repsOf = (variables: readonly Variable[]) => variables.map(({ rep }) => rep);

    function build(node: Recipe): Cell {
      costs[node.kind === "con" ? "constructors" : node.kind === "closure" ? "closures" : "thunks"]++;
      if (node.kind === "con") return { kind: "data", con: node.con, fields: pass(node.fields) };
      if (node.kind !== "selector")
        return enclose(node.code, pass(node.captured, repsOf(codes.get(node.code)!.captured)));
      const from = get(node.from);
      return host(0, function* () {
        return fieldsOf(yield from)[node.index]!;
      });
    }

    function spark(id: number, promote: boolean) {
      if (promote && !values.has(id)) values.set(id, latents.get(id)!());
      return values.get(id);
    }

    function isReady(atom: Atom, small: boolean) {
      const { cell } = resolve(get(atom));
      if (!small) return isEvaluated(cell);
      if (cell.kind !== "number") return cell.kind === "char";
      const limit = typeof cell.value === "bigint" ? 2 ** 62 : repOf(atom) === "float" ? 2 ** 63 : 0;
      return -limit < cell.value && cell.value < limit;
    }

    function start(operation: Operation): Node {
      run.count();
      switch (operation.kind) {
        case "eval":
          if (repOf(operation.atom) === "lazy") costs.evals++;
          return get(operation.atom);
        case "ready":
          return data(operation.atoms.every((atom) => isReady(atom, operation.small)) ? TRUE : FALSE);
        case "prim":
          if (operation.op === "published") return data(TRUE);
          if (operation.unchecked) return unchecked(operation.op, operation.args.map(get));
          return later(() => primitive(operation.op, operation.args.map(get), run.world, operation.origin));
        case "apply": {
          const [fn, args] = [get(operation.fn), pass(operation.args)];
          return later(() => apply(fn, args));
        }
        case "call": {
          const callee = codes.get(operation.code)!;
          const args = pass(operation.args, repsOf(callee.params));
          return later(() => enter(callee, args));
        }
      }
    }

    set([...code.captured, ...code.params], inputs);
    for (let term = code.body; ;) {
      switch (term.kind) {
        case "allocate": {
          const nodes = term.nodes.map(() => new Node(HOLE));
          term.nodes.forEach(({ variable }, index) => values.set(variable.id, nodes[index]!));
          term.nodes.forEach(({ node }, index) => (nodes[index]!.cell = build(node)));
          set(
            term.nodes.map(({ variable }) => variable),
            nodes,
          );
          term = term.body;
          break;
        }
        case "bind": {
          const node = start(term.operation);
          const result = scheduler && term.contexts ? yield* scheduler.offer(node, term.contexts, spark) : yield node;
          const packed = term.operation.kind === "call" && isPacked(codes.get(term.operation.code)!);
          set(term.results, packed ? fieldsOf(result) : [result]);
          term = term.body;
          break;
        }
        case "tail": {
          const { operation } = term;
          const results = operation.kind === "call" ? codes.get(operation.code)!.results : undefined;
          const converts = results?.some((rep, index) => (rep === "float") !== (code.results[index] === "float"));
          if (!converts) return start(operation);
          costs.boxes += results!.filter((rep) => rep === "float").length;
          return yield start(operation);
        }
        case "return": {
          const nodes = pass(term.atoms, code.results);
          nodes.forEach((node, index) => check(node, code.results[index]!, "a result"));
          return isPacked(code) ? data(tuple(nodes.length), nodes) : nodes[0]!;
        }
        case "switch": {
          const node = get(term.scrutinee);
          const branch = term.branches.find((each) => passes(node.cell, each));
          if (branch?.kind === "con") set(branch.fields, fieldsOf(node));
          term = branch?.body ?? term.otherwise!;
          break;
        }
        case "join":
          labels.set(term.label, term);
          term = term.body;
          break;
        case "jump": {
          const { params, value } = labels.get(term.label)!;
          set(params, pass(term.args, repsOf(params)));
          term = value;
          break;
        }
        case "fail":
          throw new RunError(term.message, term.origin);
        case "latent": {
          const { code, captured } = term;
          latents.set(term.spark.id, () => new Node(build({ kind: "thunk", code, captured })));
          reps.set(term.spark.id, "lazy");
          term = term.body;
          break;
        }
        case "claim":
          term = values.has(term.spark) ? term.promoted : term.inPlace;
          break;
      }
    }
  }

  /** An evaluated thunk stays an indirection, which is no `value`, as in the real heap. */
  function* whnf(root: Node): Task {
    costs.depth = Math.max(costs.depth, ++depth);
    let node = demand(root);
    while (!isEvaluated(node.cell)) {
      const { perform } = node.cell as HostFunction;
      node.cell = HOLE;
      const next = demand(yield* perform([], run.world));
      node.cell = { kind: "indirection", target: next };
      node = next;
    }
    depth--;
    return node;
  }

  return { global, whnf: scheduler ? (root) => scheduler.evaluate(root, whnf(root)) : whnf };
}

export function runSuper(
  program: SuperProgram,
  options: { args?: string[]; input?: string; fuel?: number; scheduler?: Scheduler } = {},
) {
  const { world, text } = captureWorld(options);
  const costs = newCosts();
  const createEvaluator = (_: unknown, run: Run) => createMachine(program, run, costs, options.scheduler);
  const outcome = execute({ createEvaluator }, {}, { ...program, definitions: [] }, world, options);
  return { ...outcome, costs, stdout: text("stdout"), stderr: text("stderr") };
}
