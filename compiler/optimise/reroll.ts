// Loop rerolling. A long list whose elements differ only in their constants becomes a loop over a table of those:
//
//     [sq (k + 1), sq (k + 2), ...]    ==>    [sq (k + n) | n <- [1, 2, ...]]
//
// Where the elements have a few shapes between them, each row of the table starts with the number of its shape.
import type { Origin } from "../../base/source.ts";
import { SELDOM_FAILING, spanning } from "../core/alike.ts";
import { CONS, NIL, tuple } from "../core/builtin.ts";
import { LOCAL_PIECE, wholeOf } from "../core/pieces.ts";
import type { Alternative, Definition, Expr, Program } from "../core/syntax.ts";
import { bindersOf, mapChildren, visit } from "../core/walk.ts";
import { apply, construct, descend, fits, freshName, global, integer, isAtom, isTable, lambda } from "./terms.ts";
import { dropUnreachable, letIn, mapDefinitions, summarise, variable, when, type Of } from "./terms.ts";

const MIN_ELEMENTS = 24;
/** The least average number of elements for each shape. */
const MIN_ALIKE = 6;
const MAX_ELEMENT_SIZE = 300;
const MAX_COLUMNS = 32;
const TABLE_PIECE = 48;

/** An element of a list, with its constants and its positions in the order of `visit`. */
interface Element {
  readonly expr: Expr;
  /** The same for elements that differ only in those, and in the names that they bind. */
  readonly shape: string;
  readonly constants: readonly Expr[];
  readonly origins: readonly Origin[];
}

const isCell = (expr: Expr): expr is Of<"con"> =>
  expr.kind === "con" && expr.con.type === CONS.type && expr.args.length > 0;
const isData = (node: Expr): boolean => node.kind === "literal" || node.kind === "con";
const isConstant = (expr: Expr): boolean => isData(expr) && fits(expr, MAX_ELEMENT_SIZE, isData);

function spine(list: Expr): { items: Expr[]; rest: Expr } {
  const items: Expr[] = [];
  let rest = list;
  for (; isCell(rest); rest = rest.args[1]!) items.push(rest.args[0]!);
  return { items, rest };
}

/** Whether `node` itself can give an error, for which its exact position would be wanted. */
function mayFail(node: Expr): boolean {
  if (node.kind !== "prim") return node.kind === "fail";
  const divisor = node.op === "div" || node.op === "mod" || node.op === "divide" ? node.args[1] : undefined;
  return divisor?.kind === "literal" ? Number(divisor.literal.value) === 0 : !SELDOM_FAILING.has(node.op);
}

export function reroll(program: Program): Program {
  const reroller = new Reroller(program);
  const result = mapDefinitions(program, (value, name) =>
    summarise(value).depth < MIN_ELEMENTS || isTable(value) || reroller.joined.has(value)
      ? value
      : reroller.term(value, name),
  );
  return result === program
    ? program
    : dropUnreachable({ ...result, definitions: [...reroller.tables, ...result.definitions] });
}

class Reroller {
  readonly tables: Definition[] = [];
  /** The pieces that have become part of the loop for an earlier one. */
  readonly joined = new Set<Expr>();
  /** The pieces that were looked at for that. */
  private readonly tried = new Set<Expr>();
  private readonly locals = new Map<string, Expr>();
  private readonly definitions: ReadonlyMap<string, Definition>;
  private readonly verdicts = new Map<string, boolean>();

  constructor({ definitions }: Program) {
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
  }

  term(expr: Expr, owner: string): Expr {
    const inner = (part: Expr): Expr => this.term(part, owner);
    if (expr.kind === "letrec" && expr.bindings[0]!.name.startsWith(LOCAL_PIECE)) {
      for (const { name, value } of expr.bindings) this.locals.set(name, value);
      const body = inner(expr.body);
      const bindings = expr.bindings.flatMap(({ name, value }) =>
        this.joined.has(value) ? [] : { name, value: inner(value) },
      );
      return bindings.length > 0 ? { kind: "letrec", bindings, body } : body;
    }
    const { items, rest } = spine(expr);
    if (items.length < MIN_ELEMENTS) return descend(expr, inner);

    const elements = items.map((item) => this.element(item));
    const whole = elements.includes(undefined) ? undefined : this.withPieces(elements as Element[], rest, owner);
    if (whole) return whole;
    let list = inner(rest);
    let changed = list !== rest;
    for (let end = items.length; end > 0;) {
      const start = elements.findLastIndex((each, at) => at < end && !each) + 1;
      const loop = this.loop(elements.slice(start, end) as Element[], () => list, owner);
      const stop = loop ? start : Math.max(start - 1, 0);
      if (loop) [list, changed] = [loop, true];
      for (const item of loop ? [] : items.slice(stop, end).reverse()) {
        const head = inner(item);
        changed ||= head !== item;
        list = construct(CONS, [head, list]);
      }
      end = stop;
    }
    return changed ? list : expr;
  }

