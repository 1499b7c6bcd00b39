// Rewrites a Wasm module to count what it executes, so the code that is simulated is the code that really runs.
//
// A path owes the cost of its instructions, and pays it out of the core's `CONTROL.budget` as late as it can: where it
// leaves the function, turns a loop, or joins a path that owes something else. So most paths pay once. A function or a turn
// starts by calling `simulator.overdrawn` if nothing is left. A real thread can be stopped anywhere, so that is sound.
import { CONTROL } from "../../abi/layout.ts";
import { type Code, i32, type Part, unsigned } from "../../abi/wasm/code.ts";
import { controlField, setControl } from "../../abi/words.ts";
import { OP, Reader } from "./instructions.ts";

const SECTION = { custom: 0, type: 1, import: 2, export: 7, element: 9, code: 10 } as const;
const IMPORT = { function: 0, memory: 2 } as const;
const HEADER_BYTES = 8;
const HINTS = "metadata.code.branch_hint";
const EMPTY_SIGNATURE = [0x60, 0, 0];
const NO_RESULT = 0x40;
/** In simple instructions: a call that leaves Wasm, and what one of the elementary functions then does. */
const IMPORT_COSTS: Readonly<Record<string, number>> = { host: 400, math: 100 };
/** The instructions that never go on to the next. */
const EXITS: readonly number[] = [OP.unreachable, OP.br, OP.brTable, OP.return, OP.tailCall, OP.tailCallIndirect];

type Piece = Part | Uint8Array | readonly Piece[];

function flatten(piece: Piece, bytes: number[] = []): number[] {
  if (typeof piece === "number") bytes.push(piece);
  else for (const each of piece as Iterable<Piece>) flatten(each, bytes);
  return bytes;
}

const vector = (items: readonly Piece[]): Piece => [unsigned(items.length), items];
const sized = (piece: Piece): Piece => vector(flatten(piece));
const text = (value: string): Piece => sized(Buffer.from(value));

/** A place that branches lead to. Every path arrives there owing the same, which is settled by the first that must know. */
interface Join {
  owed?: number;
}

interface Construct {
  readonly join: Join;
  readonly opcode: number;
  /** What was owed at its start. */
  readonly owed: number;
  hasElse: boolean;
}

/** What to write before the instruction at `at`, or for a call in place of the bytes up to `end`. */
type Edit = { readonly at: number } & (
  | { readonly kind: "pay"; readonly owed: number; readonly join: Join }
  | { readonly kind: "call"; readonly end: number; readonly code: Piece }
  | { readonly kind: "test" | "seldom" }
);

const SETTLED: Join = { owed: 0 };

/** The same point in the new code and in the old. */
type Landmark = readonly [number, number];

class Module {
  /** The further cost of a call to each imported function. `overdrawn` comes after them. */
  readonly importCosts: number[] = [];
  /** By the function's old index. */
  hints = new Map<number, ReadonlySet<number>>();

  index(old: number): Piece {
    return unsigned(old < this.importCosts.length ? old : old + 1);
  }

  /** Gives the new body, and the offsets of its branches that are seldom taken. */
  meter(body: Uint8Array, index: number): { bytes: number[]; seldom: number[]; landmarks: Landmark[] } {
    const [bytes, seldom, landmarks]: [number[], number[], Landmark[]] = [[], [], []];
    let copied = 0;
    for (const edit of this.edits(body, this.hints.get(index))) {
      landmarks.push([bytes.length, body.byteOffset + copied]);
      for (; copied < edit.at; copied++) bytes.push(body[copied]!);
      if (edit.kind === "call") {
        flatten(edit.code, bytes);
        copied = edit.end;
      } else if (edit.kind === "pay") {
        flatten(spend(edit.owed - edit.join.owed!), bytes);
      } else if (edit.kind === "test") {
        seldom.push(flatten(i32.ltS(controlField(CONTROL.budget), 0), bytes).length);
        flatten([OP.if, NO_RESULT, OP.call, unsigned(this.importCosts.length), OP.end], bytes);
      } else seldom.push(bytes.length);
    }
    landmarks.push([bytes.length, body.byteOffset + copied]);
    flatten(body.subarray(copied), bytes);
    return { bytes, seldom, landmarks };
  }

