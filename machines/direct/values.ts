// The direct interpreter's values, and how they are forced and applied. It recurses on the host's own stack.
import { CONS, NIL } from "../../compiler/core/builtin.ts";
import type { Num } from "../../primitives/values.ts";

/** Core is well typed, so a character can be its code. */
export type Whnf = Num | Data | Closure;
export type Value = Whnf | Thunk;

/** One call's arguments and locals. Its thunks share it, and its lambdas point to it. */
export interface Frame {
  readonly run: Run;
  readonly outer: Frame | undefined;
  readonly slots: Value[];
}

/** Code in tail position may leave a call for its caller to make. */
export type Code = (frame: Frame) => Whnf | TailCall;

export type Evaluate = (frame: Frame) => Whnf;

export interface Run {
  global(name: string): Value;
  /** Counts a step, and throws when the time is up. */
  tick(): void;
}

export class Data {
  constructor(
    readonly tag: number,
    readonly fields: readonly Value[],
  ) {}
}

export class Closure {
  constructor(
    readonly arity: number,
    readonly body: Code,
    readonly frame: Frame,
    readonly given: readonly Value[],
  ) {}
}

export class Thunk {
  value: Whnf | undefined = undefined;

  /** `code` is undefined from the moment that evaluation starts. */
  constructor(
    public code: Code | undefined,
    readonly frame: Frame,
  ) {}
}

export class TailCall {
  constructor(
    readonly callee: Closure,
    readonly args: Value[],
  ) {}
}

/** The program needs what only the engine has: more time, an effect, or the wording of an error. */
export const GIVE_UP = new Error("the interpreter gave up");

export function giveUp(): never {
  throw GIVE_UP;
}

export function force(value: Value): Whnf {
  if (!(value instanceof Thunk)) return value;
  if (value.value !== undefined) return value.value;
  const code = value.code ?? giveUp();
  value.code = undefined;
  return (value.value = settle(code(value.frame)));
}

export function settle(result: Whnf | TailCall): Whnf {
  while (result instanceof TailCall) {
    const { arity, body, frame, given } = result.callee;
    const slots = given.length === 0 ? result.args : [...given, ...result.args];
    if (slots.length < arity) return new Closure(arity, body, frame, slots);
    const { run } = frame;
    run.tick();
    const surplus = slots.length > arity ? slots.splice(arity) : undefined;
    result = body({ run, outer: frame, slots });
    if (surplus) result = new TailCall(settle(result) as Closure, surplus);
  }
  return result;
}

export function fromElements(elements: readonly Value[]): Data {
  return elements.reduceRight<Data>((rest, element) => new Data(CONS.tag, [element, rest]), new Data(NIL.tag, []));
}

export const fromText = (text: string): Data => fromElements([...text].map((it) => BigInt(it.codePointAt(0)!)));

export function forEachElement(list: Value, run: Run, action: (element: Whnf) => void): void {
  for (let cell = force(list) as Data; cell.tag === CONS.tag; cell = force(cell.fields[1]!) as Data) {
    run.tick();
    action(force(cell.fields[0]!));
  }
}

export function toText(list: Value, run: Run): string {
  let text = "";
  forEachElement(list, run, (code) => (text += String.fromCodePoint(Number(code))));
  return text;
}
