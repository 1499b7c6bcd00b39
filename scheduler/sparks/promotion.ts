// Making offers real: showing them to the policy, publishing those that it chooses, and queueing them.
import { GUESS, WHNF } from "../../abi/demand.ts";
import * as L from "../../abi/layout.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { WalkerExports } from "../../runtime/kernel/walk.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { isUnclaimed, settle } from "../../runtime/nodes.ts";
import type { Spaces } from "../../runtime/spaces.ts";
import type { Values } from "../../runtime/values.ts";
import type { Pauses } from "../blocking/pauses.ts";
import type { Recorder } from "../measure/recorder.ts";
import type { CheckedPolicy } from "../policy/checked.ts";
import type { Offer, SparkSite } from "../policy/interface.ts";
import type { SparkViews } from "../policy/view.ts";
import type { Tasks } from "../tasks/task.ts";
import type { Account, Accounts } from "../throttle/accounts.ts";
import type { Meter } from "../throttle/meter.ts";
import { COSTS, OFFERS } from "../tuning.ts";
import type { Annotations } from "./annotations.ts";
import { Bundles } from "./bundles.ts";
import { type Candidate, type Offers, type Query, siteKey } from "./offers.ts";
import type { Order } from "./order.ts";
import type { Queues, Spark } from "./queues.ts";
import type { Taking } from "./taking.ts";

const { ACCOUNT, CONTROL, GLOBAL, SITE } = L;

export interface PromotionParts {
  readonly mutator: Mutator;
  readonly spaces: Pick<Spaces, "allocate">;
  readonly values: Pick<Values, "prepend">;
  readonly kernel: Pick<Kernel, "publishSlot" | "publishProxies">;
  readonly code: Pick<WalkerExports, "findWork">;
  readonly recorder: Recorder;
  readonly pauses: Pick<Pauses, "spinWhile">;
  readonly decisions: Pick<
    CheckedPolicy,
    "pace" | "order" | "speculate" | "choosesAsSteal" | "promote" | "queue" | "priority"
  >;
  readonly order: Pick<Order, "carryOut"> | undefined;
  readonly taking: Pick<Taking, "release">;
  readonly sparks: Pick<SparkViews, "estimate">;
  /** Whether the policy is shown every offer as it is made. */
  readonly always: boolean;
  readonly queues: Queues;
  readonly offers: Offers;
  readonly annotations: Annotations;
  readonly accounts: Accounts;
  readonly meter: Pick<Meter, "charge">;
  readonly tasks: Pick<Tasks, "current">;
  readonly sites: readonly SparkSite[];
  isTooFarAhead(chain: Account): boolean;
}

/** Which offers are wanted: any; those that a thread with other work should take; only the script's own. */
export type Wanted = "any" | "promising" | "annotated";

export class Promotion {
  /** Searches that found nothing have used up their share of the time until then. */
  private searchedUntil = 0;
  private readonly bundles: Bundles;

  constructor(private readonly parts: PromotionParts) {
    const { mutator, offers } = parts;
    this.bundles = new Bundles({ memory: mutator.memory, offers, annotated: (most) => this.annotated(most) });
  }

  /** A thread that asked may have found work since. */
  get isWanted(): boolean {
    return this.seeker() !== undefined;
  }

  /** At every poll that leaves Wasm. */
  poll(mayPromote: boolean): void {
    const { mutator, order, always } = this.parts;
    const { memory } = mutator;
    order?.carryOut();
    if (always && mayPromote) this.promote();
    // A seeker sets its own flag first, so one that comes after this look sets the common one again.
    if (!order || memory.exchange(GLOBAL.seekers, 0) === 0 || !this.isWanted) return;
    this.handOver();
    if (this.isWanted) memory.store(GLOBAL.seekers, 1);
  }

