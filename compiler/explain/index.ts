// What the analyses found in a script, in the script's own terms.
import type { Elaborated } from "../front/script.ts";
import { startCompiling } from "../pipeline.ts";
import { originOf } from "../sparks/placement.ts";
import { analyseStrictness } from "../strictness/index.ts";
import type { Supercombinator } from "../super/syntax.ts";
import { findDemands, NOT_NEEDED } from "./demands.ts";
import type { Explanation, Place } from "./explanation.ts";
import { judgeLoops } from "./loops.ts";
import { gradeSites } from "./sites.ts";

export type { Explanation } from "./explanation.ts";
export { formatExplanation } from "./format.ts";

export function explain(script: Elaborated, options: { readonly disabled: ReadonlySet<string> }): Explanation {
  const compilation = startCompiling(script.program, options);
  const plain = compilation.runTo("lifted").program;
  const { program, loops } = compilation.runTo("sparks");
  const grades = gradeSites(program, compilation.placement);
  const sites = program.sites.flatMap(({ kind, origin }, id) =>
    origin?.shipped === false ? [{ kind, grade: grades[id]!, within: origin.within, span: origin.span }] : [],
  );
  const library = program.sites.flatMap(({ origin }) => (origin?.shipped ? [origin.within] : []));
  const findings = judgeLoops(plain, program, compilation.placement, loops).map(
    ({ origin: { within, span }, ...verdict }) => ({
      within,
      span,
      ...verdict,
    }),
  );
  return {
    version: 1,
    functions: describeFunctions(script),
    sites: sites.sort(inSourceOrder),
    librarySites: [...new Set(library)].sort(),
    loops: findings.sort(inSourceOrder),
    unanalysed: placesOf(compilation.placement.abandoned),
  };
}

/** One place for each of the script's definitions that has any of `codes`. */
function placesOf(codes: readonly Supercombinator[]): Place[] {
  const origins = codes.flatMap((code) => originOf(code) ?? []).filter(({ shipped }) => !shipped);
  const places = new Map(origins.map(({ within, span }) => [`${span.path} ${within}`, { within, span }]));
  return [...places.values()].sort(inSourceOrder);
}

function inSourceOrder({ span: a }: Place, { span: b }: Place): number {
  return a.path.localeCompare(b.path) || a.line - b.line || a.column - b.column;
}

/** The two analyses each see needs that the other misses, so an argument is strict if either says so. */
function describeFunctions(script: Elaborated): Explanation["functions"] {
  const own = script.names().filter((each) => each.own && each.kind === "value");
  const defined = new Set(script.program.definitions.map(({ name }) => name));
  const strictness = analyseStrictness(script.program);
  const found = findDemands(script.program, own.filter(({ global }) => defined.has(global!))); // prettier-ignore
  return own.map(({ name, type, arity, global, origin }) => {
    const flags = strictness.get(global!) ?? [];
    const rules = found.get(global!) ?? [{ result: "!", parameters: new Array<string>(arity).fill(NOT_NEEDED) }];
    const demands = rules.map(({ result, parameters }) => ({
      result,
      parameters: parameters.map((need, at) =>
        need === NOT_NEEDED && flags[at] && flags.length === arity ? "!" : need,
      ),
    }));
    const strict = demands[0]!.parameters.map((need) => need !== NOT_NEEDED);
    return { name, type, strict, demands: arity > 0 ? demands : [], span: origin?.span };
  });
}
