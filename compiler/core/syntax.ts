// Core: the enriched lambda calculus that every script becomes (book ch. 3-6). It is untyped.
// Within one definition no local name or label is bound twice.
import type { Primitive } from "../../primitives/table.ts";
import type { Origin } from "../../base/source.ts";

export interface Constructor {
  readonly name: string;
  /** Its place in Miranda's ordering of the type: by number of fields, then by declaration. */
  readonly tag: number;
  readonly arity: number;
  /** The name of its type; `Program.types` lists the type's constructors by tag. */
  readonly type: string;
}

export type Literal =
  | { readonly kind: "integer"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
  /** A code point. */
  | { readonly kind: "char"; readonly value: number }
  /** A whole list of characters, never empty. */
  | { readonly kind: "string"; readonly value: string };

export interface Binding {
  readonly name: string;
  readonly value: Expr;
}

export type Alternative =
  | { readonly kind: "con"; readonly con: Constructor; readonly fields: readonly string[]; readonly body: Expr }
  /** Never matches a float: 0 does not match 0.0, although the two are equal under `=`. */
  | { readonly kind: "integer"; readonly value: bigint; readonly body: Expr }
  | { readonly kind: "char"; readonly value: number; readonly body: Expr };

export type Expr =
  | { readonly kind: "var"; readonly name: string }
  | { readonly kind: "global"; readonly name: string }
  | { readonly kind: "literal"; readonly literal: Literal }
  /** Saturated and lazy. A strict field is a `case` around the construction. */
  | { readonly kind: "con"; readonly con: Constructor; readonly args: readonly Expr[] }
  /** Saturated. `scalar` marks a comparison of numbers or characters, which cannot fail or loop. */
  | {
      readonly kind: "prim";
      readonly op: Primitive;
      readonly args: readonly Expr[];
      readonly scalar?: boolean;
      readonly origin?: Origin;
    }
  | { readonly kind: "apply"; readonly fn: Expr; readonly args: readonly Expr[]; readonly origin?: Origin }
  /** At least one parameter. */
  | { readonly kind: "lambda"; readonly params: readonly string[]; readonly body: Expr; readonly origin?: Origin }
  | { readonly kind: "let"; readonly name: string; readonly value: Expr; readonly body: Expr }
  | { readonly kind: "letrec"; readonly bindings: readonly Binding[]; readonly body: Expr }
  /**
   * Evaluates the scrutinee to WHNF and names it `binder`. The alternatives with `otherwise` are exhaustive.
   * `ordered` marks the script's own `seq`: nothing that can fail or have an effect moves in front of it.
   */
  | {
      readonly kind: "case";
      readonly scrutinee: Expr;
      readonly binder: string;
      readonly alternatives: readonly Alternative[];
      readonly otherwise?: Expr;
      readonly ordered?: boolean;
    }
  /** A join point: not recursive, lazy in its parameters, and jumped to only from tail positions of `body`. */
  | {
      readonly kind: "join";
      readonly label: string;
      readonly params: readonly string[];
      readonly value: Expr;
      readonly body: Expr;
    }
  | { readonly kind: "jump"; readonly label: string; readonly args: readonly Expr[] }
  /** A run-time error with a fixed message, such as a missing case. */
  | { readonly kind: "fail"; readonly message: string; readonly origin?: Origin };

export interface Definition {
  /** Unique in the program: `stdenv.map`, `prelude.build`, `script.queens`. */
  readonly name: string;
  readonly value: Expr;
  readonly origin?: Origin;
}

export interface Program {
  readonly definitions: readonly Definition[];
  readonly types: ReadonlyMap<string, readonly Constructor[]>;
  /** The definition to run. Its value is a list of `sys_message`. */
  readonly entry: string;
}
