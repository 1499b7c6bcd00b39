// A supercombinator as a Wasm function: what comes before and after its body.
import * as L from "../../abi/layout.ts";
import { addressOf, field } from "../../abi/words.ts";
import { block, br, call, type Code, f64, type Func, type I32, type Local, loop, pop } from "../../abi/wasm/code.ts";
import { ret, seldom, set, tailCall, UNREACHABLE, when } from "../../abi/wasm/code.ts";
import type { Supercombinator } from "../super/syntax.ts";
import { operationOf, visitTerms } from "../super/walk.ts";
import { formOf, Frame, WASM_TYPES } from "./frame.ts";
import { type Live, Liveness } from "./liveness.ts";
import { closureSignature } from "./support/applying.ts";
import { claim, poll, pollIsDue, THUNK, update } from "./support/entering.ts";
import { Body } from "./terms.ts";
import type { Unit } from "./unit.ts";

/** Every cycle of calls must pass a poll. A direct call leads to a function, which polls if it goes on anywhere. */
function needsPoll({ role, body }: Supercombinator): boolean {
  let needed = false;
  visitTerms(body, (term) => {
    const kind = operationOf(term)?.kind;
    needed ||= kind === "eval" || kind === "apply" || (kind === "call" && role === "function");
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

export function translateSupercombinator(unit: Unit, owner: Supercombinator): Func {
  const { name, role, params, results, body } = owner;
  const typeOf = (rep: (typeof results)[number]): "i64" | "f64" | "i32" => WASM_TYPES[formOf(rep)];
  const direct = { params: ["i32" as const, ...params.map(({ rep }) => typeOf(rep))], results: results.map(typeOf) };
  const signature = role === "thunk" ? THUNK : role === "closure" ? closureSignature(params.length) : direct;

  const build: Func["build"] = (locals, [first, ...rest]) => {
    const base = first as Local<"i32">;
    const liveness = new Liveness(unit);
    const live = liveness.before(body);
    const frame = new Frame({ unit, locals, base, liveness, homes: new Map() });
    const args = role === "function" ? rest : rest.slice(1);
    params.forEach((param, index) => frame.declare(param, formOf(param.rep), args[index]));

    const polling = (restart?: Code): Code => {
      if (!needsPoll(owner)) return [];
      const stale = locals.add("i32");
      const code = frame.aside(live, undefined, (top) => set(stale, call(poll, base, top)));
      return seldom(pollIsDue(base), [code, restart ? when(stale, restart) : []]);
    };
    const finish = (values: readonly Code[]): Code => ret(...values);

    if (role === "closure") {
      const captured = loadCaptured(frame, owner, addressOf(rest[0] as Local<"i64">), live);
      return [captured, polling(), new Body(owner, { finish }).translate(frame, body), UNREACHABLE];
    }
    if (role === "thunk") {
      const [node, value] = [rest[0] as Local<"i32">, locals.add("i64")];
      return [
        claim(base, node),
        loadCaptured(frame, owner, node, live),
        polling(),
        block((done) =>
          new Body(owner, { finish: ([result]) => [set(value, result!), br(done)] }).translate(frame, body),
        ),
        update(base, node, value),
      ];
    }
    const repeated = loop((top) => {
      const again = (values: readonly Code[]): Code => [values, args.toReversed().map(pop), br(top)];
      return [polling(tailCall(self, base, ...args)), new Body(owner, { finish, again }).translate(frame, body)];
    });
    return [repeated, UNREACHABLE];
  };
  const self: Func = { kind: "func", name, ...signature, build };
  return self;
}
