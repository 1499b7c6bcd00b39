// The heap verifier. It runs with the world stopped, and throws at the first broken invariant.
import type { Blocks } from "./blocks.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { isPointer, ownerOf } from "./nodes.ts";
import type { Plan } from "./plan.ts";
import { rootsOf, startOf } from "./stack.ts";

const { KIND, FLAG, TAG } = L;

const KINDS_BY_CLASS: Readonly<Record<number, readonly number[]>> = {
  [TAG.thunk]: [KIND.thunk, KIND.selector, KIND.indirection, KIND.proxy, KIND.failed, KIND.blackHole, KIND.moved],
  [TAG.constructor]: [KIND.constructor],
  [TAG.closure]: [KIND.closure],
  ...Object.fromEntries([TAG.float, TAG.positive, TAG.negative, TAG.bytes].map((tag) => [tag, [KIND.raw]])),
};

interface Edge {
  readonly tag: number;
  readonly node: L.Address;
  /** The thread that may use a private node reached this way. */
  readonly thread: number;
  /** The flags that the node must have. */
  readonly flags: number;
}

export function verifyHeap(memory: Memory, plan: Plan, blocks: Blocks, cafs: readonly L.Address[]): void {
  const pending: Edge[] = [];
  const follow = (slot: L.Slot, thread: number, flags: number): void => {
    if (isPointer(memory.get(slot)))
      pending.push({ tag: memory.get(slot) & ~L.LOGGED, node: memory.high(slot), thread, flags });
  };
  const remembered = new Set<L.Address>();
  plan.controls.forEach((control, thread) => {
    for (let end = memory.get(control + L.CONTROL.top); end > plan.stacks[thread]!.base; end = startOf(memory, end)) {
      for (const slot of rootsOf(memory, end)) follow(slot, thread, 0);
    }
    // Only a collection trims the log, and until then it keeps every entry up to date.
    for (let entry = plan.logs[thread]!; entry < memory.get(control + L.CONTROL.logTop); entry += L.RUNTIME_FRAME.bytes)
      follow(entry, thread, 0);
    const tail = memory.get(control + L.CONTROL.queueTail);
    for (let index = memory.get(control + L.CONTROL.queueHead); index < tail; index++) {
      follow(control + L.CONTROL.queue + (index % L.QUEUE_CAPACITY) * L.SPARK.bytes, thread, FLAG.shared);
    }
    for (let cell = memory.get(control + L.CONTROL.remembered); cell !== 0; cell = memory.get(cell + L.CELL.next)) {
      remembered.add(memory.get(cell + L.CELL.node));
    }
  });
  for (const node of cafs) pending.push({ tag: TAG.thunk, node, thread: 0, flags: FLAG.old });

  const users = new Map<L.Address, number>();
  for (let edge; (edge = pending.pop());) {
    const { tag, node, thread } = edge;
    const check = (holds: boolean, fault: string): void => {
      if (!holds) throw new Error(`heap verifier: node 0x${node.toString(16)} with tag 0x${tag.toString(16)} ${fault}`);
    };
    const isStatic = node >= L.STATIC_BASE && node < plan.staticEnd;
    const state = blocks.stateAt(node);
    const inYoungBlock = state === L.BLOCK_STATE.nursery || state === L.BLOCK_STATE.survivors;
    check(node % L.WORD === 0 && (isStatic || state === L.BLOCK_STATE.old || inYoungBlock), "dangles");
    const info = memory.get(node);
    const kind = info & L.KIND_MASK;
    check(KINDS_BY_CLASS[tag & L.TAG_CLASS]?.includes(kind) ?? false, `has kind ${kind}`);
    // With one thread, constants refer to CAFs that nobody has published.
    const flags = isStatic && plan.controls.length === 1 ? edge.flags & FLAG.old : edge.flags;
    check(!(flags & FLAG.shared) || (info & FLAG.shared) !== 0, "is private, but something shared reaches it");
    check(
      !(flags & FLAG.old) || (info & FLAG.old) !== 0,
      "is young, but an old node that is not remembered reaches it",
    );
    check(!(info & FLAG.old) || !inYoungBlock, "is old, but lies in a nursery");
    const user = info & FLAG.shared ? -1 : thread;
    check((users.get(node) ?? user) === user, "is private, but two threads reach it");
    if (users.has(node)) continue;
    users.set(node, user);

    if (info & FLAG.forwarded) {
      check((info & FLAG.published) !== 0, "was copied by a collection that has ended");
      pending.push({ tag, node: memory.high(node), thread, flags: FLAG.shared });
    } else if (kind <= KIND.thunk) {
      const boxed = (memory.high(node) & L.FIELDS_MASK) - ownerOf(memory, node);
      for (let index = 0; index < boxed; index++)
        follow(node + L.fieldOffset(index), thread, info & (FLAG.old | FLAG.shared));
    } else if (kind < KIND.blackHole) {
      const inherited = (kind === KIND.proxy ? 0 : info & FLAG.shared) | (remembered.has(node) ? 0 : info & FLAG.old);
      follow(node + L.fieldOffset(0), kind === KIND.proxy ? ownerOf(memory, node) : thread, inherited);
    }
  }
}