  /** Another thread wants work. */
  answer(wanted: Wanted): void {
    const { mutator, recorder, order } = this.parts;
    const start = recorder.now();
    order?.carryOut();
    if (this.handOver()) return;
    if (this.searchedUntil - start > OFFERS.searchBurstMs / OFFERS.searchShare) return;
    if (this.promote(wanted) > 0) return;
    // A search of a small stack that seems to take longer was descheduled.
    const stackBytes = mutator.memory.get(mutator.control + CONTROL.top) - mutator.plan.stacks[mutator.id]!.base;
    const ms = Math.min(recorder.now() - start, OFFERS.mostSearchMs + stackBytes * OFFERS.searchedByteMs);
    this.searchedUntil = Math.max(this.searchedUntil, start) + ms / OFFERS.searchShare;
  }

  /** Shows the policy what is on offer, and gives the number of sparks that it had made real. */
  promote(wanted: Wanted = "any"): number {
    const { mutator, recorder, queues, decisions, annotations, meter, order, always } = this.parts;
    const { memory } = mutator;
    const now = recorder.now();
    const candidates = memory.get(GLOBAL.crowded) ? [] : this.candidates(wanted, now);
    const offers = candidates.map((candidate) => this.offerOf(candidate, now));
    const chosen = new Set(offers.length > 0 ? decisions.promote(offers) : []);
    let last: Candidate | undefined;
    for (const offer of chosen) {
      const target = decisions.queue(offer);
      last = candidates[offers.indexOf(offer)]!;
      const bundle = decisions.choosesAsSteal && !order ? this.bundles.around(last, this.isAnnotated(last), now) : [];
      const spark = this.makeReal(last, offer.depth + 1, decisions.priority(offer), now, bundle);
      queues.push(target, spark);
      if (this.announce() && decisions.pace === "asked" && !last.handsOver) this.giveHeadStart(spark);
      if (spark.bundled) break;
    }
    if (last)
      meter.charge(last.account, Math.min(Math.max(recorder.now() - now, COSTS.leastSparkMs), COSTS.mostSparkMs));
    // Generated code would come back at once for those that the policy passed over.
    if (always) annotations.clear();
    return chosen.size;
  }

  /** Queues the rest of the newest task's list, if a thread is looking for work or `always`. */
  passOn(slot: L.Slot, always: boolean): void {
    const { mutator, queues, tasks, decisions, code, recorder } = this.parts;
    const { memory } = mutator;
    const task = tasks.current!;
    const demand = memory.get(slot + L.RUNTIME_FRAME.demand);
    if (!always && decisions.pace === "always") return void this.promote();
    if (!always) return void (this.isWanted && decisions.pace === "asked" && this.answer("any"));
    const isRest =
      memory.get(slot + L.RUNTIME_FRAME.bytes - L.WORD) === L.FRAME.todo &&
      memory.get(slot + L.RUNTIME_FRAME.role) === L.ROLE.rest;
    if (!isRest || code.findWork(slot, demand) === L.WORK.none) return;
    const { site, likely, account, depth } = task;
    const rest = { slot, demand, site, depth, likely, account, task, latent: undefined, frame: slot, handsOver: true };
    const now = recorder.now();
    const offer = this.offerOf({ ...rest, depth: 0 }, now);
    queues.push(decisions.queue(offer), this.makeReal(rest, depth, decisions.priority(offer), now));
    this.announce();
  }

  /** Builds a latent spark's thunk if need be, and publishes it. */
  publish({ slot, latent, frame, demand, account }: Candidate): void {
    const { mutator, spaces, kernel, code } = this.parts;
    const { memory } = mutator;
    if (latent) {
      const { header, fields, released } = latent;
      const node = spaces.allocate(L.nodeBytes(fields.length));
      memory.setWord(node, header);
      memory.setHalves(node + L.fieldOffset(0), 0, 0);
      fields.forEach((field, index) => {
        if (typeof field === "bigint") memory.setWord(node + L.fieldOffset(index), field);
        else memory.copyWord(node + L.fieldOffset(index), frame + field);
      });
      for (const offset of released) memory.setHalves(frame + offset, 0, 0);
      memory.setHalves(slot, L.TAG.thunk, node);
    }
    memory.copyWord(slot, settle(memory, slot, mutator.id));
    kernel.publishSlot(slot);
    const isSuspected = memory.get(account + ACCOUNT.hidden) === L.HIDDEN.suspected;
    if (isSuspected) memory.set(account + ACCOUNT.hidden, L.HIDDEN.published);
    if (isSuspected || (!latent && code.findWork(slot, demand) === L.WORK.behindProxy)) kernel.publishProxies();
  }

