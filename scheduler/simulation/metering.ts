// Rewrites a Wasm module to count what it executes, so the code that is simulated is the code that really runs.
//
// Each stretch of straight code first takes its cost from the core's `CONTROL.budget`. The first stretch of a function or
// of a loop also calls `simulator.overdrawn` if none is left. A real thread can be stopped anywhere, so that is sound.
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
const IMPORT_COSTS: Readonly<Record<string, number>> = { host: 400, math: 300 };

type Piece = Part | Uint8Array | readonly Piece[];

function flatten(piece: Piece, bytes: number[] = []): number[] {
  if (typeof piece === "number") bytes.push(piece);
  else for (const each of piece as Iterable<Piece>) flatten(each, bytes);
  return bytes;
}

const vector = (items: readonly Piece[]): Piece => [unsigned(items.length), items];
const sized = (piece: Piece): Piece => vector(flatten(piece));
const text = (value: string): Piece => sized(Buffer.from(value));

interface Stretch {
  cost: number;
}

/** What to write in place of the instruction at `start`, or before it if `end` is the same. */
type Edit = { readonly start: number; readonly end: number } & (
  { readonly stretch: Stretch; readonly tests: boolean } | { readonly call: Piece } | { readonly seldom: true }
);

class Module {
  /** The further cost of a call to each imported function. `overdrawn` comes after them. */
  readonly importCosts: number[] = [];
  /** By the function's old index. */
  hints = new Map<number, ReadonlySet<number>>();

  index(old: number): Piece {
    return unsigned(old < this.importCosts.length ? old : old + 1);
  }

  /** Gives the new body, and the offsets of its branches that are seldom taken. */
  meter(body: Uint8Array, index: number): { bytes: number[]; seldom: number[] } {
    const [bytes, seldom]: [number[], number[]] = [[], []];
    let copied = 0;
    for (const edit of this.edits(body, this.hints.get(index))) {
      for (; copied < edit.start; copied++) bytes.push(body[copied]!);
      copied = edit.end;
      if ("call" in edit) flatten(edit.call, bytes);
      else if ("seldom" in edit) seldom.push(bytes.length);
      else {
        if (edit.stretch.cost > 0) flatten(spend(edit.stretch.cost), bytes);
        if (!edit.tests) continue;
        seldom.push(flatten(i32.ltS(controlField(CONTROL.budget), 0), bytes).length);
        flatten([OP.if, NO_RESULT, OP.call, unsigned(this.importCosts.length), OP.end], bytes);
      }
    }
    flatten(body.subarray(copied), bytes);
    return { bytes, seldom };
  }

  /** A branch that is seldom taken does not end a stretch, which keeps the counting cheap. */
  private edits(body: Uint8Array, hints: ReadonlySet<number> | undefined): Edit[] {
    const reader = new Reader(body);
    reader.vector(() => [reader.number(), reader.byte()]);
    const edits: Edit[] = [];
    const begin = (tests = false): Stretch => {
      const stretch = { cost: 0 };
      edits.push({ start: reader.at, end: reader.at, stretch, tests });
      return stretch;
    };
    /** For each open construct, the stretch that goes on after it, if one does. */
    const resumed: (Stretch | undefined)[] = [];
    for (let current = begin(true); !reader.isDone;) {
      const start = reader.at;
      const opcode = body[start]!;
      const isSeldom = hints?.has(start) ?? false;
      current.cost += reader.instruction();
      if (isSeldom) edits.push({ start, end: start, seldom: true });
      if (opcode === OP.call || opcode === OP.tailCall) {
        const callee = new Reader(body.subarray(start + 1)).number();
        current.cost += this.importCosts[callee] ?? 0;
        edits.push({ start, end: reader.at, call: [opcode, this.index(callee)] });
      } else if (opcode === OP.block || opcode === OP.loop || opcode === OP.if) {
        resumed.push(isSeldom ? current : undefined);
        if (opcode !== OP.block) current = begin(opcode === OP.loop);
      } else if (opcode === OP.else) {
        current = resumed.at(-1) ?? begin();
      } else if (opcode === OP.end && !reader.isDone) current = resumed.pop() ?? begin();
      else if (opcode === OP.brIf && !isSeldom) current = begin();
    }
    return edits;
  }
}

function spend(cost: number): Code {
  return setControl(CONTROL.budget, i32.sub(controlField(CONTROL.budget), cost));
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
export function metered(wasm: Uint8Array): Uint8Array<ArrayBuffer> {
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
    } else emit(id, reader.bytes);
  }
  return Uint8Array.from(output);
}
