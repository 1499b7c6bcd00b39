// Makes diagnostics ready for a reader.
import type { SourceFile } from "../../base/source.ts";
import { advise } from "./advice.ts";
import type { Finding } from "./syntax/findings.ts";

/** More than this many of one severity are of no use to a reader. */
const MOST_DIAGNOSTICS = 50;

/** Puts diagnostics in the order of the text, drops repeats, and adds the source lines. */
export function present(all: readonly Finding[], files: ReadonlyMap<string, SourceFile>): Finding[] {
  const order = new Map([...files.keys()].map((path, index) => [path, index]));
  const place = ({ span }: Finding): number[] => (span ? [order.get(span.path) ?? 0, span.line, span.column] : []);
  const distinct = new Map(all.map((found) => [`${place(found).join(":")} ${found.message}`, found]));
  const counts = { error: 0, warning: 0 };
  const lines = new Map<string, string[]>();
  return [...distinct.values()]
    .sort((a, b) => {
      const other = place(b);
      return (
        place(a)
          .map((key, index) => key - (other[index] ?? 0))
          .find((difference) => difference !== 0) ?? 0
      );
    })
    .filter(({ severity }) => ++counts[severity] <= MOST_DIAGNOSTICS)
    .map((found) => {
      if (found.span === undefined) return found;
      const { path, line } = found.span;
      if (!lines.has(path)) lines.set(path, files.get(path)?.text.split("\n") ?? []);
      const sourceLine = lines.get(path)?.[line - 1];
      return sourceLine === undefined ? found : advise({ ...found, sourceLine }, sourceLine);
    });
}