  /** The script's own sparks. */
  annotated(most: number): Candidate[] {
    const { annotations, accounts, tasks } = this.parts;
    return annotations.open(most).map(({ slot, site }) => ({
      slot,
      demand: WHNF,
      site,
      depth: 0,
      likely: true,
      account: accounts.of(siteKey(site)),
      task: tasks.current,
      latent: undefined,
      frame: slot,
      handsOver: true,
    }));
  }

  /** Wakes a seeker if there is a real spark for it, and gives whether there was. */
  private handOver(): boolean {
    const { mutator, queues, decisions, taking, order } = this.parts;
    const queue = typeof decisions.order?.queue === "number" ? decisions.order.queue : mutator.id;
    const hasSpark = queues.published(queue) > 0 || (order !== undefined && taking.release("oldest"));
    if (hasSpark) this.announce();
    return hasSpark;
  }

  private offerOf(candidate: Candidate, now: number): Offer {
    return {
      site: this.parts.sites[candidate.site]!,
      depth: (candidate.task?.depth ?? 0) + candidate.depth,
      resting: this.isResting(candidate, now),
      grade: candidate.likely ? "likely" : "certain",
      promising: this.isPromising(candidate, now),
      estimatedMs: this.parts.sparks.estimate(candidate.site),
    };
  }

  private candidates(wanted: Wanted, now: number): Candidate[] {
    const { decisions, offers, sites, order, isTooFarAhead } = this.parts;
    order?.carryOut();
    const isGood = (candidate: Candidate): boolean =>
      !this.isResting(candidate, now) && this.isPromising(candidate, now);
    const query: Query = {
      now,
      wants: (candidate) => {
        if (this.inheritsChain(candidate) && isTooFarAhead(candidate.task!.chain)) return false;
        // The order has had its pick of the proven offers, and heeds no rests.
        if (order && decisions.choosesAsSteal && candidate.demand !== GUESS) return candidate.handsOver;
        if (wanted !== "any" && candidate.likely) return isGood(candidate);
        return !this.isResting(candidate, now) || !(decisions.choosesAsSteal || candidate.likely);
      },
      suffices: (candidate) => decisions.choosesAsSteal && isGood(candidate),
    };
    const own = this.annotated(decisions.choosesAsSteal ? OFFERS.parBatch : OFFERS.most).filter(
      (each) => wanted === "any" || isGood(each),
    );
    if (wanted === "annotated" || own.some(query.suffices)) return own;
    const found = offers.oldest(query);
    if (decisions.speculate === undefined) return own.length > 0 ? [...own, ...found] : found;
    const isLast = (candidate: Candidate): number => Number(sites[candidate.site]!.kind === "speculative");
    return [...own, ...found.sort((a, b) => isLast(a) - isLast(b))];
  }

  /** A policy that sets `speculate` has its guesses offered whether or not they pay. */
  private isSpeculation({ site }: Candidate): boolean {
    return this.parts.decisions.speculate !== undefined && this.parts.sites[site]!.kind === "speculative";
  }

  private isAnnotated({ site }: Candidate): boolean {
    return this.parts.sites[site]!.kind === "par";
  }

  /** A `par` may be revoked like a guess, but the script is taken at its word until that has lost. */
  private isGuess(candidate: Candidate): boolean {
    return candidate.likely && !this.isAnnotated(candidate);
  }

