// Compiles pattern matching to `case` (book ch. 5). Rows are tried from the top, and patterns from the left.
// The rows are split into runs by their first pattern, and a run that fails jumps to the next:
//
//   variables and irrefutable patterns   bind lazily, and go on to the next column
//   constructors and constants           one case, with the rows of each alternative matched further
//   many constant lists                  one search of a table, and a case on what it finds
//   n+k, a repeated variable, a string   a test of its own
import type { Alternative, Binding, Expr } from "../../core/syntax.ts";
import { listPattern } from "../modules/patterns.ts";
import { isIrrefutable, type Pattern } from "../names/terms.ts";
import type { Context } from "./context.ts";
import { integer, lets, local, text } from "./forms.ts";
import { type Key, keyOf, search, spell } from "./keys.ts";

/** The elements of constant lists that one definition may have spelt out. */
const MAX_SPELT = 160;
/** Searching a table for so few would take more code. */
const ALWAYS_SPELT = 2;

/** What to do when nothing matches. It is small, and may be asked for any number of times. */
export type Failure = () => Expr;

export type Attempt = (fail: Failure) => Expr;

export interface Row {
  readonly patterns: readonly Pattern[];
  /** Called at most once, with the variables of the patterns bound in the context. */
  readonly body: Attempt;
  /** The parts of irrefutable patterns that have been passed over. */
  readonly selections?: readonly Binding[];
}

export function match(context: Context, subjects: readonly Expr[], rows: readonly Row[], fail: Failure): Expr {
  const [subject, ...rest] = subjects;
  if (subject === undefined) {
    const finish =
      (row: Row): Attempt =>
      (next) =>
        lets(row.selections ?? [], row.body(next));
    return firstOf(context, rows.map(finish), fail);
  }
  const attempts = splitRuns(context, rows).map(({ kind, run }): Attempt => {
    if (kind === "table") return (next) => matchTable(context, subject, rest, run, next);
    if (kind === "lazy")
      return (next) =>
        match(
          context,
          rest,
          run.map((row) => bindFirst(context, subject, row)),
          next,
        );
    if (kind === "case") return (next) => matchCase(context, subject, rest, run, next);
    return (next) => matchTest(context, subject, rest, run[0] as Row, next);
  });
  return firstOf(context, attempts, fail);
}

/** A name for the value in one column, after a variable that stands there. */
export function columnName(context: Context, column: readonly (Pattern | undefined)[]): string {
  const named = column.find((pattern) => pattern?.kind === "variable");
  return context.fresh(named?.value.name ?? "arg");
}

/** One selector for each part of an irrefutable pattern that is used. `name` binds a variable. */
export function selectors(
  context: Context,
  subject: Expr,
  pattern: Pattern,
  name = context.bind.bind(context),
): Binding[] {
  if (pattern.kind !== "constructor") return [];
  return pattern.args.flatMap((part, index) => {
    if (part.kind === "variable" && !part.value.used) return [];
    const value = context.unpack(subject, pattern.info.core, (fields) => fields[index] as Expr);
    if (part.kind === "variable") return [{ name: name(part.value), value }];
    const holder = context.fresh("part");
    return [{ name: holder, value }, ...selectors(context, local(holder), part, name)];
  });
}

/** Each attempt falls through to the next by way of a join point. Those after one that cannot fail are dropped. */
function firstOf(context: Context, attempts: readonly Attempt[], fail: Failure): Expr {
  const fallible: { readonly label: string; readonly body: Expr }[] = [];
  let last: Expr | undefined;
  for (let index = 0; last === undefined; index++) {
    const attempt = attempts[index] as Attempt;
    if (index === attempts.length - 1) last = attempt(fail);
    else {
      let label: string | undefined;
      const body = attempt(() => ({ kind: "jump", label: (label ??= context.fresh("next")), args: [] }));
      if (label === undefined) last = body;
      else fallible.push({ label, body });
    }
  }
  return fallible.reduceRight(
    (value: Expr, { label, body }) => ({ kind: "join", label, params: [], value, body }),
    last,
  );
}

function firstPattern(row: Row): Pattern {
  return row.patterns[0] as Pattern;
}

function replaceFirst(row: Row, parts: readonly Pattern[]): Row {
  return { ...row, patterns: [...parts, ...row.patterns.slice(1)] };
}

function spellFirst(row: Row): Row {
  const pattern = firstPattern(row);
  if (pattern.kind !== "literal" || pattern.literal.kind !== "string" || !pattern.spelt) return row;
  const { span } = pattern;
  const characters = [...pattern.literal.value].map((letter): Pattern => {
    return { kind: "literal", literal: { kind: "char", value: letter.codePointAt(0) ?? 0 }, span };
  });
  return replaceFirst(row, [listPattern(characters, span)]);
}

/** What selects a pattern's alternative in a `case`, if it has one. */
export function caseKey(pattern: Pattern | undefined): number | bigint | undefined {
  if (pattern?.kind === "constructor") return pattern.info.core.tag;
  return pattern?.kind === "literal" && pattern.literal.kind !== "string" ? pattern.literal.value : undefined;
}

interface Run {
  readonly kind: "lazy" | "case" | "test" | "table";
  readonly run: Row[];
}

