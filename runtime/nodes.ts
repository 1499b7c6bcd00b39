// Reading the graph from TypeScript. A word is handled by its slot, which spares a `bigint` for each.
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";

export const isPointer = (tag: number): boolean => (tag & L.POINTER_BITS) === L.POINTER_BITS;
export const isConstructor = (tag: number): boolean => (tag & L.TAG_CLASS) === L.TAG.constructor;
export const rankOf = (tag: number): number => tag >>> L.RANK_SHIFT;
export const kindOf = (memory: Memory, node: L.Address): number => memory.load(node) & L.KIND_MASK;
export const ownerOf = (memory: Memory, node: L.Address): number => memory.high(node) >>> L.EXTRA_SHIFT;
export const isShared = (memory: Memory, node: L.Address): boolean => (memory.load(node) & L.FLAG.shared) !== 0;
export const isUnclaimed = (kind: number): boolean => kind === L.KIND.thunk || kind === L.KIND.selector;

/** The node of the thunk in a slot, wherever publishing has moved it. */
export function thunkAt(memory: Memory, slot: L.Slot): L.Address {
  const node = memory.high(slot);
  return kindOf(memory, node) === L.KIND.moved ? memory.high(node) : node;
}

/** Follows indirections and the proxies of `thread`, to the slot of a value or of a thunk that has none yet. */
export function settle(memory: Memory, slot: L.Slot, thread?: number): L.Slot {
  if (memory.get(slot) !== L.TAG.thunk) return slot;
  const node = thunkAt(memory, slot);
  const kind = kindOf(memory, node);
  const readable = kind === L.KIND.indirection || (kind === L.KIND.proxy && ownerOf(memory, node) === thread);
  return readable ? node + L.fieldOffset(0) : slot;
}

/** Whether it is private, and no collection has seen it. Only such a thunk may be made to point to any other node. */
export function isNewborn(memory: Memory, node: L.Address): boolean {
  return memory.bytes[L.BLOCK_TABLE + (node >>> L.BLOCK_SHIFT)] === L.BLOCK_STATE.nursery;
}
