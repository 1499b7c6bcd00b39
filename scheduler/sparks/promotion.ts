// Making latent sparks real, for the queues or for a thread that waits for one of this thread's black holes.
import { WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import { isUnclaimed, kindOf, ownerOf, settle } from "../../runtime/nodes.ts";
import { Annotations } from "./annotations.ts";
import { type Candidate, Offers } from "./offers.ts";
import type { Offer, SparkSite } from "../policy/interface.ts";
import { type Spark, writeSpark } from "./queues.ts";
import type { Thread } from "../engine/thread.ts";

const { CONTROL, GLOBAL, SITE } = L;
/** A policy sees at most this many offers of each sort at once. */
const MOST_OFFERS = 32;
/** A search that finds nothing is not repeated for this many times as long as it took. */
const QUIET_PER_SEARCH = 30;
const BYTES_SEARCHED_PER_MS = 100_000;
/** Look-ahead is bounded (book 24.4.4): a consumer's sparks visit this many nodes, and never a large part of the heap. */
const MOST_BUDGET = 2 ** 20;
const HEAP_PER_NODE = 1024;
/** What a spark passes on to each of its own, so that together they stay within a few budgets. */
const INHERITED = 7 / 8;
const LEAST_BUDGET = 64;
const HEAD_START_TURNS = 200_000;

export class Promotion {
  readonly annotations: Annotations;
  readonly offers: Offers;
  readonly sites: readonly SparkSite[];
  private readonly fullBudget: number;
  private quietUntil = 0;

  constructor(private readonly thread: Thread) {
    const { memory, mutator, stack, image, demands } = thread;
    this.annotations = new Annotations(memory, mutator.control);
    this.offers = new Offers(memory, mutator.id, stack, image.frames, demands);
    this.sites = image.sites.map((site, id) => Object.freeze({ id, ...site }));
    this.fullBudget = Math.min(MOST_BUDGET, Math.floor(mutator.plan.maxHeap / HEAP_PER_NODE));
  }

  /** An idle thread wants work. */
  answer(): void {
    const { recorder, queues, mutator } = this.thread;
    const start = recorder.now();
    if (start < this.quietUntil || queues.length(mutator.id) > 0) return;
    if (this.promote() === 0) this.keepQuiet(start);
  }

  /** Shows the policy what is on offer, and gives the number of sparks that it had made real. */
  promote(): number {
    const { memory, mutator, recorder, queues, decisions, sites, cores, tasks } = this.thread;
    const candidates = memory.get(GLOBAL.crowded) || tasks.current?.speculative ? [] : this.candidates();
    const now = recorder.now();
    const depth = tasks.current?.depth ?? 0;
    const offers = candidates.map((candidate): Offer => ({
      site: this.sites[candidate.site]!,
      depth: depth + candidate.depth,
      resting: !mutator.plan.stress && sites.isResting(candidate.site, now),
    }));
    const chosen = new Set(offers.length > 0 ? decisions.promote(offers) : []);
    for (const offer of chosen) {
      const target = decisions.queue(offer);
      const candidate = candidates[offers.indexOf(offer)]!;
      const spark = this.makeReal(candidate);
      queues.push(target, spark);
      if (cores.announceSpark() && decisions.pace === "asked" && !candidate.latent) this.giveHeadStart(spark);
    }
    // Generated code would come back at once for those that the policy passed over.
    if (memory.get(mutator.control + CONTROL.keepTripped)) this.annotations.clear();
    return chosen.size;
  }

  /** Hands each thread that asks a spark which the black hole that it waits for needs, if there is one. */
  giveHelp(): void {
    const { memory, mutator, recorder, sites } = this.thread;
    mutator.plan.controls.forEach((control, waiter) => {
      const hole = memory.load(control + CONTROL.help);
      if (hole <= L.HELP.given || kindOf(memory, hole) !== L.KIND.blackHole || ownerOf(memory, hole) !== mutator.id)
        return;
      const start = recorder.now();
      const willing = mutator.plan.stress || (start >= this.quietUntil && !memory.get(GLOBAL.crowded));
      const worthwhile = (candidate: Candidate): boolean =>
        this.budgetFor(candidate) >= LEAST_BUDGET && (mutator.plan.stress || !sites.isResting(candidate.site, start));
      const candidate = willing ? this.offers.neededBy(hole, worthwhile) : undefined;
      if (candidate) writeSpark(memory, control + CONTROL.mailbox, this.makeReal(candidate));
      else if (willing) this.keepQuiet(start);
      memory.store(control + CONTROL.help, candidate ? L.HELP.given : L.HELP.none);
      mutator.request(waiter, L.REQUEST.wake);
    });
  }

  /** Builds a latent spark's thunk if need be, and publishes it. Gives the slot of the word that others may use. */
  publish(candidate: Candidate): L.Slot {
    const { memory, mutator, spaces, kernel } = this.thread;
    const { slot, latent } = candidate;
    if (latent) {
      const { header, fields, released } = latent.recipe;
      const node = spaces.allocate(L.nodeBytes(fields.length));
      memory.setWord(node, header);
      memory.setWord(node + L.fieldOffset(0), 0n);
      fields.forEach((field, index) => {
        if (typeof field === "bigint") memory.setWord(node + L.fieldOffset(index), field);
        else memory.copyWord(node + L.fieldOffset(index), latent.frame + field);
      });
      for (const offset of released) memory.setWord(latent.frame + offset, 0n);
      memory.setHalves(slot, L.TAG.thunk, node);
    }
    memory.copyWord(slot, settle(memory, slot, mutator.id));
    kernel.publishSlot(slot);
    return slot;
  }

  /** Ends the offer of what has been published. */
  withdraw(candidate: Candidate): void {
    if (candidate.handsOver) this.thread.memory.setHalves(candidate.slot, 0, 0);
    else if (!candidate.latent) this.offers.spend(candidate);
  }

  private candidates(): Candidate[] {
    const { image, decisions } = this.thread;
    const vital = [...this.annotations.candidates(MOST_OFFERS), ...this.offers.oldest(MOST_OFFERS)];
    const affordable = vital.filter((candidate) => this.budgetFor(candidate) >= LEAST_BUDGET);
    if (decisions.speculate === undefined) return affordable;
    const others = this.offers.speculations(image.speculativeSite);
    return [...affordable, ...others.filter(({ slot }) => !vital.some((candidate) => candidate.slot === slot))];
  }

  /** Inside a spark that only runs ahead of some consumer, a structure is that much further ahead. */
  private budgetFor({ demand }: Candidate): number {
    const task = this.thread.tasks.current;
    return demand === WHNF || !task?.runsAhead ? this.fullBudget : Math.floor(task.budget * INHERITED);
  }

  private makeReal(candidate: Candidate): Spark {
    const { memory, mutator, recorder, sites, queues, tasks } = this.thread;
    const start = recorder.now();
    const { demand, site } = candidate;
    const slot = this.publish(candidate);
    const [tag, address] = [memory.get(slot), memory.high(slot)];
    this.withdraw(candidate);
    recorder.count(L.COUNTER.created);
    memory.add(sites.entry(site) + SITE.created, 1);
    if (recorder.tracing) recorder.record(L.EVENT_KIND.spark, site, queues.total() + 1);
    const depth = (tasks.current?.depth ?? 0) + candidate.depth + 1;
    const costMicros = Math.ceil((recorder.now() - start) * 1000);
    return { tag, address, demand, site, creator: mutator.id, budget: this.budgetFor(candidate), depth, costMicros };
  }

  /** This thread is about to consume the stream, and would claim each of its thunks before a thief could. */
  private giveHeadStart({ tag, address, demand }: Spark): void {
    const { memory, kernel, demands, mutator } = this.thread;
    if (tag !== L.TAG.thunk || !demands.isStream(demand) || mutator.plan.stress) return;
    const info = memory.load(address);
    if (isUnclaimed(info & L.KIND_MASK)) kernel.spinWhile(address, info, HEAD_START_TURNS);
  }

  private keepQuiet(since: number): void {
    const { recorder, stack } = this.thread;
    const now = recorder.now();
    // A search of a small stack only seems long, because the thread was descheduled.
    this.quietUntil = now + Math.min(now - since, (stack.top - stack.base) / BYTES_SEARCHED_PER_MS) * QUIET_PER_SEARCH;
  }
}
