// Prepares the definitions of library/fused.m for use. Where a consumer carries states, a producer's loops take
// them as parameters, and each "rest of the list" becomes a function of them rather than a thunk:
//
//     go i = ... c i (go (i+1))    ==>    go i s = (... c i (\t s -> go (i+1) s)) Next s
//
// No work is repeated, because a consumer calls each such function at most once.
import type { Constructor, Expr } from "../../core/syntax.ts";
import { libraryDefinition } from "../../front/loading/library.ts";
import { analyse, type Analysed } from "../simplify/occurrences.ts";
import { apply, construct, descend, freshName, lambda, letIn, stem, variable, type Of } from "../terms.ts";

export const NEXT: Constructor = { name: "Next", tag: 0, arity: 0, type: "fused.token" };

export interface Template extends Analysed {
  /** It takes `c` and `n` after the function's own parameters. */
  readonly loops: boolean;
}

const END = "finish";

const templates = new Map<string, Template>();

export function templateFor(name: string, arity: number, states: number): Template {
  const key = `${name} ${states}`;
  let template = templates.get(key);
  if (!template) templates.set(key, (template = prepare(name, arity, states)));
  return template;
}

function prepare(name: string, arity: number, states: number): Template {
  const value = libraryDefinition(name)!.value as Of<"lambda">;
  if (value.params.length === arity) return { ...analyse(value), loops: false };
  const [c, n] = value.params.slice(arity) as [string, string];
  const { expr, uses } = analyse(states === 0 ? value : { ...value, body: threadStates(value, c, n, states) });
  const [step, end] = [uses.get(c)!, uses.get(n)!];
  const trusted = new Map(uses);
  // The functions of the states are called at most once, so they keep no argument from moving to its use.
  for (const param of value.params) trusted.set(param, analyse(value).uses.get(param)!);
  for (const [name, use] of uses) if (stem(name) === END) trusted.set(name, { ...use, calls: use.count });
  trusted.set(c, { ...step, calls: step.count });
  trusted.set(n, { ...end, underLambda: false, repeated: false });
  return { expr, uses: trusted, loops: true };
}

const names = (count: number, like: string): string[] => Array.from({ length: count }, () => freshName(like));
const withTokens = (states: readonly string[]): Expr[] => states.flatMap((name) => [construct(NEXT), variable(name)]);

/** `\params t s -> body`, with a `t` and an `s` for each state. */
function overStates(params: readonly string[], count: number, body: (states: readonly string[]) => Expr): Expr {
  const states = names(count, "state");
  return lambda([...params, ...states.flatMap((state) => [freshName("t"), state])], body(states));
}

/** The same function with `arity` parameters and then the states, so that it is simplified with the tokens in place. */
export function expanded(fn: Expr, arity: number, states: number): Expr {
  const params = names(arity, "x");
  return overStates(params, states, (given) => apply(fn, [...params.map(variable), ...withTokens(given)]));
}

function threadStates({ body }: Of<"lambda">, c: string, n: string, count: number): Expr {
  const loops = new Set<string>();
  const step = freshName("step");
  const end = freshName(END);
  let passedOn = false;
  const thread = (expr: Expr): Expr => {
    if (expr.kind === "var" && expr.name === c) {
      passedOn = true;
      return variable(step);
    }
    if (expr.kind === "var" && expr.name === n) return variable(end);
    if (expr.kind === "letrec") {
      for (const { name } of expr.bindings) loops.add(name);
      const bindings = expr.bindings.map(({ name, value }) => {
        const loop = value as Of<"lambda">;
        const states = names(count, "state");
        return { name, value: lambda([...loop.params, ...states], apply(thread(loop.body), withTokens(states))) };
      });
      return { kind: "letrec", bindings, body: thread(expr.body) };
    }
    if (expr.kind === "apply" && expr.fn.kind === "var" && loops.has(expr.fn.name)) {
      return overStates([], count, (states) => ({ ...expr, args: [...expr.args, ...states.map(variable)] }));
    }
    if (expr.kind !== "apply") return descend(expr, thread);
    // The second argument of `c`, as of `foldr`, is the rest of the list.
    const isStep = expr.fn.kind === "var" && expr.fn.name === c;
    const hasRest = isStep || (expr.fn.kind === "global" && expr.fn.name.endsWith(".foldr"));
    const args = expr.args.map((arg, place) => {
      const threaded = thread(arg);
      const isFunction = threaded.kind === "lambda" || threaded.kind === "var";
      return hasRest && place === 1 && !isFunction ? expanded(threaded, 0, count) : threaded;
    });
    return { ...expr, args };
  };
  const threaded = letIn(end, expanded(variable(n), 0, count), thread(body));
  return passedOn ? letIn(step, expanded(variable(c), 2, count), threaded) : threaded;
}
