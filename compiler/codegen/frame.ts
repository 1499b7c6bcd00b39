// Where the variables are, at one point in a function. They live in Wasm locals; a call that can collect first saves
// the live ones in the frame, each at most once, and they are read back only when next used.
import { toFloat } from "../../primitives/numbers.ts";
import { GUESS } from "../../abi/demand.ts";
import type { FrameContext, FrameOffer, LatentSpark } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import { OFFER_HOOK } from "../../abi/order.ts";
import { tagOf } from "../../abi/words.ts";
import { call, type Code, type F64, f64, type I32, i32, type I64, i64 } from "../../abi/wasm/code.ts";
import { type Local, type Locals, set } from "../../abi/wasm/code.ts";
import type { Origin } from "../../base/source.ts";
import type { Atom, Context, Rep, Variable } from "../super/syntax.ts";
import { copyOf, type Latent, type Live, type Liveness } from "./liveness.ts";
import { floatBits, isSmall } from "./statics.ts";
import { boxFloat, floatIn } from "./support/numbers.ts";
import type { Unit } from "./unit.ts";

/** A `flag` is a bool held as 0 or 1, so that a comparison and its `switch` become one branch. */
export type Form = "word" | "float" | "flag";

export interface Value {
  readonly form: Form;
  readonly code: Code;
}

export const formOf = (rep: Rep): Form => (rep === "float" ? "float" : "word");
export const WASM_TYPES = { word: "i64", float: "f64", flag: "i32" } as const;

export function convert({ form, code }: Value, to: Form): Code {
  if (form === to) return code;
  if (form === "flag")
    return convert({ form: "word", code: i64.extend(i32.or(i32.shl(code, L.RANK_SHIFT), L.FALSE_TAG)) }, to);
  if (form === "float") return convert({ form: "word", code: call(boxFloat, code) }, to);
  return to === "float" ? floatIn(code) : i32.ne(tagOf(code), L.FALSE_TAG);
}

/** What stays the same throughout a function. */
export interface Scope {
  readonly unit: Unit;
  readonly locals: Locals;
  /** The start of the frame. */
  readonly base: Local<"i32">;
  readonly liveness: Liveness;
  readonly origin: Origin | undefined;
  readonly homes: Map<number, { readonly form: Form; readonly rep: Rep; readonly local: Local }>;
}

interface Place {
  readonly loaded: boolean;
  readonly slot?: L.Bytes;
}

const IN_LOCAL: Place = { loaded: true, slot: undefined };
const NO_CODE: Code = [];

export class Frame {
  constructor(
    readonly scope: Scope,
    private places = new Map<number, Place>(),
  ) {}

  fork(): Frame {
    return new Frame(this.scope, copyOf(this.places));
  }

  /** Gives the variable a new value, which the caller puts in the local. */
  declare({ id, rep }: Variable, form = formOf(rep), local?: Local): Local {
    const { homes, locals } = this.scope;
    let home = homes.get(id);
    if (home?.form !== form) homes.set(id, (home = { form, rep, local: local ?? locals.add(WASM_TYPES[form]) }));
    this.places.set(id, IN_LOCAL);
    return home.local;
  }

  define(variable: Variable, value: Value): Code {
    const form = value.form === "flag" && variable.rep !== "float" ? "flag" : formOf(variable.rep);
    return set(this.declare(variable, form), convert(value, form));
  }

  /** Must come before `value` of a variable, as a collection may have moved what its local held. */
  load(atoms: readonly Atom[]): Code {
    let code = NO_CODE;
    for (const atom of atoms) {
      const more = atom.kind === "variable" ? this.reload(atom.id) : NO_CODE;
      if (more !== NO_CODE) code = code === NO_CODE ? more : [code, more];
    }
    return code;
  }

  value(atom: Atom): Value {
    if (atom.kind === "variable") {
      const { form, local } = this.scope.homes.get(atom.id)!;
      return { form, code: local };
    }
    if (atom.kind === "literal" && atom.literal.kind === "float") {
      return { form: "float", code: f64.const(atom.literal.value) };
    }
    return { form: "word", code: this.word(atom) };
  }

  as(atom: Atom, form: Form): Code {
    return form === "word" ? this.word(atom) : form === "float" ? this.float(atom) : convert(this.value(atom), form);
  }

  word(atom: Atom): I64 {
    if (atom.kind === "variable") return convert(this.value(atom), "word");
    return i64.const(this.scope.unit.statics.constant(atom).word);
  }

  /** For an atom that is known to be a float. */
  float(atom: Atom): F64 {
    if (atom.kind === "literal" && atom.literal.kind === "integer") return f64.const(toFloat(atom.literal.value));
    return convert(this.value(atom), "float");
  }

  rep(atom: Atom): Rep {
    if (atom.kind === "variable") return this.scope.homes.get(atom.id)!.rep;
    if (atom.kind === "caf") return "lazy";
    if (atom.kind !== "literal" || atom.literal.kind === "string") return "value";
    return atom.literal.kind === "float" ? "float" : "integer";
  }

  /** The value of a literal that is a small integer or a character. */
  small(atom: Atom): bigint | undefined {
    if (atom.kind !== "literal") return undefined;
    const { kind, value } = atom.literal;
    return kind === "char" ? BigInt(value) : kind === "integer" && isSmall(value) ? value : undefined;
  }

