// Major collections. One thread stops the others and leads; those at hand share the copying if there is much.
import { CafTracer } from "./cafs.ts";
import { findHolders } from "./census.ts";
import { heapFull } from "./errors.ts";
import type { Referrer } from "../abi/image.ts";
import type { Kernel } from "./kernel/index.ts";
import * as L from "../abi/layout.ts";
import type { Memory } from "./memory.ts";
import { isWorkless, type Mutator } from "./mutator.ts";
import { isPointer } from "./nodes.ts";
import type { Plan } from "./plan.ts";
import { traceStacks } from "./reachable.ts";
import { narrowSelectors } from "./selectors.ts";
import { closeNursery, emptySpace, roomIn, type Spaces } from "./spaces.ts";
import type { UndoLog } from "./undo.ts";

const { CONTROL, GLOBAL, RANGE } = L;
const MB = 2 ** 20;
const LEAST_THRESHOLD = 16 * MB;
const GROWTH = 2.5;
/** With less than this to look at, one helper costs more than it saves. More helpers pay sooner, down to a few blocks. */
const WORTH_SHARING = 2 * MB;
const LEAST_SHARED = MB / 2;
/** Stretches are a block long, so more helpers than this would mostly queue for them. */
const MOST_WOKEN = 16;
/** A list cannot be shared out, and the helpers then only spin. */
const LEAST_HELPED_SHARE = 0.15;
const SOLO_MAJORS = 3;
/**
 * No spark runs while more than the first share of the largest heap is live, and one collection finds that out before the
 * second is. So whatever sparks have left behind, half of the heap remains for what `main` needs.
 */
const CROWDED_SHARE = 0.3;
const SPARKS_SHARE = 0.4;
const MOST_REJUVENATED = 6 * MB;
const NAP_MS = 0.02;
const SPINS = 100;

/** Whoever holds pointers that keep nothing alive. */
export interface WeakHolder {
  beforeMajor(): void;
  /** `survives` brings the word in a slot up to date, or gives false. */
  afterMajor(survives: (slot: L.Slot) => boolean): void;
}

export function majorThreshold(live: L.Bytes, { maxHeap, controls }: Plan): number {
  const share = controls.length > 1 && live <= maxHeap * CROWDED_SHARE ? SPARKS_SHARE : live > maxHeap / 2 ? 1.1 : 0.75;
  // More threads fill the heap sooner and lose more by a stop. Each may also hold two blocks that are nearly empty.
  const threads = Math.max(controls.length, 2);
  const wanted = Math.max(LEAST_THRESHOLD * Math.sqrt(threads / 2), GROWTH * live);
  return Math.ceil(Math.min(wanted, maxHeap * share) / L.BLOCK) + 2 * (threads - 2);
}

export class MajorCollector {
  private readonly memory: Memory;

  constructor(
    private readonly mutator: Mutator,
    private readonly spaces: Spaces,
    private readonly kernel: Kernel,
    private readonly referrers: readonly Referrer[],
    private readonly logs: readonly UndoLog[],
  ) {
    this.memory = mutator.memory;
  }

  /** The world must be stopped. Gives the bytes that are live. With `tenures`, no node stays young. */
  collect(weak: WeakHolder, tenures: boolean): L.Bytes {
    const { maxHeap, controls } = this.mutator.plan;
    this.memory.set(GLOBAL.tenure, tenures ? L.FLAG.old : 0);
    const first = this.copyAll(weak);
    const { live } = first.narrowed && first.live > maxHeap / 2 ? this.copyAll(weak) : first;
    // Tasks are about to be revoked, and what they hold is not the script's doing.
    const alone = controls.every((control) => this.memory.get(control + CONTROL.oldestTask) === 0);
    if (live <= maxHeap || !alone) return live;
    const cafs = this.referrers.flatMap(({ caf, address }) => (caf && address) || []);
    throw heapFull(maxHeap, findHolders(this.memory, this.mutator.plan, cafs));
  }

