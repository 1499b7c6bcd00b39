// Chooses the thunks that hold a copy of the function that they resume. In
//
//     map f (x:xs) = f x : map f xs
//
// the thunk for the tail would call `map`, and then update itself. With the copy, a cell costs one call and one poll.
import type { Supercombinator, SuperProgram, Term } from "../super/syntax.ts";
import { byName, mapCodes, rewriteTerms, termSize, visitTerms, withBody } from "../super/walk.ts";

const MAX_SIZE = 48;
/** The most terms that are compiled twice. */
const BUDGET = 1500;

/** The thunks that a function builds, if it is small. */
function thunksOf({ role, body, fuel }: Supercombinator): string[] {
  const thunks: string[] = [];
  if (role !== "function" || fuel !== undefined) return thunks;
  let size = 0;
  visitTerms(body, (term) => {
    size++;
    if (term.kind === "allocate") for (const { node } of term.nodes) if (node.kind === "thunk") thunks.push(node.code);
  });
  return size <= MAX_SIZE ? thunks : [];
}

export function resumeInPlace(program: SuperProgram): SuperProgram {
  const codes = byName(program);
  const changed = new Map<string, Supercombinator>();
  let budget = BUDGET;
  for (const { name, body } of program.supercombinators) {
    const resumes = (term: Term): term is Term & { kind: "tail" } =>
      term.kind === "tail" && term.operation.kind === "call" && term.operation.code === name;
    for (const thunk of new Set(thunksOf(codes.get(name)!).map((each) => codes.get(each)!))) {
      let calls = 0;
      visitTerms(thunk.body, (term) => void (calls += Number(resumes(term))));
      if (calls !== 1 || changed.has(thunk.name) || (budget -= termSize(body)) < 0) continue;
      const mark = (term: Term): Term => (resumes(term) ? { ...term, inline: true } : term);
      changed.set(thunk.name, withBody(thunk, rewriteTerms(thunk.body, mark)));
    }
  }
  return mapCodes(program, (code) => changed.get(code.name) ?? code);
}
