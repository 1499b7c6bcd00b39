// Gathers the equations of a script or a `where` clause into definitions.
import { problem, type Problems } from "../../../base/problems.ts";
import { checkWidth } from "../limits.ts";
import type { Diagnostic, Span } from "../../../base/source.ts";
import type * as Tree from "../syntax/tree.ts";
import type { Entity } from "../names/entities.ts";
import { patternVariables, spine } from "./patterns.ts";

export interface Clause {
  /** For a conformal definition, the one pattern. */
  readonly params: readonly Tree.Expression[];
  readonly right: Tree.RightHandSide;
  /** Of its left side. */
  readonly span: Span;
  readonly extent: Span;
  /** The function's name, in every equation but the first. */
  readonly repeats?: Tree.Name;
}

export interface Draft {
  readonly conformal: boolean;
  readonly names: readonly Tree.Name[];
  readonly clauses: [Clause, ...Clause[]];
}

export function draftDefinitions(equations: readonly Tree.Equation[], problems: Problems): Draft[] {
  const drafts: Draft[] = [];
  for (const { left, right, extent } of equations) {
    const { head, args } = spine(left);
    const { span } = left;
    if (head.kind !== "variable") {
      const names = patternVariables(left);
      if (names.length > 0) drafts.push({ conformal: true, names, clauses: [{ params: [left], right, span, extent }] });
      else {
        const note = "the name of a function or a constant starts with a small letter";
        problems.error("syntax", "this definition defines no variable", span, note);
      }
      continue;
    }
    problems.attempt(() => checkWidth(args.length, "parameters", span));
    const clause = { params: args, right, span, extent };
    const name = { text: head.name, span: head.word };
    const last = drafts.at(-1);
    if (last && !last.conformal && last.names[0]?.text === head.name) last.clauses.push({ ...clause, repeats: name });
    else drafts.push({ conformal: false, names: [name], clauses: [clause] });
  }
  return drafts;
}

/** A definition with one equation and no parameters. */
export function constantDraft(name: Tree.Name, right: Tree.RightHandSide): Draft {
  return { conformal: false, names: [name], clauses: [{ params: [], right, span: name.span, extent: name.span }] };
}

export function redefinition({ text, span }: Tree.Name, earlier: Entity, included = false): Diagnostic {
  const file = earlier.span?.path === span.path ? "" : ` of ${earlier.span?.path}`;
  const notes = earlier.span ? [`its other definition is at line ${earlier.span.line}${file}`] : [];
  if (included) notes.push(`%include can rename it, as  new/${text}`);
  else if (file === "" && earlier.kind === "value") notes.push("the equations of one function must stand together");
  return problem("name", `\`${text}\` is defined twice`, span, ...notes);
}

/** Where the `where` clause of one of these equations defines a function or a constant. */
export function localDefinition({ clauses }: Draft, name: string): Span | undefined {
  const heads = clauses.flatMap(({ right }) => right.locals.map(({ left }) => spine(left).head));
  return heads.find((head) => head.kind === "variable" && head.name === name)?.span;
}
