// The source map, and the sampler's probes. An ordinary compilation has no `Places`.
//
// Inlining keeps the origin of each operation, so code falls into stretches that each belong to one line. A probe ends
// a stretch: if a sample has fallen due since the last probe, it fell in this stretch. The frames beneath are complete
// at that point, and their descriptors have places too.
import * as L from "../../abi/layout.ts";
import { type Mapping, NOWHERE, type Place, type PlaceId, SAMPLE, type SourceMap } from "../../abi/places.ts";
import { call, type Code, f64, type Func, type I32, i32, i64, type Mark, seldom } from "../../abi/wasm/code.ts";
import { control, controlField } from "../../abi/words.ts";
import type { Origin } from "../../base/source.ts";
import type { Constructor, Expr, Program } from "../core/syntax.ts";
import { mapChildren } from "../core/walk.ts";
import type { Supercombinator, Term } from "../super/syntax.ts";
import { operationOf } from "../super/walk.ts";
import type { Value } from "./frame.ts";

type Located = Constructor & { readonly origin?: Origin };

const originOf = (node: object | undefined): Origin | undefined => (node as { origin?: Origin } | undefined)?.origin;

/** Gives each construction in the script a constructor of its own, which takes its origin through every pass. */
export function locateConstructions(program: Program): Program {
  function locate(expr: Expr, around: Origin): Expr {
    if (expr.kind !== "con") return mapChildren(expr, (child) => locate(child, originOf(expr) ?? around));
    const origin = expr.args.map(originOf).find(Boolean) ?? around;
    const con: Located = { ...expr.con, origin };
    return expr.args.length === 0 ? expr : { ...expr, con, args: expr.args.map((arg) => locate(arg, origin)) };
  }
  const definitions = program.definitions.map((it) =>
    it.origin?.shipped === false ? { ...it, value: locate(it.value, it.origin) } : it,
  );
  return { ...program, definitions };
}

export class Places {
  readonly imports: readonly Func[];
  private readonly places: Place[] = [{}];
  private readonly ids = new Map<string, PlaceId>();
  private readonly marks: (readonly [Mark, PlaceId])[] = [];
  private readonly makers = new Map<number, { place: PlaceId; constructs?: string }>();
  private readonly frames = new Map<L.Address, PlaceId[]>();
  private readonly constructions = new Map<string, number>();
  private readonly openers = new Map<string, Origin | undefined>();
  private readonly joins = new Map<number, PlaceId>();
  private readonly probing: boolean;
  private owner: Origin | undefined;
  private here = NOWHERE;
  /** Whether the stretch in hand has done anything since its last probe. */
  private worked = false;
  /** The last number that it has computed. */
  private computed: Code = [];

  /** Codes for constructors are taken from `table`. */
  constructor(
    mapping: Mapping,
    private readonly table: Func[],
  ) {
    this.probing = mapping === "probes";
    this.imports = this.probing ? [SAMPLE] : [];
  }

  /** With probes, each place has descriptors of its own. */
  get frame(): PlaceId | undefined {
    return this.probing ? this.here : undefined;
  }

  noteCode(code: number, owner: Supercombinator): void {
    const origin = this.originOfCode(owner);
    this.makers.set(code, { place: this.idOf(origin, origin) });
  }

  /** The code for the header of a constructor that is made now. */
  constructorCode(con: Located): number {
    if (!this.probing) return 0;
    const place = con.origin ? this.idOf(con.origin) : this.here;
    const key = `${place} ${con.name}`;
    if (!this.constructions.has(key)) {
      const code = this.table.push(this.table[L.CODE.other]!) - 1;
      this.constructions.set(key, code);
      this.makers.set(code, { place, constructs: con.name });
    }
    return this.constructions.get(key)!;
  }

  /** Builds one Wasm function. */
  around(owner: Supercombinator, build: Func["build"] & {}): Func["build"] {
    return (locals, params) => {
      this.owner = this.originOfCode(owner);
      this.here = this.idOf(this.owner);
      this.worked = false;
      this.computed = [];
      return [this.mark(this.here), build(locals, params), this.mark(NOWHERE)];
    };
  }

  /** The code of one path. Its siblings start where it did. */
  along(translate: () => Code): Code {
    const { here, worked, computed } = this;
    const code = [this.mark(here), translate()];
    [this.here, this.worked, this.computed] = [here, worked, computed];
    return code;
  }

  /** What goes in front of a term's own code. */
  before(term: Term, base: I32): Code {
    switch (term.kind) {
      case "latent":
        this.openers.set(term.code, this.owner);
        return [];
      case "join":
        this.joins.set(term.label, this.here);
        this.worked = true;
        return [];
      case "jump":
        return this.joins.get(term.label) === this.here ? [] : this.probe(base);
      case "allocate":
        return this.moveTo(term.nodes.map(({ node }) => node.kind === "con" && originOf(node.con)).find(Boolean), base);
      case "bind":
        return this.moveTo(originOf(operationOf(term)), base);
      case "tail":
        return [this.moveTo(originOf(term.operation), base), this.probe(base)];
      case "return":
        return this.probe(base);
      default:
        return [];
    }
  }

  /** Goes before a call. */
  leaving(base: I32, descriptor: L.Address): Code {
    if (!this.frames.has(descriptor)) this.frames.set(descriptor, []);
    this.frames.get(descriptor)!.push(this.here);
    return this.probe(base);
  }

  /** Goes wherever control leaves the stretch. */
  probe(base: I32): Code {
    if (!this.probing) return [];
    const { computed } = this;
    this.computed = [];
    return seldom(controlField(L.CONTROL.sampleDue), [computed, call(SAMPLE, base, i32.const(this.here))]);
  }

  /** V8 puts off arithmetic until its result is used, which could be in another stretch. So the next probe uses it. */
  noteResult({ form, code }: Value): void {
    if (form !== "flag") this.computed = (form === "float" ? f64 : i64).store(control, L.CONTROL.scratch, code);
  }

  /** Once the module has been encoded. */
  map(): SourceMap {
    const stretches = this.marks.flatMap(([{ at }, place]) => (at === undefined ? [] : [[at, place] as const]));
    const { places, makers, frames } = this;
    return { places, stretches: stretches.sort(([a], [b]) => a - b), makers, frames };
  }

  /** A latent spark's code has the origin of the call that it runs beside, but is part of the function that opens it. */
  private originOfCode({ name, origin }: Supercombinator): Origin | undefined {
    return this.openers.get(name) ?? origin;
  }

  private moveTo(origin: Origin | undefined | false, base: I32): Code {
    const next = origin ? this.idOf(origin) : this.here;
    const code = next === this.here ? [] : [this.worked ? this.probe(base) : [], this.mark(next)];
    this.here = next;
    this.worked = true;
    return code;
  }

  private mark(place: PlaceId): Code {
    const mark: Mark = { kind: "mark" };
    this.marks.push([mark, place]);
    return [mark];
  }

  /** Probes cost time, so for them a line is one place. */
  private idOf(origin: Origin | undefined, owner = this.owner): PlaceId {
    if (!origin) return NOWHERE;
    const { path, line, column, endLine, endColumn } = origin.span;
    const exactly = this.probing ? "" : [column, endLine, endColumn];
    const key = [path, line, origin.within, owner?.span.path, owner?.within, exactly].join("\n");
    if (!this.ids.has(key)) this.ids.set(key, this.places.push({ origin, owner }) - 1);
    return this.ids.get(key)!;
  }
}
