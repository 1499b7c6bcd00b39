// The static-argument transformation. A parameter is static if every recursive call passes it on unchanged:
//
//     map = \f xs -> ... map f ys ...    ==>    \f xs -> letrec map = \xs -> ... map ys ... in map xs
//
// The result is not recursive, so it can be inlined where `f` is a known function.
import type { Binding, Expr } from "../../core/syntax.ts";
import { mapChildren, visit } from "../../core/walk.ts";
import { apply, freshCopy, freshName, lambda, letsAround, variable, type Of } from "../terms.ts";

/** A function of a recursive group, which is either all local or all global. */
export type Member = Of<"var" | "global">;

/** For each member that `start` leads to, the place of the parameter that receives the same value. */
type Thread = ReadonlyMap<string, number>;

function followParameter(start: Member, position: number, group: ReadonlyMap<string, Expr>): Thread | undefined {
  const thread = new Map([[start.name, position]]);
  const isMember = (expr: Expr): expr is Member => expr.kind === start.kind && group.has(expr.name);
  for (const [name, place] of thread) {
    const value = group.get(name)!;
    if (value.kind !== "lambda") return undefined;
    const param = value.params[place];
    let [mentions, passes] = [0, 0];
    visit(value, (node) => {
      if (isMember(node)) mentions++;
      if (node.kind !== "apply" || !isMember(node.fn)) return;
      const isParam = (arg?: Expr): boolean => arg?.kind === "var" && arg.name === param;
      const target = thread.get(node.fn.name) ?? node.args.findIndex(isParam);
      if (!isParam(node.args[target])) return;
      thread.set(node.fn.name, target);
      passes++;
    });
    if (param === undefined || passes < mentions) return undefined;
  }
  return thread;
}

/** A version of `fn` with those of `positions` that are static taken out of the recursion, if there are any. */
export function abstractStaticArguments(
  fn: Member,
  bindings: readonly Binding[],
  positions: readonly number[],
): Expr | undefined {
  const group = new Map(bindings.map(({ name, value }) => [name, value]));
  const threads = positions.flatMap((position) => followParameter(fn, position, group) ?? []);
  if (threads.length === 0) return undefined;
  const copies = new Map([...threads[0]!.keys()].map((name) => [name, freshName(name.replace(/^.*\./, ""))]));
  const withoutStatic = <Item>(name: string, items: readonly Item[]): Item[] =>
    items.filter((_, place) => threads.every((thread) => thread.get(name) !== place));
  const redirect = (expr: Expr): Expr => {
    if (expr.kind !== "apply" || expr.fn.kind !== fn.kind || !copies.has(expr.fn.name)) {
      return mapChildren(expr, redirect);
    }
    return apply(
      variable(copies.get(expr.fn.name)!),
      withoutStatic(expr.fn.name, expr.args).map(redirect),
      expr.origin,
    );
  };

  const original = group.get(fn.name) as Of<"lambda">;
  const outer = original.params.map(freshName);
  const specialised: Binding[] = [];
  for (const [name, copy] of copies) {
    const { params, body, origin } = freshCopy(group.get(name)!) as Of<"lambda">;
    const remaining = withoutStatic(name, params);
    // With no parameter left it would be a shared constant, which could hold on to more than the calls did.
    if (remaining.length === 0 || remaining.length !== params.length - threads.length) return undefined;
    const statics = threads.map((thread) => ({
      name: params[thread.get(name)!]!,
      value: variable(outer[thread.get(fn.name)!]!),
    }));
    specialised.push({ name: copy, value: lambda(remaining, letsAround(statics, redirect(body)), origin) });
  }
  const start = redirect(apply(fn, outer.map(variable)));
  return lambda(outer, { kind: "letrec", bindings: specialised, body: start }, original.origin);
}
