// Finds the arguments that no equation matches, and the equations that no arguments reach, by building the tree of
// decisions that matching makes (book 5.2) and looking at its leaves.
//
// Each warning is certain. An equation with a failing guard or a repeated variable may or may not apply, so it both
// covers its patterns and lets them through. Where an n+k pattern stands, a case is missing only if it is a natural.
import { warning } from "../../../base/problems.ts";
import type { Diagnostic } from "../../../base/source.ts";
import { listPattern } from "../modules/patterns.ts";
import type { ConstructorInfo } from "../names/entities.ts";
import type { Binding, Body, Pattern } from "../names/terms.ts";
import { BOOL } from "../types/primitive.ts";
import { printExample, type Part } from "./example.ts";

/** The tree can be exponential in size, so the search gives up after this many steps for each part of a pattern. */
const STEPS_PER_PART = 100;
const DEEPEST = 600;

/** How the warning starts. */
export const MISSING_CASE = "a case is missing from";

/** What one part of the arguments must be. */
type Test = { readonly part: Part } & (
  | { readonly kind: "constructor"; readonly info: ConstructorInfo; readonly args: readonly Pattern[] }
  | { readonly kind: "constant"; readonly value: bigint | number }
  | { readonly kind: "least"; readonly value: bigint }
);

interface Row {
  readonly index: number;
  readonly tests: readonly Test[];
  /** It applies whenever its tests pass. */
  readonly sure: boolean;
}

export function checkCoverage(binding: Binding): Diagnostic[] {
  if (binding.kind !== "function") return [];
  const [{ name, arity, span }] = binding.values;
  const { equations } = binding;
  const parameters = Array.from({ length: arity }, (): Part => ({}));
  const rows = equations.map(({ patterns, body }, index) => ({
    index,
    tests: patterns.flatMap((pattern, at) => testsFor(pattern, parameters[at] as Part)),
    sure: alwaysHolds(body) && !patterns.some(repeats),
  }));
  const size = equations.reduce((sum, { patterns }) => patterns.reduce((n, each) => n + sizeOf(each), sum + 1), 0);
  const search = new Search(size * STEPS_PER_PART, () => printExample(name, parameters));
  const finished = search.explore(rows, 0, false);

  const unreached = finished ? equations.filter((_, index) => !search.reached.has(index)) : [];
  const note = "the equations above it match all that it does";
  const found = unreached.map((each) => warning(`this equation of \`${name}\` can never be reached`, each.span, note));
  if (search.missing === undefined) return found;
  return [warning(`${MISSING_CASE} \`${name}\``, span, `no equation matches  ${search.missing}`), ...found];
}

function alwaysHolds({ alternatives }: Body): boolean {
  return alternatives.some(
    ({ guard }) =>
      !guard || (guard.kind === "constructor" && guard.info.owner === BOOL.head && guard.info.name === "True"),
  );
}

function repeats(pattern: Pattern): boolean {
  if (pattern.kind === "plus") return repeats(pattern.pattern);
  return pattern.kind === "repeat" || (pattern.kind === "constructor" && pattern.args.some(repeats));
}

function sizeOf(pattern: Pattern): number {
  if (pattern.kind === "literal" && pattern.literal.kind === "string") return 1 + 2 * pattern.literal.value.length;
  return pattern.kind === "constructor" ? pattern.args.reduce((sum, arg) => sum + sizeOf(arg), 1) : 1;
}

/** One test, or none for a variable. */
function testsFor(pattern: Pattern, part: Part): Test[] {
  if (pattern.kind === "constructor") return [{ part, kind: "constructor", info: pattern.info, args: pattern.args }];
  if (pattern.kind === "plus") {
    const [inner] = testsFor(pattern.pattern, part);
    const kind = inner?.kind === "constant" ? "constant" : "least";
    return [{ part, kind, value: pattern.amount + (inner && "value" in inner ? BigInt(inner.value) : 0n) }];
  }
  if (pattern.kind !== "literal") return [];
  const { literal, span } = pattern;
  if (literal.kind !== "string") return [{ part, kind: "constant", value: literal.value }];
  const letters = [...literal.value].map((letter): Pattern => ({
    kind: "literal",
    literal: { kind: "char", value: letter.codePointAt(0) ?? 0 },
    span,
  }));
  return testsFor(listPattern(letters, span), part);
}