  /** One loop for `first`, and for the pieces of the same list that `start` leads to. */
  private withPieces(first: readonly Element[], start: Expr, owner: string): Expr | undefined {
    const [elements, pieces] = [[...first], [] as Expr[]];
    let rest = start;
    for (let piece = this.pieceAt(rest); piece && !this.tried.has(piece); piece = this.pieceAt(rest)) {
      const next = spine(piece);
      const more = next.items.map((item) => this.element(item));
      if (more.length === 0 || more.includes(undefined)) break;
      this.tried.add(piece);
      pieces.push(piece);
      elements.push(...(more as Element[]));
      rest = next.rest;
    }
    const loop = pieces.length > 0 ? this.loop(elements, () => this.term(rest, owner), owner) : undefined;
    if (loop) for (const piece of pieces) this.joined.add(piece);
    return loop;
  }

  private pieceAt(expr: Expr): Expr | undefined {
    if (expr.kind === "var") return expr.name.startsWith(LOCAL_PIECE) ? this.locals.get(expr.name) : undefined;
    return expr.kind === "global" && wholeOf(expr.name) !== expr.name
      ? this.definitions.get(expr.name)!.value
      : undefined;
  }

  /** Static data, in pieces. */
  private table(rows: readonly Expr[], owner: string): Expr {
    let list: Expr = construct(NIL);
    for (let end = rows.length; end > 0; end -= TABLE_PIECE) {
      const value = rows
        .slice(Math.max(end - TABLE_PIECE, 0), end)
        .reduceRight((rest, row) => construct(CONS, [row, rest]), list);
      const name = `${owner}.table~${this.tables.length}`;
      this.tables.push({ name, value });
      list = global(name);
    }
    return list;
  }

  /** An error in the library is reported at the script's call. */
  private failsAtItsCall(name: string): boolean {
    let verdict = this.verdicts.get(name);
    if (verdict !== undefined) return verdict;
    verdict = false;
    const reached = new Set([name]);
    for (const each of reached) {
      const { value, origin } = this.definitions.get(each)!;
      if (origin?.shipped === false) continue;
      visit(value, (node) => {
        if (node.kind === "global") reached.add(node.name);
        return !(verdict ||= mayFail(node));
      });
    }
    this.verdicts.set(name, verdict);
    return verdict;
  }

  private element(expr: Expr): Element | undefined {
    if (!fits(expr, MAX_ELEMENT_SIZE)) return undefined;
    const [parts, constants, origins] = [[] as unknown[], [] as Expr[], [] as Origin[]];
    const numbers = new Map<string, number>();
    let sharable = true;
    visit(expr, (node) => {
      if (isConstant(node)) {
        parts.push("!");
        constants.push(node);
        return false;
      }
      sharable &&= !mayFail(node) && !(node.kind === "global" && this.failsAtItsCall(node.name));
      if ("origin" in node && node.origin) origins.push(node.origin);
      const binders = bindersOf(node);
      for (const name of binders) numbers.set(name, numbers.size);
      if (node.kind === "join") numbers.set(node.label, numbers.size);
      parts.push(node.kind, binders.length, headOf(node, numbers));
      return sharable;
    });
    return sharable && constants.length <= MAX_COLUMNS
      ? { expr, shape: parts.join(" "), constants, origins }
      : undefined;
  }

