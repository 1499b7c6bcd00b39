// Work and span, from one thread. Many times a millisecond every latent spark is made a shared thunk, and noted with
// the time at which an unlimited machine could have started it. The thread still evaluates each when it needs it, but
// on a virtual clock: that goes back to the spark's start on entry, and on to the later of the two times on leaving.
import { type DemandId, WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import { isPointer, isUnclaimed, kindOf, settle, thunkAt } from "../../runtime/nodes.ts";
import type { Profile } from "../../abi/statistics.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Platform } from "../platform.ts";
import type { SparkSite } from "../policy/interface.ts";
import type { Demands } from "../sparks/demands.ts";
import type { Offers } from "../sparks/offers.ts";
import type { Promotion } from "../sparks/promotion.ts";
import { PROFILES } from "../tuning.ts";

export interface ProfilerParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now">;
  readonly kernel: Pick<Kernel, "publishProxy">;
  readonly demands: Pick<Demands, "fields">;
  readonly offers: Pick<Offers, "oldest" | "withdraw">;
  readonly promotion: Pick<Promotion, "annotated" | "publish">;
  readonly sites: readonly SparkSite[];
}

/** A point in virtual time, with the chain of work that leads to it. */
interface Moment {
  readonly time: number;
  readonly site: number | undefined;
  readonly before: Moment | undefined;
}

interface Noted {
  readonly site: number;
  readonly demand: DemandId;
  readonly start: Moment;
  readonly fields: number;
  end?: Moment;
}

interface Entered {
  readonly noted: Noted;
  readonly outer: Moment;
  readonly outerSite: number | undefined;
  readonly work: number;
}

export class Profiler {
  private noted = new Map<L.Address, Noted>();
  private readonly entries = new Map<L.Address, Entered>();
  private readonly partMs = new Map<number, number>();
  private moment: Moment = { time: 0, site: undefined, before: undefined };
  private site: number | undefined;
  private work = 0;
  private sparks = 0;
  private resumed = 0;

  constructor(private readonly parts: ProfilerParts) {
    parts.mutator.memory.set(L.GLOBAL.profiling, 1);
  }

  /** Waits for the first sample, as all that ran before it would count as span. */
  start(): void {
    const { mutator } = this.parts;
    while (!(mutator.takeRequests() & L.REQUEST.sample)) mutator.sleep(Infinity);
    this.resume();
  }

  sample(): void {
    const { promotion, offers } = this.parts;
    this.advance();
    const everything = { now: 0, wants: () => true, suffices: () => false };
    for (const candidate of [...promotion.annotated(PROFILES.mostOffers), ...offers.oldest(everything)]) {
      promotion.publish(candidate);
      this.note(candidate.slot, candidate.demand, candidate.site, this.moment);
      offers.withdraw(candidate);
    }
    this.resume();
  }

  entered(node: L.Address): void {
    const noted = this.noted.get(node);
    if (!noted) return;
    this.advance();
    const { memory } = this.parts.mutator;
    this.entries.set(node, { noted, outer: this.moment, outerSite: this.site, work: this.work });
    this.moment = noted.start;
    this.site = noted.site;
    for (let index = 0; index < Math.min(noted.fields, PROFILES.mostCaptured); index++) {
      const field = node + L.fieldOffset(index);
      const end = memory.get(field) === L.TAG.thunk ? this.noted.get(memory.high(field))?.end : undefined;
      if (end && end.time > this.moment.time) this.moment = end;
    }
    this.resume();
  }

  leaving(node: L.Address): void {
    const entry = this.entries.get(node);
    if (!entry) return;
    this.advance();
    const { noted, outer, outerSite, work } = entry;
    const end = (noted.end = this.moment);
    this.entries.delete(node);
    this.moment = end.time > outer.time ? end : outer;
    this.site = outerSite;
    const typical = this.partMs.get(noted.site) ?? 4 * PROFILES.leastPartMs;
    this.partMs.set(noted.site, typical + (Math.min(this.work - work, 1) - typical) * PROFILES.smoothing);
    if (noted.demand !== WHNF && typical >= PROFILES.leastPartMs) {
      const { mutator, kernel } = this.parts;
      const { memory } = mutator;
      if (kindOf(memory, node) === L.KIND.proxy) kernel.publishProxy(node);
      this.note(node + L.fieldOffset(0), noted.demand, noted.site, end);
    }
    this.resume();
  }

  afterMajor(survives: (slot: L.Slot) => boolean): void {
    const { memory, control } = this.parts.mutator;
    const slot = control + L.CONTROL.result;
    const moved = <Value>(table: ReadonlyMap<L.Address, Value>): [L.Address, Value][] =>
      [...table].flatMap(([node, value]) => {
        if ((memory.get(node) & L.KIND_MASK) === L.KIND.indirection) return [];
        memory.setHalves(slot, L.TAG.thunk, node);
        return survives(slot) ? [[memory.high(slot), value]] : [];
      });
    this.noted = new Map(moved(this.noted));
    const entries = moved(this.entries);
    this.entries.clear();
    for (const [node, entry] of entries) this.entries.set(node, entry);
  }

  result(): Profile {
    this.advance();
    const bySite = new Map<number | undefined, number>();
    for (let at = this.moment; at.before; at = at.before) {
      bySite.set(at.site, (bySite.get(at.site) ?? 0) + at.time - at.before.time);
    }
    const criticalPath = [...bySite].map(([site, ms]) =>
      site === undefined ? { ms } : { site, origin: this.parts.sites[site]!.origin, ms },
    );
    return { workMs: this.work, spanMs: this.moment.time, latentSparks: this.sparks, criticalPath };
  }

  /** Notes the thunks that the demand reaches without evaluating any. */
  private note(root: L.Slot, rootDemand: DemandId, site: number, start: Moment): void {
    const { mutator, demands } = this.parts;
    const { memory } = mutator;
    const pending = [root, rootDemand];
    for (let next = 0; next < pending.length && next < 2 * PROFILES.mostNodes; next += 2) {
      const [slot, demand] = [settle(memory, pending[next]!), pending[next + 1]!];
      const tag = memory.get(slot);
      if (tag === L.TAG.thunk) {
        const node = thunkAt(memory, slot);
        if (!isUnclaimed(kindOf(memory, node)) || this.noted.has(node)) continue;
        this.noted.set(node, { site, demand, start, fields: memory.high(node) & L.FIELDS_MASK });
        this.sparks++;
      }
      demands.fields(demand, tag).forEach((inner, index) => {
        const field = memory.high(slot) + L.fieldOffset(index);
        if (inner !== null && isPointer(memory.get(field))) pending.push(field, inner);
      });
    }
  }

  /** Books the time since `resume` to the script. */
  private advance(): void {
    const elapsed = this.parts.platform.now() - this.resumed;
    const { time, site, before } = this.moment;
    this.work += elapsed;
    this.moment = {
      time: time + elapsed,
      site: this.site,
      before: site === this.site && before ? before : this.moment,
    };
  }

  private resume(): void {
    this.resumed = this.parts.platform.now();
  }
}
