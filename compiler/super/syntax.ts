// Supercombinators (book ch. 13-14), with every allocation and evaluation spelled out. Code generation
// translates this form construct by construct.
import type { Primitive } from "../../primitives/table.ts";
import type { Constructor, Literal } from "../core/syntax.ts";
import type { Origin } from "../../base/source.ts";
import type { Demand, DemandId } from "../../abi/demand.ts";

/**
 * What a variable is known to hold.
 *
 * | `lazy`    | anything, perhaps a thunk                          |
 * | `value`   | anything in WHNF                                   |
 * | `integer` | an integer, small or big, or a character; in WHNF  |
 * | `float`   | an unboxed float                                   |
 *
 * An atom may stand wherever its value fits: code generation boxes and unboxes floats by itself.
 * It never evaluates by itself, so a `lazy` atom fits only a `lazy` place.
 */
export type Rep = "lazy" | "value" | "integer" | "float";

/** Bound once in its supercombinator, where `id` identifies it. `name` is for people. */
export interface Variable {
  readonly id: number;
  readonly name: string;
  readonly rep: Rep;
}

export type Atom =
  | { readonly kind: "variable"; readonly id: number }
  | { readonly kind: "literal"; readonly literal: Literal }
  /** Static data: a constructor whose fields, if any, hold no variable. */
  | { readonly kind: "data"; readonly con: Constructor; readonly fields: readonly Atom[] }
  /** A `closure` supercombinator that captures nothing. */
  | { readonly kind: "closure"; readonly code: string }
  /** A `thunk` supercombinator that captures nothing, evaluated once for the whole run. It is `lazy`. */
  | { readonly kind: "caf"; readonly code: string };

export type Node =
  | { readonly kind: "con"; readonly con: Constructor; readonly fields: readonly Atom[] }
  | { readonly kind: "thunk"; readonly code: string; readonly captured: readonly Atom[] }
  | { readonly kind: "closure"; readonly code: string; readonly captured: readonly Atom[] }
  /** A thunk for one field of a single-constructor value. The collector resolves it, so that the rest can go. */
  | { readonly kind: "selector"; readonly con: Constructor; readonly index: number; readonly from: Atom };

/** The most arguments that a closure takes, or an `apply` passes, at once. */
export const MAX_CLOSURE_ARITY = 5;

export type Operation =
  /** Evaluates to WHNF. On an atom that is not `lazy` it costs nothing, and serves to change its `Rep`. */
  | { readonly kind: "eval"; readonly atom: Atom }
  /** Every operand but a `lazy` one is already in WHNF; the operation does any deeper evaluation itself. */
  | {
      readonly kind: "prim";
      readonly op: Primitive;
      readonly args: readonly Atom[];
      readonly scalar?: boolean;
      /** A `scalar` comparison that the words alone decide, as its operands are constructors without fields. */
      readonly nullary?: boolean;
      /** Float arithmetic that gives an infinity or NaN where it would fail. A `ready` test must follow. */
      readonly unchecked?: boolean;
      readonly origin?: Origin;
    }
  /**
   * Gives a bool: whether all the atoms happen to be in WHNF already, and with `small`, to be integers of at most
   * 63 bits. It evaluates nothing. After a yes, an `eval` of them is cheap.
   */
  | { readonly kind: "ready"; readonly atoms: readonly Atom[]; readonly small: boolean }
  /** A saturated call of a `function` supercombinator. */
  | { readonly kind: "call"; readonly code: string; readonly args: readonly Atom[]; readonly origin?: Origin }
  /** Applies an unknown function, already in WHNF. Gives one result, in WHNF. */
  | { readonly kind: "apply"; readonly fn: Atom; readonly args: readonly Atom[]; readonly origin?: Origin };

/**
 * What is certain to be needed while an operation runs, if `given` is the demand on the result of the
 * supercombinator around it. The scheduler follows these from the bottom of a stack to its top.
 */
export interface Context {
  readonly given: DemandId;
  /** The demand on the operation's own result. */
  readonly result: DemandId;
  /** The sparks on offer, the most promising first: variables that are live after the operation, and open `latent`s.
   * One whose demand is `GUESS` is only likely to be needed. */
  readonly sparks: readonly { readonly variable: number; readonly demand: DemandId; readonly site: number }[];
}

