// Finding the work on a thread's own stack that another could do. There are two sources:
//
// | the compiler | a frame's context names its latent sparks, and the variables that are needed after the call |
// | the stack    | a frame that is waiting for a call will probably go on to use whatever else it holds        |
import { type DemandId, GUESS, WHNF } from "../../abi/demand.ts";
import type { FrameOffer, LatentSpark } from "../../abi/image.ts";
import * as L from "../../abi/layout.ts";
import type { WalkerExports } from "../../runtime/kernel/walk.ts";
import type { Memory } from "../../runtime/memory.ts";
import { descriptorOf } from "../../runtime/stack.ts";
import type { Task, Tasks } from "../tasks/task.ts";
import { type Account, type Accounts, keyOf } from "../throttle/accounts.ts";
import type { Receipts } from "../throttle/receipts.ts";
import { OFFERS } from "../tuning.ts";
import type { Frames } from "./frames.ts";

const { ACCOUNT, CONTROL } = L;

/** Valid until the thread runs generated code again. */
export interface Candidate {
  readonly slot: L.Slot;
  readonly demand: DemandId;
  readonly site: number;
  readonly depth: number;
  readonly likely: boolean;
  readonly account: Account;
  /** The task on whose frames it is. */
  readonly task: Task | undefined;
  /** How to build its thunk, while it is latent. */
  readonly latent: LatentSpark | undefined;
  /** The start of its frame. */
  readonly frame: L.Address;
  /** The slot is only a reminder to this thread, and is emptied once the spark is real. */
  readonly handsOver: boolean;
}

/** An offer of one frame, for as long as the frame lasts. */
interface Standing extends Candidate {
  readonly index: number;
  latent: LatentSpark | undefined;
  /** Once it has been made real: its account's `unfinished` then, and when it may be tried again. */
  unfinished: number;
  retryAt: number;
  retryMs: number;
  spent: boolean;
  /** The update frame of a thunk that its spark needed. It is not offered again while that lasts. Otherwise -1. */
  awaits: number;
  awaitedSince: number;
}

export interface Query {
  readonly now: number;
  /** Whether to look at an offer at all. */
  wants(candidate: Candidate): boolean;
  /** Whether no later offer could be preferred to this one. */
  suffices(candidate: Candidate): boolean;
}

/** The offers from one source, oldest first, in the frames examined so far. */
interface Source {
  standing: Standing[];
  examined: number;
  add(index: number): void;
}

export interface OfferParts {
  readonly memory: Memory;
  readonly control: L.Address;
  readonly frames: Frames;
  readonly code: Pick<WalkerExports, "findWork">;
  readonly accounts: Pick<Accounts, "of" | "pays" | "pardon">;
  readonly receipts: Pick<Receipts, "liesUnread">;
  readonly tasks: Pick<Tasks, "at">;
  readonly outputSite: number;
  /** Whether to offer what is only likely, and in how many frames beyond those that have lasted. */
  readonly guesses: boolean;
  readonly newFrames: number;
}

const KEY = { site: 2, part: 3, root: 4 } as const;

/** The key of a site's own account. */
export const siteKey = (site: number): number => keyOf(KEY.site, site);

export class Offers {
  private readonly compiled: Source = { standing: [], examined: 0, add: (index) => this.addCompiled(index) };
  private readonly held: Source = { standing: [], examined: 0, add: (index) => this.addHeld(index) };
  /** For each account, the frame whose structure was last made a spark. A loop offers the same one at every turn. */
  private readonly walked = new Map<Account, L.Address>();
  /** For each account, the offer that was last made real. */
  private readonly made = new Map<Account, Standing>();
  /** Those that await a frame. */
  private awaiting: Standing[] = [];
  /** The highest frame that a spark has lately found in its way. What lies beneath it probably needs it too. */
  private obstacle = -1;

  constructor(private readonly parts: OfferParts) {}

  /** The oldest offers that the query wants. */
  oldest(query: Query): Candidate[] {
    const { frames, guesses, newFrames } = this.parts;
    frames.catchUp();
    for (const source of [this.compiled, this.held]) {
      source.examined = Math.min(source.examined, frames.stable);
      while (source.standing.length > 0 && source.standing.at(-1)!.index >= frames.stable) source.standing.pop();
    }
    this.reviewObstacles(query.now);
    const found = this.search(this.compiled, frames.count, query);
    if (!guesses) return found;
    const last = found.at(-1);
    const end = Math.min(last && query.suffices(last) ? last.index : frames.count, frames.stable + newFrames);
    const held = this.search(this.held, end, query);
    return held.length === 0 ? found : [...found, ...held].sort((a, b) => a.index - b.index);
  }

