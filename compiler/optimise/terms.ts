// Building, classifying and measuring Core terms.
import { PRIMITIVES } from "../../primitives/table.ts";
import { FALSE, TRUE } from "../core/builtin.ts";
import type { Alternative, Binding, Constructor, Definition, Expr, Program } from "../core/syntax.ts";
import { bindersOf, forEachChild, mapChildren, visit } from "../core/walk.ts";
import type { Origin } from "../../base/source.ts";

export type Of<Kind extends Expr["kind"]> = Extract<Expr, { readonly kind: Kind }>;

/** The optimiser recurses over terms, so it leaves alone a definition that is nested deeper than this. */
export const MAX_DEPTH = 500;

const MIN_TABLE_SIZE = 60;

export class TooDeep extends Error {}

export const variable = (name: string): Of<"var"> => ({ kind: "var", name });
export const global = (name: string): Of<"global"> => ({ kind: "global", name });
export const construct = (con: Constructor, args: readonly Expr[] = []): Of<"con"> => ({ kind: "con", con, args });
export const integer = (value: bigint): Expr => ({ kind: "literal", literal: { kind: "integer", value } });
export const truth = (value: boolean): Expr => construct(value ? TRUE : FALSE);
export const letIn = (name: string, value: Expr, body: Expr): Expr => ({ kind: "let", name, value, body });

export function apply(fn: Expr, args: readonly Expr[], origin?: Origin): Expr {
  return args.length === 0 ? fn : { kind: "apply", fn, args, origin };
}

export function lambda(params: readonly string[], body: Expr, origin?: Origin): Of<"lambda"> {
  return { kind: "lambda", params, body, origin };
}

export function evaluate(binder: string, scrutinee: Expr, body: Expr): Of<"case"> {
  return { kind: "case", scrutinee, binder, alternatives: [], otherwise: body };
}

export function when(con: Constructor, fields: readonly string[], body: Expr): Alternative {
  return { kind: "con", con, fields, body };
}

export function letsAround(bindings: readonly Binding[], body: Expr): Expr {
  return bindings.reduceRight((inner, { name, value }) => letIn(name, value, inner), body);
}

/** The part of a name that the programmer wrote. */
export function stem(name: string): string {
  const mark = name.indexOf("#");
  return mark < 0 ? name : name.slice(0, mark);
}

let namesMade = 0;

/** A name that no term has yet. The simplifier numbers every name afresh, so the counter never shows. */
export function freshName(like: string): string {
  return `${stem(like)}#_${namesMade++}`;
}

/** A name for a definition that comes out of `owner`. It is added to `taken`. */
export function freshGlobal(owner: string, like: string, taken: Set<string>): string {
  let name = `${owner}.${like}`;
  for (let count = 2; taken.has(name); count++) name = `${owner}.${like}${count}`;
  taken.add(name);
  return name;
}

/** Costs nothing to copy. */
export function isAtom(expr: Expr): boolean {
  if (expr.kind === "literal") return expr.literal.kind !== "string";
  return expr.kind === "var" || expr.kind === "global" || (expr.kind === "con" && expr.args.length === 0);
}

export function isFailure(expr: Expr): boolean {
  return expr.kind === "fail" || (expr.kind === "prim" && expr.op === "error");
}

/** A primitive or a literal whose value is a number or a character. */
export function yieldsScalar(expr: Expr): boolean {
  if (expr.kind !== "prim") return expr.kind === "literal" && isAtom(expr);
  const { result } = PRIMITIVES[expr.op];
  return result === "num" || result === "integer" || result === "float" || result === "char";
}

/** `case p of (a, b) -> a`. As a thunk of its own it does not keep `b` alive, since the collector resolves it. */
export function isSelector(expr: Expr): expr is Of<"case"> & { readonly scrutinee: Of<"var"> } {
  if (expr.kind !== "case" || expr.scrutinee.kind !== "var" || expr.otherwise) return false;
  const [only, second] = expr.alternatives;
  return !second && only?.kind === "con" && only.body.kind === "var" && only.fields.includes(only.body.name);
}

/** Whether `expr` has at most `limit` nodes, all of which pass `test`. It looks at no more than that. */
export function fits(expr: Expr, limit: number, test?: (node: Expr) => boolean): boolean {
  let left = limit;
  const count = (node: Expr): void => {
    if (--left < 0) return;
    if (test && !test(node)) left = -1;
    else forEachChild(node, count);
  };
  count(expr);
  return left >= 0;
}

export function branchesOf({ alternatives, otherwise }: Of<"case">): Expr[] {
  const bodies = alternatives.map(({ body }) => body);
  return otherwise ? [...bodies, otherwise] : bodies;
}

/** The terms that may give the value of `expr`. */
export function tailsOf(expr: Expr, tails: Expr[] = []): Expr[] {
  if (expr.kind === "case") for (const branch of branchesOf(expr)) tailsOf(branch, tails);
  else if (expr.kind === "let" || expr.kind === "letrec") tailsOf(expr.body, tails);
  else if (expr.kind === "join") tailsOf(expr.value, tailsOf(expr.body, tails));
  else if (expr.kind !== "jump" && !isFailure(expr)) tails.push(expr);
  return tails;
}

