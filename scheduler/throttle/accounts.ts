// One account for each place that offers sparks. It is credited with the work that its sparks did and somebody used. It
// is charged with all that its consumer lost: promoting, publishing, and every moment spent waiting for those sparks. So
// the balance is the time by which `main` is ahead of where it would be without them. An account in debt rests.
//
// Updates of the floats race, which only blurs an estimate.
import { ACCOUNT, ACCOUNT_BUCKETS, ACCOUNT_CAPACITY, type Address, GLOBAL } from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Platform } from "../platform.ts";
import { ACCOUNTS } from "../tuning.ts";

/** An account is known by its address. */
export type Account = Address;

interface Terms {
  readonly openingMs: number;
  readonly overdraftMs: number;
  readonly lossShare: number;
  readonly longestRestShare: number;
}

const JOINT_TERMS: Terms = {
  openingMs: ACCOUNTS.jointOpeningMs,
  overdraftMs: ACCOUNTS.jointOverdraftMs,
  lossShare: ACCOUNTS.jointLossShare,
  longestRestShare: ACCOUNTS.jointLongestRestShare,
};

/** Mixes a number into a key. The result is a small integer to V8. */
export const keyOf = (key: number, part: number): number =>
  Math.imul(Math.imul(key, 0x9e3779b1) ^ part, 0x85ebca6b) >>> 2 || 1;

export class Accounts {
  private readonly known = new Map<number, Account>();
  /** What the sparks of all the accounts that do not pay have cost. */
  private readonly joint: Account;

  constructor(
    private readonly memory: Memory,
    private readonly table: Address,
    private readonly platform: Pick<Platform, "now">,
  ) {
    this.joint = this.of(1);
  }

  of(key: number): Account {
    let account = this.known.get(key);
    if (account === undefined) this.known.set(key, (account = this.open(key)));
    return account;
  }

  /** `ms` is negative for a charge. */
  credit(account: Account, ms: number): void {
    const now = this.platform.now();
    const before = this.balance(account, now);
    this.settle(account, before + ms, now, ACCOUNTS);
  }

  /** Charges the cost of sharing. Until the account pays, that is a loss to the joint one too. */
  charge(account: Account, ms: number): void {
    const now = this.platform.now();
    if (!this.pays(account, now)) this.chargeJoint(ms, now);
    this.credit(account, -ms);
  }

  /** Credits one piece of work. */
  earn(account: Account, ms: number): void {
    this.back(account, ms);
    if (ms > ACCOUNTS.leastStakeMs) this.memory.set(this.joint + ACCOUNT.rests, 0);
    this.memory.addFloat(account + ACCOUNT.earned, ms);
    this.credit(account, ms);
  }

  /** Notes that one spark did so much work that was wanted, which the site may then risk again. */
  back(account: Account, ms: number): void {
    if (ms > this.memory.float(account + ACCOUNT.longest)) this.memory.setFloat(account + ACCOUNT.longest, ms);
  }

  /** Its spark needed something that was not ready. That costs its consumer little, but keeps a thread from better work. */
  obstruct(account: Account, lostMs: number): void {
    const now = this.platform.now();
    if (this.pays(account, now)) this.credit(account, -lostMs);
    else this.rest(account, ACCOUNTS.obstructedMs, now, ACCOUNTS);
  }

  /** Its spark only came too early. If that has cost a small share of the time since it last did, it starts afresh. */
  pardon(account: Account, likely: boolean): void {
    const { memory } = this;
    const now = this.platform.now();
    const share = likely ? ACCOUNTS.pardonedGuessShare : ACCOUNTS.pardonedShare;
    const allowedMs = (now - memory.float(account + ACCOUNT.pardonedAt)) * share + this.stake(account);
    if (now >= memory.float(account + ACCOUNT.restsUntil) || -this.balance(account, now) > allowedMs) return;
    memory.setFloat(account + ACCOUNT.pardonedAt, now);
    memory.setFloat(account + ACCOUNT.balance, 0);
    memory.setFloat(account + ACCOUNT.restsUntil, 0);
    memory.set(account + ACCOUNT.rests, 0);
    memory.set(account + ACCOUNT.started, 0);
  }

  /** Its spark cost more than all its work. That is no accident of timing, so another try is unlikely to do better. */
  dismiss(account: Account): void {
    const now = this.platform.now();
    if (this.pays(account, now)) return;
    this.memory.add(account + ACCOUNT.rests, ACCOUNTS.dismissalRests);
    this.rest(account, Infinity, now, ACCOUNTS);
  }

  /**
   * The joint debt holds back the accounts that have never paid well, but those that are new only if it is large. There
   * is no end of guesses to try, so proven work has an allowance beyond theirs.
   */
  isResting(account: Account, now: number, likely: boolean): boolean {
    const { memory, joint } = this;
    if (now < memory.float(account + ACCOUNT.restsUntil)) return true;
    if (now >= memory.float(joint + ACCOUNT.restsUntil) || this.pays(account, now)) return false;
    if (memory.float(account + ACCOUNT.best) > ACCOUNTS.provenMs || this.stake(account) > 0) return false;
    const isNew = likely ? memory.get(account + ACCOUNT.started) === 0 : this.hasNeverRested(account);
    const allowedMs =
      (ACCOUNTS.jointOpeningMs + now * ACCOUNTS.exploringShare) * (likely ? 1 : ACCOUNTS.provenExploring);
    return !isNew || -memory.float(joint + ACCOUNT.balance) > allowedMs;
  }

