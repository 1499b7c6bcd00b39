// Moving numbers, text and errors between the heap and the host. Nothing here can collect.
import type { Diagnostic } from "../base/source.ts";
import { integerTooLarge } from "../primitives/numbers.ts";
import type { HostValue, Num, TextStream } from "../primitives/values.ts";
import { Failure } from "./errors.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import type { Mutator } from "./mutator.ts";
import { settle } from "./nodes.ts";
import type { Spaces } from "./spaces.ts";

const FIRST = L.fieldOffset(0);
const SECOND = L.fieldOffset(1);
const CHARACTERS_AT_ONCE = 4096;

export type Storable = Exclude<HostValue, { readonly stream: TextStream }>;

export class Values {
  private readonly memory: Memory;
  private readonly thread: number;

  constructor(
    mutator: Mutator,
    private readonly spaces: Spaces,
  ) {
    ({ memory: this.memory, id: this.thread } = mutator);
  }

  /** The slot holds a number or a character in WHNF. */
  readNumber(slot: L.Slot): Num {
    const { memory } = this;
    const tag = memory.get(slot);
    if ((tag & 1) === 0) return memory.word(slot) >> 1n;
    if (tag === L.TAG.float) return memory.float(memory.high(slot) + FIRST);
    const magnitude = BigInt(`0x${this.rawBytes(memory.high(slot)).reverse().toString("hex")}`);
    return tag === L.TAG.negative ? -magnitude : magnitude;
  }

  /** The slot holds a list of characters that has been evaluated completely. */
  readText(slot: L.Slot): string {
    const { memory, thread } = this;
    const points: number[] = [];
    let text = "";
    for (let at = settle(memory, slot, thread); memory.get(at) === L.CONS_TAG;) {
      const cell = memory.high(at);
      points.push(memory.get(settle(memory, cell + FIRST, thread)) >>> 1);
      if (points.length === CHARACTERS_AT_ONCE) text += String.fromCodePoint(...points.splice(0));
      at = settle(memory, cell + SECOND, thread);
    }
    return text + String.fromCodePoint(...points);
  }

  write(slot: L.Slot, value: Storable): void {
    const { memory } = this;
    if (typeof value === "bigint") {
      this.writeInteger(slot, value);
    } else if (typeof value === "number") {
      memory.setFloat(this.writeNode(slot, L.TAG.float, L.KIND.raw, 1, 1) + FIRST, value);
    } else if (typeof value === "boolean") {
      memory.setHalves(slot, value ? L.TRUE_TAG : L.FALSE_TAG, 0);
    } else if (typeof value === "string") {
      memory.setHalves(this.writeCharacters(slot, value), L.NIL_TAG, 0);
    } else if ("list" in value) {
      for (const element of value.list) {
        const cell = this.writeNode(slot, L.CONS_TAG, L.KIND.constructor, 0, 2);
        this.write(cell + FIRST, element as Storable);
        slot = cell + SECOND;
      }
      memory.setHalves(slot, L.NIL_TAG, 0);
    } else {
      const node = this.writeNode(slot, L.constructorTag(0, value.length), L.KIND.constructor, 0, value.length);
      value.forEach((field, index) => this.write(node + L.fieldOffset(index), field as Storable));
    }
  }

  /** A piece of an input stream, followed by a thunk that reads the next. */
  writePiece(slot: L.Slot, piece: string, stream: number): void {
    const rest = this.writeNode(this.writeCharacters(slot, piece), L.TAG.thunk, L.KIND.thunk, L.CODE.stream, 1);
    this.write(rest + FIRST, BigInt(stream));
  }

  /** A thunk that captures nothing. */
  writeThunk(slot: L.Slot, code: number): void {
    this.write(this.writeNode(slot, L.TAG.thunk, L.KIND.thunk, code, 1) + FIRST, 0n);
  }

  /** A constructor of the word in `from` and some small integers. */
  writeRecord(slot: L.Slot, from: L.Slot, numbers: readonly number[]): void {
    const { memory } = this;
    const [tag, high, fields] = [memory.get(from), memory.high(from), numbers.length + 1];
    const node = this.writeNode(slot, L.constructorTag(0, fields), L.KIND.constructor, 0, fields);
    memory.setHalves(node + FIRST, tag, high);
    numbers.forEach((number, index) => memory.setHalves(node + L.fieldOffset(index + 1), number << 1, 0));
  }

  /** Puts the word in `from` at the front of the list in a slot. */
  prepend(from: L.Slot, list: L.Slot): void {
    const { memory } = this;
    const [tag, high] = [memory.get(list), memory.high(list)];
    const cell = this.writeNode(list, L.CONS_TAG, L.KIND.constructor, 0, 2);
    memory.copyWord(cell + FIRST, from);
    memory.setHalves(cell + L.fieldOffset(1), tag, high);
  }

  writeFailure(slot: L.Slot, { diagnostic }: Failure): void {
    this.writeRaw(slot, L.TAG.bytes, Buffer.from(JSON.stringify(diagnostic)), " ".charCodeAt(0));
  }

  readFailure(slot: L.Slot): Failure {
    return new Failure(JSON.parse(this.rawBytes(this.memory.high(slot)).toString()) as Diagnostic);
  }

  private writeNode(slot: L.Slot, tag: number, kind: number, code: number, fields: number): L.Address {
    const node = this.spaces.allocate(L.nodeBytes(fields));
    this.memory.setHalves(node, (code << L.CODE_SHIFT) | kind, fields);
    this.memory.setHalves(slot, tag, node);
    return node;
  }

  /** Gives the slot for what follows them. */
  private writeCharacters(slot: L.Slot, text: string): L.Slot {
    for (let index = 0; index < text.length; index++) {
      const point = text.codePointAt(index)!;
      if (point > 0xffff) index++;
      const cell = this.writeNode(slot, L.CONS_TAG, L.KIND.constructor, 0, 2);
      this.memory.setHalves(cell + FIRST, point << 1, 0);
      slot = cell + SECOND;
    }
    return slot;
  }

  private writeInteger(slot: L.Slot, value: bigint): void {
    if (value >= L.SMALL_MIN && value <= L.SMALL_MAX) return this.memory.setWord(slot, value << 1n);
    const digits = (value < 0n ? -value : value).toString(16);
    const bytes = Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex").reverse();
    if (bytes.length > L.FIELDS_MASK * L.WORD) throw integerTooLarge();
    this.writeRaw(slot, value < 0n ? L.TAG.negative : L.TAG.positive, bytes, 0);
  }

  private writeRaw(slot: L.Slot, tag: number, bytes: Uint8Array, padding: number): void {
    const words = Math.ceil(bytes.length / L.WORD);
    const start = this.writeNode(slot, tag, L.KIND.raw, words, words) + FIRST;
    this.memory.bytes.set(bytes, start);
    this.memory.bytes.fill(padding, start + bytes.length, start + words * L.WORD);
  }

  /** A copy. */
  private rawBytes(node: L.Address): Buffer {
    const words = this.memory.get(node) >>> L.CODE_SHIFT;
    return Buffer.from(this.memory.bytes.subarray(node + FIRST, node + L.fieldOffset(words)));
  }
}
