// The pace of one thread's collections: how large its nursery is, what is promoted, and when a major one is cheaper.
import * as L from "../abi/layout.ts";
import type { Mutator } from "./mutator.ts";
import type { Spaces } from "./spaces.ts";

const MB = 2 ** 20;
/** A short run touches few pages. A longer one soon has enough to make the fixed cost of a collection small. */
const FIRST_NURSERY = 1 * MB;
const LEAST_NURSERY = 4 * MB;
const EARLY_COLLECTIONS = 32;
/** Small enough to stay in the cache, and within reason. */
const CACHED_NURSERY = 8 * MB;
const TRIAL_NURSERY = 4 * MB;
const MOST_NURSERY = 16 * MB;
/** The nursery is this many times what survives, and what the stack takes, so that their cost is a fixed share. */
const PER_SURVIVOR_CACHED = 32;
const PER_SURVIVOR = 8;
/** Among several workers, most survivors hang from shared thunks, and would be copied again and again until a major. */
const PER_SURVIVOR_SHARED = 128;
const PER_STACK = 4;
/** Few survivors are copied again rather than promoted, until that adds up to this much. */
const MOST_RECOPIED = 16 * MB;
/** Survivors are suspect once they are this many times what the last major collection found. */
const SUSPECT_GROWTH = 2;
/** A major collection of no more than this costs less than one minor collection of what dead thunks keep. */
const SMALL_HEAP = 1.25 * MB;
const ALLOCATED_PER_TIDIED = 128;
const MOST_UNTIDY = 512 * MB;
/** Allocating a byte outside the cache costs about this share of copying one. */
const UNCACHED_COST = 0.1;
/** Stopping one more thread costs about as much as copying this. */
const STOPPING_COST = MB / 4;
/** A major collection is about as dear as a minor one while it copies at most this many times as much. */
const AS_DEAR = 1.5;
/** If that happens twice in a row, so many minor collections are left out, and then twice as many. */
const FIRST_SKIPS = 2;
const MOST_SKIPS = 16;
const STRESS_NURSERY = 1024;

/** Values for `CONTROL.staysYoung`. */
const PROMOTE = { none: 0xff, aged: 1 << L.BLOCK_STATE.nursery, all: 0 } as const;

export class Pacing {
  /** What the last collection copied. */
  private survivors: L.Bytes = 0;
  private staysYoung: number = PROMOTE.none;
  /** What has been copied since anything was last promoted. */
  private recopied: L.Bytes = 0;
  /** False where a larger nursery has not made the survivors few. They are then best copied while in the cache. */
  private growing = true;
  /** The nursery has been given all the room until the next major collection. */
  private deferred = false;
  /** The share of the nursery that the last collection copied. */
  private survival = 0;
  /** How many major collections in a row may take the place of minor ones, and how many of those are left. */
  private trust = 0;
  private skips = 0;
  private copied: L.Bytes = 0;
  private collections = 0;
  private allocated: L.Bytes = 0;
  private sinceMajor: L.Bytes = 0;
  private majors = 0;
  /** At the last collection. */
  private newestProxy: L.Address = 0;
  private readonly most: L.Bytes;

  constructor(
    private readonly mutator: Mutator,
    private readonly spaces: Pick<Spaces, "nurseryBytes" | "recycle">,
  ) {
    const { maxHeap, controls, stress } = mutator.plan;
    const threads = controls.length;
    this.most = Math.max(L.BLOCK, Math.min(MOST_NURSERY, maxHeap / (threads === 1 ? 4 : 8 * threads)));
    spaces.nurseryBytes = stress ? STRESS_NURSERY : Math.min(FIRST_NURSERY, this.most);
  }

  /** Whether a major collection would pay, although the old generation is not full. */
  get advisesMajor(): boolean {
    return this.deferred || this.fearsDeadProxies || (this.isCurrent && (this.suspectsDeadRoots || this.wantsTidying));
  }

  /** Whether a major collection that takes the place of minor ones should promote all, to spare the next minor that. */
  get advisesTenure(): boolean {
    return this.deferred && this.mutator.memory.float(L.GLOBAL.lastLive) > TRIAL_NURSERY / 2;
  }

  get deferredBytes(): L.Bytes {
    return this.deferred ? this.spaces.nurseryBytes : 0;
  }

  /**
   * After a major collection. If it copied less than the last minor one, the next may as well be major too. Otherwise a
   * small nursery shows cheaply whether most still survives.
   */
  resume(working: number): void {
    const { memory, control } = this.mutator;
    this.newestProxy = memory.get(control + L.CONTROL.proxies);
    if (this.deferred) this.spaces.nurseryBytes = Math.min(TRIAL_NURSERY, this.most);
    this.deferred = false;
    const wasCheaper = memory.float(L.GLOBAL.lastLive) < this.survivors * AS_DEAR;
    if (wasCheaper && this.skips-- > 0) this.deferIfFutile(working);
  }

  /** No major collection has come since the last minor one. */
  private get isCurrent(): boolean {
    return this.majors === this.mutator.memory.get(L.GLOBAL.majors);
  }