  /** Ends the offer of what has been made real. With `now`, it is made again if its spark is left unfinished. */
  withdraw(candidate: Candidate, now?: number): void {
    const { memory } = this.parts;
    if (candidate.handsOver) memory.setHalves(candidate.slot, 0, 0);
    if (!("spent" in candidate)) return;
    const offer = candidate as Standing;
    if (offer.demand !== WHNF && !offer.handsOver) this.walked.set(offer.account, offer.frame);
    offer.spent = offer.handsOver || now === undefined;
    this.made.set(offer.account, offer);
    offer.latent = undefined;
    offer.unfinished = memory.get(offer.account + ACCOUNT.unfinished);
    offer.retryMs = 2 * offer.retryMs || OFFERS.firstRetryMs;
    offer.retryAt = (now ?? 0) + offer.retryMs;
  }

  /** Up to `most` of the compiler's offers after this one that are like it, but only a share of all that there are. */
  alike(candidate: Candidate, most: number, now: number): Candidate[] {
    const { compiled, parts } = this;
    const found: Standing[] = [];
    let next = compiled.standing.indexOf(candidate as Standing) + 1;
    while (next > 0 && found.length < most / OFFERS.bundleShare) {
      while (next === compiled.standing.length && compiled.examined < parts.frames.stable)
        compiled.add(compiled.examined++);
      const offer = compiled.standing[next++];
      if (!offer || offer.task !== candidate.task) break;
      const isAlike = offer.account === candidate.account && offer.demand === candidate.demand;
      if (isAlike && !offer.spent && offer.retryMs === 0) found.push(offer);
    }
    return found.slice(0, found.length * OFFERS.bundleShare).filter((offer) => this.isOpen(offer, now));
  }

  /** Whether the offer has been made real before. */
  isRetry(candidate: Candidate): boolean {
    return "retryMs" in candidate && candidate.retryMs !== 0;
  }

  /** A spark that needed a thunk which this thread is still evaluating was only too early. Its site is not at fault. */
  private reviewObstacles(now: number): void {
    const { memory, control, frames, accounts } = this.parts;
    for (const offer of this.awaiting) if (offer.awaits >= frames.stable) offer.awaits = -1;
    this.awaiting = this.awaiting.filter(({ awaits }) => awaits >= 0);
    const hole = memory.exchange(control + CONTROL.obstacle, 0);
    const blocked = hole === 0 ? undefined : this.made.get(memory.get(control + CONTROL.obstructed));
    const index = blocked && frames.updating(hole, blocked.index);
    if (blocked && index !== undefined) {
      if (blocked.awaits < 0) this.awaiting.push(blocked);
      blocked.awaits = index;
      blocked.awaitedSince = now;
      blocked.retryAt = 0;
      accounts.pardon(blocked.account, blocked.likely);
    }
    this.obstacle = -1;
    for (const { awaits, awaitedSince } of this.awaiting)
      if (now - awaitedSince < OFFERS.obstacleMs) this.obstacle = Math.max(this.obstacle, awaits);
  }

  /** Looks at the frames before `end`. */
  private search(source: Source, end: number, query: Query): Standing[] {
    const { memory, receipts } = this.parts;
    const found: Standing[] = [];
    const passed: Account[] = [];
    let next = 0;
    let spent = 0;
    while (found.length < OFFERS.most) {
      while (next === source.standing.length && source.examined < end) source.add(source.examined++);
      let offer = source.standing[next++];
      if (!offer || offer.index >= end) break;
      if (!offer.spent && query.wants(offer)) {
        const isChained = memory.get(offer.account + ACCOUNT.chained) !== 0;
        if (!offer.latent && (isChained || receipts.liesUnread(offer.account))) {
          if (passed.includes(offer.account)) continue;
          passed.push(offer.account);
          offer = this.newestLike(offer, source, isChained);
        }
        if (this.isOpen(offer, query.now) && found.push(offer) && query.suffices(offer)) break;
      }
      spent += Number(offer.spent);
    }
    if (2 * spent > next)
      source.standing = source.standing.filter((offer) => !offer.spent || memory.get(offer.account + ACCOUNT.chained));
    const { length } = source.standing;
    if (length > OFFERS.mostRemembered)
      source.standing.splice(OFFERS.mostRemembered / 4, length - OFFERS.mostRemembered / 2);
    return found;
  }

