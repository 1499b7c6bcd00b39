// Timing some of the thunks that a guess evaluates, and leaving receipts in their place. Each code counts down to its
// next sample, so that they come at even times, whatever its thunks cost.
import { GUESS } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { isShared, isUnclaimed, kindOf, ownerOf, thunkAt } from "../../runtime/nodes.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { Platform } from "../platform.ts";
import { type Account, type Accounts, keyOf } from "../throttle/accounts.ts";
import type { Meter } from "../throttle/meter.ts";
import { type Receipts, toMicros } from "../throttle/receipts.ts";
import { GUESSES } from "../tuning.ts";
import type { Task } from "./task.ts";

const { ACCOUNT, CONTROL, RESULT_FRAME } = L;
const FRAME_BYTES = L.RUNTIME_FRAME.bytes;

export class Sampler {
  /** For each code that has a countdown, the number of thunks that its next sample will stand for. */
  private readonly strides = new Map<number, number>();
  private barred: number[] = [];
  /** The account of the code that is being timed. */
  private timing: Account | undefined;
  private readonly countdowns: L.Address;

  constructor(
    private readonly mutator: Mutator,
    private readonly platform: Pick<Platform, "now" | "random">,
    private readonly stack: Stack,
    private readonly accounts: Accounts,
    private readonly receipts: Receipts,
    private readonly meter: Meter,
    codes: number,
    /** Saves the thunks near one that is about to be evaluated. */
    private readonly save: (slot: L.Slot) => void,
  ) {
    const { memory, control, plan, id } = mutator;
    this.countdowns = plan.countdowns[id]!;
    memory.set(control + CONTROL.countdowns, this.countdowns);
    if (plan.threads > 1) memory.bytes.fill(0, this.countdowns, this.countdowns + 4 * codes);
  }

  /** The countdowns belong to one task. */
  reset(): void {
    for (const code of this.strides.keys()) this.setCountdown(code, 0);
    this.strides.clear();
    this.reconsider();
  }

  /** Has the barred codes looked at again, as their receipts may have been read. */
  reconsider(): void {
    for (const code of this.barred) this.setCountdown(code, 0);
    this.barred = [];
    this.mutator.memory.set(this.mutator.control + CONTROL.refused, 0);
  }

  /** Evaluates the thunk in the top frame, and leaves its value there, or else bars its code. */
  sample(task: Task): void {
    const { mutator, platform, stack, accounts, receipts, meter } = this;
    const { memory, control } = mutator;
    const frame = stack.top - FRAME_BYTES;
    const info = memory.load(thunkAt(memory, frame));
    const code = info >>> L.CODE_SHIFT;
    if (!isUnclaimed(info & L.KIND_MASK) || code === L.CODE.receipt) return;
    const account = accounts.of(keyOf(task.account, code));
    const started = platform.now();
    if (receipts.isBarred(task.account, account, started)) {
      this.barred.push(code);
      return this.setCountdown(code, L.BARRED);
    }

    memory.set(frame + RESULT_FRAME.account, 0);
    stack.relabel(frame, L.FRAME.result);
    const value = stack.push(L.FRAME.hold, frame, GUESS);
    memory.set(control + CONTROL.step, stack.top);
    this.timing = account;
    this.save(value);
    stack.evaluate(value);
    this.timing = undefined;
    memory.set(control + CONTROL.idle, 0);
    task.evaluated++;

    const ms = platform.now() - started;
    meter.read(task);
    const worthMs =
      task.demand === GUESS ? task.unsettledMs : Math.min(task.unsettledMs, ms * (this.strides.get(code) ?? 1));
    task.unsettledMs -= worthMs;
    this.restart(code, account, ms);
    const node = memory.get(frame) === L.TAG.thunk ? thunkAt(memory, frame) : undefined;
    if (node === undefined || isShared(memory, node)) {
      if (node !== undefined) memory.setHalves(frame, L.TAG.thunk, node);
      memory.set(frame + RESULT_FRAME.account, account);
      memory.set(frame + RESULT_FRAME.micros, toMicros(worthMs));
      // The walker knows a value that others will see by its proxy.
      if (node !== undefined && this.isOwnProxy(node)) memory.copyWord(value, frame);
      return stack.relabel(value, L.FRAME.todo);
    }
    receipts.issue(node, task.account, account, toMicros(worthMs));
    stack.top = frame;
    stack.push(L.FRAME.todo, value, GUESS);
  }

  /** Publishes the value of a `result` frame behind its receipt. */
  seal(task: Task, frame: L.Address): void {
    const { memory } = this.mutator;
    const account = memory.get(frame + RESULT_FRAME.account);
    let ms = memory.get(frame + RESULT_FRAME.micros) / 1000;
    if (task.demand === GUESS) {
      this.meter.read(task);
      ms += task.unsettledMs;
      task.unsettledMs = 0;
    }
    const isUnread = memory.get(frame) === L.TAG.thunk && this.isOwnProxy(memory.high(frame));
    if (isUnread) this.receipts.issue(memory.high(frame), task.account, account, toMicros(ms));
    else this.receipts.acknowledge(task.account, account, toMicros(ms));
    memory.setHalves(frame, 0, 0);
    memory.set(frame + RESULT_FRAME.account, 0);
  }

  /** Holds an evaluation that was revoked against its code. */
  distrust(lostMs: number): void {
    if (this.timing !== undefined) this.receipts.writeOff(this.timing, lostMs);
    this.timing = undefined;
  }

  private isOwnProxy(node: L.Address): boolean {
    const { memory, id } = this.mutator;
    return kindOf(memory, node) === L.KIND.proxy && ownerOf(memory, node) === id;
  }

  /** The stride is jittered, or it could fall in step with the data. */
  private restart(code: number, account: Account, ms: number): void {
    const { memory } = this.mutator;
    const before = memory.float(account + ACCOUNT.usual);
    const usual = before === 0 ? ms : (3 * before + ms) / 4;
    memory.setFloat(account + ACCOUNT.usual, usual);
    const trustedMs = memory.float(account + ACCOUNT.redeemed) * GUESSES.samplePerRead;
    const everyMs = Math.min(GUESSES.sampleMs + trustedMs, GUESSES.longestSampleMs);
    const stride = Math.ceil(Math.min(everyMs / usual, GUESSES.longestStride) * (0.5 + this.platform.random() / 2));
    this.strides.set(code, stride);
    this.setCountdown(code, stride - 1);
  }

  private setCountdown(code: number, count: number): void {
    this.mutator.memory.set(this.countdowns + 4 * code, count);
  }
}
