// The simplifier's rules for `case`.
//
// | case C a of C x -> e                  | let x = a in e; so too for a literal, or a variable known to be one |
// | case v of x -> e, where v is in WHNF  | e[v/x]                                                              |
// | case v of x -> ... v ...              | case v of x -> ... x ...                                            |
// | case (case a of p -> b) of alts       | case a of p -> case b of alts, sharing `alts` by join points        |
// | case a of x { p -> b; _ -> case x of alts } | case a of x { p -> b; alts }                                  |
// | case a of x -> x                      | a                                                                   |
import { CONS, NIL, siblings } from "../../core/builtin.ts";
import type { Alternative, Constructor, Expr, Literal } from "../../core/syntax.ts";
import { shareFold } from "../fusion/rules.ts";
import { branchesOf, construct, evaluate, fits, isFailure, letIn, rewrite, truth } from "../terms.ts";
import { variable, when, yieldsScalar, type Of } from "../terms.ts";
import { finished, isUsed, openScope, STOP } from "./context.ts";
import type { Continuation, Fact, Selection, Suspended } from "./context.ts";
import { analyse } from "./occurrences.ts";
import type { Floated, Rewriter } from "./rewriter.ts";

/** A branch no larger than this is copied, rather than made a join point. */
const SMALL_BRANCH = 4;
/** A case with more alternatives than this is shared whole, rather than copied. */
const MAX_COPIED_ALTERNATIVES = 6;

const STORED: Fact = { stored: true };

export const keyOf = (alternative: Alternative): number | bigint =>
  alternative.kind === "con" ? alternative.con.tag : alternative.value;

/** Selects on an output term. */
export function select(simplifier: Rewriter, scrutinee: Expr, selection: Selection): Expr {
  const { cases, scope, next } = selection;
  const { value, evaluated } = simplifier.factOf(scrutinee);
  if (simplifier.enabled("case-of-known")) {
    if (value?.kind === "con")
      return selectConstructor(
        simplifier,
        value.con,
        value.args.map((arg) => finished(arg)),
        selection,
        scrutinee,
      );
    if (value?.kind === "literal" && value.literal.kind === "string") {
      return selectConstructor(
        simplifier,
        CONS,
        uncons(value.literal.value).map((arg) => finished(arg)),
        selection,
        scrutinee,
      );
    }
    const isLiteral = value?.kind === "literal";
    if (isLiteral || (evaluated && cases.alternatives.length === 0)) {
      const body =
        (isLiteral && cases.alternatives.find((each) => matches(each, value.literal))?.body) || cases.otherwise!;
      const floats: Floated[] = [];
      scope.meanings.set(cases.binder, finished(simplifier.name(cases.binder, scrutinee, floats)));
      return simplifier.under(floats, () => simplifier.simplify(body, scope, next));
    }
  }
  // If what follows is a `seq`, then evaluating this scrutinee is part of what it orders.
  const ordered = cases.ordered || (next.kind === "select" && next.cases.ordered);
  const build = (shared: Continuation): Expr =>
    buildCase(
      simplifier,
      scrutinee,
      { kind: "select", cases, scope, next: shared, copyable: selection.copyable },
      ordered,
    );
  if (next.kind === "stop" || branchesOf(cases).filter((body) => !isFailure(body)).length <= 1) return build(next);
  return copyably(simplifier, next, build);
}

function uncons(text: string): Expr[] {
  const code = text.codePointAt(0)!;
  const rest = text.slice(String.fromCodePoint(code).length);
  return [
    { kind: "literal", literal: { kind: "char", value: code } },
    rest === "" ? construct(NIL) : { kind: "literal", literal: { kind: "string", value: rest } },
  ];
}

function matches(alternative: Alternative, { kind, value }: Literal): boolean {
  return alternative.kind === kind && alternative.value === value;
}

