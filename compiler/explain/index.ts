// What the analyses found in a script, in the script's own terms.
import type { Elaborated } from "../script.ts";
import type { SourceFile, Span } from "../source.ts";
import { analyseStrictness } from "../strictness/index.ts";
import type { SparkSite, SuperProgram } from "../super/syntax.ts";

export interface Explanation {
  readonly version: 1;
  readonly functions: readonly { name: string; type: string; strict: readonly boolean[] }[];
  readonly sites: readonly { kind: SparkSite["kind"]; within: string; span: Span }[];
}

export function explain(script: Elaborated, program: SuperProgram): Explanation {
  const strictness = analyseStrictness(script.program);
  const own = script.names().filter((each) => each.own && each.kind === "value");
  const functions = own.map(({ name, type, arity, global }) => {
    const flags = strictness.get(global!) ?? [];
    return { name, type, strict: Array.from({ length: arity }, (_, index) => flags[index] ?? false) };
  });
  const sites = program.sites.flatMap(({ kind, origin }) =>
    origin && !origin.shipped ? [{ kind, within: origin.within, span: origin.span }] : [],
  );
  return { version: 1, functions, sites };
}

export function formatExplanation({ functions, sites }: Explanation, files: readonly SourceFile[]): string {
  const lines = functions.flatMap(({ name, type, strict }) => [
    `${name} :: ${type}`,
    ...(strict.length > 0 ? [`  ${strict.map((flag) => (flag ? "strict" : "lazy")).join(", ")}`] : []),
  ]);
  for (const { kind, span } of sites) {
    const source = files.find(({ path }) => path === span.path)?.text.split("\n")[span.line - 1] ?? "";
    lines.push(`${span.path}:${span.line}:${span.column}: ${kind} spark`, `  ${source}`);
  }
  return lines.join("\n");
}
