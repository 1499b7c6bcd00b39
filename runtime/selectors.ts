// A collection cannot resolve a selector whose constructor lies behind a proxy, since the field is private to the
// proxy's owner. Left alone, the selector would keep the other fields alive: the first half of a list that was split,
// say. So it is given a proxy of its own, for a constructor that holds only the field which it wants.
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { ownerOf } from "./nodes.ts";
import type { Plan } from "./plan.ts";

const [FIRST, SECOND] = [L.fieldOffset(0), L.fieldOffset(1)];
const SINGLETON = L.constructorTag(0, 1);

/** Runs at the end of a major collection. `reserve` allocates in one of the leader's spaces. Gives how many it changed. */
export function narrowSelectors(
  memory: Memory,
  plan: Plan,
  reserve: (space: L.Bytes, bytes: L.Bytes) => L.Address,
): number {
  let narrowed = 0;
  for (const control of plan.controls) {
    for (
      let cell = memory.exchange(control + L.CONTROL.stalled, 0);
      cell !== 0;
      cell = memory.get(cell + L.CELL.next)
    ) {
      const selector = memory.get(cell + L.CELL.node);
      const proxy = memory.high(selector + FIRST);
      if (memory.get(proxy + FIRST) === SINGLETON) continue;
      const index = Number(memory.word(selector + SECOND) >> 1n);
      const singleton = reserve(L.CONTROL.youngSpace, L.nodeBytes(1));
      memory.setWord(singleton, L.header(L.KIND.constructor, 0, 1));
      memory.copyWord(singleton + FIRST, memory.high(proxy + FIRST) + L.fieldOffset(index));

      const own = reserve(L.CONTROL.oldSpace, L.nodeBytes(1));
      memory.copyWord(own, proxy);
      memory.setHalves(own + FIRST, SINGLETON, singleton);
      memory.setHalves(selector + FIRST, L.TAG.thunk, own);
      memory.setWord(selector + SECOND, 0n);

      const owner = plan.controls[ownerOf(memory, proxy)]!;
      const enlist = (list: L.Bytes, space: L.Bytes): void => {
        const entry = reserve(space, L.CELL.bytes);
        memory.setWord(entry, L.header(L.KIND.raw, 1, 1));
        memory.set(entry + L.CELL.node, own);
        memory.set(entry + L.CELL.next, memory.exchange(owner + list, entry));
      };
      enlist(L.CONTROL.remembered, L.CONTROL.youngSpace);
      enlist(L.CONTROL.proxies, L.CONTROL.oldSpace);
      narrowed++;
    }
  }
  return narrowed;
}