  /**
   * An old thunk that is dead still keeps alive the stream or the tree that it was updated with, and all that grows from
   * that. When much survives and the old generation is small, a major collection is a cheap way to find out.
   */
  private get suspectsDeadRoots(): boolean {
    const { memory } = this.mutator;
    const old = memory.get(L.GLOBAL.oldBlocks) * L.BLOCK;
    const known = memory.float(L.GLOBAL.lastLive) * SUSPECT_GROWTH;
    return this.survivors > Math.max(this.spaces.nurseryBytes / 8, known, old / 4);
  }

  /** The same is likely of the shared thunks that it has just updated, and in a very small heap it need not wait to see. */
  private get fearsDeadProxies(): boolean {
    const { memory, control } = this.mutator;
    const isSmall = memory.get(L.GLOBAL.oldBlocks) * L.BLOCK + this.survivors <= SMALL_HEAP;
    return isSmall && memory.get(control + L.CONTROL.proxies) !== this.newestProxy && this.mutator.working === 1;
  }

  /**
   * Only a major collection removes old indirections, and each costs the script a hop. So one is due once so much has
   * been allocated that it would hardly show. The interval doubles, as a structure is evaluated only once.
   */
  private get wantsTidying(): boolean {
    const old = this.mutator.memory.get(L.GLOBAL.oldBlocks) * L.BLOCK;
    return old > 0 && this.sinceMajor > Math.max(old * ALLOCATED_PER_TIDIED, Math.min(this.allocated / 2, MOST_UNTIDY));
  }

  /** Before a minor collection. Gives what it should promote, as a value for `CONTROL.staysYoung`. */
  begin(): number {
    const { spaces } = this;
    if (!this.isCurrent) [this.staysYoung, this.sinceMajor] = [PROMOTE.none, 0];
    this.deferred = false;
    this.skips = this.trust = this.skips < 0 ? Math.min(2 * this.trust || FIRST_SKIPS, MOST_SKIPS) : 0;
    this.majors = this.mutator.memory.get(L.GLOBAL.majors);
    this.sinceMajor += spaces.nurseryBytes;
    this.allocated += spaces.nurseryBytes;
    return this.staysYoung;
  }

  /** After one. */
  end(survivors: L.Bytes, stackBytes: L.Bytes): void {
    this.newestProxy = this.mutator.memory.get(this.mutator.control + L.CONTROL.proxies);
    this.survival = survivors / this.spaces.nurseryBytes;
    this.adapt(survivors, stackBytes);
    this.spaces.recycle();
    const { working, memory } = this.mutator;
    const mayBeFutile =
      working === 1 ? !this.growing && !this.suspectsDeadRoots : survivors > memory.float(L.GLOBAL.lastLive);
    if (mayBeFutile && !this.mutator.plan.stress) this.deferIfFutile(working);
  }

  /**
   * Where much survives, the old generation fills nearly as fast as it would with no minor collections, and they only add
   * a copy. But a major one holds up every thread that is working.
   */
  private deferIfFutile(working: number): void {
    const { survival } = this;
    const { memory } = this.mutator;
    const room = (memory.get(L.GLOBAL.majorThreshold) - memory.get(L.GLOBAL.oldBlocks)) * L.BLOCK;
    const share = Math.floor(room / working / L.BLOCK) * L.BLOCK;
    const majorCost = (memory.float(L.GLOBAL.lastLive) + (working - 1) * STOPPING_COST) / share;
    if (share <= this.spaces.nurseryBytes || survival * (1 + majorCost) < majorCost + UNCACHED_COST) return;
    this.deferred = true;
    this.spaces.nurseryBytes = share;
  }

  private adapt(survivors: L.Bytes, stackBytes: L.Bytes): void {
    const { spaces, most } = this;
    const { memory, plan } = this.mutator;
    const current = spaces.nurseryBytes;
    this.survivors = survivors;
    if (plan.stress) {
      this.staysYoung = Object.values(PROMOTE)[(survivors / L.WORD) % 3]!;
      spaces.nurseryBytes = STRESS_NURSERY + survivors + stackBytes + memory.float(L.GLOBAL.lastLive);
      return;
    }
    const least = Math.min(FIRST_NURSERY * 2 ** Math.floor(++this.collections / EARLY_COLLECTIONS), LEAST_NURSERY);
    // A fresh page costs about as much as copying one, so growth waits until that much has been copied.
    this.copied += survivors;
    const fitting = Math.max(Math.min(survivors * PER_SURVIVOR_CACHED, CACHED_NURSERY), survivors * PER_SURVIVOR);
    this.growing = this.growing ? current < TRIAL_NURSERY || survivors < current / 3 : survivors < current / 6;
    const wanted = Math.min(
      Math.max(this.growing ? fitting : 0, least, current / 2),
      2 * current,
      most,
      Math.max(this.copied / 2, least),
    );
    spaces.nurseryBytes = Math.ceil(Math.max(wanted, stackBytes * PER_STACK) / L.BLOCK) * L.BLOCK;

    // Promoting a thunk that is about to be updated and to die is dear: see `suspectsDeadRoots`.
    this.recopied = this.staysYoung === PROMOTE.none ? this.recopied + survivors : 0;
    const perSurvivor = plan.threads > 1 ? PER_SURVIVOR_SHARED : PER_SURVIVOR_CACHED;
    const few = survivors <= Math.min(CACHED_NURSERY, most) / perSurvivor && this.recopied < MOST_RECOPIED;
    this.staysYoung = few ? PROMOTE.none : survivors > current / 2 ? PROMOTE.all : PROMOTE.aged;
  }
}
