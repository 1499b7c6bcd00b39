// The compilation schemes from supercombinators to G-code.
//
//   C  builds the graph of an expression (book 18.5)
//   R  finishes a reduction. Plain: C; UPDATE; POP; UNWIND. Optimised: cases in line (20.3, 20.11) and tail calls (ch. 21)
//   E  leaves the WHNF of an expression on the stack, building as little as it can (20.3), with no second EVAL (20.6)
//   B  leaves a number or a truth value on the stack of basic values (20.9; Lester 8.3)
import { TRUE } from "../../compiler/core/builtin.ts";
import { PRIMITIVES } from "../../primitives/table.ts";
import { isEvaluated, type HostFunction, type Term } from "../shared/graph.ts";
import type { Supercombinator } from "../shared/lifting.ts";
import type { Settings } from "../shared/machine.ts";
import { COMPARISONS } from "../shared/primitives.ts";
import {
  abstracted,
  applied,
  builtinOf,
  fieldCount,
  selectionOf,
  spineOf,
  variable,
  type Selection,
} from "../shared/terms.ts";
import type { Code, Instruction, PrimitiveOperation } from "./instructions.ts";

export interface Schemes {
  readonly optimised: boolean;
  readonly basicValues: boolean;
}

export const schemesOf = ({ code }: Settings): Schemes => ({
  optimised: code !== "plain",
  basicValues: code === "basic",
});

/** The book's rho and d: where each variable is, counted from the root of the redex, and where the top is. */
interface Context {
  readonly places: ReadonlyMap<string, number>;
  readonly depth: number;
  readonly evaluated: ReadonlySet<string>;
}

function pushed(context: Context, names: readonly string[]): Context {
  const places = new Map(context.places);
  names.forEach((name, index) => places.set(name, context.depth + index + 1));
  return { ...context, places, depth: context.depth + names.length };
}

const deeper = (context: Context, by: number): Context => ({ ...context, depth: context.depth + by });

interface PrimitiveCall {
  readonly builtin: HostFunction;
  readonly operation: PrimitiveOperation;
  readonly args: readonly Term[];
}

function primitiveCall(term: Term): PrimitiveCall | undefined {
  const { head, args } = spineOf(term);
  const builtin = builtinOf(head);
  if (builtin?.operation?.kind !== "primitive" || builtin.arity !== args.length || args.length === 0) return undefined;
  return { builtin, operation: builtin.operation, args };
}

const yieldsNumber = ({ op }: PrimitiveOperation): boolean =>
  ["num", "integer", "float"].includes(PRIMITIVES[op].result);

function isNumeric(term: Term): boolean {
  const call = primitiveCall(term);
  return call === undefined
    ? term.kind === "constant" && term.node.cell.kind === "number"
    : yieldsNumber(call.operation);
}

/** It takes basic values to a basic value. */
function isBasic({ operation, args }: PrimitiveCall): boolean {
  if (operation.op in COMPARISONS) return operation.scalar === true || args.some(isNumeric);
  return yieldsNumber(operation) && PRIMITIVES[operation.op].operands.every((operand) => operand !== "text");
}

/** Pushes the graphs of `terms`, so that the first ends on top. */
function ribs(terms: readonly Term[], context: Context): Code {
  return terms.toReversed().flatMap((term, index) => C(term, deeper(context, index)));
}

function definitions(term: Term & { kind: "let" }, context: Context): { code: Code; inner: Context } {
  const { bindings } = term;
  const inner = pushed(
    context,
    bindings.map(({ name }) => name),
  );
  if (!term.recursive) return { code: C(bindings[0]!.value, context), inner };
  const filled = bindings.flatMap(({ value }, index): Code => [
    ...C(value, inner),
    { op: "UPDATE", n: bindings.length - index },
  ]);
  return { code: [{ op: "ALLOC", n: bindings.length }, ...filled], inner };
}

function C(term: Term, context: Context): Code {
  switch (term.kind) {
    case "var":
      return [{ op: "PUSH", n: context.depth - context.places.get(term.name)! }];
    case "global":
      return [{ op: "PUSHGLOBAL", name: term.name }];
    case "constant":
      return [{ op: "PUSHCONST", node: term.node }];
    case "construct":
      return [...ribs(term.args, context), { op: "PACK", con: term.con }];
    case "apply":
      return [...ribs([term.fn, term.arg], context), { op: "MKAP", n: 1 }];
    case "let": {
      const { code, inner } = definitions(term, context);
      return [...code, ...C(term.body, inner), { op: "SLIDE", n: term.bindings.length }];
    }
    case "lambda":
      throw new Error("a supercombinator contains a lambda");
  }
}