export type Branch =
  /** A field's `Rep` may say more than `lazy` only where every construction guarantees it. */
  | { readonly kind: "con"; readonly con: Constructor; readonly fields: readonly Variable[]; readonly body: Term }
  | { readonly kind: "integer"; readonly value: bigint; readonly body: Term }
  | { readonly kind: "char"; readonly value: number; readonly body: Term };

export type Term =
  /** Builds graph. The nodes may refer to each other in any order. */
  | { readonly kind: "allocate"; readonly nodes: readonly { variable: Variable; node: Node }[]; readonly body: Term }
  /** `contexts` has the strongest `given` first. Without a match, the result is needed in WHNF and nothing is on offer. */
  | {
      readonly kind: "bind";
      readonly results: readonly Variable[];
      readonly operation: Operation;
      readonly contexts?: readonly Context[];
      readonly body: Term;
    }
  /** The operation's results are the supercombinator's. It is a true tail call if their `Rep`s agree on `float`. */
  | {
      readonly kind: "tail";
      readonly operation: Operation;
      /** Of a thunk's call: the function's code is to be generated here. */
      readonly inline?: boolean;
    }
  | { readonly kind: "return"; readonly atoms: readonly Atom[] }
  /** The scrutinee is in WHNF. The branches with `otherwise` are exhaustive. */
  | {
      readonly kind: "switch";
      readonly scrutinee: Atom;
      readonly branches: readonly Branch[];
      readonly otherwise?: Term;
      /** Both branches may be run, and their values selected: see `represent/select.ts`. */
      readonly select?: boolean;
    }
  /** Not recursive: every loop is a supercombinator that calls itself. */
  | {
      readonly kind: "join";
      readonly label: number;
      readonly params: readonly Variable[];
      readonly value: Term;
      readonly body: Term;
    }
  | { readonly kind: "jump"; readonly label: number; readonly args: readonly Atom[] }
  /**
   * Opens a latent spark, which allocates nothing. While an operation whose context offers `spark` runs, the
   * scheduler may build the thunk `code captured` and put it there. `captured` stays live up to the `claim`.
   */
  | {
      readonly kind: "latent";
      readonly spark: Variable;
      readonly code: string;
      readonly captured: readonly Atom[];
      readonly body: Term;
    }
  /**
   * Closes a latent spark. In `promoted`, and only there, `spark` is a `lazy` variable that holds the thunk.
   * Whatever only `inPlace` uses is released at promotion. A path may also leave a spark unclaimed.
   */
  | { readonly kind: "claim"; readonly spark: number; readonly inPlace: Term; readonly promoted: Term }
  | { readonly kind: "fail"; readonly message: string; readonly origin?: Origin };

/**
 * | `function` | Called directly. Captures nothing; any parameters; one or more results.                   |
 * | `closure`  | Called by `apply`. Has 1 to `MAX_CLOSURE_ARITY` parameters, all `lazy`; one result.       |
 * | `thunk`    | Run by `eval`, at most once for each node. No parameters; one result.                     |
 *
 * A single result is never `lazy`, except that of a function made by look-ahead, which runs after sparks are placed.
 * That of a closure or a thunk is never `float`.
 */
export interface Supercombinator {
  readonly name: string;
  readonly role: "function" | "closure" | "thunk";
  readonly captured: readonly Variable[];
  readonly params: readonly Variable[];
  readonly results: readonly Rep[];
  readonly body: Term;
  readonly origin?: Origin;
  /** The parameters, by position, that a second version of a function takes to be small integers: see `represent/small.ts`. */
  readonly small?: readonly number[];
  /** Of an attempt by look-ahead: the most that its last parameter can be. It enters no thunk and calls only itself. */
  readonly fuel?: bigint;
}

/** A place in the source that offers sparks. Statistics and policies know it by its index. */
export interface SparkSite {
  /** `argument`: one of several needed values; `elements`: the rest of a structure; `loop`: a loop's later turns. */
  readonly kind: "argument" | "elements" | "loop";
  readonly origin?: Origin;
}

export interface SuperProgram {
  readonly supercombinators: readonly Supercombinator[];
  readonly types: ReadonlyMap<string, readonly Constructor[]>;
  /** A `thunk` that captures nothing. Its value is the list of `sys_message`. */
  readonly entry: string;
  /** By `DemandId`. It starts with `BASIC_DEMANDS`. */
  readonly demands: readonly Demand[];
  readonly sites: readonly SparkSite[];
}
