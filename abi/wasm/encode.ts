// The binary format of a Wasm module. Only the functions that the exports and the table reach are built.
import {
  type Func,
  Locals,
  type Mark,
  type Ordering,
  type Part,
  type Signature,
  TYPE_CODES,
  unsigned,
} from "./code.ts";

export interface ModulePlan {
  /** Every function that the module may import. */
  readonly imports: readonly Func[];
  /** Immutable `i32` globals, imported from `env` with the memory. */
  readonly globals: readonly string[];
  readonly exports: readonly Func[];
  /** The table for indirect calls. Building a function may add to it. */
  readonly table?: readonly Func[];
  /** Weak by default, which is right on any processor. */
  readonly ordering?: Ordering;
}

const SECTION = { custom: 0, type: 1, import: 2, function: 3, table: 4, export: 7, element: 9, code: 10 } as const;
const FUNCREF = 0x70;
const END = 0x0b;
/** `i32.load` and `i32.atomic.load`, as the numbers whose encodings they are. */
const ACQUIRE = { strong: 0x28, weak: 0x7e | (0x10 << 7) } as const;
const MAX_PAGES = 0x10000;
const DECLARATIONS = { i32: [1, TYPE_CODES.i32], i64: [1, TYPE_CODES.i64], f64: [1, TYPE_CODES.f64] } as const;

class Bytes {
  private data = Buffer.allocUnsafeSlow(4096);
  length = 0;

  byte(value: number): void {
    if (this.length === this.data.length) this.reserve(1);
    this.data[this.length++] = value;
  }

  number(value: number): void {
    for (; value >= 0x80; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    this.byte(value);
  }

  append(bytes: ArrayLike<number>): void {
    this.reserve(bytes.length);
    this.data.set(bytes, this.length);
    this.length += bytes.length;
  }

  sized(bytes: Uint8Array): void {
    this.number(bytes.length);
    this.append(bytes);
  }

  text(value: string): void {
    const size = Buffer.byteLength(value);
    this.number(size);
    this.reserve(size);
    this.length += this.data.write(value, this.length);
  }

  vector<T>(items: readonly T[], write: (item: T, index: number) => void): void {
    this.number(items.length);
    items.forEach(write);
  }

  section(id: number, write: (out: Bytes) => void): void {
    const content = new Bytes();
    write(content);
    this.byte(id);
    this.sized(content.view());
  }

  view(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.data.buffer, 0, this.length);
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.data.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + extra));
    larger.set(this.data);
    this.data = larger;
  }
}

class Linker {
  readonly functions: Func[] = [];
  readonly signatures: Signature[] = [];
  /** The entries of the code section so far, and those of the branch hints. */
  readonly bodies = new Bytes();
  readonly hints = new Bytes();
  /** With their offsets in `bodies`. */
  readonly marks: Mark[] = [];
  private readonly functionIndices = new Map<Func, number>();
  private readonly signatureIndices = new Map<string, number>();
  /** By the list of parameters, which many signatures share. */
  private readonly recent = new Map<Signature["params"], { results: Signature["results"]; index: number }>();
  /** The body in hand, with the offsets of its branches that are seldom taken. */
  private body = new Uint8Array(2 ** 14);
  private readonly seldom: number[] = [];
  private depth = 0;

  constructor(private readonly ordering: Ordering) {}

  functionIndex(fn: Func): number {
    let index = this.functionIndices.get(fn);
    if (index === undefined) this.functionIndices.set(fn, (index = this.functions.push(fn) - 1));
    return index;
  }

  signatureIndex(signature: Signature): number {
    const { params, results } = signature;
    const known = this.recent.get(params);
    if (known?.results === results) return known.index;
    const key = `${params.join()}>${results.join()}`;
    let index = this.signatureIndices.get(key);
    if (index === undefined) this.signatureIndices.set(key, (index = this.signatures.push(signature) - 1));
    this.recent.set(params, { results, index });
    return index;
  }

  addBody(fn: Func, index: number): void {
    if (!fn.build) throw new Error(`${fn.name} is not among the module's imports`);
    const { seldom, hints, marks } = this;
    const earlier = marks.length;
    const locals = new Locals();
    const params = fn.params.map((type) => locals.add(type));
    const code = fn.build(locals, params);
    const declared = locals.types.slice(params.length);
    const whole = [unsigned(declared.length), declared.map((type) => DECLARATIONS[type]), code, END];
    let size: number;
    for (;;) {
      seldom.length = 0;
      marks.length = earlier;
      size = this.write(whole, this.body, 0);
      if (size <= this.body.length) break;
      this.body = new Uint8Array(2 * size);
    }
    this.bodies.sized(this.body.subarray(0, size));
    for (let next = earlier; next < marks.length; next++) marks[next]!.at! += this.bodies.length - size;
    hints.number(index);
    hints.number(seldom.length);
    for (const offset of seldom) {
      hints.number(offset);
      hints.byte(1);
      hints.byte(0);
    }
  }

