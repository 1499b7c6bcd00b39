// A thread's answers to the requests of the others and of the timer.
import * as L from "../../abi/layout.ts";
import { stackOverflow } from "../../runtime/errors.ts";
import type { Heap } from "../../runtime/heap.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import type { Output } from "../../runtime/output.ts";
import { Runaways } from "../../runtime/runaway.ts";
import type { Stack } from "../../runtime/stack.ts";
import type { Waiting } from "../blocking/waiting.ts";
import type { Waking } from "../blocking/waking.ts";
import type { Profiler } from "../measure/profiler.ts";
import type { Platform } from "../platform.ts";
import type { CheckedPolicy } from "../policy/checked.ts";
import type { Promotion } from "../sparks/promotion.ts";
import type { Turns } from "../synch/turns.ts";
import type { Supervisor } from "../tasks/supervisor.ts";
import type { Tasks } from "../tasks/task.ts";
import type { Meter } from "../throttle/meter.ts";
import { TICKS } from "../tuning.ts";

const { CONTROL, REQUEST } = L;
/** The requests after which a task's standing may have changed. */
const TIMELY = REQUEST.tick | REQUEST.wake | REQUEST.collect | REQUEST.stop;

export interface RequestParts {
  readonly mutator: Mutator;
  readonly platform: Pick<Platform, "now">;
  readonly stack: Pick<Stack, "base" | "top" | "limit">;
  readonly heap: Pick<Heap, "collect">;
  readonly output: Pick<Output, "flush"> | undefined;
  readonly decisions: Pick<CheckedPolicy, "pace">;
  readonly tasks: Pick<Tasks, "current">;
  readonly supervisor: Pick<Supervisor, "review">;
  readonly promotion: Pick<Promotion, "answer" | "promote" | "poll" | "isWanted">;
  readonly waiting: Pick<Waiting, "isWaiting" | "refresh">;
  readonly waking: Pick<Waking, "publishWanted">;
  readonly meter: Pick<Meter, "open">;
  readonly turns: Pick<Turns, "withholds"> | undefined;
  readonly profiler: Pick<Profiler, "sample"> | undefined;
}

export class Requests {
  private flushedAt = 0;
  private beatAt = 0;
  private readonly runaways: Runaways;

  constructor(private readonly parts: RequestParts) {
    this.runaways = new Runaways(parts.mutator, parts.stack);
  }

  /** Gives the bits of `REQUEST` that it answered. */
  serve(): number {
    const { mutator, heap, decisions, promotion, waiting, waking } = this.parts;
    const bits = mutator.takeRequests();
    if (!this.parts.tasks.current) this.parts.meter.open();
    if (bits & REQUEST.collect) heap.collect();
    if (waiting.isWaiting) waiting.refresh();
    if (bits & REQUEST.publish) waking.publishWanted();
    if (bits & (REQUEST.spark | REQUEST.help) && decisions.pace !== "never" && this.mayOffer && promotion.isWanted)
      promotion.answer(bits & REQUEST.spark ? "any" : "promising");
    if (bits & REQUEST.tick) this.tick();
    return bits;
  }

  /** `Host.poll`. */
  poll(): number {
    const { mutator, stack, tasks, supervisor, promotion, profiler } = this.parts;
    const { memory, control } = mutator;
    const bits = this.serve();
    if (bits & REQUEST.sample) profiler!.sample();
    if (tasks.current) supervisor.review(tasks.current, (bits & TIMELY) !== 0);
    promotion.poll(this.mayOffer);
    if (bits !== 0) memory.set(control + CONTROL.fuel, 0);
    if (!tasks.current && (stack.top >= stack.limit || this.runaways.isProven()))
      throw stackOverflow(mutator.plan.maxStack);
    return Number((bits & REQUEST.tick) !== 0 && !this.runaways.isWatching);
  }

  private get mayOffer(): boolean {
    return !this.parts.turns?.withholds;
  }

  private tick(): void {
    const { mutator, platform, decisions, promotion, output, profiler } = this.parts;
    const now = platform.now();
    // Timers fire a little early as often as late.
    if (
      typeof decisions.pace === "number" &&
      now - this.beatAt >= 0.75 * decisions.pace &&
      !profiler &&
      this.mayOffer
    ) {
      this.beatAt = now;
      promotion.promote();
    }
    if (!output || now - this.flushedAt < TICKS.flushMs) return;
    this.flushedAt = now;
    mutator.outside(() => output.flush());
  }
}
