// What the front end is asked for, and what it gives.
import type { Program } from "../core/syntax.ts";
import type { Diagnostic, Origin, SourceFile } from "../../base/source.ts";

/** The compiler's only way to files. */
export interface Reader {
  /** The bytes of the file, or why there are none, in words that follow its path: "does not exist". */
  read(path: string): Uint8Array | { readonly problem: string };
  /** The same text for every path that leads to one file. */
  identify(path: string): string;
}

export type Goal =
  /** Run `main`. */
  | { readonly kind: "main" }
  /** Print an expression's value in the script's scope, as `main` would be. With `type`, check that, and always `show` it. */
  | {
      readonly kind: "expression";
      readonly text: string;
      readonly type?: string;
      readonly previous?: readonly string[];
    }
  /** Only check the script, which then needs no `main`. The entry point prints nothing. */
  | { readonly kind: "none" };

export interface Source {
  /** Absent for the standard environment alone. `text` stands in for the file's contents. */
  readonly script?: { readonly path: string; readonly text?: string };
  /** More declarations, which count as part of the script: those typed at a prompt. */
  readonly additions?: { readonly path: string; readonly text: string };
  readonly reader: Reader;
}

export interface Request extends Source {
  /** For an expression, `previous` lists the earlier ones, oldest first: `$$` is the one before. */
  readonly goal: Goal;
}

/** A name in scope at the top level of the script. */
export interface NameInfo {
  readonly name: string;
  readonly kind: "value" | "constructor" | "type";
  /** In Miranda's notation. */
  readonly type: string;
  /** For a value, its definition in Core, and the number of parameters that its equations have. */
  readonly global?: string;
  readonly arity: number;
  readonly origin?: Origin;
  /** The comment above its specification or its definition, without the bars. */
  readonly comment: string | undefined;
  /** The lines that declare it, such as `tree * ::= Leaf | Node (tree *) (tree *)` for a type. */
  readonly declaration: string;
  /** Defined by the script itself, not by a file it includes. */
  readonly own: boolean;
}

export interface Elaborated {
  /** What the entry point reaches and, unless the goal is an expression, all of the script's own definitions. */
  readonly program: Program;
  /** Computed when asked for. */
  names(): readonly NameInfo[];
  /** The type of `main` or of the expression. */
  readonly goalType?: string;
}

export interface Elaboration {
  /** Absent if any diagnostic is an error. */
  readonly result?: Elaborated;
  readonly diagnostics: readonly Diagnostic[];
  /** Every file of the user's that was read. */
  readonly files: readonly SourceFile[];
}
