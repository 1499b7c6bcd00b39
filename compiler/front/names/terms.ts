// A script with its names resolved and its local definitions in dependency order: what is typed, then desugared.
import type { Literal } from "../../core/syntax.ts";
import type { Span } from "../../../base/source.ts";
import type { ConstructorInfo, Type, Value } from "./entities.ts";

/** Anything longer than this that would nest in Core is cut into pieces. */
export const PIECE_SIZE = 48;

export interface BuiltinTerm {
  readonly kind: "builtin";
  readonly name: string;
  readonly span: Span;
  /** The type that is compared, shown or read. Inference sets it. */
  subject?: Type;
}

export interface Piece {
  readonly value: Value;
  readonly term: Term;
}

export type Term =
  | BuiltinTerm
  | ({ readonly span: Span } & (
      | { readonly kind: "value"; readonly value: Value }
      | { readonly kind: "constructor"; readonly info: ConstructorInfo }
      | { readonly kind: "literal"; readonly literal: Literal }
      | { readonly kind: "apply"; readonly fn: Term; readonly args: readonly Term[] }
      | { readonly kind: "section"; readonly operator: Term; readonly operand: Term }
      | { readonly kind: "relation"; readonly operators: readonly Term[]; readonly operands: readonly Term[] }
      | { readonly kind: "list"; readonly items: readonly Term[]; readonly tail: Term | undefined }
      | {
          readonly kind: "comprehension";
          readonly diagonal: boolean;
          readonly element: Term;
          readonly qualifiers: readonly Qualifier[];
        }
      /** A deep expression, with parts named so that each is shallow. If `closed`, none uses a local variable. */
      | { readonly kind: "pieces"; readonly body: Term; readonly pieces: readonly Piece[]; readonly closed: boolean }
      /** Stands for a name that has been reported as undefined. */
      | { readonly kind: "unknown" }
    ));

export type Qualifier =
  | { readonly kind: "filter"; readonly condition: Term }
  | { readonly kind: "generator"; readonly pattern: Pattern; readonly source: Term }
  | { readonly kind: "recurrence"; readonly pattern: Pattern; readonly first: Term; readonly next: Term };

export type Pattern = { readonly span: Span } & (
  | { readonly kind: "variable"; readonly value: Value }
  /** A later occurrence of a variable. */
  | { readonly kind: "repeat"; readonly value: Value }
  /** With `spelt`, a string is matched a character at a time; otherwise it is compared as a whole. */
  | { readonly kind: "literal"; readonly literal: Literal; readonly spelt?: boolean }
  | {
      readonly kind: "constructor";
      readonly info: ConstructorInfo;
      readonly args: readonly Pattern[];
      readonly irrefutable: boolean;
    }
  /** `pattern + amount`. */
  | { readonly kind: "plus"; readonly pattern: Pattern; readonly amount: bigint }
);

export function isIrrefutable(pattern: Pattern): boolean {
  return pattern.kind === "variable" || (pattern.kind === "constructor" && pattern.irrefutable);
}

/** A right-hand side. */
export interface Body {
  /** Each group uses only itself and those before it. */
  readonly groups: readonly Group[];
  readonly alternatives: readonly { readonly value: Term; readonly guard: Term | undefined }[];
}

export interface Equation {
  readonly patterns: readonly Pattern[];
  readonly body: Body;
  readonly span: Span;
}

export type Binding = { readonly span: Span } & (
  | { readonly kind: "function"; readonly values: readonly [Value]; readonly equations: readonly Equation[] }
  | { readonly kind: "pattern"; readonly values: readonly Value[]; readonly pattern: Pattern; readonly body: Body }
);

export interface Group {
  readonly bindings: readonly Binding[];
  readonly recursive: boolean;
}
