// The table of passes, from Core to the supercombinators that code is generated from. The pipeline runs it from top to
// bottom; `--disable` and `explain --stage` take their names from it; a test holds the tables in docs/ to it.
import type { Entry, Pass } from "./compilation.ts";
import { convert } from "./lift/convert.ts";
import { outline } from "./lift/outline.ts";
import { shareCode } from "./lift/share.ts";
import { shareCommonCalls } from "./optimise/common.ts";
import { inlineConstants } from "./optimise/constants.ts";
import { specialiseConstructors } from "./optimise/constructors.ts";
import { exposeStrictness } from "./optimise/early.ts";
import { floatInvariants } from "./optimise/laziness.ts";
import { keepOuterLists } from "./optimise/outer-lists.ts";
import { reroll } from "./optimise/reroll.ts";
import { dropUnreachable } from "./optimise/terms.ts";
import { addLookAhead } from "./represent/ahead.ts";
import { removeDead } from "./represent/dead.ts";
import { evaluateForFields } from "./represent/fields.ts";
import { peelBaseCases } from "./represent/peel.ts";
import { splitProducts } from "./represent/products.ts";
import { resumeInPlace } from "./represent/resume.ts";
import { selectValues } from "./represent/select.ts";
import { simplify } from "./represent/simplify.ts";
import { sink } from "./represent/sink.ts";
import { assumeSmall } from "./represent/small.ts";
import { speculate } from "./represent/speculate.ts";
import { placeArgumentSparks } from "./sparks/arguments.ts";
import { addContexts } from "./sparks/contexts.ts";
import { copyLibraryLoops } from "./sparks/copies.ts";
import { markEndlessLists } from "./sparks/endless.ts";
import { shareLoops } from "./sparks/loops/index.ts";
import { nameRests } from "./sparks/loops/rests.ts";
import { makeEarly } from "./strictness/early.ts";

const simplifyAgain = (when: Pass["when"]): Pass => ({
  name: "simplify",
  when,
  core: (program, { rounds }) => rounds.again(program),
});

const specialiseFloats: Pass = {
  name: "specialise-floats",
  needs: "representations",
  super: (program, { representations }) => representations.specialiseFloats(program),
};

export const TABLE: readonly Entry[] = [
  { stage: "core" },

  { name: "keep-outer-lists", needs: "demand-analysis", core: keepOuterLists },
  { name: "drop-unreachable", always: true, core: dropUnreachable },
  { name: "reroll", always: true, needs: "simplify", core: reroll },
  {
    name: "simplify",
    parts: [
      "inline",
      "specialise",
      "case-of-known",
      "case-of-case",
      "constant-folding",
      "comparisons",
      "reuse-constructors",
      "eta-expand",
      "raise-arity",
    ],
    core: (program, { rounds }) => rounds.first(program),
  },
  { name: "global-constants", core: inlineConstants },
  { name: "common-calls", core: shareCommonCalls },
  { name: "full-laziness", core: floatInvariants },
  {
    name: "fusion",
    needs: "simplify",
    parts: ["append-in-place"],
    core: (program, { rounds }) => rounds.fuse(program),
  },
  simplifyAgain(({ enabled }) => !enabled("fusion")),
  { name: "evaluate-early", core: exposeStrictness },
  simplifyAgain(({ changed }) => changed("evaluate-early")),
  { name: "specialise-constructors", core: specialiseConstructors },
  simplifyAgain(({ changed }) => changed("specialise-constructors")),
  { stage: "optimised" },

  {
    name: "strict-arguments",
    core(program, compilation) {
      const early = makeEarly(program, true);
      compilation.strict = early.strict;
      return early.program;
    },
  },
  {
    name: "lambda-lifting",
    always: true,
    lift(program, compilation) {
      const { supply, strict } = compilation;
      // It would keep the Core alive.
      compilation.strict = undefined;
      return convert(program, supply, (lambda) => strict?.get(lambda) ?? []);
    },
  },
  { name: "share-code", always: true, needs: "simplify", super: (program, { supply }) => shareCode(program, supply) },
  { name: "outline", always: true, super: (program, { supply }) => outline(program, supply) },
  {
    name: "strict-fields",
    needs: "strict-arguments",
    super: (program, { supply }) => evaluateForFields(program, supply),
  },
  { name: "reuse-values", super: (program, { supply }) => simplify(program, supply) },
  { name: "sink-allocations", super: (program, { supply }) => sink(program, supply) },
  specialiseFloats,
  {
    name: "guess-floats",
    needs: "representations",
    super: (program, { representations }) => representations.guessFloats(program),
  },
  { ...specialiseFloats, when: ({ changed }) => changed("guess-floats") },
  { name: "representations", super: (program, { representations }) => representations.choose(program) },
  { name: "split-products", super: (program, { supply }) => splitProducts(program, supply) },
  { name: "speculate", super: (program, { supply }) => speculate(program, supply) },
  {
    name: "representations",
    // A selector that is resolved, like a tuple that is split or a thunk that is not built, leaves more to be inferred.
    when: ({ changed, representations }) =>
      representations.metSelectors || changed("split-products") || changed("speculate"),
    super: (program, { representations }) => representations.chooseAgain(program),
  },
  { name: "dead-variables", super: (program, { supply }) => removeDead(program, supply) },
  { stage: "lifted" },

  { name: "endless-lists", always: true, needs: "demand-analysis", place: markEndlessLists },
  {
    name: "slice-loops",
    needs: "demand-analysis",
    parts: ["likely-sparks"],
    place: (placement, compilation) =>
      void (compilation.loops = shareLoops(placement, compilation.enabled("likely-sparks"))),
  },
  { name: "name-rests", needs: "demand-analysis", place: nameRests },
  {
    name: "argument-sparks",
    place: (placement, { enabled }) => placeArgumentSparks(placement, enabled("likely-sparks")),
  },
  { name: "copy-library-loops", always: true, needs: "demand-analysis", place: copyLibraryLoops },
  {
    name: "contexts",
    always: true,
    parts: ["demand-analysis"],
    when: ({ enabled }) => passesOf("sparks").some(enabled),
    super: (_, { placement, enabled }) => addContexts(placement, enabled("demand-analysis"), enabled("likely-sparks")),
  },
  { stage: "sparks" },

  // Any earlier, it would hide from the demand analysis what a list is needed for.
  { name: "look-ahead", super: addLookAhead },
  {
    name: "peel-base-cases",
    parts: ["unroll-recursion"],
    super: (program, { enabled }) => peelBaseCases(program, enabled("unroll-recursion")),
  },
  { name: "select-values", super: selectValues },
  { name: "resume-in-place", super: resumeInPlace },
  { name: "assume-small", super: assumeSmall },
  { name: "inline-boxing", generated: true },
  { name: "inline-elementary", generated: true },
];

const switchesOf = (entries: readonly Entry[]): string[] => [
  ...new Set(
    entries.flatMap((each) => ("stage" in each ? [] : [...(each.always ? [] : [each.name]), ...(each.parts ?? [])])),
  ),
];

/** The points at which the program can be printed. */
export const STAGES: readonly string[] = TABLE.flatMap((entry) => ("stage" in entry ? [entry.stage] : []));

/** What can be switched off. */
export const PASSES: readonly string[] = switchesOf(TABLE);

/** The `PASSES` between `stage` and the stage before it. */
export function passesOf(stage: string): string[] {
  const end = TABLE.findIndex((entry) => "stage" in entry && entry.stage === stage);
  const start = TABLE.findLastIndex((entry, index) => index < end && "stage" in entry);
  return switchesOf(TABLE.slice(start + 1, end));
}
