// What each of the script's functions needs of its arguments. The analysis runs on the unoptimised program, in which
// every function still exists and has the parameters that the user wrote.
import { CONS, siblings, tuple } from "../core/builtin.ts";
import type { Constructor, Expr, Program } from "../core/syntax.ts";
import type { NameInfo } from "../front/script.ts";
import { PASSES, startCompiling } from "../pipeline.ts";
import { Analysis } from "../sparks/analyse.ts";
import type { Instance } from "../sparks/instances.ts";
import { HEAD, Lattice, type Need } from "../sparks/lattice.ts";
import { byName } from "../super/walk.ts";

/** If `result` is needed of a call, so is each of `parameters`. The notation is that of `spell`. */
export interface DemandRule {
  readonly result: string;
  readonly parameters: readonly string[];
}

export const NOT_NEEDED = "_";
const ROOT = "explain.root";

/** For each function, by its global name: rules for WHNF, for all of a list, and for each other demand of `main`. */
export function findDemands(core: Program, functions: readonly NameInfo[]): Map<string, DemandRule[]> {
  const disabled = new Set(PASSES.filter((name) => name !== "reuse-values"));
  const { program } = startCompiling(keeping(core, functions), { disabled }).skipTo("optimised").runTo("lifted");
  const lattice = new Lattice(program.types);
  const analysis = new Analysis(byName(program), lattice);
  const uses = new Map<string, Instance[]>();
  for (const instance of analysis.reachedFrom(ROOT, lattice.output)) {
    const { name } = instance.code;
    if (instance.given !== HEAD) uses.set(name, [...(uses.get(name) ?? []), instance]);
  }
  const show = (need: Need | null): string => spell(need && lattice.definite(need), program.types);

  const found = new Map<string, DemandRule[]>();
  for (const { global, arity, type } of functions) {
    if (arity === 0 || analysis.codes.get(global!)?.params.length !== arity) continue;
    const rules = new Map<Need, readonly (Need | null)[]>();
    const general = [HEAD, ...(givesList(type, arity) ? [lattice.elements] : [])];
    const used = (uses.get(global!) ?? []).filter(({ given }) => !general.includes(given));
    for (const { given, inputs } of [...general.map((need) => analysis.solve(global!, need)), ...used]) {
      const known = rules.get(given);
      rules.set(given, known ? inputs.map((need, at) => lattice.either(need, known[at]!)) : inputs);
    }
    found.set(
      global!,
      [...rules].map(([given, inputs]) => ({ result: show(given), parameters: inputs.map(show) })),
    );
  }
  return found;
}

function givesList(type: string, arity: number): boolean {
  let outline = type;
  for (let before = ""; before !== outline;) [before, outline] = [outline, outline.replace(/\([^()]*\)/g, "")];
  const parts = outline.split("->");
  return parts.length === arity + 1 && parts[arity]!.startsWith("[");
}

/** The same program, with an entry point that mentions all of `functions`. */
function keeping(core: Program, functions: readonly NameInfo[]): Program {
  const args = functions.map(({ global }): Expr => ({ kind: "global", name: global! }));
  const scrutinee: Expr = { kind: "prim", op: "spark", args: [{ kind: "con", con: tuple(args.length), args }] };
  const otherwise: Expr = { kind: "global", name: core.entry };
  const value: Expr = { kind: "case", scrutinee, binder: "kept", alternatives: [], otherwise };
  return { ...core, definitions: [...core.definitions, { name: ROOT, value }], entry: ROOT };
}

function spell(root: Need | null, types: ReadonlyMap<string, readonly Constructor[]>): string {
  const visit = (need: Need | null, ancestors: readonly Need[]): string => {
    if (!need) return NOT_NEEDED;
    if (need === HEAD) return "!";
    const name = need.type.slice(need.type.lastIndexOf(".") + 1);
    if (ancestors.includes(need)) return name;
    const inside = (field: Need | null): string => visit(field, [...ancestors, need]);
    if (need.type === CONS.type) {
      const [head = null, tail] = need.fields[CONS.tag]!;
      return tail ? `[${inside(head)}]` : `(${inside(head)}:_)`;
    }
    if (need.type.startsWith("(")) return `(${need.fields[0]!.map(inside).join(",")})`;
    const cases = siblings(types, { ...CONS, type: need.type }).flatMap(({ name: con, tag }) => {
      const fields = need.fields[tag]!;
      return fields.some(Boolean) ? [[con, ...fields.map(inside)].join(" ")] : [];
    });
    return `${name}{${cases.join(" | ")}}`;
  };
  return visit(root, []);
}
