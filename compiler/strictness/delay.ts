// Moves each `let` as far into its body as it can go without being copied or entering a lambda or an argument.
// A binding that only one branch needs is then seen to be strict there, and one that is evaluated early still
// comes after the guards and the operands that stood before its first use.
//
// A selector goes only as far as the binding of its source does. Until it is built, the whole source stays alive.
import type { Binding, Expr } from "../core/syntax.ts";
import { forEachChild, mapChildren } from "../core/walk.ts";
import { selection } from "./selection.ts";

/** Nodes are numbered in preorder, so that "all uses lie in this branch" is a comparison of ranges. */
interface Uses {
  first: number;
  last: number;
  /** How many `let` values enclose the binding. */
  readonly depth: number;
  /** The later bindings whose values use it. It has to stay outside them, wherever they go. */
  readonly through: Uses[];
  readonly position: number;
  /** The position of the first in its run of `let`s. */
  readonly run: number;
  /** For a selector, the variable that it selects from. */
  readonly source: string | undefined;
}

interface Moving extends Binding {
  readonly uses: Uses;
}

/** Gives the uses of each `let`, and for each node the number of the first node after it. */
function survey(root: Expr): { uses: Map<string, Uses>; ends: number[] } {
  const uses = new Map<string, Uses>();
  const ends: number[] = [];
  const order: Uses[] = [];
  const enclosing: Uses[] = [];
  const walk = (start: Expr): void => {
    const run = ends.length;
    if (start.kind === "global" || start.kind === "literal") return void ends.push(run + 1);
    const opened = [run];
    let expr: Expr = start;
    for (; expr.kind === "let"; expr = expr.body) {
      const position = ends.push(0) - 1;
      const source = selection(expr.value)?.from;
      const binding: Uses = { first: Infinity, last: -1, depth: enclosing.length, through: [], position, run, source };
      enclosing.push(binding);
      walk(expr.value);
      enclosing.pop();
      uses.set(expr.name, binding);
      order.push(binding);
      opened.push(ends.length);
    }
    const position = ends.push(0) - 1;
    if (expr.kind === "var") {
      const binding = uses.get(expr.name);
      const user = binding && enclosing[binding.depth];
      if (user) binding.through.push(user);
      else if (binding) [binding.first, binding.last] = [Math.min(binding.first, position), position];
    } else forEachChild(expr, walk);
    for (const each of opened) ends[each] = ends.length;
  };
  walk(root);
  for (const binding of order.toReversed()) {
    for (const user of binding.through) {
      binding.first = Math.min(binding.first, user.first);
      binding.last = Math.max(binding.last, user.last);
    }
    if (binding.source !== undefined && uses.get(binding.source)?.run !== binding.run) binding.first = binding.position;
  }
  for (const binding of order) {
    const source = binding.source === undefined ? undefined : uses.get(binding.source);
    if (source?.run === binding.run && binding.last >= 0) [binding.first, binding.last] = [source.first, source.last];
  }
  return { uses, ends };
}

function bindAll(bindings: readonly Binding[], body: Expr): Expr {
  return bindings.reduceRight<Expr>((rest, { name, value }) => ({ kind: "let", name, value, body: rest }), body);
}

export function delayLets(root: Expr, fresh: (name: string) => string): Expr {
  const { uses, ends } = survey(root);
  if (uses.size === 0) return root;
  const evaluated = new Set<string>();

  function move(start: Expr, startPosition: number, inherited: readonly Moving[]): Expr {
    if (inherited.length === 0 && ends[startPosition] === startPosition + 1) return start;
    let expr = start;
    let position = startPosition;
    let moving = inherited.slice();
    for (; expr.kind === "let"; expr = expr.body, position = ends[position + 1]!) {
      const binding = uses.get(expr.name)!;
      if (binding.last >= 0) moving.push({ name: expr.name, value: move(expr.value, position + 1, []), uses: binding });
    }
    const parent = expr;
    if (parent.kind === "case") evaluated.add(parent.binder);
    let next = position + 1;
    const rebuilt = mapChildren(parent, (child) => {
      const from = next;
      const to = (next = ends[from]!);
      const isBranch =
        parent.kind === "join" ||
        (parent.kind === "case" && (from > position + 1 || child.kind === "prim")) ||
        (parent.kind === "prim" && parent.op !== "spark" && from > position + 1 && child.kind !== "var") ||
        (parent.kind === "letrec" && to === ends[position]);
      if (!isBranch || moving.length === 0) return move(child, from, []);
      const inside = ({ uses }: Moving): boolean => uses.first >= from && uses.last < to;
      const entering = moving.filter(inside);
      moving = moving.filter((binding) => !inside(binding));
      return move(child, from, entering);
    });
    if (rebuilt.kind !== "case" || !mayFail(rebuilt.scrutinee)) return bindAll(moving, rebuilt);

    // What several branches share goes between the evaluation of the scrutinee and the choice of a branch.
    const isShared = ({ uses }: Moving): boolean => uses.first >= ends[position + 1]!;
    if (!moving.some(isShared)) return bindAll(moving, rebuilt);
    const binder = fresh(rebuilt.binder);
    const choice: Expr = { ...rebuilt, scrutinee: { kind: "var", name: binder }, ordered: false };
    const otherwise = bindAll(moving.filter(isShared), choice);
    const before = moving.filter((binding) => !isShared(binding));
    return bindAll(before, { ...rebuilt, binder, alternatives: [], otherwise });
  }

  function mayFail(scrutinee: Expr): boolean {
    if (scrutinee.kind === "var") return !evaluated.has(scrutinee.name);
    if (scrutinee.kind !== "prim" || !scrutinee.scalar) return true;
    return scrutinee.args.some((arg) => arg.kind !== "var" && arg.kind !== "literal");
  }

  return move(root, 0, []);
}
