// Turns Core into the host's closures, one for each form, so that no name is looked up as it runs.
import type { Alternative, Expr } from "../../compiler/core/syntax.ts";
import { primitive } from "./primitives.ts";
import { Closure, type Code, Data, force, type Frame, fromText, giveUp, settle, TailCall, Thunk } from "./values.ts";
import type { Evaluate, Value, Whnf } from "./values.ts";

/** Where the variables of one lambda lie in its frame. Core binds no name twice, so a slot is written once. */
class Layout {
  private readonly slots = new Map<string, number>();
  readonly joins = new Map<string, { readonly params: readonly number[]; readonly code: Code }>();

  constructor(private readonly outer?: Layout) {}

  bind(name: string): number {
    return this.slots.set(name, this.slots.size).size - 1;
  }

  find(name: string): (frame: Frame) => Value {
    const slot = this.slots.get(name);
    if (slot !== undefined) return (frame) => frame.slots[slot]!;
    const further = this.outer!.find(name);
    return (frame) => further(frame.outer!);
  }
}

export const translateDefinition = (value: Expr): Code => translate(value, new Layout());

/** Evaluates nothing, and reads a variable only once it is bound. */
function delay(expr: Expr, layout: Layout): (frame: Frame) => Value {
  if (expr.kind === "var") return layout.find(expr.name);
  if (expr.kind === "global") return (frame) => frame.run.global(expr.name);
  const isValue = expr.kind === "lambda" || (expr.kind === "literal" && expr.literal.kind !== "string");
  return isValue ? evaluate(expr, layout) : suspend(expr, layout);
}

function suspend(expr: Expr, layout: Layout): (frame: Frame) => Thunk {
  const code = translate(expr, layout);
  return (frame) => new Thunk(code, frame);
}

function delayAll(exprs: readonly Expr[], layout: Layout): (frame: Frame) => Value[] {
  const makers = exprs.map((expr) => delay(expr, layout));
  const [first, second] = makers as [(frame: Frame) => Value, (frame: Frame) => Value];
  if (makers.length === 1) return (frame) => [first(frame)];
  if (makers.length === 2) return (frame) => [first(frame), second(frame)];
  return (frame) => makers.map((make) => make(frame));
}

function evaluate(expr: Expr, layout: Layout): Evaluate {
  const code = translate(expr, layout);
  const callsNothing = ["var", "global", "literal", "con", "prim", "lambda"].includes(expr.kind);
  return callsNothing ? (code as Evaluate) : (frame) => settle(code(frame));
}

function translate(expr: Expr, layout: Layout): Code {
  switch (expr.kind) {
    case "var":
    case "global": {
      const find = delay(expr, layout);
      return (frame) => force(find(frame));
    }
    case "literal": {
      const { kind, value } = expr.literal;
      if (kind === "string") return () => fromText(value);
      const constant = kind === "char" ? BigInt(value) : value;
      return () => constant;
    }
    case "con": {
      const [{ tag }, fields] = [expr.con, delayAll(expr.args, layout)];
      return (frame) => new Data(tag, fields(frame));
    }
    case "prim":
      return primitive(
        expr.op,
        expr.args.map((arg) => evaluate(arg, layout)),
      );
    case "apply": {
      const [callee, args] = [evaluate(expr.fn, layout), delayAll(expr.args, layout)];
      return (frame) => new TailCall(callee(frame) as Closure, args(frame));
    }
    case "lambda": {
      const inner = new Layout(layout);
      for (const param of expr.params) inner.bind(param);
      const body = translate(expr.body, inner);
      return (frame) => new Closure(expr.params.length, body, frame, []);
    }
    case "let": {
      const [value, slot] = [delay(expr.value, layout), layout.bind(expr.name)];
      const body = translate(expr.body, layout);
      return (frame) => ((frame.slots[slot] = value(frame)), body(frame));
    }
    case "letrec": {
      const slots = expr.bindings.map(({ name }) => layout.bind(name));
      const values = expr.bindings.map(({ value }) => suspend(value, layout));
      const body = translate(expr.body, layout);
      return (frame) => {
        slots.forEach((slot, index) => (frame.slots[slot] = values[index]!(frame)));
        return body(frame);
      };
    }
    case "case":
      return translateCase(expr, layout);
    case "join": {
      const params = expr.params.map((param) => layout.bind(param));
      layout.joins.set(expr.label, { params, code: translate(expr.value, layout) });
      return translate(expr.body, layout);
    }
    case "jump": {
      const [{ params, code }, args] = [layout.joins.get(expr.label)!, delayAll(expr.args, layout)];
      if (params.length === 0) return code;
      return (frame) => {
        args(frame).forEach((arg, index) => (frame.slots[params[index]!] = arg));
        return code(frame);
      };
    }
    case "fail":
      return giveUp;
  }
}

function translateCase(expr: Expr & { kind: "case" }, layout: Layout): Code {
  const [scrutinee, binder] = [evaluate(expr.scrutinee, layout), layout.bind(expr.binder)];
  const branch = (alternative: Alternative): { fields: number[]; body: Code } => ({
    fields: alternative.kind === "con" ? alternative.fields.map((name) => layout.bind(name)) : [],
    body: translate(alternative.body, layout),
  });
  const byTag: ReturnType<typeof branch>[] = [];
  const byValue = new Map<Whnf, ReturnType<typeof branch>>();
  for (const alternative of expr.alternatives) {
    if (alternative.kind === "con") byTag[alternative.con.tag] = branch(alternative);
    else byValue.set(BigInt(alternative.value), branch(alternative));
  }
  const otherwise = expr.otherwise ? translate(expr.otherwise, layout) : giveUp;
  return (frame) => {
    const value = (frame.slots[binder] = scrutinee(frame));
    const chosen = value instanceof Data ? byTag[value.tag] : byValue.get(value);
    if (chosen === undefined) return otherwise(frame);
    const { fields, body } = chosen;
    for (let index = 0; index < fields.length; index++) frame.slots[fields[index]!] = (value as Data).fields[index]!;
    return body(frame);
  };
}
