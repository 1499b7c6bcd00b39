// Fusing `lay (map line xs)` makes one loop over characters, in which no node stands for the list of lines. A worker can
// then run ahead only line by line. Where there are to be sparks, this keeps that list: it puts in versions of `lay`
// and `concat` that do not fuse, and whose frames hold the later elements, which workers can then take in batches.
import type { Definition, Expr, Program } from "../core/syntax.ts";
import { dependencyOrder, mapChildren, visit } from "../core/walk.ts";
import { libraryDefinition } from "../front/loading/library.ts";
import { countMentions, global, isTooDeep, summarise } from "./terms.ts";

const UNFUSED: ReadonlyMap<string, string> = new Map([
  ["stdenv.lay", "prelude.laylines"],
  ["stdenv.concat", "prelude.concatlists"],
]);
const ADDED = [...UNFUSED.values(), "prelude.layline", "prelude.concatlist"];

const isScripts = ({ origin }: Definition): boolean => origin?.shipped === false;
const bodyOf = ({ value }: Definition): Expr => (value.kind === "lambda" ? value.body : value);

/** Only the outermost pipelines are changed, and only if they can have much work in an element. The others gain by fusing. */
export function keepOuterLists(program: Program): Program {
  const mentions = countMentions(program);
  if (![...UNFUSED.keys()].some((name) => mentions.has(name))) return program;
  const order = dependencyOrder(program.definitions.filter(({ name }) => mentions.has(name)));
  const looping = new Set<string>();
  const working = new Set<string>();
  for (const { members, recursive } of order) {
    for (const definition of members) {
      const { name, value } = definition;
      const { globals } = summarise(value);
      if (recursive || [...globals.keys()].some((other) => looping.has(other))) looping.add(name);
      if (looping.has(name) && value.kind === "lambda" && isScripts(definition)) working.add(name);
    }
  }

  /** Of the only call of each function that is called once. */
  const argumentCounts = new Map<string, number>();
  const changed = new Map<string, Definition>();
  for (const definition of order.toReversed().flatMap(({ members, recursive }) => (recursive ? [] : members))) {
    const { name, value } = definition;
    if (value.kind === "lambda" && (argumentCounts.get(name) ?? 0) < value.params.length) continue;
    let joins = false;
    visit(bodyOf(definition), (expr) => {
      if (expr.kind === "apply" && expr.fn.kind === "global" && mentions.get(expr.fn.name) === 1)
        argumentCounts.set(expr.fn.name, expr.args.length);
      joins ||= expr.kind === "global" && UNFUSED.has(expr.name);
      return expr.kind !== "lambda";
    });
    if (!joins || isTooDeep(value) || ![...summarise(value).globals.keys()].some((other) => working.has(other)))
      continue;
    const body = unfuse(bodyOf(definition));
    changed.set(name, { ...definition, value: value.kind === "lambda" ? { ...value, body } : body });
  }
  if (changed.size === 0) return program;
  const own = program.definitions.map((each) => changed.get(each.name) ?? each);
  return { ...program, definitions: [...own, ...ADDED.map((name) => libraryDefinition(name)!)] };
}

function unfuse(expr: Expr): Expr {
  if (expr.kind === "global") return UNFUSED.has(expr.name) ? global(UNFUSED.get(expr.name)!) : expr;
  return expr.kind === "lambda" ? expr : mapChildren(expr, unfuse);
}