/** Merges rows that are each in the order of the equations. */
function inOrder(rows: readonly Row[], others: readonly Row[]): readonly Row[] {
  return others.length === 0 ? rows : [...rows, ...others].sort((a, b) => a.index - b.index);
}

/** One way that a part can be, with the rows that test for it. */
interface Branch {
  readonly shape: NonNullable<Part["shape"]>;
  readonly rows: readonly Row[];
  /** It is not reported if no row matches it. */
  readonly excused?: boolean;
}

class Search {
  readonly reached = new Set<number>();
  missing: string | undefined;

  constructor(
    private steps: number,
    private readonly example: () => string,
  ) {}

  /** False if it gave up. `excused` says that the arguments in hand are not to be called missing. */
  explore(all: readonly Row[], depth: number, excused: boolean): boolean {
    const start = all.findIndex(({ tests, sure }) => tests.length > 0 || sure);
    const first = all[start];
    for (const { index } of first ? all.slice(0, start) : all) this.reached.add(index);
    if (all.length === 0 && !excused) this.missing ??= this.example();
    if (first === undefined) return true;
    const [lead] = first.tests;
    if (lead === undefined) return Boolean(this.reached.add(first.index));

    const { part } = lead;
    const testing: [Test, Row][] = [];
    const others: Row[] = [];
    for (const row of all.slice(start)) {
      this.steps -= 1 + (row.tests.length >> 3);
      const test = row.tests.find((each) => each.part === part);
      if (test) testing.push([test, { ...row, tests: row.tests.filter((each) => each !== test) }]);
      else others.push(row);
      if (row.sure && row.tests.length === 0) break;
    }
    for (const branch of lead.kind === "constructor" ? byConstructor(lead.info, testing) : byConstant(testing)) {
      this.steps -= 1 + others.length + branch.rows.length;
      if (this.steps < 0 || depth > DEEPEST) return false;
      part.shape = branch.shape;
      if (!this.explore(inOrder(branch.rows, others), depth + 1, excused || start > 0 || !!branch.excused))
        return false;
    }
    part.shape = undefined;
    return true;
  }
}

/** The constructors that no row names all fare alike, so the first of them stands for the rest. */
function* byConstructor({ owner }: ConstructorInfo, testing: readonly [Test, Row][]): Iterable<Branch> {
  const branches = new Map<ConstructorInfo, { shape: { info: ConstructorInfo; fields: Part[] }; rows: Row[] }>();
  const open = (info: ConstructorInfo) => ({ shape: { info, fields: info.fields.map((): Part => ({})) }, rows: [] });
  for (const [test, row] of testing) {
    if (test.kind !== "constructor") continue;
    const branch = branches.get(test.info) ?? open(test.info);
    branches.set(test.info, branch);
    const inner = test.args.flatMap((arg, index) => testsFor(arg, branch.shape.fields[index] as Part));
    (branch.rows as Row[]).push({ ...row, tests: [...inner, ...row.tests] });
  }
  const absent = owner.constructors.find((info) => !branches.has(info));
  if (absent) yield open(absent);
  yield* branches.values();
}

/** Between the constants and bounds that the rows name, one value stands for all. */
function* byConstant(testing: readonly [Test, Row][]): Iterable<Branch> {
  const exact = new Map<bigint | number, Row[]>();
  const bounded: (readonly [bigint, Row])[] = [];
  for (const [test, row] of testing) {
    if (test.kind === "least") bounded.push([test.value, row]);
    else if (test.kind === "constant" && !exact.get(test.value)?.push(row)) exact.set(test.value, [row]);
  }
  const unnamed = <T extends bigint | number>(from: T): T => {
    let value = from;
    while (exact.has(value)) value++;
    return value;
  };
  const characters = typeof exact.keys().next().value === "number";
  const between = characters ? [unnamed("a".charCodeAt(0))] : [0n, ...bounded.map(([least]) => least)].map(unnamed);
  for (const value of new Set([...between, ...exact.keys()])) {
    const above = bounded.flatMap(([least, row]) => (value >= least ? [row] : []));
    yield { shape: { value }, rows: inOrder(exact.get(value) ?? [], above) };
  }
  // Fractions, and other negative numbers.
  if (bounded.length > 0) yield { shape: { value: -1n }, rows: [], excused: true };
}
