// G-code (book ch. 19-21). An offset counts from the top of the stack, which is 0.
import type { Constructor } from "../../compiler/core/syntax.ts";
import type { HostFunction, Node, Operation, Test } from "../shared/graph.ts";

export type Code = readonly Instruction[];
export type PrimitiveOperation = Operation & { readonly kind: "primitive" };

export type Instruction =
  | { readonly op: "PUSH" | "POP" | "SLIDE" | "ALLOC" | "UPDATE" | "MKAP" | "SPLIT" | "DISPATCH"; readonly n: number }
  | { readonly op: "PUSHCONST" | "PUSHBASIC"; readonly node: Node }
  | { readonly op: "PUSHGLOBAL"; readonly name: string }
  | { readonly op: "PACK"; readonly con: Constructor }
  | { readonly op: "EVAL" | "UNWIND" | "RETURN" | "GET" | "MKBASIC" }
  /** Slides the top `keep` items down over the `n` below them. */
  | { readonly op: "SQUEEZE"; readonly keep: number; readonly n: number }
  /** A primitive whose operands are on the stack, the last on top. */
  | { readonly op: "PRIM"; readonly builtin: HostFunction }
  /** The same on the stack of basic values. */
  | { readonly op: "BASIC"; readonly operation: PrimitiveOperation; readonly n: number }
  /** Neither jump comes back. CASEJUMP looks at the top of the stack, and JFALSE takes the top basic value. */
  | { readonly op: "CASEJUMP"; readonly branches: readonly { readonly test?: Test; readonly code: Code }[] }
  | { readonly op: "JFALSE"; readonly code: Code };
