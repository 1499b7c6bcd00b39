// Waiting: for a black hole, for a value that is private to another thread, or until `main` needs this thread's work.
// README.md in runtime/ has the protocol.
import { blackHole, Halt } from "../../runtime/errors.ts";
import * as L from "../../abi/layout.ts";
import { isShared, kindOf, ownerOf, thunkAt } from "../../runtime/nodes.ts";
import { followChain, type Verdict } from "./chain.ts";
import { readSpark } from "../sparks/queues.ts";
import type { Thread } from "../engine/thread.ts";

const { CONTROL, KIND, REQUEST, STATE, HELP } = L;
/** A waiter keeps its core this long, in case the answer is quick. */
const LINGER_MS = 1;
const CLOSE_MS = 0.05;
const MOST_CLOSE_WAITS = 4;
const DROP_BACK_MS = 0.15;
const DROP_BACK_TURNS = 5;
const FIRST_NAP_MS = 0.2;
const LONGEST_NAP_MS = 20;
/** Starting a thread takes about this long, so it waits until a core has gone unused for as much beyond a small share. */
const SPARE_AFTER_MS = 30;
const TOLERATED_SHARE = 0.1;
/** After another thread has had to ask for a value, this many updates publish theirs unasked. */
const EAGER_UPDATES = 1024;
/** `main` looks for a cycle this often while it waits, and no thread spends more than a small share on looking. */
const CHAIN_INTERVAL_MS = 50;
const QUIET_PER_CHAIN = 50;
/** Each nested task takes about this much of the machine stack at most, and together they may take a quarter. */
const STACK_PER_TASK = 4 * 4096;

export class Waiting {
  private resumedAt = -Infinity;
  private closeWaits = 0;
  private unusedMs = 0;
  private nappedAt = 0;
  private chainQuietUntil = 0;
  private chainFollowedAt = 0;

  constructor(private readonly thread: Thread) {}

  /** `Host.blocked`. */
  forNode(node: L.Address): void {
    const { memory, mutator, stack, recorder, kernel, cores, values, tasks } = this.thread;
    const { control, id } = mutator;
    const waits = memory.get(control + CONTROL.waits);
    if (kindOf(memory, node) === KIND.failed) throw values.readFailure(node + L.fieldOffset(0));
    const isOwn = kindOf(memory, node) === KIND.blackHole && (!isShared(memory, node) || ownerOf(memory, node) === id);
    // Beneath another wait it is a cycle too, but another error may come first.
    if (isOwn && waits === 0) throw blackHole();

    const root = stack.push(L.FRAME.wait, undefined);
    memory.setHalves(root, L.TAG.thunk, node);
    kernel.publishSlot(root);
    const owner = ownerOf(memory, thunkAt(memory, root));
    recorder.count(L.COUNTER.waits);
    memory.store(control + CONTROL.waits, waits + 1);
    recorder.during(STATE.blocked, () => {
      if (this.followsClosely()) this.dropBack(owner);
      this.waitAt(root, waits);
      // With no black hole in hand, nobody would ever need it, and it would keep its part of a list alive.
      if (id !== 0 && root > tasks.current!.stepTop) this.standAside();
      if (memory.get(mutator.plan.controls[owner]! + CONTROL.streaming)) this.dropBack(owner);
    });
    this.resumedAt = recorder.now();
    memory.store(control + CONTROL.waits, waits);
    cores.acquire();
    memory.copyWord(control + CONTROL.result, root);
    stack.top = root;
  }

  /** Returns once what this thread is doing is what one worker alone would be doing. */
  untilVital(): void {
    const { memory, mutator, recorder, cores, tasks } = this.thread;
    if (tasks.isVital()) return;
    recorder.during(STATE.blocked, () => {
      for (let nap = FIRST_NAP_MS; ; nap = Math.min(2 * nap, LONGEST_NAP_MS)) {
        const mainWaits = memory.load(mutator.plan.controls[0]! + CONTROL.waits) > 0;
        const verdict = mainWaits ? this.followChain() : undefined;
        if (verdict?.kind === "vital" && verdict.thread === mutator.id) {
          tasks.current!.vital = { hole: verdict.hole!, majors: memory.get(L.GLOBAL.majors) };
          return;
        }
        this.nap(nap, false);
      }
    });
    cores.acquire();
    tasks.limitStack();
  }

