// Generic traversals of Core. None of them recurses, so no term is too deep for them.
import type { Alternative, Definition, Expr, Program } from "./syntax.ts";

/** Calls `action` on each immediate subexpression, in source order. */
export function forEachChild(expr: Expr, action: (child: Expr) => void): void {
  switch (expr.kind) {
    case "var":
    case "global":
    case "literal":
    case "fail":
      return;
    case "apply":
      action(expr.fn);
      for (const arg of expr.args) action(arg);
      return;
    case "con":
    case "prim":
    case "jump":
      for (const arg of expr.args) action(arg);
      return;
    case "lambda":
      return action(expr.body);
    case "let":
    case "join":
      action(expr.value);
      return action(expr.body);
    case "letrec":
      for (const binding of expr.bindings) action(binding.value);
      return action(expr.body);
    case "case":
      action(expr.scrutinee);
      for (const alternative of expr.alternatives) action(alternative.body);
      if (expr.otherwise) action(expr.otherwise);
      return;
  }
}

/** Rebuilds `expr` with `change` applied to each immediate subexpression, in source order. */
export function mapChildren(expr: Expr, change: (child: Expr) => Expr): Expr {
  switch (expr.kind) {
    case "var":
    case "global":
    case "literal":
    case "fail":
      return expr;
    // Field by field: where it meets objects of many shapes, V8 does a spread in C++.
    case "apply":
      return { kind: "apply", fn: change(expr.fn), args: expr.args.map((arg) => change(arg)), origin: expr.origin };
    case "con":
      return expr.args.length === 0 ? expr : { kind: "con", con: expr.con, args: expr.args.map((arg) => change(arg)) };
    case "prim":
      return {
        kind: "prim",
        op: expr.op,
        args: expr.args.map((arg) => change(arg)),
        scalar: expr.scalar,
        origin: expr.origin,
      };
    case "jump":
      return { kind: "jump", label: expr.label, args: expr.args.map((arg) => change(arg)) };
    case "lambda":
      return { kind: "lambda", params: expr.params, body: change(expr.body), origin: expr.origin };
    case "let":
      return { kind: "let", name: expr.name, value: change(expr.value), body: change(expr.body) };
    case "join":
      return {
        kind: "join",
        label: expr.label,
        params: expr.params,
        value: change(expr.value),
        body: change(expr.body),
      };
    case "letrec": {
      const bindings = expr.bindings.map(({ name, value }) => ({ name, value: change(value) }));
      return { kind: "letrec", bindings, body: change(expr.body) };
    }
    case "case": {
      const scrutinee = change(expr.scrutinee);
      const alternatives = expr.alternatives.map((alternative) => leadingTo(alternative, change(alternative.body)));
      const otherwise = expr.otherwise && change(expr.otherwise);
      return { kind: "case", scrutinee, binder: expr.binder, alternatives, otherwise, ordered: expr.ordered };
    }
  }
}

/** The alternative with another body. */
export function leadingTo(alternative: Alternative, body: Expr): Alternative {
  if (body === alternative.body) return alternative;
  return alternative.kind === "con"
    ? { kind: "con", con: alternative.con, fields: alternative.fields, body }
    : { ...alternative, body };
}

/** Calls `action` on `expr` and everything inside it, parents first. Returning `false` skips the children. */
export function visit(expr: Expr, action: (expr: Expr) => boolean | void): void {
  const pending = [expr];
  const push = (child: Expr): void => void pending.push(child);
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (action(next) === false) continue;
    const first = pending.length;
    forEachChild(next, push);
    for (let low = first, high = pending.length - 1; low < high; low++, high--) {
      const child = pending[low]!;
      pending[low] = pending[high]!;
      pending[high] = child;
    }
  }
}

