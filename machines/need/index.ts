// The lazy Krivine machine (Zerny's thesis, figure 8.2), with environments where he substitutes. The store is the heap,
// and the context is a stack of arguments and of update markers.
//
//   (I)  E[(\x.t) u]  ->  E[t], where x is a new location that holds u
//   (L)  E[x]         ->  E[x := t], where x holds t, which is not a value
//   (V)  E[x := v]    ->  E[v], and x now holds v
//   (V') E[x]         ->  E[v], where x holds the value v
import { notAFunction, stackOverflow } from "../shared/errors.ts";
import {
  apply,
  bind,
  bindRecursively,
  demand,
  globalNodes,
  HOLE,
  isEvaluated,
  lookUp,
  Node,
  type Cell,
  type Environment,
  type Task,
  type Term,
} from "../shared/graph.ts";
import type { CreateMachine } from "../shared/machine.ts";
import { subscripted, type Drawable, type Scene } from "../shared/picture.ts";

type Frame = { readonly kind: "argument" | "update"; readonly node: Node };

const closure = (term: Term, env: Environment): Cell => ({ kind: "closure", term, env });

/** Plugs the focus into the context, so that each location under evaluation shows how far it has got. */
function plug(focus: Drawable, context: readonly Frame[], redexFrames: number, shown: Map<Node, Drawable>): Drawable {
  let [whole, redex] = [focus, focus];
  context.toReversed().forEach(({ kind, node }, index) => {
    if (kind === "update") shown.set(node, whole);
    whole = kind === "update" ? node : { form: "apply", label: "@", parts: [whole, node] };
    if (index < redexFrames) redex = whole;
  });
  return redex;
}

export const createMachine: CreateMachine = (termOf, run, settings) => {
  const global = globalNodes((name) => closure(termOf(name), undefined));
  /** The alias optimisation (8.8.1): a variable is passed as it is, and neighbouring markers are merged. */
  const sharesAliases = settings.aliases === "share";
  /** What the locations whose evaluation waits on a primitive look like. */
  const shown = new Map<Node, Drawable>();
  const locations = new WeakMap<Node, string>();
  let located = 0;

  function delay(term: Term, env: Environment): Node {
    if (sharesAliases && term.kind === "var") return lookUp(env, term.name);
    if (sharesAliases && term.kind === "global") return global(term.name);
    return sharesAliases && term.kind === "constant" ? term.node : new Node(closure(term, env));
  }

  function* whnf(start: Node): Task {
    const context: Frame[] = [];
    let control = start.cell;

    const scene = (redexFrames: number, focus: Drawable = new Node(control)): Scene => ({
      redex: plug(focus, context, redexFrames, shown),
      shown,
      locations,
    });

    function step(rule: string, redexFrames: number, focus?: Node): void {
      run.count();
      run.observe?.(rule, scene(redexFrames, focus));
    }

    function enter(location: Node, silently = false): Cell {
      const node = demand(location);
      const { cell } = node;
      if (!silently) step(isEvaluated(cell) ? "V'" : "L", 0, node);
      if (isEvaluated(cell)) return cell;
      const top = context.at(-1);
      if (sharesAliases && top?.kind === "update") {
        node.cell = { kind: "indirection", target: top.node };
      } else {
        if (context.push({ kind: "update", node }) > run.maxDepth) throw stackOverflow();
        node.cell = HOLE;
      }
      return cell;
    }

    function dispatch(term: Term, env: Environment): Cell {
      switch (term.kind) {
        case "var":
          return enter(lookUp(env, term.name));
        case "global":
          return enter(global(term.name));
        case "constant":
          return enter(term.node, true);
        case "construct":
          return { kind: "data", con: term.con, fields: term.args.map((arg) => delay(arg, env)) };
        case "apply":
          context.push({ kind: "argument", node: delay(term.arg, env) });
          return closure(term.fn, env);
        case "let": {
          if (term.recursive) return closure(term.body, bindRecursively(env, term.bindings, delay));
          const { name, value } = term.bindings[0]!;
          return closure(term.body, bind(env, name, delay(value, env)));
        }
        case "lambda":
          throw new Error("a lambda is a value");
      }
    }

    control = enter(start, true);
    for (;;) {
      if (control.kind === "closure" && control.term.kind !== "lambda") {
        control = dispatch(control.term, control.env);
        continue;
      }
      if (control.kind === "apply") {
        context.push({ kind: "argument", node: control.arg });
        control = enter(control.fn, true);
        continue;
      }
      const wanted: number = control.kind === "function" ? control.arity : 1;
      const args: Node[] = [];
      while (args.length < wanted && context.at(-1 - args.length)?.kind === "argument") {
        args.push(context.at(-1 - args.length)!.node);
      }
      if (args.length < wanted) {
        // A value, or a built-in function short of arguments, has met the marker of the location that it is for.
        if (context.length > args.length + 1) step("V", args.length + 1);
        context.length -= args.length;
        const { node } = context.pop()!;
        node.cell = args.length === 0 ? control : args.reduce(apply, new Node(control)).cell;
        shown.delete(node);
        if (context.length === 0) return node;
        for (const arg of args.reverse()) context.push({ kind: "argument", node: arg });
      } else if (control.kind === "function") {
        if (run.observe) scene(wanted);
        const result: Node = yield* control.perform(args, run.world);
        step(control.name, wanted);
        context.length -= wanted;
        control = enter(result, true);
      } else if (control.kind === "closure" && control.term.kind === "lambda") {
        step("I", 1);
        const { param, body } = control.term;
        const { node } = context.pop()!;
        if (run.observe && !sharesAliases) locations.set(node, subscripted(param, ++located));
        control = closure(body, bind(control.env, param, node));
      } else {
        throw notAFunction();
      }
    }
  }

  return { global, whnf };
};