  /** Gives the offset after `parts`. This runs for every byte, so it tests for no room: bytes past the end are lost. */
  private write(parts: readonly Part[], bytes: Uint8Array, start: number): number {
    let at = start;
    for (let i = 0, count = parts.length; i < count; i++) {
      const part = parts[i]!;
      if (typeof part === "number") bytes[at++] = part;
      else if (isSequence(part)) at = this.write(part, bytes, at);
      else {
        let value = this.operand(part, at);
        for (; value >= 0x80; value >>>= 7) bytes[at++] = (value & 0x7f) | 0x80;
        if (value >= 0) bytes[at++] = value;
      }
    }
    return at;
  }

  /** The number that stands for `part`, or -1 if nothing does. */
  private operand(part: Exclude<Part, number | readonly Part[]>, at: number): number {
    switch (part.kind) {
      case "open":
        this.depth++;
        if (part.label) part.label.depth = this.depth;
        return -1;
      case "close":
        this.depth--;
        return END;
      case "seldom":
        this.seldom.push(at);
        return -1;
      case "acquire":
        return ACQUIRE[this.ordering];
      case "mark":
        part.at = at;
        this.marks.push(part);
        return -1;
      case "label":
        return this.depth - part.label.depth;
      case "func":
        return this.functionIndex(part);
      case "signature":
        return this.signatureIndex(part.signature);
    }
  }
}

const isSequence = Array.isArray as (part: Part) => part is readonly Part[];

export function encodeModule({
  imports,
  globals,
  exports,
  table,
  ordering = "weak",
}: ModulePlan): Uint8Array<ArrayBuffer> {
  const linker = new Linker(ordering);
  for (const fn of [...imports, ...exports]) linker.functionIndex(fn);
  const entries: number[] = [];
  for (let next = imports.length; ; next++) {
    while (table && entries.length < table.length) entries.push(linker.functionIndex(table[entries.length]!));
    const fn = linker.functions[next];
    if (!fn) break;
    linker.addBody(fn, next);
  }
  const types = linker.functions.map((fn) => linker.signatureIndex(fn));
  const defined = types.slice(imports.length);

  const module = new Bytes();
  module.append([0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
  module.section(SECTION.type, (out) =>
    out.vector(linker.signatures, ({ params, results }) => {
      out.byte(0x60);
      for (const list of [params, results]) out.vector(list, (type) => out.byte(TYPE_CODES[type]));
    }),
  );
  module.section(SECTION.import, (out) => {
    const entry = (from: string, name: string, description: readonly Part[]): void => {
      out.text(from);
      out.text(name);
      out.append((description as unknown[]).flat(8) as number[]);
    };
    out.number(imports.length + globals.length + 1);
    imports.forEach((fn, index) => entry(fn.from!, fn.name, [0x00, unsigned(types[index]!)]));
    for (const name of globals) entry("env", name, [0x03, TYPE_CODES.i32, 0x00]);
    entry("env", "memory", [0x02, 0x03, 1, unsigned(MAX_PAGES)]);
  });
  module.section(SECTION.function, (out) => out.vector(defined, (type) => out.number(type)));
  if (table) {
    module.section(SECTION.table, (out) => {
      out.append([1, FUNCREF, 0x01]);
      out.number(entries.length);
      out.number(entries.length);
    });
  }
  module.section(SECTION.export, (out) =>
    out.vector(exports, (fn) => {
      out.text(fn.name);
      out.byte(0x00);
      out.number(linker.functionIndex(fn));
    }),
  );
  if (table) {
    module.section(SECTION.element, (out) => {
      out.append([1, 0x00, 0x41, 0, END]);
      out.vector(entries, (index) => out.number(index));
    });
  }
  module.section(SECTION.custom, (out) => {
    out.text("metadata.code.branch_hint");
    out.number(defined.length);
    out.append(linker.hints.view());
  });
  module.section(SECTION.code, (out) => {
    out.number(defined.length);
    out.append(linker.bodies.view());
  });
  for (const mark of linker.marks) mark.at! += module.length - linker.bodies.length;
  module.section(SECTION.custom, (out) => {
    out.text("name");
    out.section(1, (names) =>
      names.vector(linker.functions, (fn, index) => {
        names.number(index);
        names.text(fn.name);
      }),
    );
  });
  return module.view().slice();
}