  /** Completes the frame for a call that can collect, after which only `live` is needed. `make` is given its end.
   * With `whole`, floats are saved too, so that the frame tells all that the function will use. */
  around(live: Live, contexts: readonly Context[] | undefined, make: (top: I32) => Code, whole = false): Code {
    const { base, homes, unit } = this.scope;
    const captured = contexts ? this.capturedOnOffer(live, contexts) : undefined;
    const ids: number[] = [];
    const references: number[] = [];
    /** By the index of the slot. */
    const taken: (true | undefined)[] = [];
    live.forEach((_, id) => {
      if (id < 0) return void references.push(~id);
      const place = this.places.get(id);
      if (place) ids.push(id);
      if (place?.slot !== undefined) taken[place.slot / L.WORD] = true;
    });
    const places = new Map<number, Place>();
    const saves: Code[] = [];
    const roots: L.Bytes[] = [];
    let free = 0;
    let end = 0;
    for (const id of ids) {
      const { form, local } = homes.get(id)!;
      let { slot } = this.places.get(id)!;
      if (slot === undefined && (form === "word" || whole || captured?.has(id))) {
        while (taken[free]) free++;
        slot = free++ * L.WORD;
        saves.push(
          form === "float"
            ? f64.store(base, slot, local as F64)
            : i64.store(base, slot, convert({ form, code: local }, "word")),
        );
      }
      places.set(id, { loaded: form !== "word", slot });
      if (slot !== undefined) end = Math.max(end, slot + L.WORD);
      if (form === "word") roots.push(slot!);
    }
    this.places = places;
    const described = contexts?.length ? contexts.map((context) => this.describe(context, live)) : undefined;
    if (described?.some(({ offers }) => offers.some(({ demand }) => demand !== GUESS))) saves.push(OFFER_HOOK);
    const descriptor = unit.statics.descriptor({
      size: end + L.WORD,
      site: roots.length > 0 ? unit.guessSite(this.scope.origin) : undefined,
      roots: roots.length > 1 ? roots.sort((a, b) => a - b) : roots,
      contexts: described,
      references,
      place: unit.places?.frame,
    });
    return [
      unit.places?.leaving(base, descriptor) ?? NO_CODE,
      saves,
      i64.store(base, end, descriptor),
      make(i32.add(base, end + L.WORD)),
    ];
  }

  /** As `around`, for a call on a side path: afterwards every live variable is where it was before. */
  aside(live: Live, contexts: readonly Context[] | undefined, make: (top: I32) => Code, whole = false): Code {
    const inner = new Frame(this.scope, this.places);
    const code = inner.around(live, contexts, make, whole);
    const all = [code];
    live.forEach((_, id) => void (this.places.get(id)?.loaded && all.push(inner.reload(id))));
    return all;
  }

  /** The frame where several paths meet. Each path's `code` is extended to arrive in it. */
  static merge(scope: Scope, live: Live, paths: readonly { frame: Frame; code: Code[] }[]): Frame {
    const merged = new Frame(scope);
    for (const id of live.keys()) {
      const places =
        id < 0 ? [] : paths.map(({ frame }) => frame.places.get(id)).filter((place) => place !== undefined);
      if (places.length === 0) continue;
      const { slot } = places[0]!;
      if (slot !== undefined && places.every((place) => place.slot === slot)) {
        merged.places.set(id, { loaded: places.every((place) => place.loaded), slot });
      } else {
        for (const { frame, code } of paths) code.push(frame.reload(id));
        merged.places.set(id, IN_LOCAL);
      }
    }
    return merged;
  }

  private reload(id: number): Code {
    const place = this.places.get(id);
    if (!place) throw new Error(`variable ${id} is used where it is not bound`);
    if (place.loaded) return NO_CODE;
    this.places.set(id, { loaded: true, slot: place.slot });
    return set(this.scope.homes.get(id)!.local, i64.load(this.scope.base, place.slot));
  }

  /** The variables that the latent sparks on offer capture. */
  private capturedOnOffer(live: Live, contexts: readonly Context[]): Set<number> {
    const ids = new Set<number>();
    for (const { sparks } of contexts) {
      for (const { variable } of sparks) {
        const latent = live.has(variable) ? this.scope.liveness.latents.get(variable) : undefined;
        for (const atom of latent?.captured ?? []) if (atom.kind === "variable") ids.add(atom.id);
      }
    }
    return ids;
  }

  private describe({ given, result, sparks }: Context, live: Live): FrameContext {
    const offers = sparks.flatMap(({ variable, demand, site }): FrameOffer[] => {
      const slot = this.places.get(variable)?.slot;
      if (slot === undefined || this.scope.homes.get(variable)!.form !== "word") return [];
      const latent = this.scope.liveness.latents.get(variable);
      return [{ slot, demand, site, latent: latent && this.recipe(latent, live) }];
    });
    return { given, result, offers };
  }

  /** Undefined once the spark has been claimed, and if building its thunk would take more than copying slots. */
  private recipe({ spark, code, captured }: Latent, live: Live): LatentSpark | undefined {
    const { unit, homes } = this.scope;
    const { header, order, boxed } = unit.environment(code);
    const fields = order.map((index, position) => {
      const atom = captured[index]!;
      const unboxed = position >= boxed;
      if (atom.kind === "variable") {
        return (homes.get(atom.id)!.form === "float") === unboxed ? this.places.get(atom.id)?.slot : undefined;
      }
      if (!unboxed) return unit.statics.constant(atom).word;
      return atom.kind === "literal" && atom.literal.kind === "float" ? floatBits(atom.literal.value) : undefined;
    });
    if (!fields.every((field) => field !== undefined)) return undefined;
    const released = [...live].flatMap(([id, guard]) =>
      guard === spark.id && homes.get(id)?.form === "word" ? (this.places.get(id)?.slot ?? []) : [],
    );
    return { header, fields, released };
  }
}
