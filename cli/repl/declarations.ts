// Declarations typed at the prompt: what each declares, and which earlier ones it replaces.
import { openReader } from "../../api/files.ts";
import { nextTabStop } from "../../base/spans.ts";
import { check } from "../../compiler/front/elaborate.ts";
import { tokenise } from "../../compiler/front/syntax/lexer.ts";

export const PROMPT_PATH = "<prompt>";

export interface Declaration {
  readonly text: string;
  readonly kind: "equation" | "specification" | "synonym" | "other";
  /** None if it has a syntax error. */
  readonly names: readonly string[];
  /** True for an equation with nothing but names on its left, which leaves no case for another. */
  readonly plain: boolean;
}

const KINDS: Readonly<Record<string, Declaration["kind"]>> = {
  "=": "equation",
  "::": "specification",
  "==": "synonym",
  "::=": "other",
};

/** Undefined unless the text has the form of a declaration. It may yet have errors. */
export function readDeclaration(text: string): Declaration | undefined {
  const tokens = tokenise(PROMPT_PATH, text);
  let depth = 0;
  const sign = tokens.findIndex((token) => {
    depth += Number(/^[([]$/.test(token.text)) - Number(/^[)\]]$/.test(token.text));
    return depth === 0 && (token.text === "where" || Object.hasOwn(KINDS, token.text));
  });
  const hasKeyword = /^(%|abstype$)/.test(tokens[0]!.text);
  const kind = hasKeyword ? "other" : KINDS[tokens[sign]?.text ?? ""];
  if (kind === undefined) return undefined;
  const names = [...check({ additions: { path: PROMPT_PATH, text }, reader: openReader }).main!.scope.own.keys()];
  const left = tokens.slice(0, sign);
  const plain = kind === "equation" && left.length > 0 && left.every((token) => token.kind === "name");
  const opensAsOne = hasKeyword || (left[0]?.kind === "name" && (kind === "equation" || kind === "other"));
  return names.length > 0 || opensAsOne ? { text, kind, names, plain } : undefined;
}

/** In the indentation only. */
export function expandTabs(line: string): string {
  return line.replace(/^[ \t]+/, (margin) =>
    " ".repeat([...margin].reduce((column, it) => (it === " " ? column + 1 : nextTabStop(column)), 1) - 1),
  );
}

/** Whether a line belongs to the declaration that starts with `first`: a guard, a `where`, or whatever is indented. */
export function continues(first: string, line: string): boolean {
  const indentOf = (text: string): number => expandTabs(text).search(/\S/);
  return /^\s*(=|\|(?!\|)|(where|with)(?![\w']))/.test(line) || indentOf(line) > indentOf(first);
}

/** A name that is defined again loses its old equations, with the specification that came before them. */
export function withDeclaration(earlier: readonly Declaration[], latest: Declaration): Declaration[] {
  const isLatest = (name: string): boolean => latest.names.includes(name);
  const isReplaced = ({ kind, names, text }: Declaration): boolean =>
    text === latest.text || ((kind === "specification") === (latest.kind === "specification") && names.some(isLatest));
  const lastReplaced = latest.kind === "equation" ? earlier.findLastIndex(isReplaced) : -1;
  const isOutdated = ({ kind, names }: Declaration, at: number): boolean =>
    at < lastReplaced && kind === "specification" && names.every(isLatest);
  return [...earlier.filter((it, at) => !isReplaced(it) && !isOutdated(it, at)), latest];
}
