// What the code of one program shares: its functions, its table, its static data and its fault sites.
import type { Image, Site } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import type { Mapping } from "../../abi/places.ts";
import type { Func, ValueType } from "../../abi/wasm/code.ts";
import type { Origin } from "../../base/source.ts";
import type { Supercombinator, SuperProgram } from "../super/syntax.ts";
import { byName } from "../super/walk.ts";
import { Places } from "./places.ts";
import { Referrers } from "./referrers.ts";
import { Statics } from "./statics.ts";

/** How a node holds what its code captures: the words first, then the unboxed floats. */
export interface Environment {
  readonly header: bigint;
  /** For each field, the index of the captured variable. */
  readonly order: readonly number[];
  readonly boxed: number;
}

export class Unit {
  readonly table: Func[] = [];
  readonly faults: Image["faults"][number][] = [];
  readonly sites: Site[];
  readonly referrers: Referrers;
  readonly statics: Statics;
  readonly outputSite: number;
  readonly places: Places | undefined;
  hasEffects = false;
  synchronises = false;
  /** The types of the locals of each supercombinator's function. */
  readonly locals: (readonly ValueType[])[] = [];
  /** By code: the high half of the header of its nodes, where that is not one field. */
  readonly shapes = new Map<number, number>([[L.CODE.select, 2]]);
  private readonly guessSites = new Map<Origin | undefined, number>();
  private readonly supercombinators: ReadonlyMap<string, Supercombinator>;
  private readonly functions = new Map<string, Func>();
  private readonly environments = new Map<string, Environment>();
  private readonly indices = new Map<Func, number>();

  constructor(
    program: SuperProgram,
    private readonly translate: (unit: Unit, supercombinator: Supercombinator) => Func,
    readonly enabled: (pass: string) => boolean,
    mapping?: Mapping,
  ) {
    this.places = mapping && new Places(mapping, this.table);
    this.supercombinators = byName(program);
    this.sites = [...program.sites];
    this.outputSite = this.site({ kind: "elements" });
    this.referrers = new Referrers(program);
    this.statics = new Statics(this.referrers, (name) => ({
      index: this.code(name),
      arity: this.supercombinator(name).params.length,
    }));
  }

  supercombinator(name: string): Supercombinator {
    const found = this.supercombinators.get(name);
    if (!found) throw new Error(`no supercombinator is called ${name}`);
    return found;
  }

  /** The one function of this name, made on first use. */
  once(name: string, make: () => Func): Func {
    let fn = this.functions.get(name);
    if (!fn) this.functions.set(name, (fn = make()));
    return fn;
  }

  func(name: string): Func {
    return this.functions.get(name) ?? this.once(name, () => this.translate(this, this.supercombinator(name)));
  }

  tableIndex(fn: Func): number {
    let index = this.indices.get(fn);
    if (index === undefined) this.indices.set(fn, (index = this.table.push(fn) - 1));
    return index;
  }

  code(name: string): number {
    const code = this.tableIndex(this.func(name));
    this.referrers.locate(this.referrers.ofCode(name), { code });
    this.places?.noteCode(code, this.supercombinator(name));
    return code;
  }

  environment(name: string): Environment {
    let environment = this.environments.get(name);
    if (!environment) this.environments.set(name, (environment = this.layOut(name)));
    return environment;
  }

  private layOut(name: string): Environment {
    const { captured, role } = this.supercombinator(name);
    const all = captured.map((_, index) => index);
    const floats = all.filter((index) => captured[index]!.rep === "float").slice(0, L.MAX_UNBOXED);
    const words = floats.length === 0 ? all : all.filter((index) => !floats.includes(index));
    const kind = role === "closure" ? L.KIND.closure : L.KIND.thunk;
    const header = L.header(kind, this.code(name), all.length, floats.length);
    this.shapes.set(this.code(name), Number(header >> 32n));
    return { header, order: floats.length === 0 ? all : words.concat(floats), boxed: words.length };
  }

  fault(origin: Origin | undefined, message?: string): number {
    return this.faults.push({ origin, message }) - 1;
  }

  /** The site of guesses at what the frames of some code hold. */
  guessSite(origin: Origin | undefined): number {
    let site = this.guessSites.get(origin);
    if (site === undefined) this.guessSites.set(origin, (site = this.site({ kind: "speculative", origin })));
    return site;
  }

  site(site: Site): number {
    return this.sites.push(site) - 1;
  }
}
