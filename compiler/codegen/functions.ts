// A supercombinator as a Wasm function: what comes before and after its body.
import * as L from "../../abi/layout.ts";
import { addressOf, field } from "../../abi/words.ts";
import { block, br, call, type Code, f64, type Func, type I32, type Local, loop, pop } from "../../abi/wasm/code.ts";
import { ret, seldom, set, tailCall, UNREACHABLE, when } from "../../abi/wasm/code.ts";
import { brIf, i32, type I64, i64, type Label, type Locals, newLabel, seldomBrIf } from "../../abi/wasm/code.ts";
import type { Supercombinator, Variable } from "../super/syntax.ts";
import { operationOf, termBinders, use, visitTerms } from "../super/walk.ts";
import { formOf, Frame, WASM_TYPES } from "./frame.ts";
import { type Live, Liveness } from "./liveness.ts";
import { closureSignature } from "./support/applying.ts";
import { claim, poll, pollIsDue, THUNK, update } from "./support/entering.ts";
import { anyNotSmall } from "./integers.ts";
import { linksOf } from "./producers.ts";
import { Path } from "./path.ts";
import { Body, type Exits } from "./terms.ts";
import type { Unit } from "./unit.ts";

/** Every cycle of calls must pass a poll. A direct call leads to a function, which polls if it goes on anywhere. */
function needsPoll({ role, captured, params, body }: Supercombinator): boolean {
  const values = new Set<unknown>();
  const declare = ({ id, rep }: Variable): void => void (rep !== "lazy" && values.add(id));
  captured.forEach(declare);
  params.forEach(declare);
  let needed = false;
  visitTerms(body, (term) => {
    if (needed) return;
    const operation = operationOf(term);
    if (operation?.kind === "eval") needed = operation.atom.kind !== "variable" || !values.has(operation.atom.id);
    else if (term.kind === "tail" && term.inline) needed = true;
    else needed = operation?.kind === "apply" || (operation?.kind === "call" && role === "function");
    termBinders(term).forEach(declare);
  });
  return needed;
}

function loadCaptured(frame: Frame, { name, captured }: Supercombinator, node: I32, live: Live): Code {
  const { order, boxed } = frame.scope.unit.environment(name);
  return order.map((index, position) => {
    const variable = captured[index]!;
    if (!live.has(variable.id)) return [];
    if (position < boxed) return frame.define(variable, { form: "word", code: field(node, position) });
    return frame.define(variable, { form: "float", code: f64.load(node, L.fieldOffset(position)) });
  });
}

/** Makes a loop of a function's body if it calls itself last: V8 tests for its own interrupts at the head of each loop. */
function repeating(
  args: readonly Local[],
  next: (top: Label, small: readonly boolean[]) => Code,
  body: (again: Exits["again"]) => Code,
): Code {
  const top = newLabel();
  let repeats = false;
  const code = body((values, small) => {
    repeats = true;
    return [values, args.toReversed().map(pop), next(top, small)];
  });
  return [repeats ? loop(() => code, top) : code, UNREACHABLE];
}

