// The standard semantics of Core, after Lester (ch. 2 and 4): `meaning` is his E, one equation for each form.
//
// An element of the value domain is a node. A meaning is worked out only when it is needed, and then remembered;
// `yield` marks each place where an equation is strict. A function is a host function from meanings to meanings.
import type { Expr, Program } from "../../compiler/core/syntax.ts";
import { RunError } from "../shared/errors.ts";
import {
  bind,
  bindAll,
  bindRecursively,
  data,
  demand,
  fieldsOf,
  globalNodes,
  HOLE,
  literalNode,
  lookUp,
  Node,
  update,
  type Cell,
  type Environment,
  type HostFunction,
  type Task,
} from "../shared/graph.ts";
import type { Machine, Run } from "../shared/machine.ts";
import { immediate, passes, primitive } from "../shared/primitives.ts";

/** A join point means the same as a function. Its label cannot clash with a variable once it is spelt like this. */
const labelled = (label: string): string => `join ${label}`;

export function createEvaluator(program: Program, run: Run): Machine {
  const { world } = run;
  const definitions = new Map(program.definitions.map(({ name, value }) => [name, value]));
  const global = globalNodes((name) => suspension(definitions.get(name)!, undefined));

  function suspension(expr: Expr, env: Environment): Cell {
    return { kind: "function", name: "", arity: 0, perform: () => meaning(expr, env) };
  }

  function delay(expr: Expr, env: Environment): Node {
    return expr.kind === "var" ? lookUp(env, expr.name) : new Node(suspension(expr, env));
  }

  function abstraction([param, ...others]: readonly string[], body: Expr, env: Environment): Node {
    if (param === undefined) return delay(body, env);
    const perform = ([arg]: readonly Node[]): Task =>
      immediate(() => abstraction(others, body, bind(env, param, arg!)));
    return new Node({ kind: "function", name: "", arity: 1, perform });
  }

  function* application(fn: Node, args: readonly Expr[], env: Environment): Task {
    run.count();
    for (const arg of args) fn = yield* ((yield fn).cell as HostFunction).perform([delay(arg, env)], world);
    return fn;
  }

  function* meaning(expr: Expr, env: Environment): Task {
    switch (expr.kind) {
      case "var":
        return lookUp(env, expr.name);
      case "global":
        return global(expr.name);
      case "literal":
        return literalNode(expr.literal);
      case "con":
      case "prim": {
        const args = expr.args.map((arg) => delay(arg, env));
        if (expr.kind === "con") return data(expr.con, args);
        run.count();
        return yield* primitive(expr.op, args, world, expr.origin);
      }
      case "apply":
        return yield* application(delay(expr.fn, env), expr.args, env);
      case "lambda":
        return abstraction(expr.params, expr.body, env);
      case "let":
        return delay(expr.body, bind(env, expr.name, delay(expr.value, env)));
      case "letrec":
        return delay(expr.body, bindRecursively(env, expr.bindings, delay));
      case "case": {
        const value = yield delay(expr.scrutinee, env);
        const inner = bind(env, expr.binder, value);
        const chosen = expr.alternatives.find((alternative) => passes(value.cell, alternative));
        if (chosen === undefined) return delay(expr.otherwise!, inner);
        return delay(chosen.body, chosen.kind === "con" ? bindAll(inner, chosen.fields, fieldsOf(value)) : inner);
      }
      case "join":
        return delay(expr.body, bind(env, labelled(expr.label), abstraction(expr.params, expr.value, env)));
      case "jump":
        return yield* application(lookUp(env, labelled(expr.label)), expr.args, env);
      case "fail":
        throw new RunError(expr.message, expr.origin);
    }
  }

  function* whnf(needed: Node): Task {
    const node = demand(needed);
    while (node.cell.kind === "function" && node.cell.arity === 0) {
      const task = node.cell.perform([], world);
      node.cell = HOLE;
      update(node, yield* task);
    }
    return node;
  }

  return { global, whnf };
}
