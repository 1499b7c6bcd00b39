// A script as it is written, before any name is looked up.
import type { Literal } from "../../core/syntax.ts";
import type { Span } from "../../../base/source.ts";

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type Expression = { readonly span: Span } &
  /** `word` is the name alone, without the brackets or the `$` that `span` takes in. */
  (
    | { readonly kind: "variable"; readonly name: string; readonly word: Span }
    | { readonly kind: "constructor"; readonly name: string; readonly word: Span }
    /** Unlike in Core, a string may be empty. */
    | { readonly kind: "literal"; readonly literal: Literal }
    /** An operator, `show`, `readvals` or a `$` symbol, under its name in the table of built-ins. */
    | { readonly kind: "builtin"; readonly name: string }
    /** Also the use of an operator. */
    | { readonly kind: "apply"; readonly fn: Expression; readonly args: readonly Expression[] }
    /** `(op operand)`. */
    | { readonly kind: "section"; readonly operator: Expression; readonly operand: Expression }
    /** `a < b <= c`: two or more operators. */
    | { readonly kind: "relation"; readonly operators: readonly Expression[]; readonly operands: readonly Expression[] }
    | { readonly kind: "tuple"; readonly items: readonly Expression[] }
    | { readonly kind: "list"; readonly items: readonly Expression[] }
    | {
        readonly kind: "comprehension";
        readonly diagonal: boolean;
        readonly element: Expression;
        readonly qualifiers: readonly Qualifier[];
      }
  );

/** A pattern is parsed as an expression, and checked when its names are resolved. */
export type Qualifier =
  | { readonly kind: "filter"; readonly condition: Expression }
  | { readonly kind: "generator"; readonly patterns: readonly Expression[]; readonly source: Expression }
  | {
      readonly kind: "recurrence";
      readonly pattern: Expression;
      readonly first: Expression;
      readonly next: Expression;
    };

export interface Alternative {
  readonly value: Expression;
  /** Absent for `otherwise`, and where there is no guard. */
  readonly guard?: Expression;
}

export interface RightHandSide {
  readonly alternatives: readonly Alternative[];
  readonly locals: readonly Equation[];
}

export interface Equation {
  readonly left: Expression;
  readonly right: RightHandSide;
  /** All of it, with its `where` clause. */
  readonly extent: Span;
}

export type TypeExpression = { readonly span: Span } & (
  | { readonly kind: "variable"; readonly stars: number }
  | { readonly kind: "named"; readonly name: Name; readonly args: readonly TypeExpression[] }
  | { readonly kind: "list"; readonly element: TypeExpression }
  | { readonly kind: "tuple"; readonly items: readonly TypeExpression[] }
  | { readonly kind: "function"; readonly from: TypeExpression; readonly to: TypeExpression }
);

/** A type's name with its parameters, each a number of stars. */
export interface TypeForm {
  readonly name: Name;
  readonly params: readonly number[];
}

export interface Construct {
  readonly name: Name;
  readonly fields: readonly { readonly type: TypeExpression; readonly strict: boolean }[];
}

export interface Specification {
  readonly name: Name;
  readonly type: TypeExpression;
}

export interface Signature {
  readonly values: Specification[];
  /** Declared as `:: type`. */
  readonly types: TypeForm[];
}

export interface Synonym {
  readonly form: TypeForm;
  readonly type: TypeExpression;
}

export interface FileName extends Name {
  /** Written in angle brackets. */
  readonly library: boolean;
}

export interface Include {
  readonly file: FileName;
  readonly values: readonly { readonly name: Name; readonly value: Expression }[];
  readonly types: readonly Synonym[];
  /** Without `to`, the name is suppressed. */
  readonly aliases: readonly { readonly from: Name; readonly to?: Name }[];
}

export type ExportPart =
  | { readonly kind: "all" }
  | { readonly kind: "name" | "except"; readonly name: Name }
  | { readonly kind: "file"; readonly file: FileName };

/** A declaration that has a syntax error. */
export interface Broken {
  readonly words: readonly Name[];
  /** The value that it defines or specifies, if it looks like one that does and cannot be the tail of the one before. */
  readonly subject: Name | undefined;
}

/** The order of declarations means nothing, so they are kept by kind. */
export interface Script {
  readonly equations: Equation[];
  readonly signature: Signature;
  readonly synonyms: Synonym[];
  readonly algebraic: { readonly form: TypeForm; readonly constructs: readonly Construct[] }[];
  readonly abstract: { readonly forms: readonly TypeForm[]; readonly values: readonly Specification[] }[];
  readonly includes: Include[];
  /** Where each declaration lies, broken or not, in order. */
  readonly extents: Span[];
  readonly broken: Broken[];
  exports?: { readonly parts: readonly ExportPart[]; readonly span: Span };
  free?: Signature & { readonly span: Span };
}
