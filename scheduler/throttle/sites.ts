// What each spark site's sparks have gained and cost. A site whose balance runs out rests, for longer each time, so
// that sparks which do not pay take a bounded share of the run. Updates race, which only blurs an estimate.
import { type Address, SITE } from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";

/** What a site starts with, as its first sparks meet code that V8 has yet to compile, and what it can save up. */
const FIRST_BALANCE_MS = 5;
const MOST_BALANCE_MS = 20;
/** A site rests this many times as long as it lost. So do all sites together, for their joint loss. */
const REST_PER_LOSS = 20;
const JOINT_REST_PER_LOSS = 10;
/** One loss after another lengthens the rest, up to a share of the run so far. */
const REST_GROWTH = 2;
const LONGEST_SHARE = 0.3;
const JOINT_LONGEST_SHARE = 0.1;

export class Sites {
  private readonly joint: Address;

  constructor(
    private readonly memory: Memory,
    private readonly table: Address,
    count: number,
  ) {
    this.joint = this.entry(count);
  }

  entry(site: number): Address {
    return this.table + site * SITE.bytes;
  }

  isResting(site: number, now: number): boolean {
    const { memory } = this;
    return now < Math.max(memory.float(this.entry(site) + SITE.restsUntil), memory.float(this.joint + SITE.restsUntil));
  }

  /** `gainMs` is negative for a loss. */
  credit(site: number, gainMs: number, now: number): void {
    this.settle(this.entry(site), gainMs, now, REST_PER_LOSS, LONGEST_SHARE);
    this.settle(this.joint, gainMs, now, JOINT_REST_PER_LOSS, JOINT_LONGEST_SHARE);
  }

  private settle(entry: Address, gainMs: number, now: number, perLoss: number, longestShare: number): void {
    const { memory } = this;
    const balance = Math.min(FIRST_BALANCE_MS + memory.float(entry + SITE.balanceMs) + gainMs, MOST_BALANCE_MS);
    const grown = Math.min(memory.float(entry + SITE.restMs) * REST_GROWTH, now * longestShare);
    const rest = balance < 0 ? Math.max(-balance * perLoss, grown) : 0;
    memory.setFloat(entry + SITE.balanceMs, Math.max(balance, 0) - FIRST_BALANCE_MS);
    memory.setFloat(entry + SITE.restMs, rest);
    memory.setFloat(
      entry + SITE.restsUntil,
      Math.max(now + rest, gainMs > 0 ? 0 : memory.float(entry + SITE.restsUntil)),
    );
  }
}