/** Rewrites from the leaves upwards. What holds no change keeps its identity, which later passes rely on to skip it. */
export function rewrite(expr: Expr, change: (node: Expr) => Expr): Expr {
  return change(descend(expr, (child) => rewrite(child, change)));
}

/** `mapChildren`, but gives `expr` itself if no child changes. */
export function descend(expr: Expr, change: (child: Expr) => Expr): Expr {
  let changed = false;
  const rebuilt = mapChildren(expr, (child) => {
    const result = change(child);
    changed ||= result !== child;
    return result;
  });
  return changed ? rebuilt : expr;
}

/** A copy in which every name bound inside is new. */
export function freshCopy(expr: Expr): Expr {
  const names = new Map<string, string>();
  visit(expr, (node) => {
    for (const name of bindersOf(node)) names.set(name, freshName(name));
    if (node.kind === "join") names.set(node.label, freshName(node.label));
  });
  const renamed = (name: string): string => names.get(name) ?? name;
  return rewrite(expr, (node) => {
    switch (node.kind) {
      case "var":
      case "let":
        return { ...node, name: renamed(node.name) };
      case "lambda":
        return { ...node, params: node.params.map(renamed) };
      case "letrec":
        return { ...node, bindings: node.bindings.map(({ name, value }) => ({ name: renamed(name), value })) };
      case "join":
        return { ...node, label: renamed(node.label), params: node.params.map(renamed) };
      case "jump":
        return { ...node, label: renamed(node.label) };
      case "case": {
        const alternatives = node.alternatives.map((each) =>
          each.kind === "con" ? { ...each, fields: each.fields.map(renamed) } : each,
        );
        return { ...node, binder: renamed(node.binder), alternatives };
      }
      default:
        return node;
    }
  });
}

/** A bit for each kind of node that does something. */
export const KINDS: Readonly<Record<Expr["kind"], number>> = {
  global: 0,
  literal: 0,
  con: 0,
  fail: 0,
  var: 1,
  prim: 2,
  apply: 4,
  lambda: 8,
  let: 16,
  letrec: 32,
  case: 64,
  join: 128,
  jump: 256,
};

export interface Summary {
  readonly size: number;
  readonly depth: number;
  /** How often it mentions each global. */
  readonly globals: ReadonlyMap<string, number>;
  /** The `KINDS` of its nodes, combined. */
  readonly kinds: number;
}

const summaries = new WeakMap<Expr, Summary>();

export function recordSummary(expr: Expr, summary: Summary): void {
  summaries.set(expr, summary);
}

/** Measured once for each term, level by level. */
export function summarise(expr: Expr): Summary {
  const known = summaries.get(expr);
  if (known) return known;
  const summary = { size: 0, depth: 0, globals: new Map<string, number>(), kinds: 0 };
  const nodes = [expr];
  const push = (child: Expr): void => void nodes.push(child);
  while (summary.size < nodes.length) {
    summary.depth++;
    for (const levelEnd = nodes.length; summary.size < levelEnd; summary.size++) {
      const node = nodes[summary.size]!;
      if (node.kind === "global") summary.globals.set(node.name, (summary.globals.get(node.name) ?? 0) + 1);
      else forEachChild(node, push);
      summary.kinds |= KINDS[node.kind];
    }
  }
  summaries.set(expr, summary);
  return summary;
}

export function contains(expr: Expr, kind: Expr["kind"]): boolean {
  return (summarise(expr).kinds & KINDS[kind]) !== 0;
}

/** A long literal, which no pass can improve. */
export function isTable(expr: Expr): boolean {
  const { kinds, size } = summarise(expr);
  return kinds === 0 && size > MIN_TABLE_SIZE;
}

export function isTooDeep(expr: Expr): boolean {
  return summarise(expr).depth > MAX_DEPTH;
}

/** Applies `change` to every definition that is not too deep. Gives `program` itself if none changes. */
export function mapDefinitions(program: Program, change: (value: Expr, name: string) => Expr): Program {
  const definitions = program.definitions.map((definition): Definition => {
    const value = isTooDeep(definition.value) ? definition.value : change(definition.value, definition.name);
    return value === definition.value ? definition : { ...definition, value };
  });
  return definitions.every((each, index) => each === program.definitions[index])
    ? program
    : { ...program, definitions };
}

/** How often each global is mentioned in what the entry point reaches. The run counts as a mention of the entry. */
export function countMentions(program: Program): Map<string, number> {
  const values = new Map(program.definitions.map(({ name, value }) => [name, value]));
  const mentions = new Map([[program.entry, 1]]);
  for (const name of mentions.keys()) {
    for (const [used, count] of summarise(values.get(name)!).globals) {
      mentions.set(used, (mentions.get(used) ?? 0) + count);
    }
  }
  return mentions;
}

export function dropUnreachable(program: Program): Program {
  const mentions = countMentions(program);
  if (mentions.size === program.definitions.length) return program;
  return { ...program, definitions: program.definitions.filter(({ name }) => mentions.has(name)) };
}
