// One thread of a run: its parts, the host functions that its Wasm calls, and its answers to requests.
import * as elementary from "../../primitives/elementary.ts";
import { connectWorld } from "../../primitives/remote.ts";
import { Failure, stackOverflow } from "../../runtime/errors.ts";
import { Heap, type HeapClient } from "../../runtime/heap.ts";
import type { ProgramExports } from "../../abi/image.ts";
import type { Host } from "../../abi/imports.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import * as L from "../../abi/layout.ts";
import { Memory } from "../../runtime/memory.ts";
import { Mutator } from "../../runtime/mutator.ts";
import { Output } from "../../runtime/output.ts";
import { Spaces } from "../../runtime/spaces.ts";
import { Stack } from "../../runtime/stack.ts";
import { Values } from "../../runtime/values.ts";
import { Annotations } from "../sparks/annotations.ts";
import type { Assignment } from "./assignment.ts";
import { CheckedPolicy, type LoadedPolicy } from "../policy/checked.ts";
import { Cores } from "../blocking/cores.ts";
import { Demands } from "../sparks/demands.ts";
import { Effects } from "../tasks/effects.ts";
import { Recorder } from "../measure/recorder.ts";
import type { WorkerView } from "../policy/interface.ts";
import { Profiler } from "../measure/profiler.ts";
import { Promotion } from "../sparks/promotion.ts";
import { Queues } from "../sparks/queues.ts";
import { Sites } from "../throttle/sites.ts";
import { Tasks } from "../tasks/tasks.ts";
import { Waiting } from "../blocking/waiting.ts";

const { CONTROL, GLOBAL, REQUEST, STATE } = L;
/** Waking a sleeper takes about this long, so a thread with a core of its own spins first. */
const SPIN_TURNS = 60_000;
const SHORT_PAUSE_MS = 1;
const FLUSH_MS = 30;

export class Thread {
  readonly memory: Memory;
  readonly image: Assignment["image"];
  readonly mutator: Mutator;
  readonly recorder: Recorder;
  readonly spaces: Spaces;
  readonly values: Values;
  readonly kernel: Kernel;
  readonly stack: Stack;
  readonly heap: Heap;
  readonly cores: Cores;
  readonly queues: Queues;
  readonly sites: Sites;
  readonly demands: Demands;
  readonly decisions: CheckedPolicy;
  readonly promotion: Promotion;
  readonly tasks: Tasks;
  readonly waiting: Waiting;
  readonly effects: Effects;
  /** Only the first thread has these. */
  readonly output: Output | undefined;
  readonly profiler: Profiler | undefined;
  private flushedAt = 0;
  private beatAt = 0;

  constructor(assignment: Assignment, policy: LoadedPolicy) {
    const { plan, id, image, world } = assignment;
    const memory = (this.memory = new Memory(assignment.memory));
    const mutator = (this.mutator = new Mutator(memory, plan, id));
    this.image = image;
    this.recorder = new Recorder(mutator, assignment.started);
    this.spaces = new Spaces(mutator);
    this.values = new Values(mutator, this.spaces);
    const imports = { host: { ...this.host() }, env: { control: mutator.control | 0, memory: memory.wasm } };
    const kernel = new WebAssembly.Instance(assignment.kernel, imports).exports;
    const program = new WebAssembly.Instance(assignment.program, { ...imports, kernel, math: { ...elementary } })
      .exports;
    this.kernel = kernel as unknown as Kernel;
    this.stack = new Stack(mutator, program as unknown as ProgramExports);
    this.heap = new Heap(mutator, this.spaces, this.kernel, image, this.heapClient());
    this.cores = new Cores(mutator, this.recorder);
    this.queues = new Queues(memory, plan.controls, (counter) => this.recorder.count(counter));
    this.sites = new Sites(memory, plan.sites, image.sites.length);
    this.demands = new Demands(memory, image.demands);
    this.decisions = new CheckedPolicy(policy, this.view(policy, assignment.counters));
    this.promotion = new Promotion(this);
    this.tasks = new Tasks(this);
    this.waiting = new Waiting(this);
    this.effects = new Effects(this, assignment.arguments);
    this.output = world && new Output(mutator, this.stack, this.values, connectWorld(world));
    this.profiler = assignment.profile ? new Profiler(this) : undefined;
  }

  join(): void {
    const { memory, mutator, stack, decisions, profiler } = this;
    const { control, plan, id } = mutator;
    const { pace } = decisions;
    const always = !profiler && (pace === "always" || (plan.stress && pace !== "never"));
    const promotes = profiler !== undefined || always || (pace !== "never" && (plan.threads > 1 || pace !== "asked"));
    this.recorder.enter(id === 0 ? STATE.running : STATE.idle);
    mutator.enter();
    memory.set(control + CONTROL.thread, id);
    memory.set(control + CONTROL.keepTripped, Number(always));
    memory.set(control + CONTROL.offeredCapacity, promotes ? L.OFFERED.capacity : 0);
    if (typeof pace === "number") memory.store(GLOBAL.tickMs, Math.ceil(pace));
    stack.top = stack.base;
    // A poll looks at the frame beneath its own.
    stack.push(L.FRAME.hold, undefined);
    this.tasks.limitStack();
    profiler?.start();
  }

