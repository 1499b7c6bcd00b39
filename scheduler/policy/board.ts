// What a policy's workers leave where the host can see it: their named counters, and the decision that each is making.
// It is a shared buffer of its own, so it outlives a thread that has to be ended.

/** The calls of a policy's code. */
export const CALLS = [
  "its module",
  "start",
  "promote",
  "queue",
  "priority",
  "take",
  "ask",
  "idle",
  "blocked",
  "cancel",
  "chunkSize",
  "standingOrder.sites",
  "finished",
  "ended",
] as const;
export type Call = (typeof CALLS)[number];

export const MOST_NAMES = 256;
export const LONGEST_NAME = 60;

/** In 32-bit words. `call` is one more than an index of `CALLS`, or zero. */
const HEADER = { call: 0, calls: 1, names: 2, bytes: 64 } as const;
/** A float, then the name's length and its UTF-16. */
const ENTRY = { length: 8, bytes: 10 + 2 * LONGEST_NAME + 6 } as const;
const THREAD_BYTES = HEADER.bytes + MOST_NAMES * ENTRY.bytes;

export const newBoard = (threads: number): SharedArrayBuffer => new SharedArrayBuffer(threads * THREAD_BYTES);
export const boardsOf = (buffer: SharedArrayBuffer): Board[] =>
  Array.from({ length: buffer.byteLength / THREAD_BYTES }, (_, thread) => new Board(buffer, thread));

/** Summed over the workers, in the order of their names. */
export function totalsOf(buffer: SharedArrayBuffer): Record<string, number> {
  const totals = new Map<string, number>();
  for (const board of boardsOf(buffer))
    for (const [name, count] of board.counters()) totals.set(name, (totals.get(name) ?? 0) + count);
  return Object.fromEntries([...totals].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** One thread's part. Only that thread writes it. */
export class Board {
  private readonly header: Int32Array;
  private readonly entries: Buffer;
  private readonly indexes = new Map<string, number>();

  constructor(buffer: SharedArrayBuffer, thread: number) {
    const start = thread * THREAD_BYTES;
    this.header = new Int32Array(buffer, start, HEADER.bytes / 4);
    this.entries = Buffer.from(buffer, start + HEADER.bytes, THREAD_BYTES - HEADER.bytes);
  }

  enter(call: Call): void {
    this.header[HEADER.calls]!++;
    this.header[HEADER.call] = CALLS.indexOf(call) + 1;
  }

  leave(): void {
    this.header[HEADER.call] = 0;
  }

  get call(): Call | undefined {
    return CALLS[Atomics.load(this.header, HEADER.call) - 1];
  }

  /** Changes at every call. */
  get calls(): number {
    return Atomics.load(this.header, HEADER.calls);
  }

  /** Gives the index of the name. */
  add(name: string, amount: number): number {
    const index = this.indexes.get(name) ?? this.declare(name);
    this.entries.writeDoubleLE(this.entries.readDoubleLE(index * ENTRY.bytes) + amount, index * ENTRY.bytes);
    return index;
  }

  /** By index. */
  counters(): [name: string, count: number][] {
    return Array.from({ length: Atomics.load(this.header, HEADER.names) }, (_, index) => {
      const [at, text] = [index * ENTRY.bytes, index * ENTRY.bytes + ENTRY.length + 2];
      const name = this.entries.toString("utf16le", text, text + 2 * this.entries.readUInt16LE(at + ENTRY.length));
      return [name, this.entries.readDoubleLE(at)];
    });
  }

  private declare(name: string): number {
    const index = this.indexes.size;
    if (typeof name !== "string" || name === "" || name.length > LONGEST_NAME || /\p{Cc}/u.test(name))
      throw new TypeError(`the name of a counter or a mark must be 1 to ${LONGEST_NAME} printable characters`);
    if (index === MOST_NAMES)
      throw new RangeError(`a worker may use at most ${MOST_NAMES} names of counters and marks`);
    this.entries.writeUInt16LE(name.length, index * ENTRY.bytes + ENTRY.length);
    this.entries.write(name, index * ENTRY.bytes + ENTRY.length + 2, "utf16le");
    this.indexes.set(name, index);
    Atomics.store(this.header, HEADER.names, index + 1);
    return index;
  }
}
