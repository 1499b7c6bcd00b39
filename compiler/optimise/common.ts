// Common subexpressions. Miranda has guards but no case expression, so scripts often repeat a call:
//
//     if f x < 0 then a else if f x = 0 then b else c    ==>    let v = f x in if v < 0 then a else if v = 0 ...
import type { Binding, Expr, Program } from "../core/syntax.ts";
import { forEachChild } from "../core/walk.ts";
import { sharingPermit, takesScalar } from "./sharing.ts";
import { contains, descend, fits, freshName, letsAround, mapDefinitions, variable } from "./terms.ts";

const MAX_CALL_SIZE = 16;

/** The same for two terms only if they mean the same. A term that binds a name has none. */
function spell(expr: Expr): string | undefined {
  const call = (head: string, parts: readonly Expr[]): string | undefined => {
    const spelt = parts.map(spell);
    return spelt.includes(undefined) ? undefined : `(${head} ${spelt.join(" ")})`;
  };
  switch (expr.kind) {
    case "var":
    case "global":
      return `${expr.kind}:${expr.name}`;
    case "literal":
      return expr.literal.kind === "string" ? JSON.stringify(expr.literal.value) : spellNumber(expr.literal);
    case "con":
      return call(`${expr.con.type}:${expr.con.tag}`, expr.args);
    case "prim":
      return call(expr.op, expr.args);
    case "apply":
      return call("", [expr.fn, ...expr.args]);
    default:
      return undefined;
  }
}

function spellNumber({ kind, value }: { kind: string; value: number | bigint }): string {
  return `${kind}:${Object.is(value, -0) ? "-0" : value}`;
}

function keyOf(expr: Expr): string | undefined {
  return expr.kind === "apply" && fits(expr, MAX_CALL_SIZE) ? spell(expr) : undefined;
}

function operandsOf(expr: Expr): readonly Expr[] {
  return expr.kind === "prim" ? expr.args : expr.kind === "case" ? [expr.scrutinee] : [];
}

/** Calls `action` on each call with a scalar value that is an operand or the scrutinee of `parent`. */
function forEachScalarCall(program: Program, parent: Expr, action: (key: string, call: Expr) => void): void {
  for (const [place, operand] of operandsOf(parent).entries()) {
    const key = operand.kind === "apply" && takesScalar(program, parent, place) ? keyOf(operand) : undefined;
    if (key !== undefined) action(key, operand);
  }
}

function repeatedCalls(program: Program, root: Expr): Set<string> {
  const [seen, repeated] = [new Set<string>(), new Set<string>()];
  const note = (key: string): void => void (seen.has(key) ? repeated : seen).add(key);
  const walk = (expr: Expr): void => {
    forEachScalarCall(program, expr, note);
    forEachChild(expr, walk);
  };
  walk(root);
  return repeated;
}

function share(program: Program, root: Expr, repeated: ReadonlySet<string>): Expr {
  const names = new Map<string, string>();
  const rewrite = (expr: Expr): Expr => {
    const name = names.size > 0 ? names.get(keyOf(expr) ?? "") : undefined;
    if (name) return variable(name);
    const found = new Map<string, Binding>();
    const search = (parent: Expr): void => {
      forEachScalarCall(program, parent, (key, value) => {
        if (!repeated.has(key) || names.has(key)) return;
        found.set(key, { name: freshName("common"), value });
        names.set(key, found.get(key)!.name);
      });
      for (const operand of operandsOf(parent)) search(operand);
    };
    search(expr);
    const result = descend(expr, rewrite);
    for (const key of found.keys()) names.delete(key);
    return letsAround([...found.values()], result);
  };
  return rewrite(root);
}

export function shareCommonCalls(program: Program): Program {
  const permitted = sharingPermit(program);
  return mapDefinitions(program, (root) => {
    const repeated = contains(root, "apply") ? repeatedCalls(program, root) : undefined;
    return repeated?.size && permitted() ? share(program, root, repeated) : root;
  });
}
