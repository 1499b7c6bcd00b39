// The heap verifier, on heaps built by hand.
import { expect, test } from "vitest";
import { Blocks } from "../../runtime/blocks.ts";
import type { Image } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import { Memory } from "../../runtime/memory.ts";
import { load, makePlan } from "../../runtime/plan.ts";
import { verifyHeap } from "../../runtime/verify.ts";

const { KIND, FLAG, TAG } = L;
const SHARED = FLAG.old | FLAG.shared;
const IMAGE = {
  data: new Uint8Array(),
  shapes: new Uint32Array(3),
  demands: [],
  sites: [],
  cafs: [],
  largestFrame: 24,
} as unknown as Image;

function heap() {
  const memory = new Memory(new WebAssembly.Memory({ initial: 512, maximum: 512, shared: true }));
  const plan = makePlan(IMAGE, memory.bytes.length, {
    threads: 2,
    cores: 2,
    physicalBytes: Infinity,
    maxStack: 2 ** 20,
  });
  load(memory, plan, IMAGE);
  const blocks = new Blocks(memory, plan);
  return {
    /** Gives its word. */
    node(info: number, field = 0n, owner = 0): bigint {
      const address = blocks.take(1, info & FLAG.old ? L.BLOCK_STATE.old : L.BLOCK_STATE.nursery);
      memory.setWord(address, L.header(info, 0, 1, owner));
      memory.setWord(address + L.fieldOffset(0), field);
      const tag = (info & L.KIND_MASK) === KIND.constructor ? L.constructorTag(0, 1) : TAG.thunk;
      return (BigInt(address) << 32n) | BigInt(tag);
    },
    free: (word: bigint) => (blocks.release({ start: Number(word >> 32n), bytes: L.BLOCK }), word),
    /** With one root on each thread's stack. */
    verify(...roots: bigint[]) {
      roots.forEach((root, thread) => {
        const { base } = plan.stacks[thread]!;
        memory.setWord(base, root);
        memory.setWord(base + L.RUNTIME_FRAME.bytes - L.WORD, BigInt(L.FRAME.hold));
        memory.set(plan.controls[thread]! + L.CONTROL.top, base + L.RUNTIME_FRAME.bytes);
      });
      verifyHeap(memory, plan, blocks, []);
    },
  };
}

test("accepts private nodes that point to shared ones, and a proxy for an old private value", () => {
  const { node, verify } = heap();
  const own = node(KIND.constructor | FLAG.old);
  const shared = node(KIND.constructor | SHARED, node(KIND.proxy | SHARED, own, 1));
  expect(() => verify(node(KIND.thunk, shared), node(KIND.constructor, own))).not.toThrow();
});

test.each<[string, (made: ReturnType<typeof heap>) => bigint[]]>([
  ["dangles", ({ node, free }) => [node(KIND.constructor, node(KIND.thunk)), free(node(KIND.thunk))]],
  ["something shared reaches it", ({ node }) => [node(KIND.constructor | SHARED, node(KIND.thunk | FLAG.old))]],
  ["not remembered", ({ node }) => [node(KIND.indirection | FLAG.old, node(KIND.constructor))]],
  ["two threads reach it", ({ node }) => Array(2).fill(node(KIND.thunk))],
  ["has kind", ({ node }) => [node(KIND.raw)]],
  ["a collection that has ended", ({ node }) => [node(KIND.thunk | FLAG.forwarded)]],
])("finds a node that %s", (fault, roots) => {
  const made = heap();
  expect(() => made.verify(...roots(made))).toThrow(fault);
});