  /** `narrowed` says that another collection might find less to be live. */
  private copyAll(weak: WeakHolder): { live: L.Bytes; narrowed: boolean } {
    const { memory, kernel, spaces, mutator } = this;
    const { controls, maxHeap } = mutator.plan;
    weak.beforeMajor();
    for (const log of this.logs) log.prepare();
    memory.set(GLOBAL.staysOld, this.rejuvenates() ? L.FLAG.shared : L.FLAG.old);
    const expected = Math.max(memory.float(GLOBAL.lastLive), (memory.get(GLOBAL.oldBlocks) * L.BLOCK) / GROWTH);
    spaces.blocks.condemnAll();
    for (const control of controls) {
      closeNursery(memory, control);
      for (const space of [CONTROL.oldSpace, CONTROL.youngSpace]) emptySpace(memory, control + space);
    }
    const cafs = new CafTracer(memory, mutator.plan, this.referrers);
    const before = spaces.copiedBytes;
    const shared = this.inviteHelpers(expected);
    spaces.activity = "major";
    traceStacks(memory, mutator.plan, this.logs, kernel.majorStack, () => {
      for (let reached: L.Address[] | undefined; reached?.length !== 0; reached = cafs.newlyReached()) {
        for (const caf of reached ?? []) kernel.majorCaf(caf);
        this.copyUntil(() => memory.get(GLOBAL.copiers) === 0, false);
      }
    });
    memory.set(GLOBAL.parallel, 0);
    mutator.announce(L.PHASE.collecting);
    cafs.buryUnreached();
    for (const control of controls) kernel.majorLists(control);
    const narrowed = narrowSelectors(memory, mutator.plan, (space, bytes) => spaces.reserve(space, bytes)) > 0;
    spaces.activity = "publishing";
    spaces.unscanned.length = 0;
    weak.afterMajor((slot) => this.survives(slot));
    spaces.blocks.releaseCondemned();
    for (const log of this.logs) log.save(kernel);

    const room = (control: L.Address): L.Bytes =>
      roomIn(memory, control + CONTROL.oldSpace) + roomIn(memory, control + CONTROL.youngSpace);
    const taken = memory.get(GLOBAL.oldBlocks);
    const live = controls.reduce((bytes, control) => bytes - room(control), taken * L.BLOCK);
    if (shared && spaces.copiedBytes - before > live * (1 - LEAST_HELPED_SHARE))
      memory.set(GLOBAL.soloMajors, SOLO_MAJORS);
    memory.setFloat(GLOBAL.lastLive, live);
    memory.set(GLOBAL.majorThreshold, Math.max(majorThreshold(live, mutator.plan), taken + 1));
    memory.set(GLOBAL.crowded, Number(live > maxHeap * CROWDED_SHARE));
    memory.add(GLOBAL.majors, 1);
    return { live, narrowed };
  }

  /**
   * A shared thunk is old, so all that grows from it is promoted, and the thunks among that do the same in their turn.
   * Where little is live and much has been promoted, making the private nodes young again ends that.
   */
  private rejuvenates(): boolean {
    const { memory, mutator } = this;
    if (mutator.plan.threads === 1 || memory.get(GLOBAL.tenure)) return false;
    if (mutator.plan.stress) return memory.get(GLOBAL.majors) % 2 === 0;
    const live = memory.float(GLOBAL.lastLive);
    return live < MOST_REJUVENATED && memory.get(GLOBAL.oldBlocks) * L.BLOCK > GROWTH * live;
  }

  /** What a thread other than the leader does. */
  help(): void {
    this.spaces.activity = "major";
    this.copyUntil(() => this.memory.load(GLOBAL.stopping) !== L.PHASE.copying, true);
    this.spaces.activity = "publishing";
  }