  /** Publishes the values of this thread that others wait for. */
  publishWanted(): void {
    const { memory, mutator, kernel } = this.thread;
    mutator.plan.controls.forEach((control, waiter) => {
      const node = memory.load(control + CONTROL.awaiting);
      if (node === 0 || ownerOf(memory, node) !== mutator.id || kindOf(memory, node) === KIND.blackHole) return;
      if (kindOf(memory, node) === KIND.proxy) kernel.publishProxy(node);
      mutator.request(waiter, REQUEST.wake);
    });
    // Asked twice so soon, it would probably be asked for them all, one by one.
    if (memory.exchange(mutator.control + CONTROL.eagerUpdates, EAGER_UPDATES) > 0) kernel.publishProxies();
    this.thread.heap.bookPublished();
  }

  /** For the first thread, now and then: a cycle of waits, or an error buried under other work, ends the run. */
  watch(): void {
    const { memory, mutator, recorder } = this.thread;
    if (memory.get(mutator.control + CONTROL.waits) === 0) this.chainFollowedAt = recorder.now();
    else if (recorder.now() - this.chainFollowedAt >= CHAIN_INTERVAL_MS) this.followChain();
  }

  /** After a major collection, which has moved the nodes that these words name. The waiters then write them afresh. */
  restartWaiters(): void {
    const { memory, mutator } = this.thread;
    mutator.plan.controls.forEach((control, waiter) => {
      if (memory.exchange(control + CONTROL.awaiting, 0) === 0) return;
      if (memory.get(control + CONTROL.help) !== HELP.given) memory.set(control + CONTROL.help, HELP.none);
      mutator.request(waiter, REQUEST.wake);
    });
  }

  private followsClosely(): boolean {
    const close = this.thread.recorder.now() - this.resumedAt < CLOSE_MS;
    this.closeWaits = close ? this.closeWaits + 1 : Math.floor(this.closeWaits / 2);
    return this.closeWaits >= MOST_CLOSE_WAITS;
  }

  /**
   * A thread close behind the producer of a stream has it publish and wake at every cell, and soon takes the stream
   * from it. So it stays away for a while, and then finds all that was produced meanwhile.
   */
  private dropBack(producer: number): void {
    const { recorder } = this.thread;
    for (let turn = 0; turn < DROP_BACK_TURNS && recorder.stateOf(producer) === STATE.running; turn++) {
      this.nap(DROP_BACK_MS, true);
    }
  }

  /** A spark that does not pay cannot be given up, but it can leave the others in peace until one of them needs it. */
  private standAside(): void {
    const { memory, mutator, tasks, cores } = this.thread;
    const waitsForThis = (control: L.Address): boolean => {
      const node = memory.load(control + CONTROL.awaiting);
      return node !== 0 && kindOf(memory, node) === KIND.blackHole && ownerOf(memory, node) === mutator.id;
    };
    if (!tasks.isLosing()) return;
    cores.release(L.DOZE.aside);
    while (!mutator.plan.controls.some(waitsForThis) && tasks.isLosing()) this.thread.pause(LONGEST_NAP_MS);
  }

