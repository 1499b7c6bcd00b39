// Finding the latent sparks on a thread's own stack, by following the demand from the bottom to the top.
//
// Each frame is looked at once. The high half of its descriptor word then holds one more than the demand on what runs
// above it. Pushing a frame clears that half, so a marked frame vouches for all that lies beneath it.
import { type DemandId, WHNF } from "../../abi/demand.ts";
import type { FrameOffer, Image, LatentSpark } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { thunkAt } from "../../runtime/nodes.ts";
import { descriptorOf, rootsOf, type Stack, startOf } from "../../runtime/stack.ts";
import type { Demands } from "./demands.ts";

/** Valid until the thread runs generated code again. */
export interface Candidate {
  readonly slot: L.Slot;
  readonly demand: DemandId;
  readonly site: number;
  readonly depth: number;
  /** How to build its thunk, from the frame that starts at `frame`. */
  readonly latent?: { readonly recipe: LatentSpark; readonly frame: L.Address };
  /** The slot is only a reminder to this thread, and is emptied once the spark is real. */
  readonly handsOver?: boolean;
}

type StackOffer = FrameOffer & Pick<Candidate, "handsOver">;

interface Context {
  readonly result: DemandId;
  readonly offers: readonly StackOffer[];
}

/** A frame with offers that have not all been spent. */
interface Offering {
  readonly start: L.Address;
  readonly depth: number;
  offers: readonly StackOffer[];
}

const NO_OFFERS: readonly StackOffer[] = [];
const NOTHING: Context = { result: WHNF, offers: NO_OFFERS };
const MOST_OFFERINGS = 2 ** 12;
/** Speculation looks at this many of the newest frames. */
const SPECULATION_FRAMES = 16;

export class Offers {
  /** Oldest first. Those before `first` are spent. */
  private readonly offerings: Offering[] = [];
  private first = 0;
  /** By demand: the context of a frame that only passes it on. */
  private readonly passing: Context[] = [];
  /** The ends of frames, newest first. It lies outside V8's heap, whose collector is slow under a deep stack. */
  private visited = new Uint32Array(256);

  constructor(
    private readonly memory: Memory,
    private readonly thread: number,
    private readonly stack: Stack,
    private readonly frames: Image["frames"],
    private readonly demands: Demands,
  ) {}

  /** The oldest offers, at most `most` of them. */
  oldest(most: number): Candidate[] {
    this.catchUp();
    const found: Candidate[] = [];
    for (let index = this.first; index < this.offerings.length && found.length < most; index++) {
      const offering = this.offerings[index]!;
      offering.offers = offering.offers.filter((offer) => {
        const candidate = this.examine(offering, offer);
        // A latent spark that has been promoted holds its thunk.
        const open = candidate !== undefined && (candidate.latent !== undefined || offer.latent === undefined);
        return open && found.push(candidate);
      });
      if (found.length === 0) this.first = index + 1;
    }
    return found;
  }

  /** Stops a structure that has been made a spark from being offered by the same frame again. */
  spend({ slot }: Candidate): void {
    for (let index = this.first; index < this.offerings.length && this.offerings[index]!.start <= slot; index++) {
      const offering = this.offerings[index]!;
      offering.offers = offering.offers.filter((offer) => offering.start + offer.slot !== slot);
    }
  }

  /** The oldest offer that `accept` takes, among those that one of this thread's black holes is certain to need. */
  neededBy(hole: L.Address, accept: (candidate: Candidate) => boolean): Candidate | undefined {
    const { memory, stack } = this;
    let count = 0;
    for (let end = stack.top; ; end = startOf(memory, end)) {
      if (end <= stack.base) return undefined;
      if (descriptorOf(memory, end) === L.FRAME.update && thunkAt(memory, startOf(memory, end)) === hole) break;
      this.visit(count++, end);
    }
    let demand = WHNF;
    let depth = 0;
    while (count > 0) {
      const end = this.visited[--count]!;
      const { result, offers } = this.contextOf(end, demand);
      for (const offer of offers) {
        const candidate = this.examine({ start: startOf(memory, end), depth, offers }, offer);
        if (candidate && accept(candidate)) return candidate;
      }
      depth += Math.sign(offers.length);
      demand = result;
    }
    return undefined;
  }

  /** Thunks in the newest frames, which the script has built and may or may not need (book 24.4.2). */
  speculations(site: number): Candidate[] {
    const { memory, stack } = this;
    const found: Candidate[] = [];
    let end = stack.top;
    for (let frames = 0; end > stack.base && frames < SPECULATION_FRAMES; frames++, end = startOf(memory, end)) {
      for (const slot of rootsOf(memory, end)) {
        if (this.demands.hasWork(slot, WHNF, this.thread))
          found.push({ slot, demand: WHNF, site, depth: this.offerings.length });
      }
    }
    return found;
  }

  private examine({ start, depth }: Offering, offer: StackOffer): Candidate | undefined {
    const { slot: offset, demand, site, latent, handsOver } = offer;
    const slot = start + offset;
    if (this.memory.get(slot) === L.TAG.latent) {
      return latent && { slot, demand, site, depth, latent: { recipe: latent, frame: start } };
    }
    if (!this.demands.hasWork(slot, demand, this.thread)) return undefined;
    return { slot, demand, site, depth, handsOver };
  }

  private visit(index: number, end: L.Address): void {
    if (index === this.visited.length) {
      const larger = new Uint32Array(2 * index);
      larger.set(this.visited);
      this.visited = larger;
    }
    this.visited[index] = end;
  }

  private catchUp(): void {
    const { memory, stack, offerings } = this;
    let count = 0;
    let end = stack.top;
    for (; end > stack.base && memory.high(end - L.WORD) === 0; end = startOf(memory, end)) this.visit(count++, end);
    while (offerings.length > 0 && offerings.at(-1)!.start >= end) offerings.pop();
    this.first = Math.min(this.first, offerings.length);
    let demand = end > stack.base ? memory.high(end - L.WORD) - 1 : WHNF;
    while (count > 0) {
      end = this.visited[--count]!;
      const { result, offers } = this.contextOf(end, demand);
      if (offers.length > 0 && offerings.length < MOST_OFFERINGS) {
        offerings.push({ start: startOf(memory, end), depth: offerings.length, offers });
      }
      demand = result;
      memory.set(end - L.WORD + L.SEEN_OFFSET, demand + 1);
    }
  }

  /** What a frame offers, and demands of what runs above it, given the demand on its own result. */
  private contextOf(end: L.Address, given: DemandId): Context {
    const { memory } = this;
    const descriptor = descriptorOf(memory, end);
    if (descriptor === L.FRAME.update) return (this.passing[given] ??= { result: given, offers: NO_OFFERS });
    if (descriptor >= L.STATIC_BASE) {
      const contexts = this.frames[memory.get(descriptor + L.DESCRIPTOR.index)]!;
      for (let index = 0; index < contexts.length; index++) {
        if (this.demands.implies(given, contexts[index]!.given)) return contexts[index]!;
      }
      return NOTHING;
    }
    const start = end - L.RUNTIME_FRAME.bytes;
    const demand = memory.get(start + L.RUNTIME_FRAME.demand);
    if (descriptor !== L.FRAME.todo) return { result: demand, offers: NO_OFFERS };
    const site = memory.get(start + L.RUNTIME_FRAME.site);
    return { result: WHNF, offers: [{ slot: L.RUNTIME_FRAME.root, demand, site, handsOver: true }] };
  }
}
