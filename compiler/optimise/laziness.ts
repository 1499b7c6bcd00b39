// Full laziness (book ch. 15), only where it cannot leak (23.3.1). A call that does not depend on a function's
// parameters moves out of the function, if its value is a number, a character or a truth value:
//
//     \x -> x / sum xs    ==>    let total = sum xs in \x -> x / total
//
// So does a rearrangement of a named list, such as `transpose b`: the function keeps `b` alive, and no more of the
// result is ever built than has been built of `b`. Until it is evaluated, either holds only what the function did.
import type { Binding, Definition, Expr, Program } from "../core/syntax.ts";
import { bindersOf, forEachChild, visit } from "../core/walk.ts";
import { BUILD } from "./fusion/functions.ts";
import { sharingPermit, takesScalar } from "./sharing.ts";
import {
  contains,
  descend,
  fits,
  freshGlobal,
  freshName,
  global,
  isAtom,
  letsAround,
  mapDefinitions,
} from "./terms.ts";
import { variable, yieldsScalar, type Of } from "./terms.ts";

const MAX_FLOATED_SIZE = 120;

const COUNTS = new Set(["prelude.length", "stdenv.sum", "stdenv.product"]);

function isScalar(expr: Expr): boolean {
  return yieldsScalar(expr) || (expr.kind === "apply" && expr.fn.kind === "global" && COUNTS.has(expr.fn.name));
}

/** The arity of each. They take time, and their results hold nothing but elements of their first arguments. */
export const REARRANGERS: ReadonlyMap<string, number> = new Map([
  ["stdenv.sort", 1],
  ["stdenv.mkset", 1],
  ["stdenv.reverse", 1],
  ["stdenv.transpose", 1],
  ["prelude.difference", 2],
]);

function isRearrangement(expr: Expr): boolean {
  if (expr.kind !== "apply" || expr.fn.kind !== "global" || REARRANGERS.get(expr.fn.name) !== expr.args.length) {
    return false;
  }
  return expr.args.every((list) => isAtom(list) || isRearrangement(list));
}

/** Works on one definition. A level is a number of enclosing lambdas. */
class Floater {
  private readonly levels = new Map<string, number>();
  /** For each level, what is on its way out to it. */
  private readonly floats: Binding[][] = [[]];
  private scalars: Set<string> | undefined;
  private level = 0;

  constructor(
    private readonly program: Program,
    private readonly root: Expr,
    private readonly permitted: () => boolean,
    private readonly define: (value: Expr) => Expr,
  ) {}

  /** `expr` is the whole scope of some binding, so what has floated to its level can stop here. */
  scope(expr: Expr): Expr {
    const floats = this.floats[this.level]!;
    const start = floats.length;
    const result = this.term(expr, false);
    return letsAround(floats.splice(start), result);
  }

  private term(expr: Expr, scalar: boolean): Expr {
    const floated =
      this.level > 0 && (scalar || isScalar(expr) || isRearrangement(expr)) ? this.float(expr) : undefined;
    if (floated) return floated;
    if (expr.kind === "lambda") return this.lambda(expr);
    if (expr.kind === "let") return this.binding(expr);
    for (const name of bindersOf(expr)) this.levels.set(name, this.level);
    if (expr.kind === "letrec") return this.letrec(expr);
    const isComprehension = expr.kind === "apply" && expr.fn.kind === "global" && expr.fn.name === BUILD;
    let place = -1;
    return descend(expr, (child) => {
      place++;
      if (isComprehension && child.kind === "lambda") return this.enter(child);
      const isScope = expr.kind === "join" || (expr.kind === "case" && place > 0);
      return isScope ? this.scope(child) : this.term(child, takesScalar(this.program, expr, place));
    });
  }

  private enter(fn: Of<"lambda">): Expr {
    for (const name of fn.params) this.levels.set(name, this.level);
    return descend(fn, (body) => this.scope(body));
  }

  private lambda(fn: Of<"lambda">): Expr {
    this.floats[++this.level] ??= [];
    const result = this.enter(fn);
    this.level--;
    return result;
  }

  private binding(expr: Of<"let">): Expr {
    const target = this.level > 0 ? this.target(expr.value) : undefined;
    const moves = target !== undefined && this.isUsedAsScalar(expr.name);
    const value = moves ? this.floatTo(target, expr.value) : this.term(expr.value, false);
    this.levels.set(expr.name, this.level);
    const body = this.scope(expr.body);
    return value === expr.value && body === expr.body ? expr : { ...expr, value, body };
  }

  private letrec(expr: Of<"letrec">): Expr {
    const floats = this.floats[this.level]!;
    const start = floats.length;
    let place = 0;
    const result = descend(expr, (child) =>
      place++ < expr.bindings.length ? this.term(child, false) : this.scope(child),
    ) as Of<"letrec">;
    return floats.length === start ? result : { ...result, bindings: [...floats.splice(start), ...result.bindings] };
  }

  private isUsedAsScalar(name: string): boolean {
    if (!this.scalars) {
      const scalars = (this.scalars = new Set<string>());
      visit(this.root, (parent) => {
        let place = 0;
        forEachChild(parent, (child) => {
          if (takesScalar(this.program, parent, place++) && child.kind === "var") scalars.add(child.name);
        });
      });
    }
    return this.scalars.has(name);
  }

  /** The outer level that `expr` could move to, if it makes a call. -1 is the top level. */
  private target(expr: Expr): number | undefined {
    let [target, calls] = [-1, false];
    const movable = fits(expr, MAX_FLOATED_SIZE, (node) => {
      if (node.kind === "var") target = Math.max(target, this.levels.get(node.name) ?? -1);
      calls ||= node.kind === "apply";
      return target < this.level && node.kind !== "jump";
    });
    return movable && calls && this.permitted() ? target : undefined;
  }

  private float(expr: Expr): Expr | undefined {
    const target = this.target(expr);
    return target === undefined ? undefined : this.floatTo(target, expr);
  }

  private floatTo(target: number, value: Expr): Expr {
    if (target < 0) return this.define(value);
    const name = freshName("shared");
    this.floats[target]!.push({ name, value });
    return variable(name);
  }
}

export function floatInvariants(program: Program): Program {
  const permitted = sharingPermit(program);
  const taken = new Set(program.definitions.map(({ name }) => name));
  const constants: Definition[] = [];
  const result = mapDefinitions(program, (root, owner) => {
    if (!contains(root, "lambda") || !contains(root, "apply")) return root;
    const define = (value: Expr): Expr => {
      constants.push({ name: freshGlobal(owner, "shared", taken), value });
      return global(constants.at(-1)!.name);
    };
    return new Floater(program, root, permitted, define).scope(root);
  });
  return constants.length === 0 ? result : { ...result, definitions: [...constants, ...result.definitions] };
}
