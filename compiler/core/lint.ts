// Checks the invariants that syntax.ts states: scope, unique binders, saturation, exhaustive cases, and jumps
// only from tail positions.
import { PRIMITIVES } from "../../primitives/table.ts";
import { siblings } from "./builtin.ts";
import type { Definition, Expr, Program } from "./syntax.ts";
import { forEachChild } from "./walk.ts";

/** Throws an error that lists every broken invariant, if there is one. */
export function lintProgram(program: Program): void {
  const problems = coreProblems(program);
  if (problems.length > 0) throw new Error(`ill-formed Core:\n${problems.slice(0, 20).join("\n")}`);
}

/** Every broken invariant, as `definition: what is wrong`. */
export function coreProblems(program: Program): string[] {
  const problems: string[] = [];
  const globals = new Set<string>();
  for (const { name } of program.definitions) {
    if (globals.has(name)) problems.push(`${name}: defined twice`);
    globals.add(name);
  }
  if (!globals.has(program.entry)) problems.push(`${program.entry}: the entry point is not defined`);
  for (const definition of program.definitions) {
    checkDefinition(definition, program, globals, (problem) => problems.push(`${definition.name}: ${problem}`));
  }
  return problems;
}

function checkDefinition(
  definition: Definition,
  program: Program,
  globals: ReadonlySet<string>,
  report: (problem: string) => void,
): void {
  const everBound = new Set<string>();
  const inScope = new Set<string>();
  const labels = new Map<string, { readonly arity: number; readonly root: Expr }>();
  const pending: (() => void)[] = [];

  /** Queues `expr` with `names` in scope. `root` is the outermost term that it is a tail of. */
  function under(names: readonly string[], expr: Expr, root: Expr): void {
    pending.push(
      () => names.forEach((name) => inScope.delete(name)),
      () => {
        for (const name of names) inScope.add(name);
        check(expr, root);
      },
    );
  }

  function bind(names: readonly string[]): readonly string[] {
    for (const name of names) {
      if (everBound.has(name)) report(`${name} is bound twice`);
      everBound.add(name);
    }
    return names;
  }

  function count(what: string, expected: number, found: number): void {
    if (expected !== found) report(`${what} takes ${expected}, but has ${found}`);
  }

  function checkCase(expr: Extract<Expr, { kind: "case" }>, root: Expr): void {
    under([], expr.scrutinee, expr.scrutinee);
    bind([expr.binder]);
    const first = expr.alternatives[0];
    const seen = new Set<number | bigint>();
    for (const alternative of expr.alternatives) {
      const key = alternative.kind === "con" ? alternative.con.tag : alternative.value;
      if (seen.has(key)) report(`case ${expr.binder} repeats an alternative`);
      seen.add(key);
      const fields = alternative.kind === "con" ? bind(alternative.fields) : [];
      if (alternative.kind === "con") count(`pattern ${alternative.con.name}`, alternative.con.arity, fields.length);
      const sameType = alternative.kind !== "con" || first?.kind !== "con" || alternative.con.type === first.con.type;
      if (alternative.kind !== first?.kind || !sameType) report(`case ${expr.binder} mixes types`);
      under([expr.binder, ...fields], alternative.body, root);
    }
    if (expr.otherwise) under([expr.binder], expr.otherwise, root);
    else if (first?.kind !== "con" || seen.size < siblings(program.types, first.con).length) {
      report(`case ${expr.binder} is not exhaustive`);
    }
  }

  function check(expr: Expr, root: Expr): void {
    switch (expr.kind) {
      case "var":
        if (!inScope.has(expr.name)) report(`${expr.name} is not in scope`);
        return;
      case "global":
        if (!globals.has(expr.name)) report(`${expr.name} is not defined`);
        return;
      case "literal":
        if (expr.literal.value === "") report("a string literal is empty");
        if (expr.literal.kind === "float" && !Number.isFinite(expr.literal.value)) report("a float is not finite");
        return;
      case "fail":
        return;
      case "lambda":
        if (expr.params.length === 0) report("a lambda has no parameter");
        return under(bind(expr.params), expr.body, expr.body);
      case "let":
        under([], expr.value, expr.value);
        return under(bind([expr.name]), expr.body, root);
      case "letrec": {
        const names = bind(expr.bindings.map(({ name }) => name));
        for (const name of names) inScope.add(name);
        pending.push(() => names.forEach((name) => inScope.delete(name)));
        for (const { value } of expr.bindings) under([], value, value);
        return under([], expr.body, root);
      }
      case "case":
        return checkCase(expr, root);
      case "join":
        bind([expr.label]);
        under(bind(expr.params), expr.value, root);
        labels.set(expr.label, { arity: expr.params.length, root });
        pending.push(() => labels.delete(expr.label));
        return under([], expr.body, root);
      case "jump": {
        const label = labels.get(expr.label);
        if (!label) report(`label ${expr.label} is not in scope`);
        else if (label.root !== root) report(`jump to ${expr.label} is not in a tail position`);
        else count(`label ${expr.label}`, label.arity, expr.args.length);
        break;
      }
      case "con":
        count(`constructor ${expr.con.name}`, expr.con.arity, expr.args.length);
        break;
      case "prim":
        count(`primitive ${expr.op}`, PRIMITIVES[expr.op].operands.length, expr.args.length);
        break;
      case "apply":
        if (expr.args.length === 0) report("an application has no argument");
        break;
    }
    forEachChild(expr, (child) => under([], child, child));
  }

  under([], definition.value, definition.value);
  for (let step = pending.pop(); step; step = pending.pop()) step();
}
