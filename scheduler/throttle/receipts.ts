// How the run learns which guesses pay. Now and then a guess leaves a value behind a receipt: a thunk that gives the
// value, and credits the time since the last receipt to the site and to the code of the thunk that it replaces. A code
// with too much work unread is barred, so a guess comes to go as deep as its consumer does, and no deeper.
import * as L from "../../abi/layout.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Memory } from "../../runtime/memory.ts";
import { isNewborn } from "../../runtime/nodes.ts";
import type { Values } from "../../runtime/values.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { Task } from "../tasks/task.ts";
import { COSTS, GUESSES } from "../tuning.ts";
import type { Account, Accounts } from "./accounts.ts";

const { ACCOUNT, RECEIPT } = L;
const RECEIPT_INFO = (L.CODE.receipt << L.CODE_SHIFT) | L.KIND.thunk;
const MOST_MICROS = 2 ** 30 - 1;

export const toMicros = (ms: number): number => Math.min(Math.max(Math.round(ms * 1000), 0), MOST_MICROS);

export class Receipts {
  constructor(
    private readonly memory: Memory,
    private readonly scratch: L.Slot,
    private readonly threads: number,
    private readonly kernel: Pick<Kernel, "publishSlot" | "overwrite">,
    private readonly values: Pick<Values, "writeRecord">,
    private readonly accounts: Accounts,
    private readonly recorder: Pick<Recorder, "count">,
  ) {}

  isBarred(site: Account, code: Account, now: number): boolean {
    const { memory, threads } = this;
    if (memory.get(code + ACCOUNT.unread) <= threads) return false;
    const siteMs = memory.float(site + ACCOUNT.redeemed) + Math.max(memory.float(site + ACCOUNT.balance), 0);
    return this.unreadShare(code, threads, GUESSES.unreadPerSite * siteMs + GUESSES.unreadPerRun * now) > 1;
  }

  /** Whether so much of a site's work is unread that its guesses will soon be barred. */
  liesUnread(site: Account): boolean {
    return this.memory.get(site + ACCOUNT.unread) > 1 && this.unreadShare(site, 1, 0) > GUESSES.nearlyBarred;
  }

  /** An account's unread work, as a share of what it is allowed. */
  private unreadShare(account: Account, threads: number, extraMs: number): number {
    const read = this.memory.float(account + ACCOUNT.redeemed);
    const allowed = GUESSES.unreadMs * threads + GUESSES.unreadPerRead * read + extraMs;
    return (this.memory.float(account + ACCOUNT.issued) - read) / allowed;
  }

  /** Counts an evaluation that was revoked as unread for good, and as enough to judge its code by. */
  writeOff(code: Account, ms: number): void {
    this.memory.add(code + ACCOUNT.unread, this.threads + 1);
    this.memory.addFloat(code + ACCOUNT.issued, ms);
  }

  /** Makes a receipt of one of this thread's proxies, or of a private indirection. */
  issue(node: L.Address, site: Account, code: Account, micros: number): void {
    const { memory, scratch, kernel } = this;
    this.book(site, code, micros / 1000, 1);
    this.values.writeRecord(scratch, node + L.fieldOffset(0), [site, code, micros]);
    if (!isNewborn(memory, node)) kernel.publishSlot(scratch);
    memory.copyWord(node + L.fieldOffset(0), scratch);
    kernel.overwrite(node, RECEIPT_INFO, 1);
  }

  /** For a value that was asked for before its receipt could be made. */
  acknowledge(site: Account, code: Account, micros: number): void {
    this.book(site, code, micros / 1000, 1);
    this.settle(site, code, micros / 1000);
  }

  /** `Host.redeem`. What a site's own sparks read is used only if their results are, so its time passes to them. */
  redeem(record: L.Address, reader: Task | undefined): void {
    const number = (index: number): number => this.memory.get(record + L.fieldOffset(index)) >>> 1;
    const site = number(RECEIPT.siteAccount);
    const code = number(RECEIPT.codeAccount);
    const ms = number(RECEIPT.micros) / 1000;
    if (reader?.account !== site) return this.settle(site, code, ms);
    this.book(site, code, -ms, -1);
    reader.unsettledMs += ms;
  }

  private book(site: Account, code: Account, ms: number, count: number): void {
    const { memory } = this;
    memory.add(code + ACCOUNT.unread, count);
    memory.add(site + ACCOUNT.unread, count);
    memory.addFloat(code + ACCOUNT.issued, ms);
    memory.addFloat(site + ACCOUNT.issued, ms);
    this.recorder.count(L.COUNTER.wastedMs, ms);
  }

  private settle(site: Account, code: Account, ms: number): void {
    const { memory } = this;
    memory.add(code + ACCOUNT.unread, -1);
    memory.add(site + ACCOUNT.unread, -1);
    memory.addFloat(code + ACCOUNT.redeemed, ms);
    memory.addFloat(site + ACCOUNT.redeemed, ms);
    this.recorder.count(L.COUNTER.wastedMs, -ms);
    this.accounts.earn(site, ms * COSTS.worth);
  }
}
