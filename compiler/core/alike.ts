// When the entries of a generated table may share their code, although they stand at different places in the script.
import type { Origin } from "../../base/source.ts";
import type { Primitive } from "../../primitives/table.ts";

/** These fail only on a number that is too large, or on functions. Code with any other keeps a position of its own. */
export const SELDOM_FAILING: ReadonlySet<Primitive> = new Set([
  "add",
  "subtract",
  "multiply",
  "negate",
  "shownum",
  "code",
  "integer",
  "eq",
  "ne",
  "lt",
  "le",
  "gt",
  "ge",
] as const);

/** The text from the first of `origins` to the last. */
export function spanning(origins: readonly Origin[]): Origin | undefined {
  const [first] = origins;
  if (!first) return undefined;
  let { line, column, endLine, endColumn } = first.span;
  for (const { span } of origins.filter(({ span }) => span.path === first.span.path)) {
    if ((span.line - line || span.column - column) < 0) ({ line, column } = span);
    if ((span.endLine - endLine || span.endColumn - endColumn) > 0) ({ endLine, endColumn } = span);
  }
  return { ...first, span: { path: first.span.path, line, column, endLine, endColumn } };
}
