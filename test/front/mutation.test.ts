// Damaged scripts must give diagnostics or well-formed code, never an exception. MUTANTS sets how many are tried.
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDiagnostic } from "../../base/diagnostics.ts";
import { compileCore } from "../../compiler/pipeline.ts";
import { CASE_FILES, compile, readCases, request } from "./support.ts";

const MUTANTS = Number(process.env.MUTANTS ?? 5000);
/** Of the accepted ones, one in so many goes through the rest of the compiler. */
const TO_WASM = 5;
const TOKEN = /"[^"\n]*"|[%$]?[\w']+|[-+*/\\<>=~:.|]+|\s+|[^]/gu;

const ORIGINALS = Object.values(CASE_FILES)
  .flatMap(readCases)
  .map(({ parts }) => Object.entries(parts).filter(([name]) => name.endsWith(".m")));
const VOCABULARY = [...new Set(ORIGINALS.flat().flatMap(([, text]) => text.match(TOKEN) ?? []))];

const place = fc.noBias(fc.nat());
const edit = fc.record({ kind: fc.nat(7), at: place, other: place });

/** Putting one word for another like it keeps most scripts well formed, so they reach the later phases. */
function mutate(text: string, { kind, at, other }: { kind: number; at: number; other: number }): string {
  const tokens: string[] = kind === 0 ? text.split(/(?<=\n)/) : (text.match(TOKEN) ?? []);
  const index = at % Math.max(tokens.length, 1);
  const pick = (choices: readonly string[]): string => choices[other % choices.length] ?? "";
  const words = [...tokens.keys()].filter((position) => /^\w/.test(tokens[position] ?? ""));
  if (kind === 0) tokens.splice(index, other % 2, ...(other % 3 === 0 ? [] : [pick(tokens)]));
  else if (kind === 1) tokens.splice(index, 1);
  else if (kind === 2) tokens.splice(index, at % 2, pick(VOCABULARY));
  else if (kind === 3) tokens.splice(index, 0, String.fromCharCode(other % 0x100));
  else if (kind === 4) tokens.splice(index, 0, ...tokens.slice(other % tokens.length).slice(0, 1 + (at % 5)));
  else tokens[words[at % words.length] ?? 0] = pick(words.map((position) => tokens[position] ?? ""));
  return tokens.join("");
}

test("mutated scripts never crash the compiler", () => {
  let accepted = 0;
  const mutant = fc.tuple(place, place, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([script, file, edits]) => {
    const files = ORIGINALS[script % ORIGINALS.length] ?? [];
    const chosen = file % files.length;
    return Object.fromEntries(files.map(([name, text], n) => [name, n === chosen ? edits.reduce(mutate, text) : text]));
  });
  fc.assert(
    fc.property(mutant, (files) => {
      const { result, diagnostics } = compile(request(files));
      expect(diagnostics.some(({ severity }) => severity === "error")).toBe(result === undefined);
      for (const found of diagnostics) {
        expect(found.phase).not.toBe("limit");
        expect(found.span === undefined).toBe(found.sourceLine === undefined);
        expect(formatDiagnostic(found)).not.toContain("[object ");
      }
      if (result === undefined) return;
      expect(result.names()).not.toEqual([]);
      if (accepted++ % TO_WASM === 0)
        expect(WebAssembly.validate(compileCore(result.program, { lint: true }).wasm)).toBe(true);
    }),
    { seed: 1987, numRuns: MUTANTS },
  );
  expect(accepted).toBeGreaterThan(MUTANTS / 20);
});