/** The rows that are to be looked up in tables: long stretches of constant lists, and short ones once the allowance is spent. */
function tabled(context: Context, rows: readonly Row[]): Set<Row> {
  const chosen = new Set<Row>();
  for (let start = 0, end = 0; start < rows.length; start = ++end) {
    let elements = 0;
    for (let key; end < rows.length && (key = keyOf(firstPattern(rows[end]!))); end++) elements += key.length;
    if (elements <= ALWAYS_SPELT || context.spelt + elements <= MAX_SPELT) continue;
    for (const row of rows.slice(start, end)) chosen.add(row);
  }
  return chosen;
}

function splitRuns(context: Context, rows: readonly Row[]): Run[] {
  const runs: Run[] = [];
  const inTables = tabled(context, rows);
  for (const given of rows) {
    const last = runs.at(-1);
    if (inTables.has(given)) {
      if (last?.kind === "table") last.run.push(given);
      else runs.push({ kind: "table", run: [given] });
      continue;
    }
    const row = spellFirst(given);
    const pattern = firstPattern(row);
    // After a row that evaluates a product, an irrefutable pattern loses nothing by joining its case.
    const lazy = isIrrefutable(pattern) && !(pattern.kind === "constructor" && last?.kind === "case");
    const kind = lazy ? "lazy" : caseKey(pattern) === undefined ? "test" : "case";
    if (last?.kind === kind && kind !== "test") last.run.push(row);
    else runs.push({ kind, run: [row] });
  }
  return runs;
}

function bindFirst(context: Context, subject: Expr, row: Row): Row {
  const pattern = firstPattern(row);
  if (pattern.kind === "variable") context.meanings.set(pattern.value, subject);
  const selections = [...(row.selections ?? []), ...selectors(context, subject, pattern)];
  return { patterns: row.patterns.slice(1), body: row.body, selections };
}

function matchCase(context: Context, subject: Expr, rest: readonly Expr[], run: readonly Row[], fail: Failure): Expr {
  const byKey = new Map<ReturnType<typeof caseKey>, Row[]>();
  for (const row of run) {
    const key = caseKey(firstPattern(row));
    if (!byKey.get(key)?.push(row)) byKey.set(key, [row]);
  }
  const alternatives = [...byKey].map(([key, rows]): Alternative => {
    const pattern = firstPattern(rows[0] as Row);
    if (keyOf(pattern)?.length) context.spelt++;
    const opened = rows.map((row) => {
      const first = firstPattern(row);
      return replaceFirst(row, first.kind === "constructor" ? first.args : []);
    });
    if (pattern.kind !== "constructor") {
      const body = match(context, rest, opened, fail);
      return typeof key === "bigint" ? { kind: "integer", value: key, body } : { kind: "char", value: key ?? 0, body };
    }
    const fields = pattern.args.map((_, index) =>
      columnName(
        context,
        opened.map((row) => row.patterns[index]),
      ),
    );
    const body = match(context, [...fields.map(local), ...rest], opened, fail);
    return { kind: "con", con: pattern.info.core, fields, body };
  });
  const first = firstPattern(run[0] as Row);
  const exhaustive = first.kind === "constructor" && first.info.owner.constructors.length === alternatives.length;
  const binder = context.fresh("matched");
  return { kind: "case", scrutinee: subject, binder, alternatives, ...(!exhaustive && { otherwise: fail() }) };
}

function matchTable(context: Context, subject: Expr, rest: readonly Expr[], run: readonly Row[], fail: Failure): Expr {
  const byKey = new Map<string, { readonly key: Key; readonly rows: Row[] }>();
  for (const row of run) {
    const key = keyOf(firstPattern(row))!;
    const [spelling, opened] = [spell(key), replaceFirst(row, [])];
    if (!byKey.get(spelling)?.rows.push(opened)) byKey.set(spelling, { key, rows: [opened] });
  }
  const entries = [...byKey.values()];
  const scrutinee = search(
    context,
    entries.map(({ key }) => key),
    subject,
  );
  const alternatives = entries.map(({ rows }, index): Alternative => ({
    kind: "integer",
    value: BigInt(index + 1),
    body: match(context, rest, rows, fail),
  }));
  return { kind: "case", scrutinee, binder: context.fresh("key"), alternatives, otherwise: fail() };
}

function matchTest(context: Context, subject: Expr, rest: readonly Expr[], row: Row, fail: Failure): Expr {
  const pattern = firstPattern(row);
  const origin = context.origin(pattern.span);
  if (pattern.kind === "plus") {
    const name = columnName(context, [pattern.pattern]);
    const args = [subject, integer(pattern.amount)];
    const inner = match(context, [local(name), ...rest], [replaceFirst(row, [pattern.pattern])], fail);
    const bound = lets([{ name, value: { kind: "prim", op: "subtract", args, origin } }], inner);
    const large = context.conditional({ kind: "prim", op: "ge", args, scalar: true, origin }, bound, fail());
    return context.conditional({ kind: "prim", op: "integer", args: [subject], origin }, large, fail());
  }
  const other =
    pattern.kind === "repeat"
      ? context.meaning(pattern.value)
      : text(pattern.kind === "literal" ? String(pattern.literal.value) : "");
  const inner = match(context, rest, [{ patterns: row.patterns.slice(1), body: row.body }], fail);
  const equal: Expr = { kind: "prim", op: "eq", args: [other, subject], origin };
  return lets(row.selections ?? [], context.conditional(equal, inner, fail()));
}
