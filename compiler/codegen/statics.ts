// The program's static data: constants, CAFs and frame descriptors.
import type { FrameContext } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import type { Literal } from "../core/syntax.ts";
import type { Atom } from "../super/syntax.ts";
import type { Referrers } from "./referrers.ts";

export interface Constant {
  readonly word: bigint;
  readonly referrer?: number;
}

export interface FrameShape {
  readonly size: L.Bytes;
  readonly roots: readonly L.Bytes[];
  /** The site of guesses at the roots. */
  readonly site?: number;
  readonly contexts?: readonly FrameContext[];
  /** The referrers that the code after the call mentions. */
  readonly references?: readonly number[];
  /** Frames that differ in this never share a descriptor. */
  readonly place?: number;
}

const pointer = (address: L.Address, tag: number): bigint => (BigInt(address) << 32n) | BigInt(tag);

export const floatBits = (value: number): bigint => new BigInt64Array(Float64Array.of(value).buffer)[0]!;
export const isSmall = (value: bigint): boolean => value >= L.SMALL_MIN && value <= L.SMALL_MAX;

export class Statics {
  readonly cafs: L.Address[] = [];
  readonly frames: (readonly FrameContext[])[] = [[]];
  largestFrame: L.Bytes = L.RUNTIME_FRAME.bytes;
  private words = new BigInt64Array(512);
  /** The same memory. */
  private halves = new Uint32Array(this.words.buffer);
  private length = 0;
  private readonly named = new Map<string, Constant>();
  private readonly structures = new Map<Atom, Constant>();
  private readonly tables = new Map<unknown, L.Address>();
  private readonly descriptors = new Map<string, L.Address>();

  constructor(
    private readonly referrers: Referrers,
    private readonly codeOf: (name: string) => { readonly index: number; readonly arity: number },
  ) {}

  bytes(): Uint8Array {
    return new Uint8Array(this.words.buffer.slice(0, this.length * L.WORD));
  }

  constant(atom: Exclude<Atom, { kind: "variable" }>): Constant {
    switch (atom.kind) {
      case "literal":
        return this.literal(atom.literal);
      case "closure":
        return this.once(`closure ${atom.code}`, () => {
          const { index, arity } = this.codeOf(atom.code);
          const address = this.place([L.header(L.KIND.closure | L.SHARED, index, 0), 0n]);
          const referrer = this.referrers.ofCode(atom.code);
          this.referrers.locate(referrer, { address });
          return { word: pointer(address, L.closureTag(arity)), referrer };
        });
      case "caf":
        return this.once(`caf ${atom.code}`, () => {
          const address = this.place([L.header(L.KIND.thunk | L.FLAG.old, this.codeOf(atom.code).index, 0), 0n]);
          const referrer = this.referrers.ofCaf(atom.code);
          this.cafs.push(address);
          this.referrers.locate(referrer, { address });
          return { word: pointer(address, L.TAG.thunk), referrer };
        });
      case "data":
        if (atom.fields.length === 0) return { word: BigInt(L.constructorTag(atom.con.tag, 0)) };
        return this.structures.get(atom) ?? this.structure(atom);
    }
  }

  /** The address of a table of floats, which is made once. */
  table(make: () => Float64Array): L.Address {
    if (!this.tables.has(make)) this.tables.set(make, this.place(new BigInt64Array(make().buffer)));
    return this.tables.get(make)!;
  }

  descriptor({ size, roots, site = 0, contexts, references = [], place = 0 }: FrameShape): L.Address {
    const key = contexts ? undefined : `${size} ${site} ${place} ${roots.join()} ${references.join()}`;
    const known = key === undefined ? undefined : this.descriptors.get(key);
    if (known !== undefined) return known;
    const index = contexts ? this.frames.push(contexts) - 1 : 0;
    const offers = contexts?.some((context) => context.offers.length > 0) ? 1 : 0;
    const start = this.reserve(Math.ceil((L.DESCRIPTOR.roots / 4 + roots.length) / 2));
    const { halves } = this;
    const at = 2 * start;
    halves[at + L.DESCRIPTOR.size / 4] = size;
    halves[at + L.DESCRIPTOR.index / 4] = index;
    halves[at + L.DESCRIPTOR.offers / 4] = offers;
    halves[at + L.DESCRIPTOR.rootCount / 4] = roots.length;
    halves[at + L.DESCRIPTOR.site / 4] = site;
    halves.set(roots, at + L.DESCRIPTOR.roots / 4);
    const address = L.STATIC_BASE + start * L.WORD;
    if (references.length > 0) this.referrers.add({ address, references: [...references] });
    if (key !== undefined) this.descriptors.set(key, address);
    this.largestFrame = Math.max(this.largestFrame, size);
    return address;
  }