/** The variables that this one node binds. Labels are not variables. */
export function bindersOf(expr: Expr): readonly string[] {
  switch (expr.kind) {
    case "lambda":
    case "join":
      return expr.params;
    case "let":
      return [expr.name];
    case "letrec":
      return expr.bindings.map((binding) => binding.name);
    case "case": {
      const names = [expr.binder];
      for (const each of expr.alternatives) if (each.kind === "con") for (const field of each.fields) names.push(field);
      return names;
    }
    default:
      return [];
  }
}

/** In order of first use. Relies on no name being bound twice in a definition. */
export function freeVariables(expr: Expr): Set<string> {
  const bound = new Set<string>();
  const free = new Set<string>();
  visit(expr, (node) => {
    if (node.kind !== "var") for (const name of bindersOf(node)) bound.add(name);
    else if (!bound.has(node.name)) free.add(node.name);
  });
  return free;
}

/** The globals that `expr` mentions, in order of first use. */
export function globalsOf(expr: Expr): Set<string> {
  const names = new Set<string>();
  visit(expr, (node) => {
    if (node.kind === "global") names.add(node.name);
  });
  return names;
}

/** The number of nodes in `expr`. */
export function sizeOf(expr: Expr): number {
  let size = 0;
  visit(expr, () => void size++);
  return size;
}

/** The definitions that `roots` lead to, in the program's order. */
export function reachableDefinitions(program: Program, roots: readonly string[] = [program.entry]): Definition[] {
  const values = new Map(program.definitions.map(({ name, value }) => [name, value]));
  const reached = new Set(roots);
  for (const name of reached) {
    const value = values.get(name);
    if (value) for (const global of globalsOf(value)) reached.add(global);
  }
  return program.definitions.filter(({ name }) => reached.has(name));
}

export interface Component<Node> {
  readonly members: readonly Node[];
  /** Its members lie on a cycle, if only of one. */
  readonly recursive: boolean;
}

/**
 * Tarjan's strongly connected components, each after all those it leads to. Successors that are not among
 * `nodes` are ignored, and `successors` is called once for each node.
 */
export function stronglyConnected<Node>(
  nodes: Iterable<Node>,
  successors: (node: Node) => Iterable<Node>,
): Component<Node>[] {
  const UNSEEN = -1;
  const DONE = Infinity;
  const places = new Map<Node, number>();
  for (const node of nodes) places.set(node, UNSEEN);
  const components: Component<Node>[] = [];
  const open: Node[] = [];
  const path: { node: Node; place: number; low: number; loops: boolean; edges: Iterator<Node> }[] = [];
  const enter = (node: Node): void => {
    const place = open.push(node) - 1;
    places.set(node, place);
    path.push({ node, place, low: place, loops: false, edges: successors(node)[Symbol.iterator]() });
  };
  for (const root of places.keys()) {
    if (places.get(root) === UNSEEN) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const edge = top.edges.next();
      if (!edge.done) {
        const place = places.get(edge.value) ?? DONE;
        if (place === UNSEEN) enter(edge.value);
        else top.low = Math.min(top.low, place);
        top.loops ||= edge.value === top.node;
        continue;
      }
      path.pop();
      if (top.low < top.place) {
        const parent = path.at(-1)!;
        parent.low = Math.min(parent.low, top.low);
        continue;
      }
      const members = open.splice(top.place);
      for (const member of members) places.set(member, DONE);
      components.push({ members, recursive: top.loops || members.length > 1 });
    }
  }
  return components;
}

/** The definitions in groups of mutual recursion, each after the groups that it uses. */
export function dependencyOrder(definitions: readonly Definition[]): Component<Definition>[] {
  const named = new Map(definitions.map((definition) => [definition.name, definition]));
  return stronglyConnected(definitions, ({ value }) => among(named, globalsOf(value)));
}

/** The values of those `names` that `named` has. */
export function among<Item>(named: ReadonlyMap<string, Item>, names: Iterable<string>): Item[] {
  const items: Item[] = [];
  for (const name of names) {
    const item = named.get(name);
    if (item) items.push(item);
  }
  return items;
}