  pays(account: Account, now: number): boolean {
    return this.balance(account, now) > ACCOUNTS.paidMs;
  }

  /** Whether its offers come before the others: it pays, is on trial, or has gained much by one spark. */
  isPromising(account: Account, now: number, likely: boolean): boolean {
    const isOnTrial =
      this.memory.get(account + ACCOUNT.started) < ACCOUNTS.trials || (!likely && this.hasNeverRested(account));
    return isOnTrial || this.stake(account) > 0 || this.pays(account, now);
  }

  private hasNeverRested(account: Account): boolean {
    return this.memory.float(account + ACCOUNT.restsUntil) === 0;
  }

  /** What it may risk beyond its overdraft. A first spark publishes what later ones share, and may come too late. */
  private stake(account: Account): number {
    const longest = this.memory.float(account + ACCOUNT.longest);
    return longest < ACCOUNTS.leastStakeMs ? 0 : Math.min(longest, ACCOUNTS.mostStakeMs);
  }

  private chargeJoint(ms: number, now: number): void {
    this.settle(this.joint, this.balance(this.joint, now) - ms, now, JOINT_TERMS);
  }

  /** A debt is forgiven once the account has rested for it. */
  private balance(account: Account, now: number): number {
    const { memory } = this;
    const balance = memory.float(account + ACCOUNT.balance);
    const restsUntil = memory.float(account + ACCOUNT.restsUntil);
    const updatedAt = memory.float(account + ACCOUNT.updatedAt);
    if (restsUntil > updatedAt) return now < restsUntil ? balance : 0;
    if (balance < 0) return balance;
    const memoryMs = ACCOUNTS.memoryMs + 2 * memory.float(account + ACCOUNT.longest);
    return balance / (1 + Math.max(now - updatedAt, 0) / memoryMs);
  }

  private settle(account: Account, balance: number, now: number, terms: Terms): void {
    const { memory } = this;
    const restsUntil = memory.float(account + ACCOUNT.restsUntil);
    const inDebt = -balance > (restsUntil === 0 ? terms.openingMs : terms.overdraftMs) + this.stake(account);
    memory.setFloat(account + ACCOUNT.balance, balance);
    memory.setFloat(account + ACCOUNT.updatedAt, now);
    if (balance > memory.float(account + ACCOUNT.best)) memory.setFloat(account + ACCOUNT.best, balance);
    if (inDebt) this.rest(account, -balance / terms.lossShare, now, terms);
    else if (balance > ACCOUNTS.paidMs && restsUntil !== 0) {
      memory.setFloat(account + ACCOUNT.restsUntil, Math.min(restsUntil, now));
      memory.set(account + ACCOUNT.rests, 0);
    }
  }

  /** Each rest in a row is twice as long, and is followed by one more trial. */
  private rest(account: Account, ms: number, now: number, terms: Terms): void {
    const { memory } = this;
    const until = memory.float(account + ACCOUNT.restsUntil);
    if (now >= until) memory.add(account + ACCOUNT.rests, 1);
    if (now >= until && account !== this.joint)
      this.chargeJoint(Math.min(Math.max(-memory.float(account + ACCOUNT.balance), 0), ACCOUNTS.jointOverdraftMs), now);
    const rests = memory.get(account + ACCOUNT.rests);
    const longest = now * terms.longestRestShare * Math.max(rests - ACCOUNTS.shortRests + 1, 1);
    const longer = Math.min(ms * 2 ** Math.max(rests - 1, 0), longest);
    memory.setFloat(account + ACCOUNT.restsUntil, Math.max(now + longer, until));
    memory.set(account + ACCOUNT.started, ACCOUNTS.trials - 1);
  }

  /** Once the table is full, every new key shares the last account. */
  private open(key: number): Account {
    const { memory, table } = this;
    const first = table + 4 * ACCOUNT_BUCKETS;
    memory.lock(GLOBAL.accountLock);
    let bucket = key % ACCOUNT_BUCKETS;
    let account = memory.get(table + 4 * bucket);
    while (account !== 0 && memory.get(account + ACCOUNT.key) !== key) {
      bucket = (bucket + 1) % ACCOUNT_BUCKETS;
      account = memory.get(table + 4 * bucket);
    }
    const count = memory.get(GLOBAL.accountCount);
    if (account === 0 && count < ACCOUNT_CAPACITY) {
      account = first + count * ACCOUNT.bytes;
      memory.bytes.fill(0, account, account + ACCOUNT.bytes);
      memory.set(account + ACCOUNT.key, key);
      memory.set(table + 4 * bucket, account);
      memory.set(GLOBAL.accountCount, count + 1);
    }
    memory.unlock(GLOBAL.accountLock);
    return account || first + (ACCOUNT_CAPACITY - 1) * ACCOUNT.bytes;
  }
}
