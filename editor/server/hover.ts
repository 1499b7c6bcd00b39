// What is said of a name: its comment, its declaration, and what it needs of its arguments.
import { MarkupKind, type MarkupContent } from "vscode-languageserver";
import type { Explanation } from "../../compiler/explain/index.ts";

export type Strictness = Explanation["functions"][number];

function inWords({ strict }: Strictness): string {
  const needed = strict.flatMap((flag, index) => (flag ? [index + 1] : []));
  if (needed.length === 0) return `Lazy: it may not need ${strict.length === 1 ? "its argument" : "any argument"}.`;
  if (needed.length === strict.length) return `Strict in ${strict.length === 1 ? "its argument" : "every argument"}.`;
  const last = needed.pop();
  return needed.length === 0 ? `Strict in argument ${last}.` : `Strict in arguments ${needed.join(", ")} and ${last}.`;
}

/** The comment is shown as a comment, so nothing in it is taken for markup. */
export function describe(
  kind: MarkupKind,
  declaration: string,
  comment?: string,
  strictness?: Strictness,
): MarkupContent {
  const code = (lines: readonly string[]): string =>
    (kind === MarkupKind.Markdown ? ["```miranda", ...lines, "```"] : lines).join("\n");
  const parts = [code([...(comment?.split("\n").map((line) => `|| ${line}`.trimEnd()) ?? []), declaration])];
  if (strictness && strictness.strict.length > 0) {
    const rules = strictness.demands.map(
      ({ result, parameters }) => `${[strictness.name, ...parameters].join(" ")} => ${result}`,
    );
    parts.push(inWords(strictness), code(rules));
  }
  return { kind, value: parts.join("\n\n") };
}
