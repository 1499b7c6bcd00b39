// The scheduler's side of a standing order: writing it down for the kernel, and making the rules that the kernel lacks.
import { GUESS, WHNF } from "../../abi/demand.ts";
import type { FrameContext, FrameOffer } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import { NO_SLOT, ORDER, PAR_RULE, RULE, RULE_BUCKETS, RULE_FIELD, RULE_OFFER, RULES_BYTES } from "../../abi/order.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Plan } from "../../runtime/plan.ts";
import type { Platform } from "../platform.ts";
import type { SparkSite, StandingOrder } from "../policy/interface.ts";
import type { Accounts } from "../throttle/accounts.ts";
import type { Frames } from "./frames.ts";
import { siteKey } from "./offers.ts";
import { heldRing, publicRing, type Spark } from "./queues.ts";

const { CONTROL, SITE } = L;
const BUCKETS_BYTES: L.Bytes = 4 * RULE_BUCKETS;
const NO_LIMIT = 2 ** 31;

export interface OrderParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now">;
  readonly kernel: Pick<Kernel, "obey">;
  readonly frames: Pick<Frames, "contextOf">;
  readonly accounts: Pick<Accounts, "of">;
  readonly sites: readonly SparkSite[];
  mostAhead(): L.Bytes;
}

/** The kernel counts sparks in a thread's own rules, where no other thread contends. This moves the counts to the sites. */
export function collectCounts(memory: Memory, plan: Plan, control: L.Address): void {
  if (memory.get(control + CONTROL.order + ORDER.ring) === 0) return;
  for (let bucket = 0; bucket < BUCKETS_BYTES; bucket += 4) {
    for (let rule = memory.get(control + CONTROL.rules + bucket); rule !== 0; rule = memory.get(rule + RULE.next)) {
      for (let offer = memory.get(rule + RULE.offers); offer !== 0; offer = memory.get(offer + RULE_OFFER.next)) {
        const entry = plan.sites + memory.get(offer + RULE_OFFER.site) * SITE.bytes;
        memory.add(entry + SITE.created, memory.exchange(offer + RULE_OFFER.created, 0));
        memory.add(entry + SITE.likely, memory.exchange(offer + RULE_OFFER.likely, 0));
      }
    }
  }
}

/** Has the thread's hooks trip its poll. */
export function heedOffers(memory: Memory, control: L.Address): void {
  const at = control + CONTROL.order + ORDER.trips;
  if (memory.get(at) !== control + CONTROL.pollLimit) memory.set(at, control + CONTROL.pollLimit);
}

const bytesOf = ({ latent }: FrameOffer): L.Bytes =>
  RULE_OFFER.bytes + (latent ? RULE_FIELD.bytes * latent.fields.length + L.WORD * latent.released.length : 0);

export class Order {
  private readonly memory: Memory;
  private readonly at: L.Address;
  private readonly rules: L.Address;
  private free: L.Address = 0;

  constructor(
    private readonly parts: OrderParts,
    private readonly order: StandingOrder,
  ) {
    const { memory, control } = parts.mutator;
    [this.memory, this.at, this.rules] = [memory, control + CONTROL.order, control + CONTROL.rules];
  }

  start(): void {
    const { memory, at, parts } = this;
    const { control, plan, id } = parts.mutator;
    const { queue, limit = Infinity, depth = Infinity } = this.order;
    this.clear();
    const ring = queue === "own" ? heldRing(control) : publicRing(plan.controls[queue]!);
    memory.set(at + ORDER.ring, ring.header);
    memory.set(at + ORDER.entries, ring.entries);
    memory.set(at + ORDER.shared, Number(queue !== "own"));
    memory.set(at + ORDER.limit, Math.min(Math.ceil(limit), L.QUEUE_CAPACITY));
    memory.set(at + ORDER.depthLimit, Math.min(Math.ceil(depth), NO_LIMIT));
    memory.set(at + ORDER.coversPar, Number(plan.controls.length === plan.threads));
    memory.set(at + ORDER.stackBase, plan.stacks[id]!.base);
    memory.setFloat(at + ORDER.mostAhead, parts.mostAhead());
    // Under stress every poll that has an offer leaves Wasm, and the order is carried out from there.
    memory.set(at + ORDER.standing, Number(!plan.stress));
  }

