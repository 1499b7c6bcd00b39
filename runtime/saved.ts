// What keeps an undo log small. The log's copy of a thunk refers to what the thunk did, and so would keep alive a whole
// tree or stream that the task grows from there and passes over. So the thunks near it are saved first. A collection
// gives the log those, as they were, in place of values that it alone would keep. A revoked task's work is then repeated
// from further back, which a script could notice only if it starts commands or opens files: there, nothing is saved.
//
// The table is not traced. An entry lasts until a collection might move its node.
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { isPointer } from "./nodes.ts";

const { CONTROL, FLAG, KIND, SAVED } = L;
/** What one collection may look at, to tell which values are suffixes. */
const MOST_CELLS = 8192;
const FIRST_CELLS = 64;

interface Search {
  /** The thunks that might be put back, with their entries. */
  readonly unreached: ReadonlyMap<L.Address, L.Address>;
  cellsLeft: number;
}

const isUpdated = (kind: number): boolean => kind === KIND.indirection || kind === KIND.proxy;

export class SavedThunks {
  private readonly table: L.Address;

  constructor(
    private readonly memory: Memory,
    private readonly control: L.Address,
    private readonly heapStart: L.Address,
  ) {
    this.table = control + CONTROL.saved;
  }

  /** Replaces each young thunk that `copy` refers to, and that the task has entered since it was saved, by a new one. */
  detach(copy: L.Address, allocate: (bytes: L.Bytes) => L.Address, made = new Map<L.Address, L.Address>()): void {
    const { memory } = this;
    const shape = memory.high(copy);
    for (let index = (shape & L.FIELDS_MASK) - (shape >>> L.EXTRA_SHIFT) - 1; index >= 0; index--) {
      const slot = copy + L.fieldOffset(index);
      const node = memory.high(slot);
      const entry = this.table + ((node / L.WORD) % SAVED.capacity) * SAVED.bytes;
      if (memory.get(slot) !== L.TAG.thunk || this.nodeOf(entry) !== node) continue;
      const state = memory.get(node) & (L.KIND_MASK | FLAG.old | FLAG.forwarded);
      if (state !== KIND.blackHole && state !== KIND.indirection) continue;
      if (!made.has(node)) {
        const fresh = allocate(this.sizeOf(entry));
        made.set(node, fresh);
        this.copy(entry, fresh);
        this.detach(fresh, allocate, made);
      }
      memory.setHalves(slot, L.TAG.thunk, made.get(node)!);
    }
  }

  /** For a major collection that has found all but what the logs hold: puts back each thunk whose value it has not. */
  revertUnreached(): void {
    const { memory } = this;
    const unreached = new Map<L.Address, L.Address>();
    for (let entry = this.table; entry < this.table + SAVED.capacity * SAVED.bytes; entry += SAVED.bytes) {
      const node = this.nodeOf(entry);
      memory.set(entry + SAVED.node, 0);
      if (node === 0) continue;
      const flags = memory.get(entry + SAVED.copy) & L.SHARED;
      const state = (memory.get(node) ^ flags) & (L.KIND_MASK | L.SHARED | FLAG.forwarded);
      if (isUpdated(state) && !this.isReached(node + L.fieldOffset(0))) unreached.set(node, entry);
    }
    const search = { unreached, cellsLeft: MOST_CELLS };
    // One suffix may be of another, and a long list must not use up the search for the others.
    for (let cells = FIRST_CELLS; cells < MOST_CELLS && search.cellsLeft > 0; cells *= 2) {
      for (const [node, entry] of unreached) if (this.isSuffix(node, entry, cells, search)) unreached.delete(node);
    }
    for (const [node, entry] of unreached) this.copy(entry, node);
  }

  forgetYoung(): void {
    this.memory.add(this.control + CONTROL.epoch, 1);
  }

  /** Zero for an entry that is empty or outdated. */
  private nodeOf(entry: L.Address): L.Address {
    const { memory } = this;
    const node = memory.get(entry + SAVED.node);
    if (node === 0 || memory.get(entry + SAVED.copy) & FLAG.old) return node;
    return memory.get(entry + SAVED.epoch) === memory.get(this.control + CONTROL.epoch) ? node : 0;
  }

  /** Whether the value is the end of a list that the thunk would keep whole, as after `drop`. It then keeps less. */
  private isSuffix(node: L.Address, entry: L.Address, cells: number, search: Search): boolean {
    const { memory } = this;
    const [value, shape] = [node + L.fieldOffset(0), memory.high(entry + SAVED.copy)];
    if (memory.get(value) !== L.CONS_TAG) return false;
    for (let index = (shape & L.FIELDS_MASK) - (shape >>> L.EXTRA_SHIFT) - 1; index >= 0; index--) {
      let slot = entry + SAVED.copy + L.fieldOffset(index);
      for (let left = cells; left > 0 && !this.isReached(slot) && search.cellsLeft-- > 0; left--) {
        const next = this.published(memory.high(slot));
        if (next === this.published(memory.high(value))) return true;
        if (memory.get(slot) === L.CONS_TAG) slot = next + L.fieldOffset(1);
        else if (isUpdated(memory.get(next) & L.KIND_MASK) && !search.unreached.has(next))
          slot = next + L.fieldOffset(0);
        else break;
      }
    }
    return false;
  }

  /** For a node that the collection has not reached, which only publishing can have forwarded. */
  private published(node: L.Address): L.Address {
    return this.memory.get(node) & FLAG.forwarded ? this.memory.high(node) : node;
  }

  private isReached(slot: L.Slot): boolean {
    const { memory } = this;
    const node = memory.high(slot);
    if (!isPointer(memory.get(slot)) || node < this.heapStart) return true;
    const info = memory.get(node);
    if (!(info & FLAG.forwarded)) return (info & L.KIND_MASK) === KIND.raw;
    return !(info & FLAG.published) || (memory.get(memory.high(node)) & FLAG.forwarded) !== 0;
  }

  private sizeOf(entry: L.Address): L.Bytes {
    return L.nodeBytes(this.memory.high(entry + SAVED.copy) & L.FIELDS_MASK);
  }

  private copy(entry: L.Address, to: L.Address): void {
    const bytes = this.sizeOf(entry);
    for (let offset = 0; offset < bytes; offset += L.WORD)
      this.memory.copyWord(to + offset, entry + SAVED.copy + offset);
  }
}