/** Selects on a known constructor. `whole` is the output term that it came from, if there is one. */
export function selectConstructor(
  simplifier: Rewriter,
  con: Constructor,
  args: readonly Suspended[],
  { cases, scope, next }: Selection,
  whole?: Expr,
): Expr {
  const chosen = cases.alternatives.find((each) => each.kind === "con" && each.con.tag === con.tag);
  const body = chosen?.body ?? cases.otherwise!;
  const floats: Floated[] = [];
  let fields = args;
  if (isUsed(cases.binder, scope)) {
    if (!whole) {
      const atoms = args.map((arg) => simplifier.name("field", simplifier.force(arg), floats));
      fields = atoms.map((atom) => finished(atom));
      whole = construct(con, atoms);
    }
    scope.meanings.set(cases.binder, finished(simplifier.name(cases.binder, whole, floats)));
  }
  const names = chosen?.kind === "con" ? chosen.fields : [];
  return simplifier.under(floats, () =>
    simplifier.bind(names, fields, scope, () => simplifier.simplify(body, scope, next)),
  );
}

function buildCase(simplifier: Rewriter, scrutinee: Expr, selection: Selection, ordered: boolean | undefined): Expr {
  const { cases, scope, next } = selection;
  const { facts } = simplifier;
  const before = simplifier.factOf(scrutinee);
  const binder = simplifier.rename(cases.binder, scope);
  const scalar = before.scalar || yieldsScalar(scrutinee) || (cases.alternatives[0]?.kind ?? "con") !== "con";
  if (scrutinee.kind === "var") facts.set(scrutinee.name, { value: variable(binder) });

  const branch = (body: Expr, value?: Expr): Expr => {
    facts.set(binder, { value, evaluated: true, scalar, fieldOf: before.fieldOf, stored: before.stored });
    return simplifier.simplify(body, scope, next);
  };
  const constructorBranch = (con: Constructor, fields: readonly string[], body: Expr): Alternative => {
    // A tuple that is not part of other data may yet be unboxed, which reusing it would prevent.
    const isBoxed = before.stored || siblings(simplifier.surroundings.types, con).length > 1;
    for (const field of fields) facts.set(field, STORED);
    if (isBoxed && fields.length > 0 && simplifier.enabled("reuse-constructors")) {
      facts.set(fields.at(-1)!, { stored: true, fieldOf: binder });
    }
    return when(con, fields, branch(body, construct(con, fields.map(variable))));
  };
  const alternatives = cases.alternatives.map((alternative): Alternative => {
    if (alternative.kind === "con") {
      const fields = alternative.fields.map((field) => simplifier.rename(field, scope));
      return constructorBranch(alternative.con, fields, alternative.body);
    }
    const known: Expr = { kind: "literal", literal: { kind: alternative.kind, value: alternative.value } as Literal };
    return { ...alternative, body: branch(alternative.body, known) };
  });
  let otherwise: Expr | undefined;
  const [missing, alsoMissing] = missingConstructors(simplifier, cases.alternatives) ?? [];
  if (missing && !alsoMissing) {
    const fields = Array.from({ length: missing.arity }, () => simplifier.fresh("_"));
    alternatives.push(constructorBranch(missing, fields, cases.otherwise!));
  } else if (cases.otherwise && (missing || alternatives[0]?.kind !== "con")) otherwise = branch(cases.otherwise);

  if (scrutinee.kind === "var") facts.set(scrutinee.name, before);
  facts.delete(binder);
  return tidy(simplifier, { kind: "case", scrutinee, binder, alternatives, otherwise, ordered });
}

function missingConstructors(simplifier: Rewriter, alternatives: readonly Alternative[]): Constructor[] | undefined {
  const first = alternatives[0];
  if (first?.kind !== "con") return undefined;
  const all = siblings(simplifier.surroundings.types, first.con);
  if (all.length === alternatives.length) return undefined;
  const present = new Set(alternatives.map(keyOf));
  return all.filter(({ tag }) => !present.has(tag));
}