  private isResting(candidate: Candidate, now: number): boolean {
    const { mutator, accounts } = this.parts;
    return (
      !mutator.plan.stress &&
      !this.isSpeculation(candidate) &&
      accounts.isResting(candidate.account, now, this.isGuess(candidate))
    );
  }

  private isPromising(candidate: Candidate, now: number): boolean {
    const { mutator, accounts } = this.parts;
    return (
      mutator.plan.stress ||
      (!this.isSpeculation(candidate) && accounts.isPromising(candidate.account, now, this.isGuess(candidate)))
    );
  }

  /** Inside a task that runs ahead of some consumer, a structure is that much further ahead. */
  private inheritsChain({ task, demand, handsOver }: Candidate): boolean {
    return task !== undefined && demand !== WHNF && (task.demand !== WHNF || handsOver);
  }

  /** Publishes the offers and ends them. Gives a slot with the word for their spark: of a bundle, a list, the last first. */
  private gather(candidate: Candidate, bundle: readonly Candidate[], now: number): L.Slot {
    const { mutator, kernel, values, offers, decisions } = this.parts;
    const word = mutator.control + CONTROL.result;
    mutator.memory.setHalves(word, L.NIL_TAG, 0);
    for (const each of bundle.length > 0 ? bundle : [candidate]) {
      this.publish(each);
      if (bundle.length > 0) values.prepend(each.slot, word);
      else mutator.memory.copyWord(word, each.slot);
      offers.withdraw(each, decisions.pace === "always" ? undefined : now);
    }
    if (bundle.length > 0) kernel.publishSlot(word);
    return word;
  }

  private makeReal(
    candidate: Candidate,
    depth: number,
    priority: number,
    now: number,
    bundle: readonly Candidate[] = [],
  ): Spark {
    const { mutator, recorder, queues, offers } = this.parts;
    const { memory, plan, id } = mutator;
    const { demand, site, likely, account, task } = candidate;
    const inherits = this.inheritsChain(candidate);
    // The consumer has come to work that nobody has done, so it has caught up.
    if (!inherits && !offers.isRetry(candidate)) memory.setFloat(account + ACCOUNT.ahead, 0);
    if (task && !candidate.handsOver) task.step.sparked = true;
    const slot = this.gather(candidate, bundle, now);
    const [tag, address, bundled] = [memory.get(slot), memory.high(slot), bundle.length];
    memory.add(account + ACCOUNT.started, 1);
    recorder.count(L.COUNTER.created);
    memory.add(plan.sites + site * SITE.bytes + SITE.created, 1);
    if (likely) memory.add(plan.sites + site * SITE.bytes + SITE.likely, 1);
    if (recorder.tracing) recorder.record(L.EVENT_KIND.spark, site, queues.total() + 1, 0, Number(likely));
    const chain = inherits ? task!.chain : account;
    return { tag, address, demand, site, creator: id, depth, likely, account, chain, born: now, priority, bundled };
  }

  /** A thread that is looking for work, and for choice the one that asked. */
  private seeker(): number | undefined {
    const { memory, control, plan, id } = this.parts.mutator;
    const asker = memory.get(control + CONTROL.asker);
    for (let step = 0; step < plan.threads; step++) {
      const thread = (asker + step) % plan.threads;
      if (thread !== id && memory.load(plan.controls[thread]! + CONTROL.seeking)) return thread;
    }
    return undefined;
  }

  /** Gives whether a thread was woken. */
  private announce(): boolean {
    const { mutator } = this.parts;
    const thread = this.seeker();
    if (thread === undefined) return false;
    mutator.memory.store(mutator.plan.controls[thread]! + CONTROL.seeking, 0);
    mutator.request(thread, L.REQUEST.wake);
    return true;
  }

  private giveHeadStart({ tag, address, demand }: Spark): void {
    const { mutator, pauses } = this.parts;
    if (tag !== L.TAG.thunk || demand === WHNF) return;
    const info = mutator.memory.load(address);
    if (isUnclaimed(info & L.KIND_MASK)) pauses.spinWhile(address, info, OFFERS.headStartMs);
  }
}