export function compile({ params, body }: Supercombinator, { optimised, basicValues }: Schemes): Code {
  /** The variables that the code so far has evaluated, on the path being compiled. */
  const knowing = (context: Context, term: Term): Context => {
    const call = primitiveCall(term);
    if (call !== undefined) return call.args.filter((_, index) => isStrictIn(call, index)).reduce(knowing, context);
    return term.kind === "var" ? { ...context, evaluated: new Set(context.evaluated).add(term.name) } : context;
  };

  function isStrictIn({ operation }: PrimitiveCall, index: number): boolean {
    return !["lazy", "text"].includes(PRIMITIVES[operation.op].operands[index]!);
  }

  function isInWhnf(term: Term, context: Context): boolean {
    if (term.kind === "var") return context.evaluated.has(term.name);
    return term.kind === "construct" || (term.kind === "constant" && isEvaluated(term.node.cell));
  }

  function B(term: Term, context: Context): Code {
    if (term.kind === "constant" && term.node.cell.kind === "number") return [{ op: "PUSHBASIC", node: term.node }];
    const call = primitiveCall(term);
    if (call === undefined || !isBasic(call)) return [...E(term, context), { op: "GET" }];
    const operands = call.args.flatMap((arg, index) => B(arg, call.args.slice(0, index).reduce(knowing, context)));
    return [...operands, { op: "BASIC", operation: call.operation, n: call.args.length }];
  }

  function E(term: Term, context: Context): Code {
    if (isInWhnf(term, context)) return C(term, context);
    if (term.kind === "let") {
      const { code, inner } = definitions(term, context);
      return [...code, ...E(term.body, inner), { op: "SLIDE", n: term.bindings.length }];
    }
    const call = primitiveCall(term);
    if (call === undefined) {
      const { head, args } = spineOf(term);
      const spine: Code = args.length > 0 ? [{ op: "MKAP", n: args.length }] : [];
      return [...ribs([head, ...args], context), ...spine, { op: "EVAL" }];
    }
    if (basicValues && isBasic(call)) return [...B(term, context), { op: "MKBASIC" }];
    const operands = call.args.flatMap((arg, index) => (isStrictIn(call, index) ? E : C)(arg, deeper(context, index)));
    // What `read` gives is itself yet to be evaluated.
    const result: Code = PRIMITIVES[call.operation.op].effect ? [{ op: "EVAL" }] : [];
    return [...operands, { op: "PRIM", builtin: call.builtin }, ...result];
  }

  function select({ scrutinee, branches }: Selection, context: Context): Code {
    const after = knowing(context, scrutinee);
    const [first, second] = branches;
    if (basicValues && first?.test?.kind === "con" && first.test.con === TRUE && second !== undefined) {
      return [...B(scrutinee, context), { op: "JFALSE", code: R(second.body, after) }, ...R(first.body, after)];
    }
    const compiled = branches.map(({ test, fields, body }) => {
      const opening: Instruction = fields.length > 0 ? { op: "SPLIT", n: fields.length } : { op: "POP", n: 1 };
      return { test, code: [opening, ...R(body, pushed(after, fields.toReversed()))] };
    });
    return [...E(scrutinee, context), { op: "CASEJUMP", branches: compiled }];
  }

  function R(term: Term, context: Context): Code {
    const { depth } = context;
    const finish = (op: "UNWIND" | "RETURN"): Code => [
      { op: "UPDATE", n: depth + 1 },
      ...(depth > 0 ? [{ op: "POP", n: depth } as const] : []),
      { op },
    ];
    if (term.kind === "let") {
      const { code, inner } = definitions(term, context);
      return [...code, ...R(term.body, inner)];
    }
    if (!optimised) return [...C(term, context), ...finish("UNWIND")];
    const selection = selectionOf(term);
    if (selection !== undefined) return select(selection, context);
    if (term.kind === "construct" || primitiveCall(term)) return [...E(term, context), ...finish("RETURN")];
    const { head, args } = spineOf(term);
    if (args.length === 0) return [...C(term, context), ...finish("UNWIND")];
    const call: Code = [
      { op: "SQUEEZE", keep: args.length + 1, n: depth },
      { op: "DISPATCH", n: args.length },
    ];
    return [...ribs([head, ...args], context), ...call];
  }

  return R(body, pushed({ places: new Map(), depth: 0, evaluated: new Set() }, params.toReversed()));
}

/** The code of a built-in function is what the optimised schemes make of its application to its parameters (18.8). */
export function compileBuiltin(term: Term): Code {
  const builtin = builtinOf(term)!;
  const { name, arity, operation } = builtin;
  if (arity === 0) return [{ op: "PRIM", builtin }, { op: "UPDATE", n: 1 }, { op: "UNWIND" }];
  const names = (prefix: string, length: number): string[] => Array.from({ length }, (_, index) => prefix + index);
  const params = names("x", arity);
  const args = params.map((param, index) => {
    const fields = names("field", operation?.kind === "case" ? fieldCount(operation.tests[index - 1]) : 0);
    return abstracted(fields, applied(variable(param), fields.map(variable)));
  });
  return compile({ name, params, body: applied(term, args) }, { optimised: true, basicValues: false });
}