/** Merges a case with one on the same value in its default, and removes a case that changes nothing. */
function tidy(simplifier: Rewriter, expr: Of<"case">): Expr {
  const { binder, otherwise: inner } = expr;
  const isBinder = (body: Expr): boolean => body.kind === "var" && body.name === binder;
  if (inner?.kind === "case" && isBinder(inner.scrutinee)) {
    const taken = new Set(expr.alternatives.map(keyOf));
    const rename = (body: Expr): Expr =>
      rewrite(body, (node) => (node.kind === "var" && node.name === binder ? variable(inner.binder) : node));
    // The inner binder has taken over in the inner branches, so it is the one to keep.
    const alternatives = [
      ...expr.alternatives.map((each) => ({ ...each, body: rename(each.body) })),
      ...inner.alternatives.filter((each) => !taken.has(keyOf(each))),
    ];
    return { ...inner, scrutinee: expr.scrutinee, alternatives, ordered: expr.ordered || inner.ordered };
  }
  const givesBack = (alternative: Alternative): boolean => {
    const { body } = alternative;
    if (alternative.kind !== "con" || body.kind !== "con") return isBinder(body);
    return body.args.length === 0 && body.con.tag === alternative.con.tag && body.con.type === alternative.con.type;
  };
  return expr.alternatives.every(givesBack) && (!inner || isBinder(inner)) ? expr.scrutinee : expr;
}

/** Gives `use` a form of `next` that it may put into several branches. */
export function copyably(simplifier: Rewriter, next: Continuation, use: (next: Continuation) => Expr): Expr {
  if (next.kind === "stop" || next.copyable) return use(next);
  if (next.kind === "apply") {
    return copyably(simplifier, next.next, (rest) => {
      const floats: Floated[] = [];
      const args = next.args.map((arg) => finished(simplifier.name("arg", simplifier.force(arg), floats)));
      return simplifier.under(floats, () => use({ ...next, args, next: rest, copyable: true }));
    });
  }
  if (next.kind === "fold")
    return copyably(simplifier, next.next, (rest) => shareFold(simplifier, { ...next, next: rest }, use));
  if (!simplifier.enabled("case-of-case")) return simplifier.rebuild(use(STOP), next);
  return copyably(simplifier, next.next, (rest) => {
    const joins: Omit<Of<"join">, "body">[] = [];
    const cases = shareBranches(simplifier, { ...next, next: rest }, joins);
    const { expr, uses } = analyse(cases);
    const scope = openScope(uses, next.scope.nesting);
    const body = use({ kind: "select", cases: expr as Of<"case">, scope, next: STOP, copyable: true });
    return joins.reduce((inner: Expr, join) => ({ ...join, body: inner }), body);
  });
}

/** Simplifies the branches of `selection`, and moves the large ones to `joins`. */
function shareBranches(simplifier: Rewriter, selection: Selection, joins: Omit<Of<"join">, "body">[]): Of<"case"> {
  const { cases, scope, next } = selection;
  const share = (names: readonly string[], simplifyBody: (params: readonly string[]) => Expr): Expr => {
    const params = names.map((name) => simplifier.rename(name, scope));
    const value = simplifyBody(params);
    const label = simplifier.fresh("join");
    const jump: Expr = { kind: "jump", label, args: names.map((name) => variable(inputName(name))) };
    if (fits(value, SMALL_BRANCH))
      return params.reduce((body: Expr, name, at) => letIn(name, jump.args[at]!, body), value);
    joins.push({ kind: "join", label, params, value });
    return jump;
  };
  if (cases.alternatives.length > MAX_COPIED_ALTERNATIVES) {
    const body = share([cases.binder], ([param]) => select(simplifier, variable(param!), selection));
    return { ...evaluate(inputName(cases.binder), truth(true), body), ordered: cases.ordered };
  }
  const branch = (fields: readonly string[], body: Expr): Expr =>
    share(
      [cases.binder, ...fields].filter((name) => isUsed(name, scope)),
      () => simplifier.simplify(body, scope, next),
    );
  return {
    kind: "case",
    scrutinee: truth(true),
    binder: inputName(cases.binder),
    alternatives: cases.alternatives.map((each): Alternative => {
      if (each.kind !== "con") return { ...each, body: branch([], each.body) };
      return when(each.con, each.fields.map(inputName), branch(each.fields, each.body));
    }),
    otherwise: cases.otherwise && branch([], cases.otherwise),
    ordered: cases.ordered,
  };
}

/** A shared case is read again as input, where its binders must differ from the output names that are free in it. */
function inputName(name: string): string {
  return `${name}'`;
}
