// Time and allocation by place, in a program compiled with probes (compiler/codegen/places.ts). The host's timer makes
// a sample due, as does a full nursery block, and the thread takes it at its next probe.
import type { Image } from "../../abi/image.ts";
import type { Host } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import { type Census, NOWHERE, type PlaceId, type Samples, type SourceMap } from "../../abi/places.ts";
import { placeOfFrame, takeCensus } from "../../runtime/census.ts";
import type { Memory } from "../../runtime/memory.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Plan } from "../../runtime/plan.ts";
import { startOf } from "../../runtime/stack.ts";
import { type HostPlatform, type Platform, processorMs } from "../platform.ts";
import { timeIn } from "./recorder.ts";

const { CONTROL, COUNTER, STATE } = L;
const PUBLISHED: L.Bytes = CONTROL.counters + COUNTER.published;
const ALLOCATED: L.Bytes = CONTROL.counters + COUNTER.allocated;

/** The bits of `CONTROL.sampleDue`. */
const DUE = { time: 1, alone: 2, allocation: 4 } as const;
const SAMPLE_MS = 1;
/** Beneath this many frames, a sample relies on an earlier walk, unless whole walks are taking under their share. */
const FRESH_FRAMES = 400;
const WALKS_SHARE = 0.03;
/** A block is cut short by up to this much, lest it always end at the same point of a loop. */
const BLOCK_JITTER: L.Bytes = 4096;
/** The time between censuses: at least so long, and so much of the time so far, and of what the last one took. */
const CENSUS = { leastMs: 1, ofElapsed: 1 / 24, ofCost: 1 / 4 } as const;

/** The host's part. Gives the means to stop it. */
export function startSampling(memory: Memory, { controls }: Plan, platform: Pick<HostPlatform, "after">): () => void {
  let cancel: () => void;
  function tick(): void {
    const states = controls.map((control) => memory.load(control + CONTROL.state));
    const busy = states.filter((state) => state === STATE.running || state === STATE.minor).length;
    controls.forEach((control, thread) => {
      if (states[thread] !== STATE.running || memory.load(control + CONTROL.sampleDue) & DUE.time) return;
      memory.setFloat(control + CONTROL.publishedAtSample, memory.float(control + PUBLISHED));
      memory.or(control + CONTROL.sampleDue, DUE.time | (busy === 1 ? DUE.alone : 0));
    });
    cancel = platform.after(SAMPLE_MS, tick);
  }
  tick();
  return () => cancel();
}

export interface SamplingParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now" | "random">;
  readonly image: Pick<Image, "cafs">;
  readonly map: SourceMap;
  /** Makes a major collection. With it, censuses are taken. */
  readonly collect: (() => void) | undefined;
}

/** For each place on a stack, the end of its oldest frame. */
type Depths = Map<PlaceId, L.Address>;

export class Sampling {
  readonly imports = { sampler: { sample: (top: number, place: PlaceId): void => this.take(top >>> 0, place) } };
  private readonly stacks: PlaceId[][] = [];
  private readonly stackIds = new Map<string, number>();
  private readonly taken: Samples["taken"][number][] = [];
  private readonly allocated: Float64Array;
  private readonly censuses: Census[] = [];
  private readonly overheads = { publishingMs: 0, schedulingMs: 0 };
  private chargedMs = 0;
  private processorMs = processorMs();
  private chargedBytes: L.Bytes = 0;
  private lastPlace = NOWHERE;
  private wholeStack: Depths = new Map();
  private nextWholeWalk = 0;
  private nextCensus = 0;
  private censusMs = 0;

  constructor(private readonly parts: SamplingParts) {
    this.allocated = new Float64Array(parts.map.places.length);
  }

  /** A sample that falls due in the scheduler is not the script's. */
  watch(host: Host): Host {
    const scheduling =
      <Args extends unknown[], Result>(action: (...args: Args) => Result) =>
      (...args: Args): Result => {
        const result = action(...args);
        this.take(undefined, NOWHERE);
        return result;
      };
    return {
      ...host,
      refill: (bytes) => this.refilled(host.refill(bytes)),
      poll: scheduling(() => (this.considerCensus(), host.poll())),
      blocked: scheduling(host.blocked),
      wake: scheduling(host.wake),
      entered: scheduling(host.entered),
      leaving: scheduling(host.leaving),
    };
  }

