// Rose's graph operational semantics: patterns drive the evaluation, and equations rewrite the graph in place.
//
//   p : g => g        a pattern that matches needs nothing more                            (22.11)
//   p : g             ... goes on into the fields of the same constructor                  (22.12)
//   p : g             ... or else reduces g by one of the steps below, and tries again     (22.13)
//
//   equation   a function with enough arguments is rewritten by the first equation to match    (22.14)
//   partial    an application with too few is marked as a WHNF                                 (22.15)
//   combine    an application of such a one takes over its arguments                           (22.16)
import { notAFunction } from "../shared/errors.ts";
import {
  bind,
  bindRecursively,
  data,
  demand,
  fieldsOf,
  globalNodes,
  isEvaluated,
  lookUp,
  Node,
  update,
  type Environment,
  type Task,
} from "../shared/graph.ts";
import type { CreateMachine } from "../shared/machine.ts";
import { passes } from "../shared/primitives.ts";
import { testName } from "../shared/terms.ts";
import { write } from "../shared/notation.ts";
import { atom, type Sketch } from "../shared/picture.ts";
import { definitionToEquations, type Equations, type Expression, type Pattern } from "./equations.ts";

function sketchPattern({ name, strict, test, fields }: Pattern): Sketch {
  if (test === undefined) return atom(strict ? `!${name}` : name);
  return { form: "data", label: testName(test), parts: fields.map(sketchPattern) };
}

const leftHandSide = (name: string, patterns: readonly Pattern[]): string =>
  write({ form: "apply", label: "@", parts: [atom(name), ...patterns.map(sketchPattern)] });

export const createMachine: CreateMachine = (termOf, run) => {
  const global = globalNodes((name) => {
    const equations = definitionToEquations(name, termOf(name));
    return { kind: "compiled", name, arity: equations.arity, code: equations };
  });

  /** Copies a right-hand side, with each variable pointing to the node that it matched. */
  function build(expression: Expression, env: Environment): Node {
    switch (expression.kind) {
      case "var":
        return lookUp(env, expression.name);
      case "global":
        return global(expression.name);
      case "constant":
        return expression.node;
      case "construct":
        return data(
          expression.con,
          expression.args.map((arg) => build(arg, env)),
        );
      case "call": {
        const args = expression.args.map((arg) => build(arg, env));
        return new Node({ kind: "call", fn: build(expression.fn, env), args, partial: false });
      }
      case "function": {
        const { equations } = expression;
        return new Node({ kind: "compiled", name: equations.name, arity: equations.arity, code: equations, env });
      }
      case "where":
        return build(expression.body, bindRecursively(env, expression.bindings, build));
    }
  }

  /** Lets each pattern drive its node. Gives the environment with their variables, or false if one does not match. */
  function* match(patterns: readonly Pattern[], nodes: readonly Node[], env: Environment): Task<Environment | false> {
    let bound: Environment | false = env;
    for (let index = 0; index < patterns.length && bound !== false; index++) {
      const { name, strict, test, fields } = patterns[index]!;
      const node: Node = strict ? yield nodes[index]! : nodes[index]!;
      if (test !== undefined && !passes(node.cell, test)) return false;
      bound = bind(bound, name, node);
      if (fields.length > 0) bound = yield* match(fields, fieldsOf(node), bound);
    }
    return bound;
  }

  function step(rule: () => string, redex: Node): void {
    run.count();
    run.observe?.(rule(), { redex });
  }

  function* rewrite({ name, rules }: Equations, env: Environment, args: readonly Node[], redex: Node): Task {
    for (const { patterns, body } of rules) {
      const bound = yield* match(patterns, args, env);
      if (bound === false) continue;
      step(() => leftHandSide(name, patterns), redex);
      return build(body, bound);
    }
    throw new Error(`no equation of ${name} matches`);
  }

  function* whnf(needed: Node): Task {
    const node = demand(needed);
    while (!isEvaluated(node.cell)) {
      node.busy = true;
      const args = node.cell.kind === "call" ? node.cell.args : [];
      const fn = node.cell.kind === "call" ? yield node.cell.fn : node;
      const { cell } = fn;
      if (cell.kind === "call") {
        step(() => "combine", node);
        node.cell = { kind: "call", fn: cell.fn, args: [...cell.args, ...args], partial: false };
      } else if (cell.kind !== "compiled" && cell.kind !== "function") {
        throw notAFunction();
      } else if (args.length < cell.arity) {
        step(() => "partial", node);
        node.cell = { kind: "call", fn, args, partial: true };
      } else {
        const used = args.slice(0, cell.arity);
        const result = yield* cell.kind === "compiled"
          ? rewrite(cell.code as Equations, cell.env, used, node)
          : cell.perform(used, run.world);
        if (cell.kind === "function") step(() => cell.name, node);
        if (args.length === cell.arity) update(node, result);
        else node.cell = { kind: "call", fn: result, args: args.slice(cell.arity), partial: false };
      }
      node.busy = false;
    }
    return node;
  }

  return { global, whnf };
};
