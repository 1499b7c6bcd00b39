// What is alive, straight after a major collection and while no other thread touches the heap.
import * as L from "../abi/layout.ts";
import { type Census, NOWHERE, type PlaceId, type SourceMap } from "../abi/places.ts";
import type { Memory } from "./memory.ts";
import { isPointer, ownerOf } from "./nodes.ts";
import type { Plan } from "./plan.ts";
import { codeOfUpdate, descriptorOf, startOf } from "./stack.ts";

const { KIND, DESCRIPTOR } = L;

/** Is given each node with the label of the one that led to it, and gives its own. */
type Visit = (info: number, tag: number, bytes: L.Bytes, label: number) => number;

/** Gives the means to visit what a slot reaches and no earlier one did. */
function traversal(memory: Memory, { heapStart }: Plan, visit: Visit): (root: L.Slot, label: number) => void {
  const seen = new Uint8Array((memory.get(L.GLOBAL.highWater) * L.BLOCK - heapStart) / L.WORD / 8);
  const pending: number[] = [];
  return (root, rootLabel) => {
    if (isPointer(memory.get(root))) pending.push(root / L.WORD, rootLabel);
    while (pending.length > 0) {
      const inherited = pending.pop()!;
      const slot = pending.pop()! * L.WORD;
      const node = memory.high(slot);
      const index = (node - heapStart) / L.WORD;
      if (index < 0 || seen[index >>> 3]! & (1 << (index & 7))) continue;
      seen[index >>> 3]! |= 1 << (index & 7);
      const [info, fields] = [memory.get(node), memory.high(node) & L.FIELDS_MASK];
      const kind = info & L.KIND_MASK;
      const label = visit(info, memory.get(slot), L.nodeBytes(fields), inherited);
      // The last field waits longest, so that a list keeps `pending` short.
      for (
        let left = kind <= KIND.thunk ? fields - ownerOf(memory, node) : Number(kind < KIND.blackHole);
        left-- > 0;
      ) {
        const field = node + L.fieldOffset(left);
        if (isPointer(memory.get(field))) pending.push(field / L.WORD, label);
      }
    }
  };
}

/** The ends of the frames of `main`, the oldest first. */
function framesOfMain(memory: Memory, { controls, stacks }: Plan): L.Address[] {
  const ends: L.Address[] = [];
  for (let end = memory.get(controls[0]! + L.CONTROL.top); end > stacks[0]!.base; end = startOf(memory, end))
    ends.push(end);
  return ends.reverse();
}

function eachRoot(memory: Memory, end: L.Address, action: (root: L.Slot) => void): void {
  const [descriptor, start] = [descriptorOf(memory, end), startOf(memory, end)];
  for (let index = 0; index < memory.get(descriptor + DESCRIPTOR.rootCount); index++)
    action(start + memory.get(descriptor + DESCRIPTOR.roots + 4 * index));
}

const hasValue = (memory: Memory, caf: L.Address): boolean =>
  [KIND.indirection, KIND.proxy].some((kind) => kind === (memory.get(caf) & L.KIND_MASK));

function add<Key>(totals: Map<Key, L.Bytes>, key: Key, bytes: L.Bytes): void {
  if (bytes > 0) totals.set(key, (totals.get(key) ?? 0) + bytes);
}

/** What several hold is put down to the one that will hold it longest: a CAF, or else the oldest frame. */
export function findHolders(memory: Memory, plan: Plan, cafs: readonly L.Address[]): Map<L.Address, L.Bytes> {
  let total = 0;
  const trace = traversal(memory, plan, (_info, _tag, bytes) => ((total += bytes), 0));
  const reached = (root: L.Slot): L.Bytes => ((total = 0), trace(root, 0), total);
  const holders = new Map<L.Address, L.Bytes>();
  for (const caf of cafs) if (hasValue(memory, caf)) add(holders, caf, reached(caf + L.fieldOffset(0)));
  for (const end of framesOfMain(memory, plan))
    eachRoot(memory, end, (root) => add(holders, descriptorOf(memory, end), reached(root)));
  return holders;
}

/** The place of the frame that ends here, in a program with probes. */
export function placeOfFrame(memory: Memory, { frames, makers }: SourceMap, end: L.Address): PlaceId {
  const descriptor = descriptorOf(memory, end);
  if (descriptor !== L.FRAME.update) return frames.get(descriptor)?.[0] ?? NOWHERE;
  return makers.get(codeOfUpdate(memory, end))?.place ?? NOWHERE;
}

function describe(kind: number, tag: number): string {
  if (kind === KIND.constructor) return tag === L.CONS_TAG ? ":" : "(block)";
  if (kind === KIND.raw) return tag === L.TAG.float ? "(float)" : "(big integer)";
  return kind === KIND.closure ? "(function)" : "(thunk)";
}

/** For one worker. A node that does not say who made it, such as a number, goes with the one that points to it. */
export function takeCensus(memory: Memory, plan: Plan, cafs: readonly L.Address[], map: SourceMap): Omit<Census, "ms"> {
  const [byConstructor, byPlace] = [new Map<string, L.Bytes>(), new Map<PlaceId, L.Bytes>()];
  const trace = traversal(memory, plan, (info, tag, bytes, inherited) => {
    const kind = info & L.KIND_MASK;
    const maker = kind <= KIND.thunk ? map.makers.get(info >>> L.CODE_SHIFT) : undefined;
    const place = maker?.place || inherited;
    add(byConstructor, maker?.constructs ?? describe(kind, tag), bytes);
    add(byPlace, place, bytes);
    return place;
  });
  for (const end of framesOfMain(memory, plan)) {
    const [place, bytes] = [placeOfFrame(memory, map, end), end - startOf(memory, end)];
    add(byConstructor, "(stack)", bytes);
    add(byPlace, place, bytes);
    eachRoot(memory, end, (root) => trace(root, place));
  }
  for (const caf of cafs) if (hasValue(memory, caf)) trace(caf + L.fieldOffset(0), NOWHERE);
  return { byConstructor, byPlace };
}
