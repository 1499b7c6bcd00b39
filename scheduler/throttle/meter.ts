// Measuring what a task is worth and what it costs, for its account.
import { GUESS } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Platform } from "../platform.ts";
import type { Task } from "../tasks/task.ts";
import { ACCOUNTS, COSTS } from "../tuning.ts";
import type { Account, Accounts } from "./accounts.ts";

const { ACCOUNT, CONTROL } = L;

export class Meter {
  private published = 0;

  constructor(
    private readonly memory: Memory,
    private readonly control: L.Address,
    private readonly platform: Pick<Platform, "now">,
    private readonly accounts: Accounts,
  ) {}

  /** A clock that stands still during collections: in its place, the same work might have left nothing to copy. */
  now(): number {
    const { memory, control } = this;
    const minorMs = memory.float(control + CONTROL.counters + L.stateCounter(L.STATE.minor));
    return this.platform.now() - memory.float(L.GLOBAL.majorMs) - minorMs;
  }

  /**
   * Adds the time since the last reading to what the task has done, and takes off the time that others have waited for it.
   * Its own waits count, as others are charged with them.
   */
  read(task: Task): void {
    const now = this.now();
    const awaitedMs = this.memory.exchange(this.control + CONTROL.awaitedMicros, 0) / 1000;
    const isLong = task.workMs + now - task.readAt > COSTS.settlingMs;
    task.unsettledMs += now - task.readAt - (isLong ? awaitedMs : awaitedMs / COSTS.worth);
    task.workMs += now - task.readAt;
    task.readAt = now;
    // Waits are booked in lumps, so a long task may seem for a moment to be behind.
    if (task.unsettledMs >= (isLong ? -COSTS.settlingMs : 0)) return;
    this.accounts.credit(task.account, task.unsettledMs * COSTS.worth);
    task.unsettledMs = 0;
  }

  /**
   * Charges a wait for the thread with this control block. A task that is still running sets it against its work, so that
   * its account is not in debt, and does not rest, merely because the waits were booked first.
   */
  chargeWait(owner: L.Address, account: Account, ms: number): void {
    const { memory } = this;
    if (memory.get(owner + CONTROL.newestTask) !== 0 && memory.get(owner + CONTROL.account) === account)
      memory.add(owner + CONTROL.awaitedMicros, Math.round(ms * 1000));
    else this.accounts.credit(account, -ms);
  }

  /** Charges the task's costs so far, and credits its work if that is known to be needed. */
  settle(task: Task): void {
    const { memory, control, accounts } = this;
    this.read(task);
    const steps = memory.get(control + CONTROL.evaluated);
    const bytes = this.takePublished();
    memory.set(control + CONTROL.evaluated, 0);
    task.evaluated += steps;
    memory.addFloat(task.chain + ACCOUNT.ahead, bytes);
    const cost = steps * COSTS.stepMs + bytes * COSTS.resultByteMs;
    task.costMs += cost;
    if (task.demand === GUESS) return accounts.credit(task.account, -cost);
    accounts.earn(task.account, task.unsettledMs * COSTS.worth - cost);
    task.unsettledMs = 0;
  }

  /** Credits a long evaluation as it goes, since whoever waits for it is charged so. */
  advance(task: Task): void {
    this.read(task);
    if (task.unsettledMs < 0) return;
    this.accounts.credit(task.account, task.unsettledMs * COSTS.worth);
    task.unsettledMs = 0;
  }

  /** What a guess did after its last receipt is taken to be used as much as the rest of its site's work. */
  close(task: Task): void {
    const { memory } = this;
    this.settle(task);
    if (!task.revoked && task.evaluated > 0)
      memory.setFloat(task.account + ACCOUNT.usual, task.workMs / (task.spark.bundled || 1));
    const used = memory.float(task.account + ACCOUNT.redeemed) / (memory.float(task.account + ACCOUNT.issued) || 1);
    this.accounts.credit(task.account, task.unsettledMs * Math.min(used, 1) * COSTS.worth);
    if (task.costMs > Math.max(task.workMs * COSTS.worth, ACCOUNTS.decisiveMs)) this.accounts.dismiss(task.account);
    // Proven work of some size that gained nothing may only have started late.
    else if (!task.likely && !task.revoked && task.workMs - task.costMs > 2 * ACCOUNTS.leastStakeMs)
      this.accounts.back(task.account, ACCOUNTS.leastStakeMs);
  }

  /** Charges an account with some time, and with what this thread has just published. */
  charge(account: Account, ms: number): void {
    this.accounts.charge(account, ms + this.takePublished() * COSTS.publishedByteMs);
  }

  /** What the thread has published up to now is no cost of what it does next. */
  open(): void {
    this.takePublished();
  }

  private takePublished(): L.Bytes {
    const before = this.published;
    this.published = this.memory.float(this.control + CONTROL.counters + L.COUNTER.published);
    return this.published - before;
  }
}