  private inviteHelpers(expected: L.Bytes): boolean {
    const { memory, mutator } = this;
    const { threads: cores, controls, stress } = mutator.plan;
    const solo = memory.get(GLOBAL.soloMajors);
    if (solo > 0) memory.set(GLOBAL.soloMajors, solo - 1);
    const isWorthIt = solo === 0 && expected >= Math.max(WORTH_SHARING / (cores - 1) ** 2, LEAST_SHARED);
    if (cores === 1 || !(stress || isWorthIt)) return false;
    memory.set(GLOBAL.parallel, 1);
    mutator.announce(L.PHASE.copying);
    const stateOf = (thread: number): number => memory.load(controls[thread]! + CONTROL.state);
    const threads = [...controls.keys()];
    const asleep = threads.filter((thread) => isWorkless(memory, controls[thread]!));
    const awake = threads.filter((thread) => stateOf(thread) === L.STATE.major).length;
    for (const thread of asleep.slice(0, Math.max(Math.min(cores, MOST_WOKEN) - awake, 0)))
      mutator.request(thread, L.REQUEST.wake);
    return true;
  }

  /** `done` is asked under the lock, when there is no stretch to take. A helper counts as a copier while it has one. */
  private copyUntil(done: () => boolean, helping: boolean): void {
    const { memory, spaces } = this;
    for (let spins = 0, counted = false; ; spins++) {
      if (counted || !helping) while (spaces.scanSome(this.kernel.majorScan)) this.shareOut();
      // Helpers with nothing to do would otherwise keep the lock from those that have.
      if (helping && !counted && memory.load(GLOBAL.rangeCount) === 0 && !done()) {
        this.pause(spins);
        continue;
      }
      memory.lock(GLOBAL.rangeLock);
      const count = memory.get(GLOBAL.rangeCount);
      const busy = count > 0;
      if (busy) {
        const range = L.RANGES + (count - 1) * RANGE.bytes;
        spaces.unscanned.push(memory.get(range + RANGE.start), memory.get(range + RANGE.end));
        memory.set(GLOBAL.rangeCount, count - 1);
        spins = 0;
      }
      if (helping) memory.add(GLOBAL.copiers, Number(busy) - Number(counted));
      counted = busy;
      const finished = !busy && done();
      memory.unlock(GLOBAL.rangeLock);
      if (finished) return;
      this.pause(spins);
    }
  }

  private pause(spins: number): void {
    if (spins < SPINS) return;
    this.memory.haltIfFinished();
    this.memory.wait(GLOBAL.stopping, L.PHASE.copying, NAP_MS);
  }

  private shareOut(): void {
    const { memory } = this;
    const { unscanned } = this.spaces;
    if (unscanned.length === 0 || !memory.get(GLOBAL.parallel)) return;
    memory.lock(GLOBAL.rangeLock);
    let count = memory.get(GLOBAL.rangeCount);
    for (; unscanned.length > 0 && count < L.RANGE_CAPACITY; count++) {
      memory.set(L.RANGES + count * RANGE.bytes + RANGE.end, unscanned.pop()!);
      memory.set(L.RANGES + count * RANGE.bytes + RANGE.start, unscanned.pop()!);
    }
    memory.set(GLOBAL.rangeCount, count);
    memory.unlock(GLOBAL.rangeLock);
  }

  private survives(slot: L.Slot): boolean {
    const { memory } = this;
    while (isPointer(memory.get(slot))) {
      const node = memory.high(slot);
      const info = memory.get(node);
      if (node < this.mutator.plan.heapStart)
        return this.memory.bytes[this.mutator.plan.staticMarks + node / L.WORD] !== 0;
      if (info & L.FLAG.forwarded) {
        memory.setHalves(slot, memory.get(slot), memory.high(node));
        if (!(info & L.FLAG.published)) return true;
      } else if ((info & L.KIND_MASK) === L.KIND.indirection) {
        memory.copyWord(slot, node + L.fieldOffset(0));
      } else {
        return false;
      }
    }
    return false;
  }
}