  result(): Samples {
    this.chargeAllocation(this.lastPlace);
    const { stacks, taken, allocated, censuses, overheads } = this;
    return { stacks, taken, allocated, censuses, ...overheads };
  }

  /** Leaves out the censuses. */
  private get runningMs(): number {
    const { mutator, platform } = this.parts;
    return timeIn(mutator.memory, mutator.control, STATE.running, platform.now()) - this.censusMs;
  }

  /** A long operation counts in full, but not a long wait while the system ran something else. */
  private timeSinceSample(): number {
    const [running, used] = [this.runningMs, processorMs()];
    const ms = Math.min(running - this.chargedMs, used - this.processorMs + SAMPLE_MS / 2);
    [this.chargedMs, this.processorMs] = [running, used];
    return ms;
  }

  private take(top: L.Address | undefined, place: PlaceId): void {
    const { memory, control } = this.parts.mutator;
    if (memory.get(control + CONTROL.sampleDue) === 0) return;
    const published = memory.float(control + PUBLISHED) !== memory.float(control + CONTROL.publishedAtSample);
    const due = memory.exchange(control + CONTROL.sampleDue, 0);
    if (due & DUE.allocation) this.chargeAllocation((this.lastPlace = place));
    if (!(due & DUE.time)) return;
    const ms = this.timeSinceSample();
    if (published) this.overheads.publishingMs += ms;
    else if (top === undefined) this.overheads.schedulingMs += ms;
    else this.taken.push({ stack: this.stackId(top, place), ms, alone: (due & DUE.alone) !== 0 });
  }

  private chargeAllocation(place: PlaceId): void {
    const { memory, control } = this.parts.mutator;
    const unused = memory.get(control + CONTROL.limit) - memory.get(control + CONTROL.next);
    const bytes = memory.float(control + ALLOCATED) - unused;
    this.allocated[place]! += bytes - this.chargedBytes;
    this.chargedBytes = bytes;
  }

  private refilled(node: L.Address): L.Address {
    const { memory, control } = this.parts.mutator;
    const limit = memory.get(control + CONTROL.limit);
    const most = Math.min(BLOCK_JITTER, limit - memory.get(control + CONTROL.next));
    const cut = L.WORD * Math.floor((this.parts.platform.random() * most) / L.WORD);
    memory.set(control + CONTROL.limit, limit - cut);
    memory.addFloat(control + ALLOCATED, -cut);
    memory.or(control + CONTROL.sampleDue, DUE.allocation);
    return node;
  }

  private stackId(top: L.Address, place: PlaceId): number {
    const callers = [...this.depths(top)].sort(([, a], [, b]) => a - b).map(([caller]) => caller);
    const stack = [...callers.filter((caller) => caller !== NOWHERE), place];
    const key = stack.join();
    if (!this.stackIds.has(key)) this.stackIds.set(key, this.stacks.push(stack) - 1);
    return this.stackIds.get(key)!;
  }

  private depths(top: L.Address): Depths {
    const { mutator, platform, map } = this.parts;
    const { memory, plan, id, control } = mutator;
    // The frames beneath a task are not its callers.
    const base = memory.get(control + CONTROL.newestTask) || plan.stacks[id]!.base;
    const started = platform.now();
    const whole = started >= this.nextWholeWalk;
    const depths: Depths = new Map();
    let end = top;
    for (let left = whole ? Infinity : FRESH_FRAMES; end > base && left > 0; left--, end = startOf(memory, end))
      depths.set(placeOfFrame(memory, map, end), end);
    if (whole) [this.wholeStack, this.nextWholeWalk] = [depths, started + (platform.now() - started) / WALKS_SHARE];
    for (const [place, oldest] of this.wholeStack) if (oldest > base && oldest <= end) depths.set(place, oldest);
    return depths;
  }

  private considerCensus(): void {
    const { mutator, platform, image, map, collect } = this.parts;
    if (!collect || this.runningMs < this.nextCensus) return;
    const [ms, started] = [this.runningMs, platform.now()];
    collect();
    const collected = platform.now();
    this.censuses.push({ ms, ...takeCensus(mutator.memory, mutator.plan, image.cafs, map) });
    const now = platform.now();
    this.censusMs += now - collected;
    this.nextCensus = ms + Math.max(CENSUS.leastMs, ms * CENSUS.ofElapsed, (now - started) * CENSUS.ofCost);
  }
}
