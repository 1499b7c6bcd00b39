// One run, as the host sees it. The host's own thread only keeps time and serves streams.
import { serveWorld } from "../../primitives/remote.ts";
import { Halt } from "../../runtime/errors.ts";
import * as L from "../../abi/layout.ts";
import type { Memory } from "../../runtime/memory.ts";
import { finish } from "../../runtime/mutator.ts";
import type { Assignment, Ending } from "./assignment.ts";
import type { Job } from "../../abi/job.ts";
import { startSampling } from "../measure/sampling.ts";
import type { HostPlatform } from "../platform.ts";
import { totalsOf } from "../policy/board.ts";
import { PolicyWatch } from "../policy/watch.ts";
import type { Timetable } from "../simulation/timetable.ts";
import { TICKS } from "../tuning.ts";
import { wasRestored } from "./machine-code.ts";
import { OptimiserPause } from "./optimiser.ts";
import type { PooledThread } from "./pool.ts";
import { tick } from "./timer.ts";

function death(thread: number, cause: unknown): Ending {
  const { message, stack } = cause instanceof Error ? cause : new Error(String(cause));
  const notes = process.env.ARIEL_DEBUG && stack ? [stack] : [];
  return { exitCode: 1, error: Halt.because("run", `worker ${thread} died: ${message}`, ...notes).diagnostic };
}

/** Gives whether the promise settled in time. */
function within(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    void promise.then(() => (clearTimeout(timer), resolve(true)));
  });
}

export class Run {
  private readonly calls: Promise<void>[] = [];
  private readonly starts: Promise<void>[] = [];
  private readonly endings: Ending[] = [];
  private readonly optimiser: OptimiserPause;
  private over = false;
  private lostThread = false;
  private end = (): void => {};
  private cancelTick = (): void => {};

  constructor(
    private readonly thread: (id: number) => PooledThread,
    private readonly memory: Memory,
    private readonly common: Omit<Assignment, "id">,
    private readonly platform: HostPlatform,
    /** Only a simulated run has one. */
    private readonly timetable?: Timetable,
  ) {
    this.optimiser = new OptimiserPause(memory, common.plan.controls);
  }

  /** `intact` says that every thread is alive and has let go of the memory. */
  async perform(job: Job): Promise<Ending & { readonly runMs: number; readonly intact: boolean }> {
    const { memory, common, timetable } = this;
    const world = serveWorld(job);
    const watch = new PolicyWatch(common.board, job);
    const ended = new Promise<void>((resolve) => (this.end = resolve));
    job.signal?.addEventListener("abort", this.end);
    this.starts.push(this.thread(0).ready());
    this.track(0, this.thread(0).run({ ...common, id: 0, world: world.link }));
    for (let id = 1; id < common.plan.controls.length; id++) this.enlist(id, (thread) => thread.run({ ...common, id }));
    if (job.profile) this.enlist(1, (thread) => thread.beat({ ...common, id: 1 }));
    if (!timetable) this.tick();
    if (!timetable && common.plan.threads > 1 && common.plan.threads >= this.platform.cores())
      void Promise.allSettled(this.starts).then(() => this.optimiser.start());
    const stopSampling = common.image.map && startSampling(memory, common.plan, this.platform);
    await ended;
    stopSampling?.();
    // Virtual cores end in their turns, so that even their last steps are the same every time.
    if (timetable)
      while (!job.signal?.aborted && !this.lostThread && !(await within(TICKS.patienceMs, Promise.all(this.calls))));
    this.over = true;
    this.cancelTick();
    this.optimiser.end();
    job.signal?.removeEventListener("abort", this.end);
    finish(memory, common.plan);
    const runMs = timetable ? timetable.elapsedMs : this.platform.clock() - common.started;
    timetable?.abandon();
    // The first thread has output to write, for which a slow reader may keep it waiting.
    if (!job.signal?.aborted && !this.endings[0]) await this.firstThreadOrAbort(job.signal);
    let stopped: boolean;
    do stopped = await within(TICKS.patienceMs, Promise.all(this.calls));
    while (!stopped && watch.isBusy && !job.signal?.aborted);
    if (watch.isActive) stopped = (await this.tellPolicy(runMs, job.signal)) && stopped;
    await watch.close();
    world.close();
    const [first = {}] = this.endings;
    const decisive = first.exitCode === undefined ? this.endings.find((ending) => ending?.error) : first;
    const samples = common.image.map && this.endings.flatMap((ending) => ending.samples ?? []);
    return { ...first, ...decisive, samples, runMs, intact: stopped && !this.lostThread };
  }

  /** Calls the hook of each worker that has stopped, and gives whether they all returned. */
  private async tellPolicy(runMs: number, signal: AbortSignal | undefined): Promise<boolean> {
    for (let id = this.common.plan.threads - 1; id >= 0 && !signal?.aborted; id--) {
      if (!this.endings[id] || this.lostThread) continue;
      const call = this.thread(id)
        .ended({ runMs, counters: totalsOf(this.common.board) })
        .catch((cause: unknown) => ((this.lostThread = true), death(id, cause)));
      while (!(await within(TICKS.patienceMs, call))) if (signal?.aborted) return false;
      const ending = await call;
      if (ending.error && !this.endings.some((each) => each?.error))
        this.endings[0] = { ...this.endings[0], ...ending };
    }
    return true;
  }

  private async firstThreadOrAbort(signal: AbortSignal | undefined): Promise<void> {
    const { memory, common } = this;
    const isWriting = (): boolean => memory.load(common.plan.controls[0]! + L.CONTROL.state) !== L.STATE.blocked;
    while (!(await within(TICKS.patienceMs, this.calls[0]!)) && !signal?.aborted && isWriting());
  }

  private track(id: number, call: Promise<Ending>): void {
    const settled = call.catch((cause: unknown) => {
      this.lostThread = true;
      return death(id, cause);
    });
    this.calls.push(
      settled.then((ending) => {
        this.endings[id] = ending;
        if (id === 0 || ending.error) this.end();
      }),
    );
  }

  /** A thread that is still starting when the run ends never hears of it, unless the baton has to pass through it. */
  private enlist(id: number, call: (thread: PooledThread) => Promise<Ending>): void {
    const thread = this.thread(id);
    if (this.timetable) return this.track(id, call(thread));
    const ready = thread.ready();
    this.starts.push(ready);
    ready.then(
      () => this.over || this.track(id, call(thread)),
      (cause: Error) => this.over || this.track(id, Promise.reject(cause)),
    );
  }

  private tick(): void {
    const { memory, common, platform } = this;
    const nowMs = platform.clock() - common.started;
    this.optimiser.tick(nowMs);
    const nextMs = tick(memory, common.plan, nowMs, wasRestored(common.program));
    this.cancelTick = platform.after(nextMs, () => this.tick());
  }
}