  /**
   * Where each step of a computation starts by needing all of the one before, only the newest can get on. And in a deep
   * recursion, the newest that is left will be the first to show whether such guesses are read.
   */
  private newestLike(oldest: Standing, source: Source, isChained: boolean): Standing {
    while (source.examined < this.parts.frames.count) source.add(source.examined++);
    return (
      source.standing.findLast(
        ({ account, spent, retryMs }) => account === oldest.account && (isChained || (!spent && retryMs === 0)),
      ) ?? oldest
    );
  }

  private isOpen(offer: Standing, now: number): boolean {
    const { memory, code } = this.parts;
    const { account } = offer;
    if (offer.spent || offer.awaits >= 0) return false;
    if (offer.index < this.obstacle && !this.parts.accounts.pays(account, now)) return false;
    if (offer.latent) return true;
    if (offer.retryMs !== 0 && (now < offer.retryAt || memory.get(account + ACCOUNT.unfinished) === offer.unfinished))
      return false;
    if (memory.get(account + ACCOUNT.active) > 0 && this.walked.get(account) === offer.frame) return false;
    if (code.findWork(offer.slot, offer.demand) !== L.WORK.none) return true;
    offer.spent = memory.get(account + ACCOUNT.active) === 0;
    return false;
  }

  private addCompiled(index: number): void {
    const { memory, frames, accounts, tasks, guesses, outputSite } = this.parts;
    const descriptor = descriptorOf(memory, frames.end(index));
    const start = frames.end(index - 1);
    if (descriptor === L.FRAME.todo) {
      const task = tasks.at(start);
      const site = task?.site ?? outputSite;
      const isRest = memory.get(start + L.RUNTIME_FRAME.role) === L.ROLE.rest;
      const account = isRest && task ? task.account : accounts.of(keyOf(isRest ? KEY.site : KEY.part, site));
      const offer = { slot: L.RUNTIME_FRAME.root, demand: memory.get(start + L.RUNTIME_FRAME.demand), site };
      this.stand(this.compiled, index, offer, account, true);
    } else if (descriptor >= L.STATIC_BASE && memory.get(descriptor + L.DESCRIPTOR.offers)) {
      for (const offer of frames.offers(index)) {
        if (guesses || offer.demand !== GUESS)
          this.stand(this.compiled, index, offer, accounts.of(siteKey(offer.site)), false);
      }
    }
  }

  /** A function of the library has many callers, so the frame beneath is part of an account's key. */
  private addHeld(index: number): void {
    const { memory, frames, accounts } = this.parts;
    const descriptor = descriptorOf(memory, frames.end(index));
    if (descriptor < L.STATIC_BASE) return;
    const start = frames.end(index - 1);
    const beneath = descriptorOf(memory, start);
    const caller = beneath === L.FRAME.update ? memory.get(start - L.UPDATE_FRAME_BYTES) >>> L.CODE_SHIFT : beneath;
    const site = memory.get(descriptor + L.DESCRIPTOR.site);
    for (let root = memory.get(descriptor + L.DESCRIPTOR.rootCount) - 1; root >= 0; root--) {
      const slot = memory.get(descriptor + L.DESCRIPTOR.roots + 4 * root);
      const tag = memory.get(start + slot);
      if (tag !== L.TAG.thunk && (tag & L.TAG_CLASS) !== L.TAG.constructor) continue;
      if (frames.offers(index).some((offer) => offer.slot === slot || offer.latent?.fields.includes(slot))) continue;
      const account = accounts.of(keyOf(keyOf(keyOf(KEY.root, descriptor), slot), caller));
      this.stand(this.held, index, { slot, demand: GUESS, site }, account, false);
    }
  }

  private stand(source: Source, index: number, offer: FrameOffer, account: Account, handsOver: boolean): void {
    const { memory, frames, tasks } = this.parts;
    const frame = frames.end(index - 1);
    const slot = frame + offer.slot;
    const isLatent = memory.get(slot) === L.TAG.latent;
    if (isLatent ? !offer.latent : offer.latent) return;
    source.standing.push({
      slot,
      demand: offer.demand,
      site: offer.site,
      depth: frames.depth(index),
      likely: offer.demand === GUESS || frames.isLikely(index),
      account,
      task: tasks.at(frame),
      latent: offer.latent,
      frame,
      handsOver,
      index,
      unfinished: 0,
      retryAt: 0,
      retryMs: 0,
      spent: false,
      awaits: -1,
      awaitedSince: 0,
    });
  }
}