  /** The list of `elements` in front of `rest`, if they are enough alike. */
  private loop(elements: readonly Element[], rest: () => Expr, owner: string): Expr | undefined {
    if (elements.length < MIN_ELEMENTS || elements.every(({ expr }) => isAtom(expr) || isConstant(expr)))
      return undefined;
    const groups = new Map<string, Element[]>();
    for (const element of elements) if (!groups.get(element.shape)?.push(element)) groups.set(element.shape, [element]);
    if (groups.size * MIN_ALIKE > elements.length) return undefined;

    const shapes = [...groups.values()].map((group) => {
      const varies = group[0]!.constants.map((first, at) =>
        group.some(({ constants }) => !isSame(first, constants[at]!)),
      );
      return { group, varies, width: varies.filter(Boolean).length };
    });
    const columns = Array.from({ length: Math.max(1, ...shapes.map(({ width }) => width)) }, () =>
      freshName("constant"),
    );
    const con = tuple(columns.length + 1);
    const rows = new Map<Element, Expr>();
    shapes.forEach(({ group, varies }, index) => {
      for (const element of group) {
        const own = element.constants.filter((_, at) => varies[at]);
        rows.set(element, construct(con, [integer(BigInt(index)), ...columns.map((_, at) => own[at] ?? integer(0n))]));
      }
    });
    const table = this.table(
      elements.map((element) => rows.get(element)!),
      owner,
    );

    const [go, end, left] = [freshName("go"), freshName("end"), freshName("rows")];
    const [row, more, shape] = [freshName("row"), freshName("more"), freshName("shape")];
    const bodies = shapes.map(({ group, varies }) => generalise(group, varies, columns));
    const choices = bodies.slice(1).map((body, at): Alternative => ({ kind: "integer", value: BigInt(at + 1), body }));
    const head = choices.length === 0 ? bodies[0]! : select(shape, choices, bodies[0]);
    const cell = construct(CONS, [head, apply(variable(go), [variable(more)])]);
    const body = select(left, [
      when(NIL, [], variable(end)),
      when(CONS, [row, more], select(row, [when(con, [shape, ...columns], cell)])),
    ]);
    const bindings = [{ name: go, value: lambda([left], body, spanning(elements.flatMap(({ origins }) => origins))) }];
    return letIn(end, rest(), { kind: "letrec", bindings, body: apply(variable(go), [table]) });
  }
}

function select(name: string, alternatives: readonly Alternative[], otherwise?: Expr): Expr {
  return { kind: "case", scrutinee: variable(name), binder: freshName("matched"), alternatives, otherwise };
}

/** All of a node but its children, its binders and its position. */
function headOf(node: Expr, numbers: ReadonlyMap<string, number>): string | number | undefined {
  switch (node.kind) {
    case "var":
      return numbers.get(node.name) ?? node.name;
    case "global":
      return node.name;
    case "con":
      return `${node.con.type} ${node.con.name}`;
    case "prim":
      return `${node.op} ${!node.scalar}`;
    case "apply":
      return node.args.length;
    case "jump":
      return numbers.get(node.label);
    case "case": {
      const keys = node.alternatives.map((each) =>
        each.kind === "con" ? `${each.con.type} ${each.con.name}` : `${each.kind} ${each.value}`,
      );
      return `${keys} ${!node.otherwise} ${!node.ordered}`;
    }
    default:
      return "";
  }
}

function isSame(a: Expr, b: Expr): boolean {
  if (a.kind === "literal")
    return b.kind === a.kind && a.literal.kind === b.literal.kind && Object.is(a.literal.value, b.literal.value);
  if (a.kind !== "con" || b.kind !== "con" || a.con.type !== b.con.type || a.con.name !== b.con.name) return false;
  return a.args.every((arg, at) => isSame(arg, b.args[at]!));
}

/** Any element of `group`, with `columns` for the constants that vary. */
function generalise(group: readonly Element[], varies: readonly boolean[], columns: readonly string[]): Expr {
  const origin = spanning(group.flatMap(({ origins }) => origins));
  let [constant, column] = [0, 0];
  const rewrite = (expr: Expr): Expr => {
    if (isConstant(expr)) return varies[constant++] ? variable(columns[column++]!) : expr;
    const result = mapChildren(expr, rewrite);
    return "origin" in result && result.origin ? { ...result, origin } : result;
  };
  return rewrite(group[0]!.expr);
}