  private waitAt(root: L.Slot, outerWaits: number): void {
    const { memory, mutator, stack, recorder, cores, decisions, tasks } = this.thread;
    const { control, id, plan } = mutator;
    const hasRoom = stack.top < (3 * stack.base + stack.limit) / 4 && outerWaits < plan.maxStack / STACK_PER_TASK;
    let lingerUntil = recorder.now() + LINGER_MS;
    let askAt = 0;
    for (let nap = FIRST_NAP_MS; ;) {
      const node = this.announceWait(root);
      // The owner fills the mailbox before it updates the hole, so the mailbox is looked at second.
      if (memory.load(control + CONTROL.help) === HELP.given) {
        const spark = readSpark(memory, control + CONTROL.mailbox);
        memory.setHalves(control + CONTROL.mailbox, 0, 0);
        this.withdraw();
        cores.acquire();
        tasks.run(spark);
        [lingerUntil, askAt, nap] = [recorder.now() + LINGER_MS, 0, FIRST_NAP_MS];
        continue;
      }
      if (node === undefined) return this.withdraw();
      const now = recorder.now();
      const owner = ownerOf(memory, node);
      const isProxy = kindOf(memory, node) === KIND.proxy;
      const hasCore = cores.free >= (cores.holdsOne ? 0 : 1);
      if (memory.load(plan.controls[owner]! + CONTROL.doze) === L.DOZE.aside) mutator.request(owner, REQUEST.wake);
      if (isProxy) {
        mutator.request(owner, REQUEST.publish);
      } else if (
        now >= askAt &&
        hasCore &&
        hasRoom &&
        owner !== id &&
        decisions.pace !== "never" &&
        decisions.helps()
      ) {
        // The answer to an earlier request may have just come.
        memory.compareExchange(control + CONTROL.help, HELP.none, node);
        mutator.request(owner, REQUEST.help);
        askAt = now + nap;
        nap = Math.min(2 * nap, LONGEST_NAP_MS);
      }
      const ms = askAt > now ? askAt - now : LONGEST_NAP_MS;
      const lingers = cores.holdsOne && hasCore && now < lingerUntil;
      this.nap(lingers ? Math.min(lingerUntil - now, ms) : ms, lingers);
    }
  }

  /** Gives the node, once its owner is bound to wake this thread; or undefined if there is nothing to wait for. */
  private announceWait(root: L.Slot): L.Address | undefined {
    const { memory, mutator } = this.thread;
    if (memory.get(root) !== L.TAG.thunk) return undefined;
    const node = thunkAt(memory, root);
    memory.store(mutator.control + CONTROL.awaiting, node);
    for (;;) {
      const info = memory.load(node);
      const kind = info & L.KIND_MASK;
      if (kind === KIND.proxy) return ownerOf(memory, node) === mutator.id ? undefined : node;
      if (kind !== KIND.blackHole) return undefined;
      if (memory.compareExchange(node, info, info | L.FLAG.awaited) === info) return node;
    }
  }

  private withdraw(): void {
    const { memory, mutator } = this.thread;
    memory.store(mutator.control + CONTROL.awaiting, 0);
    memory.store(mutator.control + CONTROL.help, HELP.none);
  }

  /** A thread that has been leaving its core unused for long does not keep it even for a short wait. */
  private nap(ms: number, keepCore: boolean): void {
    const { cores, recorder, decisions } = this.thread;
    const start = recorder.now();
    this.unusedMs = Math.max(this.unusedMs - (start - this.nappedAt) * TOLERATED_SHARE, 0);
    const wasteful = this.unusedMs >= SPARE_AFTER_MS;
    if (!keepCore || wasteful) cores.release(L.DOZE.blocked);
    if (wasteful && decisions.pace !== "never") cores.askForSpare();
    const unused = !cores.allBusy();
    this.thread.pause(ms);
    this.nappedAt = recorder.now();
    if (unused) this.unusedMs = Math.min(this.unusedMs + this.nappedAt - start, 2 * SPARE_AFTER_MS);
  }

  private followChain(): Verdict | undefined {
    const { memory, mutator, recorder, values } = this.thread;
    if (recorder.now() < this.chainQuietUntil) return undefined;
    let verdict: Verdict | undefined;
    mutator.stopTheWorld(() => {
      const start = recorder.now();
      verdict = followChain(memory, mutator.plan);
      if (verdict.kind === "cycle") throw new Halt(blackHole().diagnostic);
      if (verdict.kind === "failed") throw new Halt(values.readFailure(verdict.node + L.fieldOffset(0)).diagnostic);
      this.chainFollowedAt = recorder.now();
      this.chainQuietUntil = start + (this.chainFollowedAt - start) * QUIET_PER_CHAIN;
    });
    return verdict;
  }
}
