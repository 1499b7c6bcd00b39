// Comparisons whose operands are partly known.
//
// | a = [], a ~= 'c'  | case a of [] -> True; _ -> False, and so on                     |
// | (a, b) = p        | case p of (c, d) -> a = c & b = d; so too for the other relations |
import type { Primitive } from "../../../primitives/table.ts";
import { FALSE, siblings, TRUE } from "../../core/builtin.ts";
import type { Alternative, Constructor, Expr } from "../../core/syntax.ts";
import { evaluate, freshName, isAtom, lambda, truth, variable, when, type Of } from "../terms.ts";
import { keyOf } from "./cases.ts";
import { application, isUsed, locate, openScope, type Application, type Continuation, type Scope } from "./context.ts";
import { analyse } from "./occurrences.ts";
import type { Rewriter } from "./rewriter.ts";

const MAX_COMPARED_FIELDS = 4;

export function sharpenComparison(
  simplifier: Rewriter,
  test: Of<"prim">,
  scope: Scope,
  next: Continuation,
): Expr | undefined {
  return compareByCase(simplifier, test, scope, next) ?? compareByFields(simplifier, test, scope, next);
}

function compareByFields(simplifier: Rewriter, test: Of<"prim">, scope: Scope, next: Continuation): Expr | undefined {
  if (test.scalar || !simplifier.enabled("case-of-known")) return undefined;
  const operands = test.args.map((expr) => ({ expr, scope }));
  for (const operand of operands) {
    const { expr } = simplifier.follow(operand);
    const known = expr.kind === "var" ? simplifier.factOf(expr).value : expr;
    if (known?.kind !== "con" || known.args.length === 0 || known.args.length > MAX_COMPARED_FIELDS) continue;
    if (siblings(simplifier.surroundings.types, known.con).length > 1) continue;
    const origin = locate(test.origin, scope);
    const call = application(operands, { origin, nesting: scope.nesting }, next) as Application;
    return simplifier.mayUnfold(call) ? simplifier.unfold(analyse(fieldwise(test, known.con)), call) : undefined;
  }
  return undefined;
}

/** The relation on a type with one constructor, as a function. It stops at the first difference. */
function fieldwise({ op, origin }: Of<"prim">, con: Constructor): Expr {
  const [left, right] = [freshName("left"), freshName("right")];
  const fields = (): string[] => Array.from({ length: con.arity }, () => freshName("field"));
  const [lefts, rights] = [fields(), fields()];
  const relate = (relation: Primitive, place: number): Expr => {
    return { kind: "prim", op: relation, args: [variable(lefts[place]!), variable(rights[place]!)], origin };
  };
  const select = (scrutinee: Expr, ...alternatives: Alternative[]): Expr => {
    return { kind: "case", scrutinee, binder: freshName("_"), alternatives };
  };
  let body = relate(op, con.arity - 1);
  for (let place = con.arity - 2; place >= 0; place--) {
    const differing = op === "eq" || op === "ne" ? truth(op === "ne") : relate(op, place);
    body = select(relate("eq", place), when(FALSE, [], differing), when(TRUE, [], body));
  }
  body = select(variable(left), when(con, lefts, select(variable(right), when(con, rights, body))));
  return lambda([left, right], body);
}

function alternativeFor(constant: Expr, body: Expr): Alternative | undefined {
  if (constant.kind === "con") return constant.args.length === 0 ? when(constant.con, [], body) : undefined;
  if (constant.kind !== "literal") return undefined;
  const { kind, value } = constant.literal;
  // An integer alternative would not do, since 0 = 0.0.
  return kind === "char" ? { kind, value, body } : undefined;
}

/** Turns a test for equality with a constant into a case. */
function compareByCase(simplifier: Rewriter, test: Of<"prim">, scope: Scope, next: Continuation): Expr | undefined {
  if (test.op !== "eq" && test.op !== "ne") return undefined;
  for (const side of [1, 0]) {
    const constant = simplifier.follow({ expr: test.args[side]!, scope }).expr;
    const alternative = isAtom(constant) ? alternativeFor(constant, truth(test.op === "eq")) : undefined;
    if (!alternative) continue;
    const subject = test.args[1 - side]!;
    if (next.kind === "select" && next.cases.alternatives.length > 0 && !isUsed(next.cases.binder, next.scope)) {
      // The two branches can be taken over as they are.
      const { alternatives, otherwise } = next.cases;
      const branch = ({ tag }: Constructor): Expr =>
        alternatives.find((each) => keyOf(each) === tag)?.body ?? otherwise!;
      const [equal, unequal] = test.op === "eq" ? [TRUE, FALSE] : [FALSE, TRUE];
      const cases = {
        ...next.cases,
        alternatives: [{ ...alternative, body: branch(equal) }],
        otherwise: branch(unequal),
      };
      return simplifier.simplify(subject, scope, { ...next, cases });
    }
    const cases = { ...evaluate(freshName("_"), truth(true), truth(test.op === "ne")), alternatives: [alternative] };
    return simplifier.simplify(subject, scope, {
      kind: "select",
      cases,
      scope: openScope(analyse(cases).uses),
      next,
      copyable: false,
    });
  }
  return undefined;
}
