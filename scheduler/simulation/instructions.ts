// Reading Wasm's binary format, and what each instruction costs in simple ones.

export const OP = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  tailCall: 0x12,
  tailCallIndirect: 0x13,
} as const;

/**
 * Ranges of opcodes: the first, the last, how many numbers follow, and the cost. Constants, locals, structure and changes
 * of width cost nothing, as V8 makes no instruction of them. An atomic load costs as a plain one does.
 */
type Row = readonly [first: number, last: number, operands: number, cost: number];

const PLAIN: readonly Row[] = [
  [0x00, 0xc4, 0, 1],
  [0x02, 0x03, 1, 0], // block, loop
  [0x04, 0x04, 1, 1], // if
  [0x05, 0x0b, 0, 0], // else, end
  [0x0c, 0x0d, 1, 1], // br, br_if
  [0x0e, 0x0e, 1, 6], // br_table
  [0x10, 0x10, 1, 10], // call
  [0x11, 0x11, 2, 24], // call_indirect
  [0x12, 0x12, 1, 6], // return_call
  [0x13, 0x13, 2, 20], // return_call_indirect
  [0x1a, 0x1a, 0, 0], // drop
  [0x20, 0x24, 1, 0], // locals and globals
  [0x28, 0x3e, 2, 2], // loads and stores
  [0x41, 0x42, 1, 0], // integer constants
  [0x44, 0x44, 0, 0], // f64.const
  [0x6c, 0x6c, 0, 3], // i32.mul
  [0x6d, 0x70, 0, 16], // i32 divisions
  [0x7e, 0x7e, 0, 3], // i64.mul
  [0x7f, 0x82, 0, 20], // i64 divisions
  [0x9f, 0x9f, 0, 16], // f64.sqrt
  [0xa0, 0xa2, 0, 2], // f64.add, sub, mul
  [0xa3, 0xa3, 0, 12], // f64.div
  [0xa7, 0xa7, 0, 0], // i32.wrap_i64
  [0xad, 0xad, 0, 0], // i64.extend_i32_u
];
const BULK: readonly Row[] = [
  [0x00, 0x07, 0, 2], // saturating conversions
  [0x0a, 0x0a, 2, 100], // memory.copy
  [0x0b, 0x0b, 1, 100], // memory.fill
];
const ATOMIC: readonly Row[] = [
  [0x03, 0x03, 1, 60], // atomic.fence
  [0x10, 0x16, 2, 2], // loads
  [0x17, 0x4e, 2, 60], // stores, and those that read, modify and write
];
const FLOAT_CONSTANT = { opcode: 0x44, bytes: 8 };

function byOpcode(rows: readonly Row[]): readonly (Row | undefined)[] {
  return Array.from({ length: 0x100 }, (_, code) => rows.findLast(([first, last]) => code >= first && code <= last));
}

let tables: { plain: ReturnType<typeof byOpcode>; prefixed: Record<number, ReturnType<typeof byOpcode>> } | undefined;

export class Reader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.at++]!;
  }

  /** A number of any width is passed over, but only an unsigned one of 32 bits is read rightly. */
  number(): number {
    let value = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) value |= ((byte = this.byte()) & 0x7f) << shift;
    return value >>> 0;
  }

  /** Bytes that follow their count. */
  sized(): Uint8Array {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  text(): string {
    return Buffer.from(this.sized()).toString();
  }

  vector<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.number() }, read);
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }

  /** Passes over one instruction, and gives its cost. */
  instruction(): number {
    tables ??= { plain: byOpcode(PLAIN), prefixed: { 0xfc: byOpcode(BULK), 0xfe: byOpcode(ATOMIC) } };
    const opcode = this.byte();
    const row = tables.plain[opcode] ?? tables.prefixed[opcode]?.[this.byte()];
    if (!row) throw new Error(`the simulator has no cost for the instruction 0x${opcode.toString(16)}`);
    if (opcode === FLOAT_CONSTANT.opcode) this.at += FLOAT_CONSTANT.bytes;
    for (let left = row[2] + (opcode === OP.brTable ? this.number() : 0); left > 0; left--) this.number();
    return row[3];
  }
}
