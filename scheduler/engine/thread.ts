// One thread of a run. It builds the parts, gives each what it uses, and routes the calls of its Wasm to them.
import type { ProgramExports } from "../../abi/image.ts";
import type { Host } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import * as elementary from "../../primitives/elementary.ts";
import { connectWorld } from "../../primitives/remote.ts";
import { Failure } from "../../runtime/errors.ts";
import { Heap, type HeapClient } from "../../runtime/heap.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { WalkerExports } from "../../runtime/kernel/walk.ts";
import { Mutator } from "../../runtime/mutator.ts";
import { Output } from "../../runtime/output.ts";
import { Spaces } from "../../runtime/spaces.ts";
import { Stack } from "../../runtime/stack.ts";
import { UndoLog } from "../../runtime/undo.ts";
import { Values } from "../../runtime/values.ts";
import { Pauses } from "../blocking/pauses.ts";
import { Waiting } from "../blocking/waiting.ts";
import { Waking } from "../blocking/waking.ts";
import { Profiler } from "../measure/profiler.ts";
import { Recorder } from "../measure/recorder.ts";
import { Sampling } from "../measure/sampling.ts";
import type { Platform } from "../platform.ts";
import { CheckedPolicy } from "../policy/checked.ts";
import type { LoadedPolicy } from "../policy/load.ts";
import { SparkViews, workerView } from "../policy/view.ts";
import { Annotations } from "../sparks/annotations.ts";
import { Demands } from "../sparks/demands.ts";
import { Frames } from "../sparks/frames.ts";
import { Offers } from "../sparks/offers.ts";
import { heedOffers, Order } from "../sparks/order.ts";
import { Promotion } from "../sparks/promotion.ts";
import { Queues } from "../sparks/queues.ts";
import { Taking } from "../sparks/taking.ts";
import { Partner } from "../synch/partner.ts";
import { Turns } from "../synch/turns.ts";
import { Effects } from "../tasks/effects.ts";
import { Runner } from "../tasks/runner.ts";
import { Sampler } from "../tasks/sampler.ts";
import { Search } from "../tasks/search.ts";
import { Supervisor } from "../tasks/supervisor.ts";
import { Tasks } from "../tasks/task.ts";
import { Walker } from "../tasks/walker.ts";
import { Accounts } from "../throttle/accounts.ts";
import { Meter } from "../throttle/meter.ts";
import { Receipts } from "../throttle/receipts.ts";
import { OFFERS } from "../tuning.ts";
import type { Assignment, ModuleName } from "./assignment.ts";
import { Requests } from "./requests.ts";

const { CONTROL, GLOBAL, STATE } = L;

export interface Thread {
  readonly recorder: Recorder;
  readonly decisions: Pick<CheckedPolicy, "ended">;
  readonly sampling: Sampling | undefined;
  /** Only the first thread has these. */
  readonly output: Output | undefined;
  readonly profiler: Profiler | undefined;
  /** A small export of each module that it runs. */
  readonly exported: readonly (readonly [ModuleName, unknown])[];
  /** Evaluates `main` and gives the exit status, or runs sparks until a `Halt`. */
  run(): number;
}