  /** Gives the index of the first of `count` new words, which are zero. */
  private reserve(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.words.length) {
      const larger = new BigInt64Array(2 * this.length);
      larger.set(this.words);
      this.words = larger;
      this.halves = new Uint32Array(larger.buffer);
    }
    return start;
  }

  private place(words: ArrayLike<bigint>): L.Address {
    const start = this.reserve(words.length);
    this.words.set(words, start);
    return L.STATIC_BASE + start * L.WORD;
  }

  private once(key: string, make: () => Constant): Constant {
    let constant = this.named.get(key);
    if (!constant) this.named.set(key, (constant = make()));
    return constant;
  }

  private raw(tag: number, words: readonly bigint[]): Constant {
    return { word: pointer(this.place([L.header(L.KIND.raw | L.SHARED, words.length, words.length), ...words]), tag) };
  }

  private literal(literal: Literal): Constant {
    switch (literal.kind) {
      case "char":
        return { word: BigInt(literal.value) << 1n };
      case "float": {
        const bits = floatBits(literal.value);
        return this.once(`float ${bits}`, () => this.raw(L.TAG.float, [bits]));
      }
      case "integer": {
        const { value } = literal;
        if (isSmall(value)) return { word: value << 1n };
        const tag = value < 0n ? L.TAG.negative : L.TAG.positive;
        return this.once(`integer ${value.toString(16)}`, () => this.raw(tag, L.magnitudeWords(value)));
      }
      case "string":
        return this.once(`string ${literal.value}`, () => this.string(literal.value));
    }
  }

  private string(text: string): Constant {
    const header = L.header(L.KIND.constructor | L.SHARED, 0, 2);
    const characters = Array.from(text);
    const start = this.reserve(3 * characters.length);
    const { words, halves } = this;
    characters.forEach((character, index) => {
      const cell = start + 3 * index;
      const isLast = index === characters.length - 1;
      words[cell] = header;
      halves[2 * (cell + 1)] = character.codePointAt(0)! * 2;
      halves[2 * (cell + 2)] = isLast ? L.NIL_TAG : L.CONS_TAG;
      halves[2 * (cell + 2) + 1] = isLast ? 0 : L.STATIC_BASE + (cell + 3) * L.WORD;
    });
    return { word: characters.length > 0 ? pointer(L.STATIC_BASE + start * L.WORD, L.CONS_TAG) : BigInt(L.NIL_TAG) };
  }

  /** Lays out the last fields first, without recursion, as a list may be long. */
  private structure(root: Atom & { kind: "data" }): Constant {
    const spine: (Atom & { kind: "data" })[] = [];
    let next: Atom = root;
    for (; next.kind === "data" && next.fields.length > 0 && !this.structures.has(next); next = next.fields.at(-1)!) {
      spine.push(next);
    }
    for (const atom of spine.reverse()) {
      const fields = atom.fields.map((field) => this.constant(field as Exclude<Atom, { kind: "variable" }>));
      const header = L.header(L.KIND.constructor | L.SHARED, 0, fields.length);
      const address = this.place([header, ...fields.map(({ word }) => word)]);
      const references = fields.flatMap(({ referrer }) => referrer ?? []);
      this.structures.set(atom, {
        word: pointer(address, L.constructorTag(atom.con.tag, fields.length)),
        referrer: references.length > 0 ? this.referrers.add({ address, references }) : undefined,
      });
    }
    return this.structures.get(root)!;
  }
}