  /** The life of every thread but the first. It ends by a `Halt`. */
  seekWork(): never {
    const { mutator, cores, queues, decisions, tasks } = this;
    for (let attempts = 0; ;) {
      if (cores.free < 0 || !cores.holdsOne) {
        cores.release(L.DOZE.spare);
        if (!cores.acquireIfFree()) {
          this.pause(Infinity);
          attempts = 0;
          continue;
        }
      }
      const take = decisions.take();
      const [spark, ...others] = take ? queues.take(take.from, take.end, take.count ?? 1) : [];
      for (const other of others) queues.push(mutator.id, other);
      if (spark) {
        tasks.run(spark);
        this.serve();
        attempts = 0;
      } else {
        for (const victim of decisions.ask()) mutator.request(victim, REQUEST.spark);
        this.pause(decisions.idle(attempts++));
      }
    }
  }

  /** Sleeps until the next request, or for `ms`, and answers what has been requested. */
  pause(ms: number): void {
    const { mutator, cores } = this;
    cores.wakeDeferred();
    const spins = cores.holdsOne && cores.free >= 0 && ms <= SHORT_PAUSE_MS;
    if (spins) this.kernel.spinWhile(mutator.control + CONTROL.requests, 0, SPIN_TURNS);
    if (!mutator.hasRequests) mutator.sleep(ms);
    this.serve();
  }

  /** Gives the bits of `REQUEST` that it answered. */
  serve(): number {
    const { mutator, promotion } = this;
    const bits = mutator.takeRequests();
    if (bits & REQUEST.collect) this.heap.collect();
    if (bits & REQUEST.publish) this.waiting.publishWanted();
    if (bits & REQUEST.effect) this.effects.serve();
    if (bits & REQUEST.help) promotion.giveHelp();
    if (bits & REQUEST.spark && this.decisions.pace !== "never") promotion.answer();
    if (bits & REQUEST.tick) this.tick();
    this.cores.wakeOverdue();
    return bits;
  }

  private poll(): number {
    const { memory, mutator, stack, profiler } = this;
    const bits = profiler ? profiler.sample() : this.serve();
    this.tasks.restrain();
    if (stack.top >= stack.limit) throw stackOverflow(mutator.plan.maxStack);
    if (memory.get(mutator.control + CONTROL.keepTripped)) this.promotion.promote();
    return Number((bits & REQUEST.tick) !== 0);
  }

  private tick(): void {
    const { decisions, output } = this;
    const now = this.recorder.now();
    // Timers fire a little early as often as late.
    if (typeof decisions.pace === "number" && now - this.beatAt >= 0.75 * decisions.pace && !this.profiler) {
      this.beatAt = now;
      this.promotion.promote();
    }
    if (!output) return;
    this.waiting.watch();
    if (now - this.flushedAt < FLUSH_MS) return;
    this.flushedAt = now;
    this.mutator.outside(() => output.flush());
  }

  private host(): Host {
    return {
      refill: (bytes) => this.spaces.refill(bytes >>> 0),
      grow: (space, bytes) => this.spaces.grow(space >>> 0, bytes >>> 0),
      poll: () => this.poll(),
      blocked: (node) => this.waiting.forNode(node >>> 0),
      wake: (node) => this.cores.wakeWaiters(node >>> 0),
      fail: (fault) => {
        const { origin, message } = this.image.faults[fault]!;
        throw Failure.at(origin, message!);
      },
      primitive: (op) => this.effects.apply(op),
      flushText: () => this.mutator.outside(() => this.output!.passText()),
      entered: (node) => this.profiler!.entered(node >>> 0),
      leaving: (node) => this.profiler!.leaving(node >>> 0),
    };
  }

  private heapClient(): HeapClient {
    let majorStart = 0;
    return {
      during: (state, action) => this.recorder.during(state, action),
      collected: (bytes) => this.recorder.record(L.EVENT_KIND.heap, bytes),
      minorRoots: () => this.promotion.annotations.retain(),
      beforeMajor: () => {
        majorStart = this.recorder.now();
        this.queues.discardSpent();
      },
      afterMajor: (survives) => {
        this.queues.dropUnless(survives);
        for (const control of this.mutator.plan.controls) new Annotations(this.memory, control).retain(survives);
        this.waiting.restartWaiters();
        this.profiler?.afterMajor(survives);
        this.memory.addFloat(GLOBAL.majorMs, this.recorder.now() - majorStart);
      },
    };
  }

  private view({ parameters }: LoadedPolicy, counters: Int32Array): WorkerView {
    const { recorder, queues } = this;
    const { id, plan } = this.mutator;
    const ids = [...plan.controls.keys()];
    const hasWork = (thread: number): boolean => {
      const state = recorder.stateOf(thread);
      return thread !== id && state >= STATE.running && state <= STATE.blocked;
    };
    return {
      id,
      threads: plan.threads,
      parameters,
      counters,
      queued: (worker) => (worker === undefined ? queues.total() : worker in ids ? queues.length(worker) : 0),
      busy: () =>
        ids
          .filter(hasWork)
          .map((thread) => ({ thread, key: Math.random() }))
          .sort((a, b) => a.key - b.key)
          .map(({ thread }) => thread),
      now: () => recorder.now(),
    };
  }
}