export function createThread(assignment: Assignment, policy: LoadedPolicy, platform: Platform): Thread {
  const { plan, id, image, world } = assignment;
  const { memory } = platform;
  const mutator = new Mutator(memory, plan, id);
  const { control } = mutator;
  const recorder = new Recorder(mutator, platform);
  // A profile samples allocation at each refill.
  const spaces = new Spaces(mutator, image.map ? L.BLOCK : Infinity);
  const values = new Values(mutator, spaces);

  const queues = new Queues(memory, plan.controls, (counter) => recorder.count(counter));
  const sites = image.sites.map((site, index) => Object.freeze({ id: index, ...site }));
  const sparks = new SparkViews(mutator, platform, sites);
  const { counters, simulation } = assignment;
  const view = workerView({ mutator, platform, recorder, queues, sparks, policy, counters, seed: simulation?.seed });
  const decisions = new CheckedPolicy(policy, view, sparks);
  const { pace } = decisions;
  const mayPromote = !assignment.profile && id < plan.threads;
  const standing = mayPromote ? decisions.order : undefined;
  const always = mayPromote && (pace === "always" || (plan.stress && pace !== "never"));
  const module = (standing || pace === "always" ? assignment.armed : undefined) ?? assignment.program;

  const host: Host = {
    refill: (bytes) => spaces.refill(bytes >>> 0),
    grow: (space, bytes) => spaces.grow(space >>> 0, bytes >>> 0),
    poll() {
      const ticked = requests.poll();
      partner?.review(ticked !== 0);
      return ticked;
    },
    blocked: (node) => waiting.forNode(node >>> 0),
    wake(node) {
      waking.wake(node >>> 0);
      // It may have ceased to be vital.
      if (partner) mutator.request(id, L.REQUEST.wake);
    },
    fail: (fault) => {
      const { origin, message } = image.faults[fault]!;
      throw Failure.at(origin, message!);
    },
    primitive: (op) => effects.apply(op),
    flushText: () => mutator.outside(() => output!.passText()),
    redeem: (record) => receipts.redeem(record >>> 0, tasks.current),
    entered: (node) => profiler!.entered(node >>> 0),
    leaving: (node) => profiler!.leaving(node >>> 0),
  };
  const collect = assignment.census ? () => heap.collect(true) : undefined;
  const sampling = image.map && new Sampling({ mutator, platform, image, map: image.map, collect });
  const watched = platform.meterHost(sampling?.watch(host) ?? host);
  const env = { control: control | 0, memory: memory.wasm };
  const instantiate = <Exports>(module: WebAssembly.Module, imports: object): Exports =>
    new WebAssembly.Instance(module, { env, host: { ...watched }, ...platform.imports, ...imports }).exports as Exports;
  const kernel = platform.meterKernel(instantiate<Kernel>(assignment.kernel, {}), () => spaces.copiedBytes);
  const program = instantiate<ProgramExports>(module, { kernel, math: { ...elementary }, ...sampling?.imports });
  const code = instantiate<WalkerExports>(assignment.walker, { kernel, program });

  const stack = new Stack(mutator, program);
  const logs = plan.controls.map(
    (_, thread) => new UndoLog(memory, plan, thread, image, (bytes) => spaces.allocate(bytes)),
  );
  const annotations = new Annotations(memory, control);
  const taking = new Taking({ mutator, kernel, code, recorder, decisions, queues });
  let majorStart = 0;
  const heapClient: HeapClient = {
    during: (state, action) => recorder.during(state, action),
    collected: (bytes) => recorder.record(L.EVENT_KIND.heap, bytes),
    minorRoots: () => (standing ? [...annotations.retain(), ...taking.roots()] : annotations.retain()),
    beforeMajor() {
      majorStart = platform.now();
      queues.discardSpent();
    },
    afterMajor(survives) {
      queues.dropUnless(survives);
      for (const each of plan.controls) new Annotations(memory, each).retain(survives);
      waking.restartWaiters();
      profiler?.afterMajor(survives);
      memory.addFloat(GLOBAL.majorMs, platform.now() - majorStart);
    },
  };
  const heap = new Heap(mutator, spaces, kernel, image, logs, heapClient);
  const output = world && new Output(mutator, stack, values, connectWorld(world));

  const guesses = decisions.guess && !assignment.profile;
  const demands = new Demands(image.demands);
  const pauses = new Pauses(mutator, platform, kernel);
  const tasks = new Tasks(mutator, stack, guesses);
  const accounts = new Accounts(memory, plan.accounts, platform);
  const meter = new Meter(memory, control, platform, accounts);
  const receipts = new Receipts(memory, control + CONTROL.result, plan.threads, kernel, values, accounts, recorder);
  const waking = new Waking(mutator, kernel, meter);
  const frames = new Frames(memory, stack, image.frames, demands, tasks);
  const newFrames = decisions.speculate === undefined ? OFFERS.newFrames : Infinity;
  const offers = new Offers({
    memory,
    control,
    frames,
    code,
    accounts,
    receipts,
    tasks,
    outputSite: image.outputSite,
    guesses,
    newFrames,
  });
  const mostAhead = (): L.Bytes => walker.mostAhead;
  const order = standing && new Order({ mutator, platform, kernel, frames, accounts, sites, mostAhead }, standing);
  const promotion: Promotion = new Promotion({
    ...{
      mutator,
      spaces,
      kernel,
      code,
      recorder,
      pauses,
      decisions,
      queues,
      offers,
      annotations,
      accounts,
      meter,
      tasks,
      sites,
    },
    ...{ values, order, taking, sparks, always },
    isTooFarAhead: (chain) => walker.isTooFarAhead(chain),
  });
  const walker: Walker = new Walker({
    ...{ mutator, platform, stack, heap, kernel, code, demands, accounts, meter },
    sampler: new Sampler(mutator, platform, stack, accounts, receipts, meter, image.shapes.length, (slot) =>
      logs[id]!.save(kernel, slot),
    ),
    lookAhead: decisions.lookAhead,
    batchLength: (task, usual) => decisions.chunkSize(sites[task.site]!, usual),
    heedsRests: pace === "asked" && !order && decisions.speculate === undefined && !plan.stress,
    isBuried: (task) => supervisor.isBuried(task),
    passOn: (rest, always) => promotion.passOn(rest, always),
  });
  const runner = new Runner({
    ...{ mutator, stack, heap, kernel, values, log: logs[id]!, recorder, accounts, meter, tasks, walker, sites },
    pooled: () => queues.total(),
    poll: () => void requests.poll(),
    finished: (spark, outcome) => decisions.finished(spark, outcome),
    isOrdered: order !== undefined,
  });
  const search: Search = new Search({
    ...{ mutator, recorder, taking, decisions, tasks },
    run: (spark, displaces) =>
      order ? order.within(spark, () => runner.run(spark, displaces)) : runner.run(spark, displaces),
    promoteOwn: (annotatedOnly) => promotion.answer(annotatedOnly ? "annotated" : "promising"),
    pause(ms) {
      pauses.pause(ms);
      requests.serve();
    },
  });
  const supervisor: Supervisor = new Supervisor({
    ...{ mutator, platform, stack, heap, tasks, meter, budgetMs: decisions.speculate },
    cancels: (task) => decisions.cancels(task.spark, platform.now() - task.started),
    canResumeBelow: (base) => waiting.canResumeBelow(base),
    giveWay: (task) => search.giveWay(task),
  });
  const serve = (): void => {
    requests.serve();
    partner?.dropIfUnwanted();
  };
  const turnParts = {
    mutator,
    stack,
    kernel,
    recorder,
    annotations,
    tasks,
    serve,
    apply: (op: number) => effects.apply(op),
  };
  const partner: Partner | undefined = id < plan.threads ? undefined : new Partner({ ...turnParts, heap, values });
  const turns: Turns | undefined = partner ?? (plan.controls.length > plan.threads ? new Turns(turnParts) : undefined);
  const waiting: Waiting = new Waiting({
    ...{ mutator, stack, values, recorder, pauses, tasks, search, meter, turns, serve },
    napAfter: (attempts) => decisions.idle(attempts),
    review: (task) => supervisor.reviewStanding(task),
  });
  const effects: Effects = new Effects({
    ...{ mutator, values, recorder, tasks, output, faults: image.faults, scriptArguments: assignment.arguments },
    turns,
    partner,
    mayGoUnpolled: (task, ms) => supervisor.mayGoUnpolled(task, ms),
  });
  const profiler = assignment.profile
    ? new Profiler({ mutator, platform, kernel, demands, offers, promotion, sites })
    : undefined;
  const requests: Requests = new Requests({
    mutator,
    platform,
    stack,
    heap,
    output,
    decisions,
    tasks,
    supervisor,
    promotion,
    waiting,
    waking,
    meter,
    turns,
    profiler,
  });

  function run(): number {
    const promotes = profiler || always || order || (pace !== "never" && (plan.threads > 1 || pace !== "asked"));
    recorder.enter(id === 0 ? STATE.running : STATE.idle);
    stack.top = stack.base;
    mutator.enter();
    memory.set(control + CONTROL.thread, id);
    memory.set(control + CONTROL.keepTripped, Number(always && plan.stress));
    memory.set(control + CONTROL.offeredCapacity, promotes || turns ? L.OFFERED.capacity : 0);
    if (typeof pace === "number") memory.store(GLOBAL.tickMs, Math.ceil(pace));
    // A poll looks at the frame beneath its own.
    stack.push(L.FRAME.hold, undefined);
    tasks.announce(0);
    heedOffers(memory, control);
    order?.start();
    profiler?.start();
    if (partner) return partner.run();
    return output ? output.obey(image, assignment.finalNewline) : search.seekWork();
  }
  const exported = [
    ["kernel", kernel.spinWhile],
    ["walker", code.publishResults],
    [module === assignment.program ? "program" : "armed", program.evaluate],
  ] as const;
  return { recorder, decisions, sampling, output, profiler, exported, run };
}
