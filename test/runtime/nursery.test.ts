import { expect, test } from "vitest";
import { BLOCK } from "../../abi/layout.ts";
import type { Run } from "../../runtime/blocks.ts";
import { Nursery } from "../../runtime/nursery.ts";

/** Hands out all that is asked for, and never the same address twice. */
function nursery() {
  const held = new Set<Run>();
  let next = 0;
  const blocks = {
    takeRun(_least: number, most: number) {
      const run = { start: next, bytes: most * BLOCK };
      next += run.bytes;
      held.add(run);
      return run;
    },
    release: (run: Run) => expect(held.delete(run)).toBe(true),
  };
  return { young: new Nursery(blocks), heldBlocks: () => [...held].reduce((sum, run) => sum + run.bytes / BLOCK, 0) };
}

test("new nodes get the same blocks after a collection, as far as they are kept", () => {
  const { young, heldBlocks } = nursery();
  const [first, second] = [young.nextRun(8, 4 * BLOCK), young.nextRun(8, 4 * BLOCK)];
  expect([first.bytes, heldBlocks()]).toEqual([4 * BLOCK, 8]);
  young.retire();
  young.recycle(6 * BLOCK);
  expect(heldBlocks()).toBe(4);
  expect(young.nextRun(8, 4 * BLOCK)).toBe(first);
  expect(young.nextRun(8, 4 * BLOCK)).not.toBe(second);
});

test("a node that is larger than the next run gets one of its own", () => {
  const { young } = nursery();
  const small = young.nextRun(8, BLOCK);
  young.retire();
  young.recycle(BLOCK);
  expect(young.nextRun(3 * BLOCK, 3 * BLOCK).bytes).toBe(3 * BLOCK);
  expect(young.nextRun(8, BLOCK)).toBe(small);
});

test("a block of survivors is used again only once the next collection has emptied it", () => {
  const { young } = nursery();
  const blocks = [1, 2, 3].map(() => {
    young.retire();
    const block = young.takeSurvivors(1);
    young.recycle(8 * BLOCK);
    return block;
  });
  expect(blocks).toEqual([0, BLOCK, 0]);
});
