// Moves constants between the top level and the inside of definitions.
//
// | f = let t = a in \x -> e              | f.t = a;  f = \x -> e, so that `f` is a known function        |
// | c = a;  d = ... c ..., its only use   | d = ... a ..., if that part of `d` is evaluated at most once  |
import type { Binding, Definition, Expr, Program } from "../core/syntax.ts";
import { countMentions, descend, freshCopy, global, mapDefinitions } from "./terms.ts";
import { isTable, isTooDeep, rewrite, summarise } from "./terms.ts";

/** Long literals come in pieces so that no term is deep. These keep it so. */
const MAX_INLINED_SIZE = 400;
const MAX_COMBINED_DEPTH = 100;

/** The definition, after the new ones that it needs. */
export function hoistFromFunction(definition: Definition): Definition[] {
  const bindings: Binding[] = [];
  let core = definition.value;
  for (; core.kind === "let" || core.kind === "letrec"; core = core.body) {
    bindings.push(...(core.kind === "let" ? [core] : core.bindings));
  }
  const isFunction = (name: string): boolean =>
    bindings.some((each) => each.name === name && each.value.kind === "lambda");
  if (bindings.length === 0 || !(core.kind === "lambda" || (core.kind === "var" && isFunction(core.name))))
    return [definition];
  // A definition that has become a function never has lets in front again, so these names are new.
  const names = new Map(bindings.map(({ name }) => [name, `${definition.name}.${name.replace("#", "_")}`]));
  const close = (expr: Expr): Expr =>
    rewrite(expr, (node) => (node.kind === "var" && names.has(node.name) ? global(names.get(node.name)!) : node));
  return [
    ...bindings.map(({ name, value }) => ({ name: names.get(name)!, value: close(value), origin: definition.origin })),
    { ...definition, value: close(core) },
  ];
}

/** A constant with one use need not live for the whole run, and its list can fuse with its consumer. */
export function inlineConstants(program: Program): Program {
  const mentions = countMentions(program);
  const movable = new Map<string, Expr>();
  for (const { name, value } of program.definitions) {
    if (value.kind === "lambda" || mentions.get(name) !== 1 || name === program.entry) continue;
    if (summarise(value).size <= MAX_INLINED_SIZE && !isTable(value)) movable.set(name, value);
  }
  if (movable.size === 0) return program;
  const expand = (expr: Expr, depth: number): Expr => {
    if (expr.kind === "lambda") return expr;
    const value = expr.kind === "global" ? movable.get(expr.name) : undefined;
    if (!value) return descend(expr, (child) => expand(child, depth + 1));
    return depth + summarise(value).depth > MAX_COMBINED_DEPTH ? expr : expand(freshCopy(value), depth + 1);
  };
  const takes = (value: Expr): boolean => [...summarise(value).globals.keys()].some((name) => movable.has(name));
  // From the entry outwards, so that no work is spent on a constant that has moved.
  const values = new Map(program.definitions.map(({ name, value }) => [name, value]));
  const reached = new Set([program.entry]);
  for (const name of reached) {
    const value = values.get(name)!;
    if (!isTooDeep(value) && takes(value)) values.set(name, expand(value, 0));
    for (const used of summarise(values.get(name)!).globals.keys()) reached.add(used);
  }
  const definitions = program.definitions.filter(({ name }) => reached.has(name));
  return mapDefinitions(definitions.length < values.size ? { ...program, definitions } : program, (_, name) =>
    values.get(name)!,
  );
}