export function translateSupercombinator(unit: Unit, owner: Supercombinator): Func {
  const { name, role, params, results, body } = owner;
  const typeOf = (rep: (typeof results)[number]): "i64" | "f64" | "i32" => WASM_TYPES[formOf(rep)];
  const direct = { params: ["i32" as const, ...params.map(({ rep }) => typeOf(rep))], results: results.map(typeOf) };
  const signature = role === "thunk" ? THUNK : role === "closure" ? closureSignature(params.length) : direct;

  const enter = (locals: Locals, base: Local<"i32">, args: readonly Local[]): { frame: Frame; live: Live } => {
    const liveness = new Liveness(unit);
    const frame = new Frame({ unit, locals, base, liveness, homes: new Map(), origin: owner.origin });
    unit.locals.push(locals.types);
    params.forEach((param, index) => frame.declare(param, formOf(param.rep), args[index]));
    return { frame, live: liveness.before(body) };
  };
  const finish = (values: readonly Code[]): Code => ret(...values);
  /** Whether any of the parameters that should be small is not, apart from those known to be. */
  const misfit = (args: readonly Local[], known: readonly boolean[] = []): I32 | undefined => {
    const words = (owner.small ?? []).flatMap((index) => (known[index] ? [] : [{ word: args[index] as I64 }]));
    return words.length > 0 ? anyNotSmall(...words) : undefined;
  };

  const build: Func["build"] = (locals, [first, ...rest]) => {
    const base = first as Local<"i32">;
    const args = role === "function" ? rest : rest.slice(1);
    const { frame, live } = enter(locals, base, args);

    const polling = (restart?: Code): Code => {
      if (!needsPoll(owner)) return [];
      const stale = locals.add("i32");
      const code = frame.aside(live, undefined, (top) => set(stale, call(poll, base, top)), true);
      return seldom(pollIsDue(base), [code, restart ? when(stale, restart) : []]);
    };

    if (role === "closure") {
      const captured = loadCaptured(frame, owner, addressOf(rest[0] as Local<"i64">), live);
      return [captured, polling(), new Body(owner, { finish }).translate(frame, body), UNREACHABLE];
    }
    if (role === "thunk") {
      const [node, value] = [rest[0] as Local<"i32">, locals.add("i64")];
      return [
        claim(base, node, unit.code(name)),
        loadCaptured(frame, owner, node, live),
        polling(),
        block((done) =>
          new Body(owner, { finish: ([result]) => [set(value, result!), br(done)] }).translate(frame, body),
        ),
        update(base, node, value),
      ];
    }
    const at = linksOf(owner);
    if (at) {
      // The first cell goes just above the stack, which nothing else uses meanwhile.
      const hole = locals.add("i32");
      const path = new Path();
      path.learn(use(params.at(-1)!), { least: 0n, most: owner.fuel! });
      const hand = (cell: I64, index: number): Code => [
        i64.store(hole, 0, cell),
        set(hole, i32.add(addressOf(cell), L.fieldOffset(index))),
      ];
      const fill = ([last]: readonly Code[]): Code => [i64.store(hole, 0, last!), ret(i64.load(base))];
      const turn = (again: Exits["again"]): Code =>
        new Body(owner, { finish: fill, again, links: { at, hand } }, path).translate(frame, body);
      return [set(hole, base), repeating(args, br, turn)];
    }
    const afresh = tailCall(self, base, ...args);
    const next = (top: Label): Code => (owner.small ? [brIf(top, misfit(args) ?? i32.const(0)), afresh] : br(top));
    return repeating(args, next, (again) => [
      polling(afresh),
      new Body(owner, { finish, again }).translate(frame, body),
    ]);
  };
  const placed = (plain: Func["build"] & {}): Func["build"] => unit.places?.around(owner, plain) ?? plain;
  const general: Func = { kind: "func", name, ...signature, build: placed(build) };

  /** It leaves all that is unusual to `general`, even its polls, so that a simple loop has no call in it. */
  const buildSmall: Func["build"] = (locals, [first, ...args]) => {
    const base = first as Local<"i32">;
    const { frame } = enter(locals, base, args);
    const attempt = block((retreat) => {
      const path = new Path(retreat);
      for (const index of owner.small!) path.learn(use(params[index]!));
      const guard = (test?: I32): Code => (test ? seldomBrIf(retreat, test) : []);
      const turn = (again: Exits["again"]): Code => [
        guard(pollIsDue(base)),
        new Body(owner, { finish, again }, path).translate(frame, body),
      ];
      return [guard(misfit(args)), repeating(args, (top, known) => [guard(misfit(args, known)), br(top)], turn)];
    });
    return [attempt, tailCall(general, base, ...args)];
  };
  const self: Func = owner.small ? { ...general, build: placed(buildSmall) } : general;
  return self;
}
