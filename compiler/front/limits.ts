// The limits that the front end enforces.
import { MAX_RANK } from "../../abi/layout.ts";
import { refuse } from "../../base/problems.ts";
import type { Span } from "../../base/source.ts";

/** Each limit keeps some recursion, here or in a later pass, within the default stack. */
export const LIMITS = {
  /** The constructors of one type. */
  constructors: MAX_RANK + 1,
  /** Brackets and `where` clauses inside one another, and the arrows of one type. */
  nesting: 500,
  /** `where` clauses and the qualifiers of comprehensions inside one another. */
  scopes: 100,
  /** Parameters, arguments, fields, components of a tuple, and operands of a continued relation. */
  width: 250,
  /** The parts of all the patterns of one equation. */
  patternSize: 500,
  typeDepth: 1000,
  typeSize: 100_000,
  /** `%include` or `%insert` inside one another. */
  fileDepth: 100,
  /** Insertions, and inclusions of scripts that have `%free`, in one program. */
  fileCopies: 2000,
} as const;

export function checkWidth(count: number, what: string, span: Span): void {
  if (count > LIMITS.width) refuse("limit", `there are more than ${LIMITS.width} ${what} here`, span);
}
