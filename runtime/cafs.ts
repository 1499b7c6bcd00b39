// Which CAFs a major collection keeps: those that something live can still name (book 18.6.2).
import type { Referrer } from "../abi/image.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { isUnclaimed, kindOf } from "./nodes.ts";
import type { Plan } from "./plan.ts";

export class CafTracer {
  private readonly reached: Uint8Array;

  constructor(
    private readonly memory: Memory,
    private readonly plan: Plan,
    private readonly referrers: readonly Referrer[],
  ) {
    this.reached = new Uint8Array(referrers.length);
    memory.bytes.fill(0, plan.staticMarks, plan.sites);
  }

  /** The CAFs that the marks made since the last call lead to. */
  newlyReached(): L.Address[] {
    const { memory, plan, referrers, reached } = this;
    const isMarked = ({ address, code }: Referrer): boolean =>
      (address !== undefined && memory.bytes[plan.staticMarks + address / L.WORD] !== 0) ||
      (code !== undefined && memory.bytes[plan.codeMarks + code] !== 0);
    const pending: number[] = [];
    referrers.forEach((referrer, index) => !reached[index] && isMarked(referrer) && pending.push(index));
    const cafs: L.Address[] = [];
    for (let index; (index = pending.pop()) !== undefined;) {
      if (reached[index]) continue;
      reached[index] = 1;
      const { caf, address, references } = referrers[index]!;
      if (caf && address !== undefined) cafs.push(address);
      for (const reference of references) pending.push(reference);
    }
    return cafs;
  }

  /** Cuts the others off from their values, which are about to be freed. */
  buryUnreached(): void {
    const { memory } = this;
    this.referrers.forEach(({ caf, address }, index) => {
      if (!caf || address === undefined || this.reached[index] || isUnclaimed(kindOf(memory, address))) return;
      memory.setWord(address, L.header(L.KIND.failed | L.SHARED, L.CODE.other, 1));
      memory.setWord(address + L.fieldOffset(0), 0n);
    });
  }
}