  private edits(body: Uint8Array, hints: ReadonlySet<number> | undefined): Edit[] {
    const reader = new Reader(body);
    reader.vector(() => [reader.number(), reader.byte()]);
    const edits: Edit[] = [{ at: reader.at, kind: "test" }];
    const open: Construct[] = [{ join: SETTLED, opcode: OP.block, owed: 0, hasElse: false }];
    /** It is not a number where no path leads. */
    let owed = 0;
    while (!reader.isDone) {
      const { at } = reader;
      const opcode = body[at]!;
      const operand = (): number => new Reader(body.subarray(at + 1)).number();
      const pay = (join: Join): unknown => Number.isNaN(owed) || edits.push({ at, kind: "pay", owed, join });
      owed += reader.instruction();
      if (hints?.has(at)) edits.push({ at, kind: "seldom" });
      if (opcode === OP.call || opcode === OP.tailCall) owed += this.importCosts[operand()] ?? 0;
      if (EXITS.includes(opcode)) {
        pay(opcode === OP.br ? open.at(-1 - operand())!.join : SETTLED);
        owed = NaN;
      } else if (opcode === OP.brIf && !hints?.has(at) && !Number.isNaN(owed)) {
        const { join } = open.at(-1 - operand())!;
        pay(join);
        owed = join.owed ??= owed;
      } else if (opcode === OP.loop) {
        pay(SETTLED);
        open.push({ join: SETTLED, opcode, owed: (owed = 0), hasElse: false });
        edits.push({ at: reader.at, kind: "test" });
      } else if (opcode === OP.block || opcode === OP.if) {
        open.push({ join: {}, opcode, owed, hasElse: false });
      } else if (opcode === OP.else) {
        const construct = open.at(-1)!;
        pay(construct.join);
        [owed, construct.hasElse] = [construct.owed, true];
      } else if (opcode === OP.end) {
        const construct = open.pop()!;
        if (construct.opcode === OP.loop) continue;
        pay(construct.join);
        owed = construct.join.owed ??= (construct.opcode === OP.if && !construct.hasElse ? construct.owed : owed) || 0;
      }
      if (opcode === OP.call || opcode === OP.tailCall)
        edits.push({ at, kind: "call", end: reader.at, code: [opcode, this.index(operand())] });
    }
    return edits;
  }
}

function spend(cost: number): Code {
  return cost === 0 ? [] : setControl(CONTROL.budget, i32.sub(controlField(CONTROL.budget), cost));
}

function readHints(reader: Reader): Module["hints"] {
  const offsets = (): Set<number> => new Set(reader.vector(() => [reader.number(), reader.sized()][0] as number));
  return new Map(reader.vector(() => [reader.number(), offsets()] as const));
}

function readImport(reader: Reader, module: Module): void {
  const [from, , kind] = [reader.text(), reader.text(), reader.byte()];
  if (kind === IMPORT.function) module.importCosts.push(IMPORT_COSTS[from] ?? 0);
  // A function has its type; a global its type and whether it can change; the memory its flags and two limits.
  for (let left = kind === IMPORT.function ? 1 : kind === IMPORT.memory ? 3 : 2; left > 0; left--) reader.number();
}

/** For a module from `encodeModule`. It loses the names of its functions. */
export function metered(wasm: Uint8Array, landmarks?: Landmark[]): Uint8Array<ArrayBuffer> {
  const module = new Module();
  const sections = new Reader(wasm.subarray(HEADER_BYTES));
  const output = flatten(wasm.subarray(0, HEADER_BYTES));
  const emit = (id: number, ...content: Piece[]): void => void flatten([id, sized(content)], output);
  let types = 0;
  while (!sections.isDone) {
    const [id, reader] = [sections.byte(), new Reader(sections.sized())];
    if (id === SECTION.custom) {
      if (reader.text() === HINTS) module.hints = readHints(reader);
    } else if (id === SECTION.type) {
      types = reader.number();
      emit(id, unsigned(types + 1), reader.rest(), EMPTY_SIGNATURE);
    } else if (id === SECTION.import) {
      const [count, entries] = [reader.number(), reader.rest()];
      while (!reader.isDone) readImport(reader, module);
      emit(id, unsigned(count + 1), entries, text("simulator"), text("overdrawn"), IMPORT.function, unsigned(types));
    } else if (id === SECTION.export) {
      emit(id, vector(reader.vector(() => [sized(reader.sized()), reader.byte(), module.index(reader.number())])));
    } else if (id === SECTION.element) {
      while (reader.byte() !== OP.end);
      emit(id, reader.bytes.subarray(0, reader.at), vector(reader.vector(() => module.index(reader.number()))));
    } else if (id === SECTION.code) {
      const first = module.importCosts.length;
      const bodies = reader.vector(() => reader.sized()).map((body, index) => module.meter(body, first + index));
      const hints = bodies.map(({ seldom }, index) => [
        module.index(first + index),
        vector(seldom.map((offset) => [unsigned(offset), 1, 0])),
      ]);
      emit(SECTION.custom, text(HINTS), vector(hints));
      emit(id, vector(bodies.map(({ bytes }) => vector(bytes))));
      let end = output.length;
      for (const { bytes, landmarks: own } of landmarks ? bodies.toReversed() : []) {
        for (const [now, was] of own.toReversed()) landmarks!.push([end - bytes.length + now, was - wasm.byteOffset]);
        end -= bytes.length + flatten(unsigned(bytes.length)).length;
      }
    } else emit(id, reader.bytes);
  }
  return Uint8Array.from(output);
}

/** Where in `wasm` the calls were that lie at these offsets once it is metered. */
export function unmetered(wasm: Uint8Array, offsets: readonly number[]): number[] {
  const lastFirst: Landmark[] = [];
  metered(wasm, lastFirst);
  return offsets.flatMap((offset) => {
    const landmark = lastFirst.find(([now]) => now <= offset);
    return landmark ? [landmark[1] + offset - landmark[0]] : [];
  });
}
