// The literature's theorems, on random terms and scripts. Terms need not terminate, so prefixes are compared.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Picture } from "../../machines/shared/picture.ts";
import { scripts } from "../generate/programs.ts";
import { coreOf, runCore } from "../support/machines.ts";
import { stepsOfTerm } from "./support.ts";

const SEED = 1987;
const LIMIT = 40;

function combinations(atoms: readonly string[]): fc.Arbitrary<string> {
  const atom = fc.constantFrom(...atoms);
  const application = (part: fc.Arbitrary<string>) =>
    fc.array(part, { minLength: 2, maxLength: 5 }).map((parts) => `(${parts.join(" ")})`);
  return application(fc.oneof(atom, application(fc.oneof(atom, atom, application(atom)))));
}

/** Closed, and with few names, so that they are often shadowed. */
function lambdaTerms(depth: number, bound: readonly string[]): fc.Arbitrary<string> {
  const abstraction = fc
    .constantFrom("x", "y", "z")
    .chain((name) => lambdaTerms(depth - 1, [...bound, name]).map((body) => `(\\${name}. ${body})`));
  const leaf = bound.length > 0 ? fc.constantFrom(...bound) : abstraction;
  if (depth <= 0) return leaf;
  const part = fc.constant(0).chain(() => lambdaTerms(depth - 1, bound));
  const application = fc.tuple(part, part).map(([fn, arg]) => `(${fn} ${arg})`);
  return bound.length === 0 && depth > 3 ? application : fc.oneof(leaf, abstraction, application, application);
}

/** Checks a property, and that enough of the cases took enough steps to mean something. */
async function forAll(terms: fc.Arbitrary<string>, numRuns: number, check: (term: string) => Promise<number>) {
  let long = 0;
  await fc.assert(
    fc.asyncProperty(terms, async (term) => void ((await check(term)) >= 8 && long++)),
    { seed: SEED, numRuns },
  );
  expect(long).toBeGreaterThan(numRuns / 8);
}

describe("Zerny's accounts of combinatory graph reduction", () => {
  test.each([
    ["S, K and I", ["S", "S", "K", "I"]],
    ["Turner's combinators and free variables", ["S", "S", "K", "I", "B", "C", "S'", "B*", "C'", "x"]],
  ])("contract the same redexes of the same graphs in the same order, for %s", (_, atoms) =>
    forAll(combinations(atoms), 150, async (term) => {
      const rewriter = await stepsOfTerm("ski:semantics=rewriter", term, LIMIT);
      for (const other of ["turner", "evaluator"]) {
        const { rules, states, value } = await stepsOfTerm(`ski:semantics=${other}`, term, LIMIT);
        expect([rules, states(), value]).toEqual([rewriter.rules, rewriter.states(), rewriter.value]);
      }
      return rewriter.rules.length;
    }),
  );

  test("the storeless semantics contracts them too, until the head is in normal form", () =>
    forAll(combinations(["S", "S", "K", "I", "B", "C"]), 150, async (term) => {
      const storeless = await stepsOfTerm("ski:semantics=storeless", term, 2 * LIMIT);
      const contractions = storeless.steps.filter(({ rule }) => rule !== "comb" && rule !== "ref");
      const { steps, ending } = await stepsOfTerm("ski", term, contractions.length + 1);
      const readBack = unfolder();
      const read = ({ rule, picture }: (typeof steps)[number]) => [
        rule,
        readBack(picture),
        readBack(picture, picture.redex),
      ];
      expect(contractions.map(read)).toEqual(steps.slice(0, contractions.length).map(read));
      if (storeless.ending.kind === "value") {
        const next = steps[contractions.length]?.picture ?? (ending as { picture: Picture }).picture;
        expect(readBack(storeless.ending.picture)).toBe(readBack(next));
        expect(spineOf(next)).not.toContain(next.redex);
      }
      return contractions.length;
    }));
});

function spineOf({ vertices }: Picture): number[] {
  const spine = [0];
  while (vertices[spine.at(-1)!]!.edges.length > 0) spine.push(vertices[spine.at(-1)!]!.edges[0]!);
  return spine;
}

/** Numbers the terms that pictures stand for, once every `let`, location and shared node is written out in place. */
function unfolder(): (picture: Picture, start?: number) => number {
  const numbers = new Map<string, number>();
  return ({ vertices }, start = 0) => {
    const lets = new Map(vertices.filter(({ form }) => form === "let").map(({ label, edges }) => [label, edges[0]!]));
    const known = new Map<number, number>();
    function unfold(index: number): number {
      const { form, label, edges } = vertices[index]!;
      if (form === "let" || form === "indirection") return unfold(edges.at(-1)!);
      if (form === "atom" && lets.has(label)) return unfold(lets.get(label)!);
      if (!known.has(index)) {
        const key = [form, label, ...edges.map(unfold)].join(" ");
        known.set(index, numbers.get(key) ?? numbers.set(key, numbers.size).get(key)!);
      }
      return known.get(index)!;
    }
    return unfold(start);
  };
}

test("the storeless and store-based accounts of call by need are in lock step (8.4)", () =>
  forAll(lambdaTerms(6, []), 250, async (term) => {
    const readBack = unfolder();
    /** C, A and L are internal. V' is V, where there was nothing to evaluate first. */
    async function observe(spec: string) {
      const { steps, ending } = await stepsOfTerm(spec, term, LIMIT);
      const visible = steps.filter(({ rule }) => !["C", "A", "L"].includes(rule));
      const states = visible.map(({ rule, picture }) => `${rule[0]} ${readBack(picture)}`);
      return ending.kind === "value" ? [...states, `value ${readBack(ending.picture)}`] : states;
    }
    const [storeless, stored] = [await observe("need:semantics=storeless"), await observe("need:semantics=krivine")];
    const common = Math.min(storeless.length, stored.length);
    expect(storeless.slice(0, common)).toEqual(stored.slice(0, common));
    return common;
  }));

test("Lester's update schemes give the same results in the same number of reductions", () =>
  fc.assert(
    fc.asyncProperty(scripts, async (script) => {
      const program = coreOf(script);
      const [first, ...others] = await Promise.all(
        ["indirection", "copy", "unchained"].map(async (update) => {
          const { stdout, error, counts } = await runCore(`template:update=${update}`, program, { args: ["8"] });
          return { stdout, error, reductions: counts.reductions };
        }),
      );
      expect(others).toEqual([first, first]);
    }),
    { seed: SEED, numRuns: 30 },
  ));