  /** Must come before any other search of the stack, which would otherwise remember as latent what is not. */
  carryOut(): void {
    const { memory, at } = this;
    const { mutator, platform, kernel } = this.parts;
    memory.setFloat(at + ORDER.now, platform.now());
    heedOffers(memory, mutator.control);
    for (;;) {
      memory.set(at + ORDER.missingFrame, 0);
      kernel.obey(memory.get(mutator.control + CONTROL.top));
      const frame = memory.get(at + ORDER.missingFrame);
      if (frame === 0) return;
      this.addRule(frame, memory.get(at + ORDER.missingDemand));
    }
  }

  /** Runs a spark, whose own sparks inherit from it. */
  within({ depth, likely, demand, chain }: Spark, run: () => void): void {
    const { memory, at } = this;
    this.carryOut();
    const fields = [ORDER.depth, ORDER.likely, ORDER.chain];
    const outer = fields.map((field) => memory.get(at + field));
    const enter = (values: readonly number[]): void =>
      fields.forEach((field, index) => memory.set(at + field, values[index]!));
    enter([depth, Number(likely), demand === WHNF ? 0 : chain]);
    run();
    enter(outer);
  }

  private clear(): void {
    this.memory.bytes.fill(0, this.rules, this.rules + BUCKETS_BYTES);
    this.free = this.rules + BUCKETS_BYTES;
  }

  private contextOf(frame: L.Address, given: number): Omit<FrameContext, "given"> {
    if (frame === PAR_RULE) return { result: WHNF, offers: [{ slot: L.OFFERED.word, demand: WHNF, site: given }] };
    return this.parts.frames.contextOf(frame, given) ?? { result: WHNF, offers: [] };
  }

  /** When there is no room for it, the rules start afresh. */
  private addRule(frame: L.Address, given: number): void {
    const { memory } = this;
    const { mutator, sites } = this.parts;
    const context = this.contextOf(frame, given);
    let bytes: L.Bytes = RULE.bytes;
    const offers = context.offers
      .filter(({ demand, site }) => demand !== GUESS && (this.order.sites?.(sites[site]!) ?? true))
      .filter((offer) => (bytes += bytesOf(offer)) <= RULES_BYTES - BUCKETS_BYTES);
    if (this.free + bytes > this.rules + RULES_BYTES) {
      collectCounts(memory, mutator.plan, mutator.control);
      this.clear();
    }
    const rule = this.allocate(RULE.bytes);
    const bucket = this.rules + 4 * (((frame >>> 3) + given) % RULE_BUCKETS);
    memory.set(rule + RULE.frame, frame);
    memory.set(rule + RULE.given, given);
    memory.set(rule + RULE.result, context.result);
    memory.set(
      rule + RULE.offers,
      offers.reduceRight((next, offer) => this.addOffer(offer, next), 0),
    );
    memory.set(rule + RULE.next, memory.get(bucket));
    memory.set(bucket, rule);
  }

  private addOffer(offer: FrameOffer, next: L.Address): L.Address {
    const { memory } = this;
    const { slot, demand, site, latent } = offer;
    const start = this.allocate(bytesOf(offer));
    memory.set(start + RULE_OFFER.next, next);
    memory.set(start + RULE_OFFER.slot, slot);
    memory.set(start + RULE_OFFER.demand, demand);
    memory.set(start + RULE_OFFER.site, site);
    memory.set(start + RULE_OFFER.account, this.parts.accounts.of(siteKey(site)));
    if (!latent) return start;
    memory.setWord(start + RULE_OFFER.header, latent.header);
    memory.set(start + RULE_OFFER.fields, latent.fields.length);
    memory.set(start + RULE_OFFER.released, latent.released.length);
    let at = start + RULE_OFFER.bytes;
    for (const field of latent.fields) {
      memory.set(at + RULE_FIELD.slot, typeof field === "bigint" ? NO_SLOT : field);
      if (typeof field === "bigint") memory.setWord(at + RULE_FIELD.constant, field);
      at += RULE_FIELD.bytes;
    }
    latent.released.forEach((offset, index) => memory.set(at + 4 * index, offset));
    return start;
  }

  private allocate(bytes: L.Bytes): L.Address {
    const start = this.free;
    this.memory.bytes.fill(0, start, (this.free += bytes));
    return start;
  }
}
